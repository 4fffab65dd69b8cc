"""From lines to cells: quotes, and the choice of the separator."""

import csv
import re
from collections import Counter

from tsnotes.reading import spellings, words
from tsnotes.reading.problems import AmbiguityError

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_OPENS = re.compile(r'(^|[,;\t|])"([^"]|"")*$')
_CLOSES = re.compile(r'([^"]|"")*"([,;\t|]|\s*$)')
_LONGEST_CELL = 50  # lines


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    reader = csv.reader([line.strip(" \r")], delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader, [])]
    except csv.Error:
        return []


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
    known = [cell for cell in row if cell not in missing]
    if (values := sum(map(is_value, known))) != 1:
        return values > 1
    return sum(not (words.is_status(cell) or words.is_switch(cell)) for cell in known) <= 2


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells. Later rows count for more, as they are seldom titles."""
    votes: Counter[int] = Counter()
    for weight, row in enumerate(rows, start=1):
        votes[len(row)] += weight
    return votes.most_common(1)[0][0]


def find_separator(name: str, lines: list[str], missing: frozenset[str]) -> str:
    """The separator under which the most of these lines is understood."""
    tried = {one: [split(line, one) for line in lines] for one in _SEPARATORS}
    data = {one: [row for row in rows if is_data(row, missing)] for one, rows in tried.items()}
    merits = {one: _merit(rows, missing) for one, rows in data.items()}
    chosen = max(merits, key=merits.__getitem__)
    if not data[chosen] or (chosen != SPACES and usual_width(data[chosen]) > 1):
        return chosen
    if chosen == SPACES and len(data[chosen]) == 1 and not all(map(is_value, data[chosen][0])):
        return ","  # a header with no rows, in which a name such as S&P 500 ends in a number
    for one in _SEPARATORS[:-1]:  # a header that splits as the rows do outweighs the rest
        if data[one] and (width := usual_width(data[one])) > 1:
            first = next(i for i, row in enumerate(tried[one]) if row in data[one])
            head = next((line for line in reversed(lines[:first]) if line.strip()), "")
            prose = ", " in head and ", " not in lines[first]  # as in "price, USD"
            if len(split(head, one)) == width and not (one == "," and prose):
                return one
    tied = merits[","][0] == merits[chosen][0] and tried[","] != tried[chosen]
    bare = all(any(map(is_value, row)) for row in tried[","] if any(row))
    if tied and all(spellings.is_date(row[0]) for row in data[chosen][1:] or data[chosen]):
        return ","  # what follows a time's comma is a value, and not a fraction of a second
    if tied and bare and all(len(row) < 2 for row in tried[chosen]):
        line = next(i for i, row in enumerate(tried[","]) if len(row) > 1)
        raise AmbiguityError.at(
            name,
            line + 1,
            f"{lines[line].strip()!r} could be one number or two. "
            "Pass separator=',' for two, or ';' for one (--separator).",
        )
    return chosen


def _merit(found: list[list[str]], missing: frozenset[str]) -> tuple[float, float]:
    """How many rows look like data of one width, and how much of them is understood."""
    if not found:
        return 0, 0
    cells = [cell for row in found for cell in row if cell not in missing]
    understood = sum(len(cell) + 1 for cell in cells if is_value(cell))
    share = understood / sum(len(cell) + 1 for cell in cells)
    steady = Counter(map(len, found)).most_common(1)[0][1] / len(found)
    return round(len(found) * share * (1 + steady), 6), -len(found[0])
