"""Where the table is in a file: its separator, its first row, its header and its dates."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from tsnotes.core.clock.spellings import is_clock, is_date
from tsnotes.reading import cells, grids, headers, numerals, outlines, typed, words
from tsnotes.reading.names import DATE_WORDS, clean, key
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.source import Source
from tsnotes.reading.stamps import Stamps, find_stamps

MOST_COLUMNS = 100_000  # beside the times
_SAMPLE, _FEWEST_LINES = 300, 20  # the second holds for lines so long that they fill the budget
_SAMPLE_BYTES, _SAMPLE_CELLS = 150_000, 25_000
_MOST_TITLES = 10

Rows = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """The shape of a table."""

    separator: str  # empty for typed cells
    skipped: int  # lines before the first row
    names: list[str]  # empty strings where there is no header
    sample: Rows  # the first rows
    stamps: Stamps | None
    across: bool = False  # the names are dates, and each row is a series
    grouped: int = 0  # leading columns that are written only on a group's first row
    heading: str = ""  # the text of the skipped lines

    @property
    def stamped(self) -> list[int]:
        """The columns that say when."""
        return self.stamps.columns if self.stamps else []

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if a cell of the sample allows only one."""
        return numerals.evident_mark(self._marked_cells())

    @cached_property
    def has_marks(self) -> bool:
        """Whether the sample has a point or a comma, outside the times."""
        return any(self._marked_cells())

    def _marked_cells(self) -> Iterator[str]:
        stamped = self.stamped
        return (
            cell
            for row in self.sample
            for place, cell in enumerate(row)
            if ("." in cell or "," in cell) and place not in stamped
        )


class _Top(NamedTuple):
    """The first lines of a file, whole and as cells. A comment has no cells."""

    name: str
    lines: list[str]
    rows: Rows
    separator: str
    missing: frozenset[str]


def layout_of(source: Source, separator: str | None, missing: frozenset[str]) -> Layout:
    """The layout of a text or of typed cells."""
    if source.cells is None:
        return find_layout(source.name, source.data, source.separator or separator, missing)
    _refuse_too_wide(source.name, 1, source.cells.shape[1])
    rows = _first_rows(source.cells)
    if source.records:
        return _of_records(source.name, list(map(clean, source.titles)), rows[1:], missing)
    lines = ["\t".join(row) for row in rows]
    rows = [[] if _is_comment("\t".join(row), missing) else row for row in rows]
    return _of_rows(_Top(source.name, lines, rows, "", missing))


def find_layout(name: str, data: bytes, separator: str | None, missing: frozenset[str]) -> Layout:
    """Work out the layout of a text from its first lines."""
    lines = cells.unfold(_first_lines(data))
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = separator or stated[1], ""
    plain = ["" if _is_comment(line, missing) else line for line in lines]
    separator = separator or cells.find_separator(name, plain, missing)
    rows = []
    for number, line in enumerate(plain, start=1):
        rows.append(cells.split(line, separator))
        _refuse_too_wide(name, number, len(rows[-1]))
    return _of_rows(_Top(name, lines, rows, separator, missing))


def _first_lines(data: bytes) -> list[str]:
    """Whole lines, however long: the opening comments, and a sample of those after them."""
    lines, count, size = [], 0, 0
    for line in io.BytesIO(data):
        lines.append(line.removesuffix(b"\n").decode(errors="ignore"))
        if count or not line.startswith(b"#"):
            count, size = count + 1, size + len(line)
        if count == _SAMPLE or (count >= _FEWEST_LINES and size > _SAMPLE_BYTES):
            break
    return lines or [""]


