"""Take a user's data apart into named series, whatever its shape."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.tables import LARGEST, Floats, Ints, as_series, from_arrow
from tsnotes.forecasting.tables.inputs import Input, Known, encode, require
from tsnotes.forecasting.tables.labels import are_years, as_times, first_text, holds_times, is_dated

MEASURE = "measure"  # the key that tells apart the columns of a long table


class Raw(NamedTuple):
    """One series: values with NaN for the missing, rising labels, and what had to be mended.

    `key` holds its values of the table's `keys`, and `known` its inputs, if there are any.
    """

    name: Any
    values: Floats
    index: pd.Index
    remarks: tuple[str, ...] = ()
    key: tuple[Any, ...] = ()
    known: Known | None = None


class Table(NamedTuple):
    """The series; whether results name them; the columns that do; and the inputs."""

    series: list[Raw]
    many: bool
    keys: tuple[Any, ...] = ()
    inputs: tuple[Input, ...] = ()

    def key_table(self, more: Any = None) -> pd.DataFrame:
        """The keys, with a row for each series; and the columns of `more`, by name or by a key."""
        table = pd.DataFrame([one.key for one in self.series], columns=list(self.keys))
        first = self.series[0]
        if self.keys and first.name != (first.key if len(first.key) > 1 else first.key[0]):
            table[MEASURE] = [one.name[-1] for one in self.series]
        if more is None:
            return table
        more, names = pd.DataFrame(more), [one.name for one in self.series]
        if more.index.name in table:  # by one key, such as the item, whatever the store
            names = table[more.index.name].tolist()
        places = {name: place for place, name in enumerate(more.index)}
        if absent := [name for name in names if name not in places]:
            raise ValueError(
                f"keys has no row for {absent[0]!r}. Index it by the series' names, or by one "
                "key under that key's name."
            )
        more = more.iloc[[places[name] for name in names]].reset_index(drop=True)
        return table.drop(columns=more.columns, errors="ignore").join(more)


def split(data: Any, inputs: Sequence[Any] = ()) -> Table:
    """The series in `data`. The columns named in `inputs` go with them, and are not series."""
    data = from_arrow(data)
    if isinstance(data, Mapping):
        table = _of_dict(data, inputs)
    elif isinstance(data, pd.DataFrame) or (
        isinstance(data, pd.Series) and (inputs or isinstance(data.index, pd.MultiIndex))
    ):
        table = _of_frame(pd.DataFrame(data), inputs)
    elif _dimensions(data) == 2 or inputs:
        return split(pd.DataFrame(data), inputs)
    else:
        return Table([_only(data)], False)
    if not any(len(one.values) and not np.isnan(one.values).all() for one in table.series):
        raise ValueError("data holds no numbers. Pass at least one series with a value in it.")
    return table


def _of_frame(data: pd.DataFrame, names: Sequence[Any]) -> Table:
    require(data, names, "data")
    frame, times, keys = _layout(data, names)
    inputs = tuple(Input.of(frame[name]) for name in names)
    known, frame = Known(times, encode(frame, inputs, "data")), frame.drop(columns=list(names))
    if not keys.empty:
        return Table(list(_long(frame, keys, known)), True, tuple(keys), inputs)
    if frame.shape[1] == 1:
        return Table(
            [_only(frame.iloc[:, 0].set_axis(times))._replace(known=known)], False, (), inputs
        )
    wide = [_mended(name, column, times)._replace(known=known) for name, column in frame.items()]
    if isinstance(frame.columns, pd.MultiIndex):
        levels = tuple(k if name is None else name for k, name in enumerate(frame.columns.names))
        return Table([one._replace(key=one.name) for one in wide], True, levels, inputs)
    return Table(wide, True, (), inputs)


def _of_dict(data: Mapping[Any, Any], names: Sequence[Any]) -> Table:
    inputs: tuple[Input, ...] = ()
    if names and data:
        for name, one in data.items():
            require(pd.DataFrame(one), names, f"data[{name!r}]")
        inputs = tuple(Input.of(pd.concat(one[name] for one in data.values())) for name in names)
    found = []
    for name, one in data.items():
        values, known = _parts(from_arrow(one), f"data[{name!r}]", inputs)
        found.append(_mended(name, values, known.times)._replace(key=(name,), known=known))
    return Table(found, True, ("series",), inputs)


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


def _parts(data: Any, name: str, inputs: Sequence[Input]) -> tuple[Any, Known]:
    """The values, and the labels and inputs, of one entry of a dict."""
    if isinstance(data, pd.DataFrame):
        frame, times, keys = _layout(data, names := [one.name for one in inputs])
        if keys.empty and frame.shape[1] == len(inputs) + 1:
            return frame.drop(columns=names).iloc[:, 0], Known(times, encode(frame, inputs, name))
    elif _dimensions(data) == 1:
        dated = isinstance(data, pd.Series)
        times = as_times(data.index, name) if dated else pd.RangeIndex(len(data))
        return data, Known(times, np.zeros((len(data), 0)))
    raise ValueError(f"{name} is not one series. Give each entry a Series, an array or a list.")


def timed(frame: pd.DataFrame, name: str) -> tuple[pd.DataFrame, pd.Index, pd.DataFrame, Any]:
    """The other columns; each row's time; the index's other levels; and the time's column."""
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"{name} has two columns called {twice!r}. Rename or drop one.")
    if isinstance(index := frame.index, pd.MultiIndex):
        keys = index.to_frame(index=False, allow_duplicates=True)
        level = next((k for k in range(index.nlevels) if holds_times(keys.iloc[:, k])), -1)
        rest = np.delete(np.arange(index.nlevels), level)
        return frame, as_times(index.get_level_values(level), name), keys.iloc[:, rest], None
    if "unique_id" not in frame and index.name == "unique_id":
        frame = frame.reset_index()
    times = as_times(frame.index, name) if "ds" not in frame else frame.index
    time = "ds" if "ds" in frame else None
    if time is None and not is_dated(times):
        time = next((title for title, column in frame.items() if holds_times(column)), None)
    if time is not None:
        frame, times = frame.drop(columns=[time]), pd.Index(frame[time])
        times = as_times(times, name, lenient="unique_id" in frame)
    return frame, times, pd.DataFrame(), time


