"""The used part of one sheet, as typed cells that keep the numbers of their rows."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any
from zipfile import ZipFile

import pandas as pd

from tsnotes.core.clock import spellings
from tsnotes.core.display import counted
from tsnotes.core.panel import headers
from tsnotes.reading import names, workbooks, xlsx
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.source import Source
from tsnotes.reading.workbooks import UNCOMPUTED, Cell, Elapsed, Minutes, Sheet

Column = dict[int, Any]  # the cells that hold something, by line

_DURATION_WORDS = frozenset(["duration", "elapsed", "length", "runtime", "downtime", "uptime"])
_MOST_FOOTERS = 5
_DAY, _DRIFT = timedelta(days=1), timedelta(milliseconds=20)
_FEWEST_TICKS = 5


def read(name: str, data: bytes, sheet: str | None) -> Source:
    """The named sheet of a workbook, or the longest visible."""
    try:
        chosen = _chosen(name, _sheets(data), sheet)
        columns = _columns(chosen.cells())
    except ReadError:
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        raise ReadError(f"{name} is not a readable spreadsheet ({error}).") from None
    columns = _without_strays(name, _without_uncomputed(name, columns))
    if len(columns) == 1 and all(isinstance(cell, str) for cell in columns[0].values()):
        pasted = (columns[0].get(line, "") for line in range(1, max(columns[0]) + 1))
        return Source(name, "\n".join(pasted).encode())
    columns = [_with_durations(_rounded(column), columns) for column in columns]
    lines = sorted({line for column in columns for line in column})
    cells = {place: list(map(column.get, lines)) for place, column in enumerate(columns)}
    table = pd.DataFrame(cells, pd.Index(lines, int), dtype=object)
    return Source(name, b"", cells=table, from_1904=chosen.from_1904)


def _sheets(data: bytes) -> list[Sheet]:
    if not data.startswith(b"PK"):
        return workbooks.xls_sheets(data)
    archive = ZipFile(io.BytesIO(data))
    if xlsx.WORKBOOK in archive.namelist():
        return list(xlsx.Workbook(archive).sheets())
    return workbooks.other_sheets(data)


def _chosen(name: str, sheets: list[Sheet], title: str | None) -> Sheet:
    by_title = {sheet.title: sheet for sheet in sheets}
    if title is not None:
        if title not in by_title:
            raise ReadError(f"{name} has no sheet {title!r}, only {list(by_title)}.")
        return by_title[title]
    if len(sheets) == 1:
        return sheets[0]
    filled = _longest_first(sheet for sheet in sheets if sheet.visible) or _longest_first(sheets)
    if len(filled) > 1:
        warn(
            f"{name}: read the longest sheet, {filled[0].title!r}. For another, pass "
            f"{option('sheet', filled[1].title)}.",
            "sheet",
        )
    return (filled or sheets)[0]


def _longest_first(sheets: Iterable[Sheet]) -> list[Sheet]:
    lengths = {sheet: sheet.length() for sheet in sheets}
    return sorted(filter(lengths.get, lengths), key=lambda sheet: -lengths[sheet])


def _columns(cells: Iterable[Cell]) -> list[Column]:
    """The columns that hold something, from the left."""
    columns: dict[int, Column] = defaultdict(dict)
    for line, place, value in cells:
        if not isinstance(value, str) or value.strip():
            columns[place][line] = value
    return [columns[place] for place in sorted(columns)]


def _without_uncomputed(name: str, columns: list[Column]) -> list[Column]:
    """Refuse a column of formulas that have no values. A few, such as totals, are missing."""
    advice = "Open the workbook in a spreadsheet program, and save it again."
    for column in columns:
        lines = [line for line, cell in column.items() if cell is UNCOMPUTED]
        if len(lines) > min(max(len(column) // 4, 1), _MOST_FOOTERS):
            raise ReadError.at(name, lines[0], f"a formula has no stored value. {advice}")
        for line in lines:
            warn(f"{name}, line {line}: a formula has no stored value. {advice}", "formula")
            del column[line]
    return list(filter(None, columns))


def _without_strays(name: str, columns: list[Column]) -> list[Column]:
    """A cell that is alone in its row and in its column is no part of a table."""
    widths = Counter(line for column in columns for line in column)
    strays = {min(c) for c in columns if len(c) == 1 and widths[min(c)] == 1}
    top = min(widths.keys() - strays, default=0)
    if below := [line for line in strays if line > top]:  # those above are titles
        count = counted(len(below), "stray cell")
        warn(f"{name}: left out {count}, the first in line {min(below)}.", "stray")
    return [column for column in columns if min(column) not in strays]


def _rounded(column: Column) -> Column:
    """Times that a formula has added up drift, so they are rounded if all are near a second."""
    times = {line: cell for line, cell in column.items() if isinstance(cell, datetime | timedelta)}
    whole = {line: _to_second(time) for line, time in times.items()}
    has_drifted = all(abs(whole[line] - time) < _DRIFT for line, time in times.items())
    return column | whole if has_drifted else column


def _to_second(time: Any) -> Any:
    if isinstance(time, timedelta):
        return type(time)(seconds=round(time.total_seconds()))
    latest = datetime.max - timedelta(seconds=1)
    return (min(time, latest) + timedelta(seconds=0.5)).replace(microsecond=0)


def _with_durations(column: Column, table: list[Column]) -> Column:
    """A column whose spans have become seconds, unless they are times of day."""
    spans = {line: cell for line, cell in column.items() if isinstance(cell, timedelta)}
    if not spans:
        return column
    times, first = list(spans.values()), min(spans)
    above = [cell for line, cell in column.items() if line < first and isinstance(cell, str)]
    within_day = timedelta() <= min(times) and max(times) <= _DAY
    if within_day and _are_times_of_day(times, above[-1] if above else "", table):
        return column
    return column | {line: span.total_seconds() for line, span in spans.items()}


def _are_times_of_day(times: list[timedelta], title: str, table: list[Column]) -> bool:
    """By their title first; then by their format, or by how they fill the dates."""
    if _DURATION_WORDS & {*headers.words(title)}:
        return False
    if all(isinstance(time, Minutes) for time in times):  # a "time" of each date is a result
        return _names_a_clock(title) and _days(table) < len(times)
    shown_as_clock = not all(isinstance(time, Elapsed) for time in times)
    return shown_as_clock or not title or _names_a_clock(title) or _divides_days(times, table)


def _days(table: list[Column]) -> int:
    return max(sum(map(_is_date, {*column.values()})) for column in table)


def _names_a_clock(title: str) -> bool:
    word = names.key(title)
    return word in names.TIME_WORDS or names.PART_WORDS.get(word) == "hour"


def _divides_days(times: list[timedelta], table: list[Column]) -> bool:
    """Whether the spans rise in even steps, and each date comes with most of them."""
    steps = Counter(later - time for time, later in pairwise(times) if later > time)
    is_even = len(times) >= _FEWEST_TICKS and 2 * max(steps.values(), default=0) > len(times)
    return is_even and _days(table) * len({*times}) <= 2 * len(times)


def _is_date(cell: Any) -> bool:
    return spellings.is_date(cell) if isinstance(cell, str) else isinstance(cell, datetime)
