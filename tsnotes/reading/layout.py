"""Where the table is in a text: its separator, its first row, its header and its dates."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from tsnotes.reading import dates, numerals
from tsnotes.reading.names import DATE_WORDS, TIME_WORDS, clean, key
from tsnotes.reading.problems import ReadError, option

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE = 300  # lines


class Layout(NamedTuple):
    """The shape of a table."""

    separator: str
    skipped: int  # lines before the first row
    names: list[str]  # empty strings where there is no header
    sample: list[list[str]]  # the first rows
    date: int | None  # the column of the dates
    time: int | None  # that of the times, if they stand apart
    pattern: str | None  # the `dates.number_format`, if the dates are bare numbers


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    try:
        cells = next(
            csv.reader([line.strip(" \r")], delimiter=separator, skipinitialspace=True), []
        )
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_layout(name: str, data: bytes, separator: str | None, missing: frozenset[str]) -> Layout:
    """Work out the layout from the first lines."""
    lines = data[:2_000_000].decode(errors="ignore").split("\n")
    lines = lines[: -1 if len(data) > 2_000_000 else None][:_SAMPLE]
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = separator or stated[1], ""
    lines = [
        "" if line.startswith("#") and line.strip() not in missing and i else line
        for i, line in enumerate(lines)
    ]
    tried = {
        one: [split(line, one) for line in lines]
        for one in ([separator] if separator else _SEPARATORS)
    }
    merits = {one: _merit(rows, missing) for one, rows in tried.items()}
    chosen = max(merits, key=merits.__getitem__)
    if separator is None and chosen != "," and merits[","][0] == merits[chosen][0] > 0:
        chosen = _commas(name, tried[","], tried[chosen], chosen)
    rows = tried[chosen]
    places = [i for i, row in enumerate(rows) if _is_data(row, missing)]
    if not places:
        raise ReadError(
            f"{name} holds no rows of numbers. If it has an odd separator, pass "
            f"{option('separator', ':')}."
        )
    width = Counter(len(rows[i]) for i in places).most_common(1)[0][0]
    table = {i: (rows[i] + [""] * width)[:width] for i in places}
    spelled = [
        c
        for c in range(width)
        if 2 * sum(dates.is_date(row[c]) for row in table.values()) > len(table)
    ]

    def opens(i: int) -> bool:
        """Whether a row is the table's own, and not a title or header that holds some numbers."""
        if spelled:
            return dates.is_date(table[i][spelled[0]])
        kinds = [
            [numerals.is_number(row[c]) for row in list(table.values())[-20:]] for c in range(width)
        ]
        numeric = (
            cell
            for cell, column in zip(table[i], kinds, strict=True)
            if 2 * sum(column) > len(column)
        )
        return 2 * len(rows[i]) > width and all(
            cell in missing or numerals.is_number(cell) for cell in numeric
        )

    first = next(filter(opens, places), places[0])
    # Rows of numbers between a header and the first good row are spoiled data, not more titles.
    spoiled = first
    while spoiled - 1 in table and 2 * sum(map(numerals.is_number, table[spoiled - 1])) >= width:
        spoiled -= 1
    if any(2 * sum(map(bool, row)) > width for row in rows[max(spoiled - 3, 0) : spoiled]):
        first = spoiled
    names = _header([row for row in rows[:first] if any(row)], width, missing)
    sample = [
        row + [""] * (len(names) - width) for i, row in table.items() if i >= first and opens(i)
    ] or [table[first]]
    return Layout(chosen, first, names, sample, *_calendar(names, sample, spelled))


def _is_value(cell: str) -> bool:
    return numerals.is_number(cell) or dates.is_date(cell) or bool(dates.CLOCK.fullmatch(cell))


def _is_data(row: list[str], missing: frozenset[str]) -> bool:
    known = [cell for cell in row if cell not in missing]
    values = sum(map(_is_value, known))
    return values > 0 and (2 * values >= len(known) or values > 1)


def _merit(rows: list[list[str]], missing: frozenset[str]) -> tuple[float, float]:
    """How many rows look like data of one width, and how much of them is understood."""
    found = [row for row in rows if _is_data(row, missing)]
    if not found:
        return 0, 0
    cells = [cell for row in found for cell in row if cell not in missing]
    understood = sum(len(cell) + 1 for cell in cells if _is_value(cell)) / sum(
        len(cell) + 1 for cell in cells
    )
    steady = Counter(map(len, found)).most_common(1)[0][1] / len(found)
    return round(len(found) * understood * (1 + steady), 6), -len(found[0])


def _commas(name: str, apart: list[list[str]], whole: list[list[str]], other: str) -> str:
    """Settle whether the commas of lines such as 1,5 part two columns or mark decimals."""
    if apart == whole or any(len(row) > 1 for row in whole):
        return other if apart != whole else ","
    heads = [row for row in apart if any(row) and not any(map(_is_value, row))]
    if heads:
        return "," if len(heads[-1]) > 1 else other
    line = next(i for i, row in enumerate(apart) if len(row) > 1)
    raise ReadError(
        f"{name}, line {line + 1}: {whole[line][0]!r} could be one number or two. Pass "
        "separator=',' for two, or ';' for one (--separator)."
    )


def _header(rows: list[list[str]], width: int, missing: frozenset[str]) -> list[str]:
    """The names: the fullest of the rows above the data, and a second where the first repeats."""
    full = [row for row in rows[-4:] if len(row) >= width - 1 and 2 * sum(map(bool, row)) >= width]
    if width == 1:
        full = full[-1:]
    if not full:
        return [""] * width
    main = max(
        full,
        key=lambda row: len({*row[:width]} - {""}) + any(key(c) in DATE_WORDS for c in row[:1]) / 2,
    )
    names = [""] * (width - len(main)) + [clean(cell) for cell in main]
    if not any(key(cell) in DATE_WORDS for cell in names):  # a lower row may name the dates alone
        names[0] = next((row[0] for row in rows[-2:] if key(row[0]) in DATE_WORDS), names[0])
    for other in full:
        if other is not main and len({*names} - {""}) < sum(map(bool, names)):
            names = [
                f"{a} {clean(b)}".strip()
                for a, b in zip(names, other + [""] * len(names), strict=False)
            ]
    return names


def _calendar(
    names: list[str], sample: list[list[str]], spelled: list[int]
) -> tuple[int | None, int | None, str | None]:
    """The columns of the date and of the time, and the format of a date that is a bare number."""
    date, pattern, columns = (
        spelled[0] if spelled else None,
        None,
        [list(c) for c in zip(*sample, strict=False)],
    )
    named = [c for c in range(len(columns)) if key(names[c]) in DATE_WORDS | TIME_WORDS]
    leading = [c for c, cells in enumerate(columns) if numerals.is_number(cells[0])][:1]
    for column in named + leading if date is None else ():
        if pattern := dates.number_format(
            [cell for cell in columns[column] if cell], column in named
        ):
            date = column
            break
    if date is None or ":" in sample[0][date] or (pattern and pattern != "%Y%m%d"):
        return date, None, pattern
    for column, cells in enumerate(columns):
        compact = column in named or (not any(names) and column == date + 1 and len(cells[0]) == 6)
        if column != date and (
            dates.CLOCK.fullmatch(cells[0]) or (compact and re.fullmatch(r"0|\d{3,6}", cells[0]))
        ):
            return date, column, pattern
    return date, None, pattern