def _layout(
    frame: pd.DataFrame, inputs: Sequence[Any]
) -> tuple[pd.DataFrame, pd.Index, pd.DataFrame]:
    """The columns of values and inputs, each row's time, and the columns that name its series."""
    frame, times, keys, time = timed(frame, "data")
    require(frame, inputs, "data")
    if not keys.columns.empty:
        return frame, times, keys
    rest = frame.drop(columns=list(inputs))
    names = true_keys(rest, times) if inputs else key_columns(rest, times)
    frame, keys = frame.drop(columns=names), frame[names]
    if inputs and (words := [c for c in rest if c not in names and _holds_names(rest[c])]):
        warnings.warn(
            f"The text in {listing(words)} is no key or input, so it went unused.", stacklevel=4
        )
        frame = frame.drop(columns=words)
    if time == "ds" and "y" in frame and "y" not in inputs:
        if others := [name for name in frame if name != "y" and name not in inputs]:
            warnings.warn(f"Only y is forecast; {listing(others)} went unused.", stacklevel=4)
        frame = frame[["y", *inputs]]
    if inputs and frame.shape[1] == len(inputs):
        raise ValueError("Every column of data is an input. Leave out the one to forecast.")
    if time is not None and keys.empty and times.dtype.kind in "iuf":
        order = times.argsort()
        frame, times = frame.iloc[order], times[order]
    if (
        time is not None
        and keys.empty
        and times.has_duplicates
        and frame.shape[1] == len(inputs) + 1
    ):
        raise _repeated(times)
    return frame, times, keys


