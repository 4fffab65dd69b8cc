"""Users' data in, checked float arrays out, and the labels put back on the results."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tsnotes.core.display import listing

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Data: TypeAlias = pd.DataFrame | pd.Series | ArrayLike

#: Sums of squares of anything larger could overflow.
LARGEST = 1e100


@dataclass(frozen=True)
class Table:
    """Checked data: one row a time step, one column a series.

    Attributes
    ----------
    values : ndarray
        C-ordered floats. It may share memory with the user's data, so it is never written to.
    index : Index
        Row labels; positions where the data had none.
    columns : Index or None
        Column labels, if the data had any.
    flat : bool
        Whether the data was a single, one-dimensional series.
    labelled : bool
        Whether the data was a pandas object.
    """

    values: Floats
    index: pd.Index
    columns: pd.Index | None
    flat: bool
    labelled: bool

    def like(self, values: Floats) -> Any:
        """Give `values` the type, shape and labels that the data came in."""
        if not self.labelled:
            return values[:, 0] if self.flat else values
        if self.flat:
            name = None if self.columns is None else self.columns[0]
            return pd.Series(values[:, 0], self.index, name=name, copy=False)
        return pd.DataFrame(values, self.index, self.columns, copy=False)

    def frame(self) -> pd.DataFrame:
        """The data as a DataFrame of floats."""
        return pd.DataFrame(self.values, self.index, self.columns)

    def refuse(self, name: str, bad: Bools, advice: str) -> None:
        """Raise an error that names the first cell where `bad` is true, if there is one."""
        if bad.any():
            row, column = np.argwhere(bad)[0]
            where = f"row {self.index[row]}"
            if not self.flat:
                where += f", column {column if self.columns is None else self.columns[column]}"
            raise ValueError(f"{name} holds {self.values[row, column]:g} in {where}. {advice}")


def as_table(
    data: Data, name: str = "data", *, missing: bool = True, strays: bool = False
) -> Table:
    """Check one or several series.

    Parameters
    ----------
    data : DataFrame, Series, array or list
        Oldest row first.
    name : str
        What the caller calls the argument, for error messages.
    missing : bool
        Whether NaN is allowed. Infinities never are.
    strays : bool
        Whether the dates may now and then step back, as a log's do.
    """
    values = _floats(data := from_arrow(data, dated=True), name)
    if values.ndim not in (1, 2) or (values.ndim == 2 and values.shape[1] == 0):
        raise ValueError(
            f"{name} has shape {values.shape}. Pass one row a time step and one column a series."
        )
    index, columns = pd.RangeIndex(len(values)), None
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    if isinstance(data, pd.Series | pd.DataFrame):
        index, columns = data.index, _column_labels(data, name)
        _check_order(index, name, strays)
    flat = values.ndim == 1
    values = np.ascontiguousarray(values[:, None] if flat else values)
    table = Table(values, index, columns, flat, labelled)
    if not is_plain(values):
        table.refuse(name, np.abs(values) > LARGEST, "Replace it, or mark it missing with NaN.")
        if not missing:
            table.refuse(name, np.isnan(values), "Drop or fill the missing values first.")
    return table


def from_arrow(data: Any, dated: bool = False) -> Any:
    """A table or column of polars, pyarrow and their kin, as pandas; anything else as it is.

    Those have no index, so with `dated`, a table's one column of dates becomes that.
    """
    if not hasattr(data, "__arrow_c_stream__") or isinstance(data, pd.Series | pd.DataFrame):
        return data
    import pyarrow as pa

    column = pa.chunked_array(data)
    if not pa.types.is_struct(column.type):
        return column.to_pandas(date_as_object=False).rename(getattr(data, "name", None) or None)
    frame = pa.Table.from_struct_array(column).to_pandas(date_as_object=False)
    times = [name for name, dtype in frame.dtypes.items() if dtype.kind == "M"]
    return frame.set_index(times[0]) if dated and len(times) == 1 else frame


def in_parts(data: Data, cells: int, name: str = "data") -> Iterator[Table]:
    """`as_table` for about so many `cells` at a time, so that a huge table is never copied."""
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.size > cells:
        rows = max(cells // data.shape[1], 1)
        for start in range(0, len(data), rows):
            part = _floats(data[start : start + rows], name)
            table = as_table(
                pd.DataFrame(part, pd.RangeIndex(start, start + len(part)), copy=False), name
            )
            yield replace(table, columns=None, labelled=False)
    elif isinstance(data, pd.DataFrame) and data.size > cells:
        _check_order(data.index, name)
        rows = max(cells // data.shape[1], 1)
        for start in range(0, len(data), rows):
            yield as_table(data.iloc[start : start + rows], name)
    else:
        yield as_table(data, name)


def as_series(
    data: Data, name: str = "series", *, missing: bool = True, strays: bool = False
) -> pd.Series:
    """Check exactly one series, and return it as a Series of floats."""
    table = as_table(data, name, missing=missing, strays=strays)
    if table.values.shape[1] != 1:
        example = "[:, 0]" if table.columns is None else f"[{table.columns[-1]!r}]"
        raise ValueError(
            f"{name} has {table.values.shape[1]} columns, but one series is needed. "
            f"Pick one, as in {name}{example}."
        )
    label = None if table.columns is None else table.columns[0]
    return pd.Series(table.values[:, 0], table.index, name=label, copy=False)


def as_row(row: Any, name: str = "row") -> Table:
    """Check one time step: a number, a list, an array, or a Series or dict labelled by series."""
    if isinstance(row, dict):
        row = pd.Series(row)
    if isinstance(row, pd.Series):
        label = 0 if row.name is None else row.name
        return as_table(pd.DataFrame(row.to_numpy()[None], [label], row.index), name)
    if np.ndim(row) > 1:
        raise ValueError(f"{name} has shape {np.shape(row)}. Pass one time step, or call run().")
    return as_table([row], name)


def target_place(target: Any, names: list[Any], name: str) -> int:
    """Where the target stands: it is a series' name, or else a position."""
    if target in names:
        return names.index(target)
    if isinstance(target, int) and 0 <= target < len(names):
        return target
    raise ValueError(f"target {target!r} is not in {name}, which has {listing(names)}.")


