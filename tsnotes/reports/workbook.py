"""Tables as an Excel workbook, with real dates and numbers."""

import io
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.core.clock.times import wall
from tsnotes.forecasting.scoring import FORMATS
from tsnotes.reports import exceptions
from tsnotes.reports.clock import Clock

_MOST_ROWS = 1_048_575  # under a sheet's heading
#: Widths of columns, in characters.
_USUAL, _WITH_TIME, _WIDEST_TEXT, _WIDEST_NOTE = 12, 20, 40, 120
_SMALL = 0.1  # two decimals would show too little of a number below this
_SENTENCES = "notes", "why"  # the columns whose text is wrapped


class Cover(NamedTuple):
    """What a workbook says beside its tables: `notes` on their origin, and the times' `clock`.

    The `warning` and the `summary` stand above the exceptions.
    """

    notes: list[str]
    clock: Clock
    warning: str = ""
    summary: str = ""


def as_workbook(tables: Mapping[str, pd.DataFrame], cover: Cover) -> bytes:
    """A sheet a table, exceptions first. Text is never taken for a formula, a link or a number."""
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    tables = {**tables, "notes": pd.DataFrame({"notes": cover.notes})}
    file = io.BytesIO()
    with pd.ExcelWriter(file, "xlsxwriter", engine_kwargs={"options": options}) as writer:
        book = writer.book
        for name in sorted(tables, key=lambda name: name != exceptions.TITLE):
            table = _on_clock(tables[name], cover.clock)
            if len(table) > _MOST_ROWS:
                raise ValueError(
                    f"A sheet cannot hold {len(table):,} rows. Give --out a .parquet file."
                )
            sheet = book.add_worksheet(name.capitalize())
            if name != exceptions.TITLE:
                _write_table(book, sheet, table, top=0)
                continue
            top = _write_opening(book, sheet, cover)
            if len(table):
                _write_table(book, sheet, table, top)
    return file.getvalue()


def _on_clock(table: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """A workbook knows no zones, so times are as the clock showed them, under its name."""
    table = table.copy(deep=False)
    titles = [str(title) for title in table]
    for place, (_, column) in enumerate(table.items()):
        if column.dtype.kind == "M" and clock.name:
            table.isetitem(place, wall(pd.DatetimeIndex(column)))
            titles[place] += f" ({clock.name})"
    return table.set_axis(titles, axis=1)


def _write_opening(book: Any, sheet: Any, cover: Cover) -> int:
    """Write the warning and the summary, and return the row at which a table can start."""
    lines = []
    if cover.warning:
        lines.append((cover.warning, {"bold": True, "font_color": "#C00000"}))
    lines.append((cover.summary, {"bold": True}))
    for row, (text, look) in enumerate(lines):
        sheet.write(row, 0, text, book.add_format(look))
    return len(lines) + 1


def _write_table(book: Any, sheet: Any, table: pd.DataFrame, top: int) -> None:
    sheet.write_row(top, 0, list(table), book.add_format({"bold": True}))
    for place, (title, column) in enumerate(table.items()):
        look, width = _look(column)
        style = book.add_format(look)
        sheet.set_column(place, place, max(width, len(title) + 4), style)
        cells = column.astype(object).where(column.notna(), None).tolist()
        sheet.write_column(top + 1, place, cells, style)
    sheet.freeze_panes(top + 1, 0)
    sheet.autofilter(top, 0, top + len(table), table.shape[1] - 1)


def _look(column: pd.Series) -> tuple[dict[str, Any], int]:
    """The format of a column's cells, and its width."""
    if column.dtype.kind == "M":
        if (column == column.dt.normalize()).all():
            return {"num_format": "yyyy-mm-dd"}, _USUAL
        return {"num_format": "yyyy-mm-dd hh:mm:ss"}, _WITH_TIME
    if column.dtype.kind == "f":
        return {"num_format": _number_format(column)}, _USUAL
    if column.dtype.kind in "iu":
        return {}, _USUAL
    longest = max((len(str(cell)) for cell in column.unique()), default=0)
    is_wrapped = column.name in _SENTENCES
    return {"text_wrap": is_wrapped}, min(longest + 2, _WIDEST_NOTE if is_wrapped else _WIDEST_TEXT)


def _number_format(column: pd.Series) -> str:
    if str(FORMATS.get(column.name)).endswith("%"):
        return "0.0%"
    is_small = column.abs().max() < _SMALL and column.any()
    return "General" if is_small else "#,##0.00"
