"""A sheet as text, so that its rows keep their numbers and go the way of any other file."""

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

from tsnotes.reading import names, numerals
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.source import Source

_TIMES = datetime.datetime | datetime.time | datetime.timedelta
_DAY, _DRIFT = datetime.timedelta(days=1), datetime.timedelta(milliseconds=20)
_FIRST_DAYS = "1899-12-31", "1900-01-01", "1904-01-02"


def as_text(
    name: str, data: bytes, sheet: str | None, decimal: str | None
) -> tuple[bytes, str | None]:
    """The named sheet of an xlsx, ods or xls file, or the longest visible; and its separator."""
    try:
        sheets, hidden = _zipped(data) if data[:2] == b"PK" else _binary(data)
    except Exception as error:  # both libraries raise many kinds on a damaged file
        raise ReadError(f"{name} is not a readable spreadsheet ({error}).") from None
    if sheet is not None and sheet not in sheets:
        raise ReadError(f"{name} has no sheet {sheet!r}, only {list(sheets)}.")
    filled = sorted((title for title in sheets if sheets[title]), key=lambda t: -len(sheets[t]))
    filled = [title for title in filled if title not in hidden] or filled
    if sheet is None and len(filled) > 1:
        warn(
            f"{name}: read the longest sheet, {filled[0]!r}. For another, pass "
            f"{option('sheet', filled[1])}.",
            "sheet",
        )
    rows = sheets.get(sheet or (filled or [""])[0], [])
    if all(len(row) == 1 and isinstance(row[0], str) for row in rows):  # pasted lines of text
        return "\n".join(row[0] for row in rows).encode(), None
    rows = list(zip(*map(_with_plain_times, zip_longest(*rows, fillvalue="")), strict=True))
    # Stored numbers are written with the decimal mark of those that were typed as text.
    typed = (cell.strip() for row in rows for cell in row if isinstance(cell, str))
    mark, text = decimal or numerals.evident_mark(typed) or ".", io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([_cell(cell, mark) for cell in row] for row in rows)
    return text.getvalue().encode(), "\t"


def _zipped(data: bytes) -> tuple[dict[str, list[Any]], list[str]]:
    """The rows of each sheet, and the sheets that are hidden."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {title: book.get_sheet_by_name(title).to_python(False) for title in book.sheet_names}
    return sheets, [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]


def _binary(data: bytes) -> tuple[dict[str, list[Any]], list[str]]:
    import xlrd  # calamine refuses some real files of this older kind

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)

    def value(cell: Any) -> Any:
        if cell.ctype != xlrd.XL_CELL_DATE:
            return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
        look = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if re.match(r"\[[hms]+\]", look.lower()):
            return datetime.timedelta(days=cell.value)
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment.time() if cell.value < 1 else moment

    sheets = {sheet.name: [list(map(value, row)) for row in sheet] for sheet in book.sheets()}
    return sheets, [sheet.name for sheet in book.sheets() if sheet.visibility]


def _with_plain_times(column: Sequence[Any]) -> Sequence[Any]:
    """A column whose times of day are spans since midnight, and whose durations are seconds.

    Times that a formula has added up drift, so they are rounded if all are near a whole second.
    """
    if not any(isinstance(cell, _TIMES) for cell in column):
        return column
    clocked = any(isinstance(cell, datetime.time) for cell in column)
    cells = [_since_midnight(cell) if clocked else cell for cell in column]
    timed = [cell for cell in cells if isinstance(cell, datetime.datetime | datetime.timedelta)]
    if all(abs(cell - _to_second(cell)) < _DRIFT for cell in timed):
        cells = [_to_second(cell) for cell in cells]
    spans = [cell for cell in cells if isinstance(cell, datetime.timedelta)]
    if clocked or not spans:
        return cells
    above = cells[: cells.index(spans[0])]
    title = next((names.key(cell) for cell in above[::-1] if cell and isinstance(cell, str)), "")
    steps = Counter(b - a for a, b in pairwise(spans) if b > a)
    ticking = len(spans) > 4 and 2 * max(steps.values(), default=0) > len(spans)
    named = not title or title in names.TIME_WORDS or names.PART_WORDS.get(title) == "hour"
    if datetime.timedelta() <= min(spans) <= max(spans) <= _DAY and (named or ticking):
        return cells
    return [c.total_seconds() if isinstance(c, datetime.timedelta) else c for c in cells]


def _since_midnight(cell: Any) -> Any:
    """Among times of day, 24:00 is stored as the first day of the sheet's calendar."""
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    first = isinstance(cell, datetime.date) and cell.isoformat()[:10] in _FIRST_DAYS
    return _DAY if first else cell


def _to_second(cell: Any) -> Any:
    if isinstance(cell, datetime.datetime):
        return (cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(cell, datetime.timedelta):
        return datetime.timedelta(seconds=round(cell.total_seconds()))
    return cell


def _cell(value: Any, mark: str) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return (f"{text}0" if text[-4:-3] == "." else text).replace(
            ".", mark
        )  # 1.2340 is not thousands
    if isinstance(value, datetime.timedelta):  # a time of day, such as 24:00
        return "24:00:00" if value == _DAY else (datetime.datetime.min + value).time().isoformat()
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return " ".join(str(value).split())


def read(name: str, data: bytes, sheet: str | None, decimal: str | None) -> Source:
    """The table of a workbook."""
    return Source(name, *as_text(name, data, sheet, decimal))