def _repeated(times: pd.Index) -> ValueError:
    return ValueError(
        f"data has two rows for {times[times.duplicated()][0]}. Add them up or drop one; if they "
        "are of different series, name those in a column unique_id."
    )


def grouped(keys: pd.DataFrame) -> Iterator[tuple[tuple[Any, ...], Ints]]:
    """Each distinct row of `keys`, in order of appearance, and where it stands."""
    plain = keys.set_axis(range(keys.shape[1]), axis=1).reset_index(drop=True)
    codes = plain.groupby(list(plain), sort=False, dropna=False, observed=True).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    firsts = plain.iloc[[rows[0] for rows in groups]].itertuples(index=False, name=None)
    return zip(firsts, groups, strict=True)


def _long(frame: pd.DataFrame, keys: pd.DataFrame, known: Known) -> Iterator[Raw]:
    groups = [
        (key, rows, Known(known.times[rows], known.values[rows])) for key, rows in grouped(keys)
    ]
    if (repeats := sum(len(own.times) - own.times.nunique(False) for *_, own in groups)) >= len(
        frame
    ) / 4:
        warnings.warn(
            f"{repeats:,} of data's {len(frame):,} rows repeat a series and a time, and are "
            "AVERAGED. If they are lines of sales, add them up first.",
            stacklevel=6,
        )
    for title, column in frame.items():
        values = column.to_numpy()
        for key, rows, own in groups:
            name = (*key, title) if frame.shape[1] > 1 else key
            one = _mended(name if len(name) > 1 else name[0], values[rows], own.times, timed=True)
            yield one._replace(key=key, known=own)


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


def key_columns(frame: pd.DataFrame, times: pd.Index) -> list[Any]:
    """The columns that tell apart rows of the same time: names, and any needed codes."""
    if "unique_id" in frame:
        return ["unique_id"]
    if not times.has_duplicates:
        return []

    def repeats(names: list[Any]) -> int:
        return int(
            pd.MultiIndex.from_arrays([times, *(frame[n] for n in names)]).duplicated().sum()
        )

    names = [name for name, column in frame.items() if _holds_names(column)]
    measure = frame.select_dtypes("number").columns[-1:]
    others = frame.columns.drop(
        [*names, "y", *(measure if len(measure) else frame.columns[-1:])], errors="ignore"
    )
    for name in others:
        # A few repeats are a fault of the data, whatever number happens to tell them apart.
        many = (left := repeats(names)) >= len(times) / 4
        code = frame[name].dtype.kind in "iu" or isinstance(first_text(frame[name]), str)
        if many and code and repeats([*names, name]) < left:
            names.append(name)
    # A series' name has its text first, and then its numbers, each in the columns' order.
    return sorted(names, key=lambda n: (frame[n].dtype.kind in "iu", frame.columns.get_loc(n)))


def true_keys(frame: pd.DataFrame, times: pd.Index) -> list[Any]:
    """Of the columns that look like keys, those that never change within a series."""
    # Text that is no key can hide the need for a number that is one.
    found = {*key_columns(frame, times), *key_columns(frame.select_dtypes("number"), times)}
    needed = list(
        alike := ["unique_id"] if "unique_id" in frame else [c for c in frame if c in found]
    )

    def series(names: list[Any]) -> int:
        return frame.groupby(names, dropna=False, observed=True).ngroups if names else 1

    def rows(names: list[Any]) -> int:
        return int((~frame[names].assign(**{" time": times}).duplicated()).sum())

    if len(alike) < 2:
        return alike
    whole = rows(alike)
    # An input cuts its series into pieces, so the column whose loss mends most goes first.
    for name in sorted(alike, key=lambda name: series([n for n in alike if n != name])):
        if rows(rest := [n for n in needed if n != name]) == whole:
            needed = rest
    return [name for name in alike if name in needed or series([*needed, name]) == series(needed)]


def _holds_names(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    return (
        isinstance(first_text(column), str)
        and pd.to_numeric(column, errors="coerce").count() < len(column) / 2
    )
