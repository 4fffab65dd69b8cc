"""From lines to cells: quotes, and the choice of the separator."""

import csv
import re
from collections import Counter
from itertools import islice

from tsnotes.core.clock import spellings
from tsnotes.reading import words
from tsnotes.reading.problems import AmbiguityError

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_OPENS = re.compile(r'(^|[,;\t|])"([^"]|"")*$')
_CLOSES = re.compile(r'([^"]|"")*"([,;\t|]|\s*$)')
_LONGEST_CELL = 50  # lines
#: A table of more than `WIDE` columns is judged by those at its `FRONT`.
WIDE, FRONT = 200, 100
_FRONT_CELLS = re.compile(rf"(?:[^,;\t|]*[,;\t|]){{{FRONT}}}")
_FRONT_CHARACTERS = 20_000


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    reader = csv.reader([line.strip(" \r")], delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader, [])]
    except csv.Error:
        return []


def padded(row: list[str], width: int) -> list[str]:
    """A row that is cut or filled to this many cells."""
    return row[:width] + [""] * (width - len(row))


def unfold(lines: list[str]) -> list[str]:
    """Put a quoted cell that runs over several lines on its first, and leave the others blank."""
    lines = lines.copy()
    for start in range(len(lines)):
        while lines[start].count('"') % 2 and _OPENS.search(lines[start]):
            later = range(start + 1, min(start + _LONGEST_CELL, len(lines)))
            end = next((i for i in later if '"' in lines[i].replace('""', "")), None)
            if end is None or not _CLOSES.match(lines[end]):
                break
            whole = " ".join(line.rstrip("\r") for line in lines[start : end + 1])
            lines[start : end + 1] = [whole] + [""] * (end - start)
    return lines


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a time of day."""
    return words.is_reading(cell) or spellings.is_date(cell) or spellings.is_clock(cell)


def is_data(row: list[str], missing: frozenset[str]) -> bool:
    """Whether a row holds enough values to be data."""
    filled = [cell for cell in row if cell not in missing]
    filled = filled[:FRONT] if len(filled) > WIDE else filled
    if (values := len(list(islice(filter(is_value, filled), 2)))) != 1:
        return values > 1
    return sum(not (words.is_status(cell) or words.is_switch(cell)) for cell in filled) <= 2


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells. Later rows count for more, as they are seldom titles."""
    votes: Counter[int] = Counter()
    for weight, row in enumerate(rows, start=1):
        votes[len(row)] += weight
    return votes.most_common(1)[0][0]


def find_separator(name: str, lines: list[str], missing: frozenset[str]) -> str:
    """The separator under which the most of these lines is understood."""
    lines = list(map(_front, lines))
    rows = {mark: [split(line, mark) for line in lines] for mark in _SEPARATORS}
    data = {mark: [row for row in rows[mark] if is_data(row, missing)] for mark in rows}
    merits = {mark: _merit(data[mark], missing) for mark in data}
    best = max(merits, key=merits.__getitem__)
    if not data[best] or (best != SPACES and usual_width(data[best]) > 1):
        return best
    if best == SPACES and len(data[best]) == 1 and not all(map(is_value, data[best][0])):
        return ","  # a header with no rows, in which a name such as S&P 500 ends in a number
    for mark in _SEPARATORS[:-1]:
        if data[mark] and _header_agrees(lines, rows[mark], data[mark], mark):
            return mark
    if merits[","][0] != merits[best][0] or rows[","] == rows[best]:
        return best
    if all(spellings.is_date(row[0]) for row in data[best][1:] or data[best]):
        return ","  # what follows a time's comma is a value, and not a fraction of a second
    is_headless = all(any(map(is_value, row)) for row in rows[","] if any(row))
    if is_headless and all(len(row) < 2 for row in rows[best]):
        line = next(i for i, row in enumerate(rows[","]) if len(row) > 1)
        raise AmbiguityError.at(
            name,
            line + 1,
            f"{lines[line].strip()!r} could be one number or two. "
            "Pass separator=',' for two, or ';' for one (--separator).",
        )
    return best


def _front(line: str) -> str:
    """As much of a line as shows its separator."""
    is_wide = max(map(line.count, _SEPARATORS[:-1])) > WIDE
    front = _FRONT_CELLS.match(line) if is_wide else None
    return front[0] if front else line[:_FRONT_CHARACTERS]


def _header_agrees(
    lines: list[str], rows: list[list[str]], data: list[list[str]], separator: str
) -> bool:
    """Whether the line above the data splits into as many cells as the data does."""
    first = rows.index(data[0])
    header = next((line for line in reversed(lines[:first]) if line.strip()), "")
    is_prose = separator == "," and ", " in header and ", " not in lines[first]  # "price, USD"
    return len(split(header, separator)) == usual_width(data) > 1 and not is_prose


def _merit(rows: list[list[str]], missing: frozenset[str]) -> tuple[float, float]:
    """How many rows look like data of one width, and how much of them is understood."""
    if not rows:
        return 0, 0
    cells = [cell for row in rows for cell in row if cell not in missing]
    understood = sum(len(cell) + 1 for cell in cells if is_value(cell))
    share = understood / sum(len(cell) + 1 for cell in cells)
    steady = Counter(map(len, rows)).most_common(1)[0][1] / len(rows)
    return round(len(rows) * share * (1 + steady), 6), -len(rows[0])
