"""A sheet as text, so that its rows keep their numbers and go the way of any other file."""

import csv
import datetime
import io
from typing import Any

from tsnotes.reading import numerals
from tsnotes.reading.problems import ReadError, option, warn


def as_text(
    name: str, data: bytes, sheet: str | None, decimal: str | None
) -> tuple[bytes, str | None]:
    """The named sheet of an xlsx, ods or xls file, or else its longest; and the separator used."""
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
            f"{option('sheet', filled[1])}.",
            "sheet",
        )
    rows = sheets.get(sheet or (filled or [""])[0], [])
    if all(len(row) == 1 and isinstance(row[0], str) for row in rows):  # pasted lines of text
        return "\n".join(row[0] for row in rows).encode(), None
    # Stored numbers are written with the decimal mark of those that were typed as text.
    typed = (cell.strip() for row in rows for cell in row if isinstance(cell, str))
    mark, text = decimal or numerals.evident_mark(typed) or ".", io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([_cell(cell, mark) for cell in row] for row in rows)
    return text.getvalue().encode(), "\t"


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


def _cell(value: Any, mark: str) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return (f"{text}0" if text[-4:-3] == "." else text).replace(
            ".", mark
        )  # 1.2340 is not thousands
    if isinstance(value, datetime.timedelta):  # a time of day, such as 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return " ".join(str(value).split())
