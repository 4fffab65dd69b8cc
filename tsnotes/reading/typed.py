"""Columns whose cells may be numbers, booleans and times already. Only their text is parsed."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from tsnotes.reading.problems import MixedOffsetsError, ReadError
from tsnotes.reading.stamps import Stamps, read_times
from tsnotes.reading.values import Columns

NUL_PROBLEM = "a cell holds a NUL character, so the file may be damaged. Remove it."
_NUMBERS = (int, float, np.number, np.bool_)
_ALL_NUMBERS = ("floating", "integer", "mixed-integer-float", "boolean")
_DAY = timedelta(days=1)


def spell(cell: Any) -> str:
    """A cell as text, to serve as a name or to show what kind of column it is in."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if pd.isna(cell):
        return ""
    if isinstance(cell, datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, timedelta):
        return "24:00:00" if cell == _DAY else (pd.Timestamp(0) + cell).time().isoformat()
    return str(cell).removesuffix(".0")


def as_text(column: pd.Series) -> pd.Series:
    """A column with every cell spelled. Missing cells stay missing."""
    if is_text(column):
        return column
    if column.dtype.kind in "iu":
        return column.astype(str)
    return column.astype(object).map(spell, na_action="ignore").astype(str)


def is_text(column: pd.Series) -> bool:
    """Whether all the cells that hold something hold text."""
    return infer_dtype(column) in ("string", "empty")


def is_codes(column: pd.Series) -> bool:
    """Whether a column is digits that were stored as text to keep their zeros, as in 007."""
    if not is_text(column):
        return False
    codes = column.dropna().unique()
    is_padded = any(len(code) > 1 and code[0] == "0" for code in codes)
    return is_padded and all(code.isalnum() for code in codes)


def table(name: str, cells: pd.DataFrame, missing: frozenset[str], keys: list[int]) -> pd.DataFrame:
    """The cells, with text trimmed and the `missing` marks blanked. The `keys` become text."""
    cells = cells.copy()
    for place in keys:
        cells[place] = as_text(cells[place])
    for place in cells.columns[[kind.kind == "O" for kind in cells.dtypes]]:
        cells[place] = _trimmed(name, cells[place], frozenset([""]) if place in keys else missing)
    if marks := _numbers_among(missing):
        cells = cells.mask(cells.isin(marks))
    return cells


def _trimmed(name: str, column: pd.Series, missing: frozenset[str]) -> pd.Series:
    cells = column.to_numpy(object, copy=True)
    texts = _holds(column, str)
    spelled: dict[str, str | None] = {text: spell(text) for text in set(cells[texts])}
    if damaged := {text for text in spelled if "\0" in text}:
        line = next(line for line, cell in column.items() if cell in damaged)
        raise ReadError.at(name, line, NUL_PROBLEM)
    spelled |= {text: None for text, trimmed in spelled.items() if trimmed in missing}
    cells[texts] = [spelled[text] for text in cells[texts]]
    return pd.Series(cells, column.index, object)


def _numbers_among(marks: frozenset[str]) -> list[float]:
    numbers = []
    for mark in marks:
        with suppress(ValueError):
            numbers.append(float(mark))
    return [number for number in numbers if not np.isnan(number)]


def _holds(column: pd.Series, kinds: type | tuple[type, ...]) -> np.ndarray:
    """Which cells are of these kinds."""
    matches = np.array([isinstance(cell, kinds) for cell in column.to_numpy(object)], bool)
    return np.asarray(matches & column.notna().to_numpy())


def floats(column: pd.Series, title: str, convert: Columns) -> pd.Series | None:
    """A column as floats, with stored numbers as they are; None if it is text."""
    if is_text(column):
        return convert.floats(column.astype(str), title)
    if infer_dtype(column) in _ALL_NUMBERS:
        return column.where(column.notna()).astype(float)
    stored = _holds(column, _NUMBERS)
    # A zero stands in for each stored number, so that words are judged as words among numbers.
    parsed = convert.floats(as_text(column.astype(object).mask(stored, "0")), title)
    if parsed is None:
        return None
    values = parsed.to_numpy(float, copy=True)
    values[stored] = column[stored].to_numpy(float)
    return pd.Series(values, column.index)


def times(name: str, frame: pd.DataFrame, stamps: Stamps, order: str | None) -> pd.Series:
    """The time of each line; NaT where it has none."""
    if stamps.parts or stamps.pattern or is_text(frame[stamps.date]):
        return _parsed(name, frame, stamps, order)
    moments, written = _stored(frame[stamps.date], datetime, "datetime64[us]")
    if stamps.time is not None:
        clock, clock_written = _stored(frame[stamps.time], timedelta, "timedelta64[us]")
        moments, written = moments + clock, written | clock_written
    if not written.any():
        return moments
    parsed = _parsed(name, frame[written], stamps, order).dropna()
    if moments.isna().all():
        return parsed.reindex(frame.index)
    if len(parsed) and (parsed.dt.tz is None) != (moments.dt.tz is None):
        problem = "only some times have an offset. Give all of them one, or none."
        raise MixedOffsetsError.at(name, parsed.index[0], problem)
    return moments.fillna(parsed) if len(parsed) else moments


def _stored(column: pd.Series, kind: type, dtype: str) -> tuple[pd.Series, np.ndarray]:
    """The cells that are times of this kind, and which others hold something."""
    if column.dtype.kind in "Mm":
        is_coarse = column.dt.unit in ("s", "ms")
        return column.dt.as_unit("us") if is_coarse else column, np.zeros(len(column), bool)
    stored = _holds(column, kind)
    moments = column[stored].infer_objects() if stored.any() else pd.Series(dtype=dtype)
    return moments.reindex(column.index), column.notna().to_numpy() & ~stored


def _parsed(name: str, frame: pd.DataFrame, stamps: Stamps, order: str | None) -> pd.Series:
    columns = {place: as_text(frame[place]) for place in stamps.columns}
    return read_times(name, pd.DataFrame(columns, copy=False), stamps, order)
