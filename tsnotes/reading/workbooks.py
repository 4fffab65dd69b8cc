"""The sheets of each kind of workbook. A sheet's cells are read only when they are asked for."""

import datetime
import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

Cell = tuple[int, int, Any]  # its line, its column from 0, and its value

ERROR = "#N/A"  # stands for any error in a formula
UNCOMPUTED = object()  # the value of a formula that has never been calculated
SOME_DATE = "yyyy-mm-dd"  # stands for a format that depends on the reader's country
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_DAY_MILLISECONDS = 86_400_000
_LONGEST_SPAN = 366  # days; a larger number that is shown as a time is a date


class Elapsed(datetime.timedelta):
    """A span that is shown as ``[h]:mm``, which serves for durations and for times of day."""


class Minutes(Elapsed):
    """A span that is shown with no hours."""


class Sheet(NamedTuple):
    """A sheet that has not been read yet."""

    title: str
    visible: bool
    length: Callable[[], int]  # counts the rows that hold something
    cells: Callable[[], Iterator[Cell]]
    from_1904: bool = False  # its workbook counts days from that year


def as_shown(number: float, number_format: str, from_1904: bool) -> Any:
    """A stored number as its format means it: a date, a time of day, seconds, or itself."""
    if not (codes := _time_codes(number_format)):
        return number
    from xlrd import xldate_as_datetime

    has_date = "y" in codes or "d" in codes or {*codes} == {"m"}
    longest_span = 1 if has_date else _LONGEST_SPAN
    try:
        if "[" not in codes and abs(number) > longest_span:
            return xldate_as_datetime(number, from_1904)
        milliseconds = round(number * _DAY_MILLISECONDS)
        if "h" not in codes and not has_date:
            return Minutes(milliseconds=milliseconds)
        return (Elapsed if "[" in codes else datetime.timedelta)(milliseconds=milliseconds)
    except (OverflowError, ValueError):
        return number


@lru_cache(256)
def _time_codes(number_format: str) -> str:
    """The letters of a format that stand for parts of a time, and the bracket of a span."""
    bare = _LITERALS.sub("", number_format.lower()).partition(";")[0]
    return "".join(re.findall(r"[ymdhs\[]", bare))


def xls_sheets(data: bytes) -> list[Sheet]:
    """The sheets of Excel's older format, of which calamine refuses some real files."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            usual = SOME_DATE if cell.ctype == xlrd.XL_CELL_DATE else ""
            return as_shown(cell.value, (shown and shown.format_str) or usual, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return (list(map(value, row)) for row in sheet.get_rows())

    sheets = (_of_rows(s.name, not s.visibility, partial(rows, s)) for s in book.sheets())
    return [sheet._replace(from_1904=bool(book.datemode)) for sheet in sheets]


def other_sheets(data: bytes) -> list[Sheet]:
    """The sheets of an ods or xlsb file."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def value(cell: Any) -> Any:
        if isinstance(cell, datetime.time):
            return datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
        if isinstance(cell, datetime.timedelta):
            return Elapsed(seconds=cell.total_seconds())
        is_day = type(cell) is datetime.date
        return datetime.datetime.combine(cell, datetime.time()) if is_day else cell

    def rows(title: str) -> Iterator[list[Any]]:
        return (list(map(value, row)) for row in book.get_sheet_by_name(title).to_python(False))

    return [
        _of_rows(sheet.name, sheet.visible == SheetVisibleEnum.Visible, partial(rows, sheet.name))
        for sheet in book.sheets_metadata
    ]


def _of_rows(title: str, visible: bool, rows: Callable[[], Iterator[list[Any]]]) -> Sheet:
    def length() -> int:
        return sum(row.count("") < len(row) for row in rows())

    def cells() -> Iterator[Cell]:
        for line, row in enumerate(rows(), start=1):
            yield from ((line, column, value) for column, value in enumerate(row))

    return Sheet(title, visible, length, cells)
