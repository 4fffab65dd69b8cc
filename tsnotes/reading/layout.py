"""Where the table is in a text: its separator, its first row, its header and its dates."""

import re
from typing import NamedTuple

from tsnotes.reading import cells, grids, headers, numerals, outlines, words
from tsnotes.reading.names import DATE_WORDS, key
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.spellings import is_clock, is_date
from tsnotes.reading.stamps import Stamps, find_stamps

_SAMPLE, _SAMPLE_BYTES = 300, 2_000_000
MOST_COLUMNS = 100_000

Rows = list[list[str]]


class Layout(NamedTuple):
    """The shape of a table."""

    separator: str
    skipped: int  # lines before the first row
    names: list[str]  # empty strings where there is no header
    sample: Rows  # the first rows
    stamps: Stamps | None
    across: bool = False  # the names are dates, and each row is a series
    grouped: int = 0  # leading columns that are written only on a group's first row


def find_layout(name: str, data: bytes, separator: str | None, missing: frozenset[str]) -> Layout:
    """Work out the layout from the first lines."""
    _refuse_too_wide(name, data)
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    lines = lines[: -1 if len(data) > _SAMPLE_BYTES else None]
    preamble = next((i for i, line in enumerate(lines) if not line.startswith("#")), 0)
    lines = cells.unfold(lines[: preamble + _SAMPLE])
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = separator or stated[1], ""
    plain = ["" if _is_comment(line, missing) else line for line in lines]
    separator = separator or cells.find_separator(name, plain, missing)
    rows = [cells.split(line, separator) for line in plain]
    rows = outlines.filled_rows(rows, grouped := outlines.depth(rows))
    places = [i for i, row in enumerate(rows) if cells.is_data(row, missing)]
    if not places:
        hint = f" If it has an odd separator, pass {option('separator', ':')}."
        odd = any(re.search(r"\d[^\w\s.,;/|-]\d", line) for line in plain)
        raise ReadError(f"{name} holds no rows of numbers.{hint * odd}")
    width = cells.usual_width([rows[i] for i in places])
    table = {i: (rows[i] + [""] * width)[:width] for i in places}
    found = list(table.values())
    spelled = [  # in most rows, or in most of those that are far from the titles
        c
        for c in range(width)
        if any(
            2 * sum(is_date(r[c]) for r in part) > len(part)
            for part in (found, found[len(found) // 2 :])
        )
    ]
    if not spelled and (top := _dated_header(rows)) is not None:
        return Layout(
            separator, top + 1, rows[top], [r for i, r in table.items() if i > top], None, True
        )
    first, proper = _start(rows, table, spelled, missing)
    sample = [table[i] for i in proper] or found[-1:]
    used = max(c + 1 for row in sample for c, cell in enumerate(row) if cell)
    names = headers.find_names(rows[:first], used)
    if not names and first and _is_comment(lines[first - 1], missing):
        comment = cells.split(lines[first - 1].lstrip("# "), separator)
        names = headers.find_names([comment], used) if len(comment) == used else []
    if separator == cells.SPACES and len(names) > max(len(rows[i]) for i in table if i >= first):
        # Some names have several words, or the line is only a title.
        wider = (re.split(" {2,}", line.strip()) for line in reversed(lines[:first]))
        names = next((row for row in wider if len(row) == used), [])
        if not names:
            warn(
                f"{name}: the words above line {first + 1} do not match the columns, "
                "so these are numbered.",
                "unmatched",
            )
    names = _aligned(name, first + 1, names, sample[0], used, separator)
    names += [""] * (width - len(names))
    sample = [row + [""] * (len(names) - width) for row in sample]
    stamps = find_stamps(names, sample, spelled)
    return Layout(separator, first, names, sample, stamps, grouped=grouped)


def _refuse_too_wide(name: str, data: bytes) -> None:
    for number, line in enumerate(data[:_SAMPLE_BYTES].split(b"\n", _SAMPLE)[:_SAMPLE], 1):
        if max(map(line.count, b",;\t|")) > MOST_COLUMNS:
            raise ReadError.at(
                name,
                number,
                f"more columns than the limit of {MOST_COLUMNS:,}. Split "
                "the file, or give each value a row with its time and its name.",
            )


def _dated_header(rows: Rows) -> int | None:
    """The row that has the dates, if time runs across the page."""
    top = next((i for i, row in enumerate(rows[:30]) if grids.dated_places(row)), None)
    if top is None:
        return None
    places, below = grids.dated_places(rows[top]), [row for row in rows[top + 1 :] if any(row)]
    above = [
        row for row in rows[:top] if len(row) == len(rows[top]) and all(row[c] for c in places)
    ]
    return top if below and not above and not grids.dated_places(below[0]) else None


def _is_comment(line: str, missing: frozenset[str]) -> bool:
    cell = re.split(r"[,;\t|]", line)[0].strip()
    return line.startswith("#") and cell not in missing and not re.match(r"#[,;\t|]", line)


def _start(
    rows: Rows, table: dict[int, list[str]], spelled: list[int], missing: frozenset[str]
) -> tuple[int, list[int]]:
    """The first line of the data, and the lines from there on that are plainly the table's own."""
    last = list(table.values())[-20:]
    width = len(last[0])
    numeric = {  # what most cells of each such column are
        c: test
        for c in range(width)
        for test in (words.is_reading, numerals.is_number)
        if 2 * sum(test(r[c]) for r in last) > len(last)
    }

    def fits(cell: str, c: int) -> bool:
        flagged = words.is_flag(words.split(cell)[1])
        return cell in missing or numeric[c](cell) or flagged or words.is_status(cell)

    def opens(i: int) -> bool:
        if spelled:
            return is_date(table[i][spelled[0]])
        return 2 * len(rows[i]) > width and all(fits(table[i][c], c) for c in numeric)

    proper = list(filter(opens, table))
    # What stands above the header is a title, even if it holds a date or a few numbers.
    head = next(
        (i for i, row in enumerate(rows) if headers.names_a_date(row) and i not in table), -1
    )
    if 0 < sum(i < head for i in proper) <= min(sum(i > head for i in proper), 10):
        proper = [i for i in proper if i > head]
    if not spelled and len(proper) > 1 and _numbers_its_columns(*(table[i] for i in proper[:2])):
        return proper[1], proper[1:]
    first = spoiled = proper[0] if proper else next(iter(table))
    # Rows of numbers between a header and the first good row are spoiled data, not more titles.
    while spoiled - 1 in table and 2 * sum(map(numerals.is_number, table[spoiled - 1])) >= width:
        spoiled -= 1
    if any(2 * sum(map(bool, row)) > width for row in rows[max(spoiled - 3, 0) : spoiled]):
        first = spoiled
    while spelled and first and _is_spoiled(rows[first - 1], width, spelled[0]):
        first -= 1
    while not spelled and first and rows[first - 1] and {*rows[first - 1]} <= missing:
        first -= 1
    return first, proper


def _is_spoiled(row: list[str], width: int, date: int) -> bool:
    """Whether a row with too few values to be data is still the table's own, and no title."""
    dated = len(row) == width and is_date(row[date])
    return dated and all(row) and any(re.match(r"[-+]?\d", cell) for cell in row[date + 1 :])


def _numbers_its_columns(row: list[str], below: list[str]) -> bool:
    """Whether a row is the header 0, 1, 2... that pandas gives to columns without names."""
    counted = list(map(str, range(len(row))))
    if row == ["", *counted[:-1]]:
        return below[0] == "0"
    return len(row) > 1 and row == counted and all("." in cell for cell in below)


def _aligned(
    name: str, line: int, names: list[str], row: list[str], used: int, separator: str
) -> list[str]:
    """A header that is too short lacks the name of the row labels, as R writes it."""
    if not names or len(names) >= used:
        return names
    if key(names[0]) in DATE_WORDS and separator != cells.SPACES and not is_clock(row[1]):
        raise ReadError.at(
            name,
            line,
            f"{used} cells stand under {len(names)} names. Name every column, and quote "
            "numbers that hold the separator.",
        )
    return [""] * (used - len(names)) + names
