"""Take a user's data apart into named series, whatever its shape."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.tables import LARGEST, Floats, as_series
from tsnotes.forecasting.labels import are_years, as_times, first_text, holds_times, is_dated


class Raw(NamedTuple):
    """One series: values with NaN for the missing, rising labels, and what had to be mended."""

    name: Any
    values: Floats
    index: pd.Index
    remarks: tuple[str, ...] = ()


def split(data: Any) -> tuple[list[Raw], bool]:
    """The series in `data`, and whether it is a table of many."""
    if isinstance(data, Mapping):
        found = [_mended(name, *_parts(one, f"data[{name!r}]")) for name, one in data.items()]
    elif isinstance(data, pd.DataFrame) or (
        isinstance(data, pd.Series) and isinstance(data.index, pd.MultiIndex)
    ):
        frame, times, keys = _layout(pd.DataFrame(data))
        if keys.empty and frame.shape[1] == 1:
            return [_only(frame.iloc[:, 0].set_axis(times))], False
        found = list(_wide(frame, times) if keys.empty else _long(frame, times, keys))
    elif _dimensions(data) == 2:
        return split(pd.DataFrame(data))
    else:
        return [_only(data)], False
    if not any(len(one.values) and not np.isnan(one.values).all() for one in found):
        raise ValueError("data holds no numbers. Pass at least one series with a value in it.")
    return found, True


def _dimensions(data: Any) -> int:
    try:
        return int(np.ndim(data))
    except ValueError:
        raise ValueError("data has rows of different lengths. Pass a dict of series.") from None


def _only(data: Any) -> Raw:
    """A lone series. With no others to save, what is wrong with it is an error."""
    if isinstance(data, pd.Series):
        data = data.set_axis(as_times(data.index, "data"))
        if is_dated(data.index) and not data.index.hasnans:
            if data.index.has_duplicates:
                raise _repeated(data.index)
            data = data.sort_index()
    series = as_series(data, "data")
    if not series.count():
        raise ValueError("data holds no numbers. Pass a series with a value in it.")
    return _mended(series.name, series.to_numpy(), series.index)


def _parts(data: Any, name: str) -> tuple[Any, pd.Index]:
    """The values and labels of one entry of a dict."""
    if isinstance(data, pd.DataFrame):
        frame, times, keys = _layout(data)
        if keys.empty and frame.shape[1] == 1:
            return frame.iloc[:, 0], times
    elif isinstance(data, pd.Series):
        return data, as_times(data.index, name)
    elif _dimensions(data) == 1:
        return data, pd.RangeIndex(len(data))
    raise ValueError(f"{name} is not one series. Give each entry a Series, an array or a list.")


def _layout(frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.Index, pd.DataFrame]:
    """The columns of values, the time of each row, and the columns that name a row's series."""
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"data has two columns called {twice!r}. Rename or drop one.")
    if isinstance(index := frame.index, pd.MultiIndex):
        keys = index.to_frame(index=False, allow_duplicates=True)
        level = next((k for k in range(index.nlevels) if holds_times(keys.iloc[:, k])), -1)
        rest = np.delete(np.arange(index.nlevels), level)
        return frame, as_times(index.get_level_values(level), "data"), keys.iloc[:, rest]
    if "unique_id" not in frame and index.name == "unique_id":
        frame = frame.reset_index()
    times = as_times(frame.index, "data") if "ds" not in frame else frame.index
    time = "ds" if "ds" in frame else None
    if time is None and not is_dated(times):
        time = next((name for name, column in frame.items() if holds_times(column)), None)
    if time is not None:
        frame, times = frame.drop(columns=[time]), pd.Index(frame[time])
        times = as_times(times, "data", lenient="unique_id" in frame)
    names = _key_columns(frame, times)
    frame, keys = frame.drop(columns=names), frame[names]
    if time == "ds" and "y" in frame:
        if others := [name for name in frame if name != "y"]:
            warnings.warn(f"Only y is forecast; {listing(others)} went unused.", stacklevel=4)
        frame = frame[["y"]]
    if time is not None and keys.empty and times.dtype.kind in "iuf":
        order = times.argsort()
        frame, times = frame.iloc[order], times[order]
    if time is not None and keys.empty and times.has_duplicates and frame.shape[1] == 1:
        raise _repeated(times)
    return frame, times, keys