def is_plain(values: Floats) -> bool:
    """Whether the values hold no NaN and nothing near overflow; one quick pass."""
    if values.size < 1000:
        return bool(np.vdot(values, values) <= LARGEST**2)
    flat = values.ravel()  # BLAS would wake its threads, which costs more than the sum
    with np.errstate(over="ignore"):
        return bool(np.einsum("i,i", flat, flat) <= LARGEST**2)


class NotNumberError(ValueError):
    """A column holds words, dates or anything else that is not a real number."""


def _floats(data: Any, name: str) -> Floats:
    """Convert to floats, refusing what NumPy would convert silently but wrongly."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        try:
            array = np.asarray(data)
        except ValueError:
            raise ValueError(f"{name} has rows of different lengths. Pad them with NaN.") from None
        if np.ma.isMaskedArray(data):
            array = np.where(np.ma.getmaskarray(data), np.nan, array)
        if array.dtype.kind in "fiub":
            return array.astype(np.float64, copy=False)
        if array.ndim not in (1, 2):
            raise ValueError(f"{name} must be a table or series of numbers, not {data!r:.60}.")
        data = pd.DataFrame(array) if array.ndim == 2 else pd.Series(array)
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    if all(dtype.kind in "fiub" for dtype in frame.dtypes):
        return data.to_numpy(np.float64, na_value=np.nan)
    values = np.column_stack([_numbers(column, name) for _, column in frame.items()])
    return values.reshape(data.shape)


def _numbers(column: pd.Series, name: str) -> Floats:
    if column.dtype.kind in "mMc":
        bad = np.ones(len(column), bool)
        numbers = pd.Series(np.nan, column.index)
    else:
        numbers = pd.to_numeric(column.astype(object), errors="coerce")
        bad = (numbers.isna() & column.notna()).to_numpy()
    if bad.any():
        row = int(bad.argmax())
        raise NotNumberError(
            f"{name} holds {column.iloc[row]!r} in row {column.index[row]}, column {column.name}, "
            "which is not a real number. Drop that column, or make it the index if it holds dates."
        )
    return numbers.to_numpy(np.float64, na_value=np.nan)


def _column_labels(data: pd.Series | pd.DataFrame, name: str) -> pd.Index | None:
    if isinstance(data, pd.Series):
        return None if data.name is None else pd.Index([data.name], tupleize_cols=False)
    if data.columns.has_duplicates:
        twice = data.columns[data.columns.duplicated()][0]
        raise ValueError(f"{name} has two columns called {twice!r}. Rename or drop one.")
    return data.columns


def _check_order(index: pd.Index, name: str, strays: bool = False) -> None:
    """Refuse dates out of order: with the newest first, every forecast would see the future."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and not index.is_monotonic_increasing:
        if index.hasnans:
            raise ValueError(f"{name} has no date in row {index.isna().argmax()}. Drop that row.")
        back = index[1:] < index[:-1]
        if strays and back.sum() <= 2 + len(back) / 10:
            return
        row = int(back.argmax())
        raise ValueError(
            f"{name} is not in time order: row {index[row + 1]} follows {index[row]}. "
            "Sort it with .sort_index()."
        )
