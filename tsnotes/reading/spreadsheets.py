"""A sheet as CSV, so that its rows keep their numbers and go the way of any other file."""

import csv
import datetime
import io
from typing import Any

from tsnotes.reading.problems import ReadError, option, warn


def as_csv(name: str, data: bytes, sheet: str | None) -> bytes:
    """The named sheet of an xlsx, ods or xls file, or else its longest."""
    try:
        sheets = _zipped(data) if data[:2] == b"PK" else _binary(data)
    except Exception as error:  # both libraries raise many kinds on a damaged file
        raise ReadError(f"{name} is not a readable spreadsheet ({error}).") from None
    if sheet is not None and sheet not in sheets:
        raise ReadError(f"{name} has no sheet {sheet!r}, only {list(sheets)}.")
    filled = sorted((title for title in sheets if sheets[title]), key=lambda t: -len(sheets[t]))
    if sheet is None and len(filled) > 1:
        warn(
            f"{name}: read the longest sheet, {filled[0]!r}. For another, pass "
            f"{option('sheet', filled[1])}."
        )
    text, rows = io.StringIO(), sheets.get(sheet or (filled or [""])[0], [])
    csv.writer(text, lineterminator="\n").writerows([_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def _zipped(data: bytes) -> dict[str, list[Any]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {title: book.get_sheet_by_name(title).to_python(False) for title in book.sheet_names}


def _binary(data: bytes) -> dict[str, list[Any]]:
    import xlrd  # calamine refuses some real files of this older kind

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {sheet.name: [list(map(value, row)) for row in sheet] for sheet in book.sheets()}


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return " ".join(str(value).split())
