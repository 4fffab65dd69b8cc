"""The rows of a text, as a table of cells that is indexed by line."""

import io
import re
import warnings
from contextlib import suppress
from typing import Any

import pandas as pd

from tsnotes.reading import cells, typed
from tsnotes.reading.layout import Layout
from tsnotes.reading.problems import ReadError
from tsnotes.reading.source import Source

_INNER_NUL = re.compile(rb"[^\0\n]\0+[^\0\r\n]")  # those at a line's ends are a crash's padding


def table(
    source: Source, shape: Layout, missing: frozenset[str], keys: list[int], decimal: str | None
) -> pd.DataFrame:
    """Every line after the header, with one column more to catch rows that are too long.

    Given the `decimal` mark, columns of plain numbers come out as numbers. The others are text, as
    are the times and the `keys`.
    """
    width, start = len(shape.names), 0
    for _ in range(shape.skipped):
        start = source.data.index(b"\n", start) + 1
    _refuse_nul(source, start)
    decimal = None if decimal == shape.separator else decimal
    words = list(missing)
    marks = {c: [""] if c in keys else words for c in range(width + 1)}  # NA is a ticker
    options: dict[str, Any] = {
        "sep": r"\s+" if shape.separator == cells.SPACES else shape.separator,
        "header": None,
        "names": range(width + 1),
        **(_as_text(shape.stamped + keys, width) if decimal else {"dtype": object}),
        "decimal": decimal or ".",
        "skipinitialspace": True,
        "na_values": marks if keys else words,
        "keep_default_na": False,
        "skip_blank_lines": False,
    }
    frame = _parse(source.data, start, options)
    count = source.data.count(b"\n", start) + (not source.data.endswith(b"\n"))
    if frame is None or not isinstance(frame.index, pd.RangeIndex) or len(frame) != count:
        frame = _line_by_line(source.data[start:].decode(), shape.separator, width)
        frame = frame.mask(frame.isin(marks))
    # Trimming the times of a long table is slow, and needless unless a converter has read them.
    untouched = shape.stamped if width <= cells.WIDE else []
    for place, kind in enumerate(frame.dtypes):
        if kind.kind not in "fiu" and place not in untouched:
            frame[place] = _trimmed(frame[place], marks[place])
    return frame.set_axis(pd.RangeIndex(shape.skipped + 1, shape.skipped + 1 + len(frame)))


def lines(source: Source, numbers: pd.Index) -> dict[int, str]:
    """The text of the lines with these numbers."""
    every = source.data.split(b"\n") if len(numbers) else []
    return {number: every[number - 1].decode() for number in numbers}


def _refuse_nul(source: Source, start: int) -> None:
    """At a NUL, pandas would cut the cell short."""
    if b"\0" in source.data and (nul := _INNER_NUL.search(source.data, start)):
        line = source.data.count(b"\n", 0, nul.start()) + 1
        raise ReadError.at(source.name, line, typed.NUL_PROBLEM)


def _as_text(places: list[int], width: int) -> dict[str, Any]:
    """The option that keeps these columns as text.

    A type for some columns costs pandas time for every column, and a converter for every row.
    """
    if width > cells.WIDE:
        return {"converters": dict.fromkeys(places, str)}
    return {"dtype": dict.fromkeys(places, object)}


def _parse(data: bytes, start: int, options: dict[str, Any]) -> pd.DataFrame | None:
    """The table as pandas reads it; None if a row is far too long, or a quote is left open."""
    is_wide = len(options["names"]) > cells.WIDE
    # Pieces of a narrow table are faster, but may disagree on a column's type.
    for in_pieces in (False,) if is_wide else (True, False):
        stream = io.BytesIO(data)
        stream.seek(start)
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.DtypeWarning)
            with suppress(pd.errors.DtypeWarning, pd.errors.ParserError):
                frame = pd.read_csv(stream, low_memory=in_pieces, **options)
                return frame.copy() if is_wide else frame  # a copy joins the columns in blocks
    return None


def _line_by_line(text: str, separator: str, width: int) -> pd.DataFrame:
    unfolded = cells.unfold(text.removesuffix("\n").split("\n"))
    rows = (cells.split(line, separator) for line in unfolded)
    padded = [[*cells.padded(row, width), "".join(row[width:])] for row in rows]
    return pd.DataFrame(padded, dtype=object)


def _trimmed(column: pd.Series, missing: list[str]) -> pd.Series:
    trimmed = column.astype(str).str.strip().where(column.notna())
    return trimmed.mask(trimmed.isin(missing))