def _first_rows(table: pd.DataFrame) -> Rows:
    """A sample of typed cells, spelled, from line 1 on."""
    count = min(max(_SAMPLE_CELLS // max(table.shape[1], 1), _FEWEST_LINES), _SAMPLE)
    top = table.loc[: table.index[0] + count - 1] if len(table) else table
    rows = dict(zip(top.index, top.astype(object).to_numpy(), strict=True))
    lines = range(1, max(rows, default=0) + 1)
    return [list(map(typed.spell, rows.get(line, ()))) for line in lines]


def _refuse_too_wide(name: str, line: int, width: int) -> None:
    if width > MOST_COLUMNS + 1:
        raise ReadError.at(
            name,
            line,
            f"more columns than the limit of {MOST_COLUMNS:,}. Split "
            "the file, or give each value a row with its time and its name.",
        )


def _of_records(name: str, names: list[str], rows: Rows, missing: frozenset[str]) -> Layout:
    """Records have their header, so only their times are sought."""
    if not rows or not names:
        raise ReadError(f"{name} holds no rows of numbers.")
    sample = [row for row in rows if cells.is_data(row, missing)] or rows
    spelled = _date_columns(sample)
    if not spelled and grids.dated_places(names):
        return Layout("", 1, names, sample, None, across=True)
    sample = [row for row in sample if not spelled or is_date(row[spelled[0]])]
    return Layout("", 1, names, sample, _stamps(names, sample, spelled), heading="\t".join(names))


def _of_rows(top: _Top) -> Layout:
    """Find the table among titles, headers and notes."""
    grouped = outlines.depth(top.rows)
    rows = outlines.filled_rows(top.rows, grouped)
    places = [i for i, row in enumerate(rows) if cells.is_data(row, top.missing)]
    if not places:
        raise _no_rows(top)
    width = cells.usual_width([rows[i] for i in places])
    table = {i: cells.padded(rows[i], width) for i in places}
    spelled = _date_columns(list(table.values()))
    if not spelled and (header := _dated_header(rows)) is not None:
        sample = [row for i, row in table.items() if i > header]
        return Layout(top.separator, header + 1, rows[header], sample, None, across=True)
    first, proper = _start(rows, table, spelled, top.missing)
    sample = [table[i] for i in proper] or [table[places[-1]]]
    widest = max(len(rows[i]) for i in places if i >= first)
    names = _names(top._replace(rows=rows), first, sample, widest)
    names = cells.padded(names, max(width, len(names)))
    sample = [cells.padded(row, len(names)) for row in sample]
    stamps, heading = _stamps(names, sample, spelled), "\n".join(top.lines[:first])
    return Layout(top.separator, first, names, sample, stamps, grouped=grouped, heading=heading)


def _no_rows(top: _Top) -> ReadError:
    hint = f" If it has an odd separator, pass {option('separator', ':')}."
    lines = (line for line in top.lines if top.separator and not _is_comment(line, top.missing))
    is_odd = any(re.search(r"\d[^\w\s.,;/|-]\d", line) for line in lines)
    return ReadError(f"{top.name} holds no rows of numbers.{hint if is_odd else ''}")


def _date_columns(rows: Rows) -> list[int]:
    """Those with dates in most rows, or in most of the rows that are far from the titles."""

    def is_dated(place: int) -> bool:
        parts = (rows, rows[len(rows) // 2 :])
        return any(2 * sum(is_date(row[place]) for row in part) > len(part) for part in parts)

    places = range(len(rows[0]))
    in_front = list(filter(is_dated, places[: cells.FRONT])) if len(places) > cells.WIDE else []
    return in_front or list(filter(is_dated, places))


def _stamps(names: list[str], sample: Rows, spelled: list[int]) -> Stamps | None:
    if len(names) > cells.WIDE and max(spelled, default=0) < cells.FRONT:
        front = [row[: cells.FRONT] for row in sample]
        if stamps := find_stamps(names[: cells.FRONT], front, spelled):
            return stamps
    return find_stamps(names, sample, spelled)


def _names(top: _Top, first: int, sample: Rows, widest: int) -> list[str]:
    """The header above the row `first`, which may be written as a comment."""
    used = max(map(_used_width, sample))
    names = headers.find_names(top.rows[:first], used)
    if not names and first and _is_comment(top.lines[first - 1], top.missing):
        comment = cells.split(top.lines[first - 1].lstrip("# "), top.separator or "\t")
        names = headers.find_names([comment], used) if len(comment) == used else []
    if top.separator == cells.SPACES and len(names) > widest:
        # Some names have several words, or the line is only a title.
        wider = (re.split(" {2,}", line.strip()) for line in reversed(top.lines[:first]))
        names = next((row for row in wider if len(row) == used), [])
        if not names:
            warn(
                f"{top.name}: the words above line {first + 1} do not match the columns, "
                "so these are numbered.",
                "unmatched",
            )
    return _aligned(top.name, first + 1, names, sample[0], used, top.separator)


def _used_width(row: list[str]) -> int:
    return next((place + 1 for place in reversed(range(len(row))) if row[place]), 0)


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
    last = list(table.values())[-_FEWEST_LINES:]
    width, numeric = len(last[0]), {} if spelled else _number_tests(last)

    def fits(cell: str, place: int) -> bool:
        flagged = words.is_flag(words.split(cell)[1])
        return cell in missing or numeric[place](cell) or flagged or words.is_status(cell)

    def is_proper(i: int) -> bool:
        if spelled:
            return is_date(table[i][spelled[0]])
        return 2 * len(rows[i]) > width and all(fits(table[i][place], place) for place in numeric)

    proper = list(filter(is_proper, table))
    # What stands above the header is a title, even if it holds a date or a few numbers.
    headings = (i for i, row in enumerate(rows) if i not in table and headers.names_a_date(row))
    header = next(headings, -1)
    if 0 < sum(i < header for i in proper) <= min(sum(i > header for i in proper), _MOST_TITLES):
        proper = [i for i in proper if i > header]
    if not spelled and len(proper) > 1 and _numbers_its_columns(*(table[i] for i in proper[:2])):
        return proper[1], proper[1:]
    first = proper[0] if proper else next(iter(table))
    anchor = next(iter(spelled or numeric), 0)
    for i in reversed(range(first)):
        if not spelled and rows[i] and {*rows[i]} <= missing and i == first - 1:
            first = i  # without dates, a row of missing values keeps its place
        elif _is_spoiled(rows, i, width, anchor, is_date if spelled else numerals.is_number):
            first = i
        elif any(rows[i]):
            break
    return first, proper


def _number_tests(rows: Rows) -> dict[int, Callable[[str], bool]]:
    """For each column of numbers, the strictest test that most of its cells pass."""
    width = len(rows[0])
    return {
        place: test
        for place in range(cells.FRONT if width > cells.WIDE else width)
        for test in (words.is_reading, numerals.is_number)
        if 2 * sum(test(row[place]) for row in rows) > len(rows)
    }


def _is_spoiled(
    rows: Rows, place: int, width: int, anchor: int, fits: Callable[[str], bool]
) -> bool:
    """Whether a row above the first good one is the table's own, and no title or header.

    It is if it has a value where the good rows have their first, or mostly numbers, and a header
    stands above it. With no header, it must have both a date and a figure.
    """
    row = cells.padded(rows[place], width)
    if any(2 * sum(map(bool, above)) > width for above in rows[:place]):
        is_anchored = len(rows[place]) == width and fits(row[anchor])
        is_numeric = 2 * sum(map(numerals.is_number, row)) >= width
        return is_anchored or (is_numeric and cells.is_data(row, frozenset([""])))
    has_figure = any(re.match(r"\W*\d", cell) for cell in row[anchor + 1 :])
    return is_date(row[anchor]) and all(row) and has_figure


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
