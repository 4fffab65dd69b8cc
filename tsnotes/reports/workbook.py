"""Tables as an Excel workbook, with real dates and numbers."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tsnotes.forecasting.scoring import FORMATS

_MOST_ROWS = 1_048_575  # under a sheet's heading
_NOTES = "Notes"
#: Widths of columns, in characters.
_USUAL, _WITH_TIME, _WIDEST_TEXT, _WIDEST_NOTE = 12, 20, 40, 120
_SMALL = 0.1  # two decimals would show too little of a number below this


def as_workbook(tables: Mapping[str, pd.DataFrame], notes: list[str]) -> bytes:
    """A sheet a table. Text is never taken for a formula, a link or a number."""
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    file = io.BytesIO()
    with pd.ExcelWriter(file, "xlsxwriter", engine_kwargs={"options": options}) as writer:
        for name, table in (*tables.items(), (_NOTES, pd.DataFrame({"notes": notes}))):
            if len(table) > _MOST_ROWS:
                raise ValueError(
                    f"A sheet cannot hold {len(table):,} rows. Give --out a .parquet file."
                )
            _add_sheet(writer.book, name.capitalize(), table)
    return file.getvalue()


def _add_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, [str(title) for title in table], book.add_format({"bold": True}))
    for place, (title, column) in enumerate(table.items()):
        if column.dtype.kind == "M":
            column = column.dt.tz_localize(None)  # a workbook knows no zones
        look, width = _look(column, is_notes=name == _NOTES)
        style = book.add_format(look)
        sheet.set_column(place, place, max(width, len(str(title)) + 4), style)
        cells = column.astype(object).where(column.notna(), None).tolist()
        sheet.write_column(1, place, cells, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _look(column: pd.Series, *, is_notes: bool) -> tuple[dict[str, Any], int]:
    """The format of a column's cells, and its width."""
    if column.dtype.kind == "M":
        if (column == column.dt.normalize()).all():
            return {"num_format": "yyyy-mm-dd"}, _USUAL
        return {"num_format": "yyyy-mm-dd hh:mm:ss"}, _WITH_TIME
    if column.dtype.kind == "f":
        return {"num_format": _number_format(column)}, _USUAL
    if column.dtype.kind in "iu":
        return {}, _USUAL
    longest = max(len(str(cell)) for cell in column.unique())
    return {"text_wrap": is_notes}, min(longest + 2, _WIDEST_NOTE if is_notes else _WIDEST_TEXT)


def _number_format(column: pd.Series) -> str:
    if str(FORMATS.get(column.name)).endswith("%"):
        return "0.0%"
    is_small = column.abs().max() < _SMALL and column.any()
    return "General" if is_small else "#,##0.00"