def _repeated(times: pd.Index) -> ValueError:
    return ValueError(
        f"data has two rows for {times[times.duplicated()][0]}. Add them up or drop one; if they "
        "are of different series, name those in a column unique_id."
    )


def _wide(frame: pd.DataFrame, times: pd.Index) -> Iterator[Raw]:
    for name, column in frame.items():
        yield _mended(name, column, times)


def _long(frame: pd.DataFrame, times: pd.Index, keys: pd.DataFrame) -> Iterator[Raw]:
    by = [keys.iloc[:, place].to_numpy() for place in range(keys.shape[1])]
    codes = keys.groupby(by, sort=False, dropna=False).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    for title, column in frame.items():
        values = column.to_numpy()
        for rows in groups:
            keys = tuple(key[rows[0]] for key in by)
            name = (*keys, title) if frame.shape[1] > 1 else keys
            yield _mended(name if len(name) > 1 else name[0], values[rows], times[rows], timed=True)


def _mended(name: Any, data: Any, index: pd.Index, *, timed: bool = False) -> Raw:
    """Make any one series usable. Labels that are `timed` are sorted, as dates are."""
    values, remarks = np.asarray(data), []
    if values.dtype.kind not in "fiub":
        cells = pd.Series(values).astype(object)
        numbers = (
            pd.to_numeric(cells, errors="coerce")
            if values.dtype.kind not in "mMc"
            else pd.Series(np.nan, cells.index)
        )
        values = np.where(numbers.isna() & cells.notna(), np.inf, numbers.astype(float))
    values = values.astype(float, copy=False)
    if (bad := np.abs(values) > LARGEST).any():
        values = np.where(bad, np.nan, values)
        remarks.append(f"{bad.sum()} not usable")
    if not (index.is_monotonic_increasing and index.is_unique):
        if is_dated(index) or are_years(index) or (timed and index.dtype.kind in "iufm"):
            merged = pd.Series(values, index).groupby(level=0, observed=True).mean()
            if undated := int(index.isna().sum()):
                remarks.append(f"{undated} without a date")
            if repeats := len(values) - undated - len(merged):
                remarks.append(f"{repeats} repeated, and averaged")
            values, index = merged.to_numpy(), merged.index
        else:
            index = pd.RangeIndex(len(values))
    if not is_dated(index) and index.dtype.kind not in "iufm":
        index = pd.RangeIndex(len(values))
    return Raw(name, values, index, tuple(remarks))


def _key_columns(frame: pd.DataFrame, times: pd.Index) -> list[Any]:
    """The columns that tell apart rows of the same time: text, and any needed whole numbers."""
    if "unique_id" in frame:
        return ["unique_id"]
    if not times.has_duplicates:
        return []

    def repeats(names: list[Any]) -> int:
        return int(
            pd.MultiIndex.from_arrays([times, *(frame[n] for n in names)]).duplicated().sum()
        )

    names = [name for name, column in frame.items() if _holds_names(column)]
    for name in frame.columns[:-1].drop([*names, "y"], errors="ignore"):
        # A few repeats are a fault of the data, whatever number happens to tell them apart.
        many = (left := repeats(names)) >= len(times) / 4
        if many and frame[name].dtype.kind in "iu" and repeats([*names, name]) < left:
            names.append(name)
    return names


def _holds_names(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    return (
        isinstance(first_text(column), str)
        and pd.to_numeric(column, errors="coerce").count() < len(column) / 2
    )
