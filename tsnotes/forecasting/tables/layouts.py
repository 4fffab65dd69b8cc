"""Take a user's data apart into named series, whatever its shape."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel import keys
from tsnotes.core.panel.spellings import respelled
from tsnotes.core.panel.table import Panel
from tsnotes.core.panel.times import Timed, find_times
from tsnotes.core.tables import LARGEST, Floats, as_series, from_arrow
from tsnotes.forecasting.tables.inputs import Input, Known, encode, require
from tsnotes.forecasting.tables.labels import are_years, as_times, holds_times, is_dated

MEASURE = "measure"  # the key that tells apart the columns of a long table
_ID = "unique_id"  # is the only key, wherever a DataFrame has it
_CALLER = 6  # the level of the stack that warnings point to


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
    panel = _panel(data, names)
    frame, times = panel.values, panel.times
    inputs = tuple(Input.of(frame[name]) for name in names)
    known, frame = Known(times, encode(frame, inputs, "data")), frame.drop(columns=list(names))
    if not panel.keys.empty:
        return Table(list(_long(panel, frame, known.values)), True, tuple(panel.keys), inputs)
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
        panel = _panel(data, titles := [one.name for one in inputs])
        if panel.keys.empty and panel.values.shape[1] == len(inputs) + 1:
            known = Known(panel.times, encode(panel.values, inputs, name))
            return panel.values.drop(columns=titles).iloc[:, 0], known
    elif _dimensions(data) == 1:
        dated = isinstance(data, pd.Series)
        times = as_times(data.index, name) if dated else pd.RangeIndex(len(data))
        return data, Known(times, np.zeros((len(data), 0)))
    raise ValueError(f"{name} is not one series. Give each entry a Series, an array or a list.")


def timed(frame: pd.DataFrame, name: str) -> Timed:
    """The table without its times, and those as dates or numbers. Errors call it `name`."""
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"{name} has two columns called {twice!r}. Rename or drop one.")
    if _ID not in frame and frame.index.name == _ID:
        frame = frame.reset_index()
    if "ds" not in frame and frame.index.nlevels == 1:
        frame = frame.set_axis(as_times(frame.index, name))
    parts = find_times(frame, holds_times)
    is_lenient = _ID in frame and parts.title is not None
    return parts._replace(times=as_times(parts.times, name, lenient=is_lenient))


def key_columns(frame: pd.DataFrame, times: pd.Index) -> list[Any]:
    """The columns that make a series' name: its text first, and then its numbers."""
    if _ID in frame and (frame.empty or frame[_ID].count()):
        return [_ID]
    titles = keys.find_keys(frame, None if isinstance(times, pd.RangeIndex) else times)
    if not titles and times.has_duplicates:  # no option says otherwise, and series may be averaged
        titles = keys.recurring_names(frame, times)
    if titles or times.has_duplicates:
        titles += keys.traits(frame, titles)
    return sorted(titles, key=lambda n: (frame[n].dtype.kind in "iuf", frame.columns.get_loc(n)))


def _panel(data: pd.DataFrame, inputs: Sequence[Any]) -> Panel:
    """The measures and the inputs of a table, by series and time."""
    frame, times, names, title = timed(data, "data")
    require(frame, inputs, "data")
    if names.columns.empty:
        names = frame[key_columns(frame.drop(columns=list(inputs)), times)]
        frame = frame.drop(columns=names.columns)
        if names.columns.empty and (cause := keys.lost_key(frame, times)):
            raise ValueError(f"{cause} If not, drop it and add up those rows.")
        is_wide = names.columns.empty and not inputs and times.is_unique
        frame = frame[_used(frame, inputs, title, is_wide)]
    if title is not None or is_dated(times) or data.index.nlevels > 1:
        names = respelled(names, times, partial(warnings.warn, stacklevel=_CALLER))
    if title is not None and names.columns.empty:
        if times.has_duplicates and frame.shape[1] == len(inputs) + 1:
            raise _repeated(times)
        if times.dtype.kind in "iuf":
            order = times.argsort()
            frame, times = frame.iloc[order], times[order]
    return Panel.of(frame, times, names)


def _used(frame: pd.DataFrame, inputs: Sequence[Any], time: Any, is_wide: bool) -> pd.Index:
    """The measures and the `inputs`. In a wide table, text is a series that cannot be used."""
    measures = frame.columns.drop(list(inputs))
    if not is_wide and (texts := [c for c in measures if keys.holds_names(frame[c])]):
        message = f"The text in {listing(texts)} is no key or input, so it went unused."
        warnings.warn(message, stacklevel=_CALLER)
        measures = measures.drop(texts)
    if time == "ds" and "y" in measures and len(others := measures.drop("y")):
        message = f"Only y is forecast; {listing(list(others))} went unused."
        warnings.warn(message, stacklevel=_CALLER)
        measures = measures.drop(others)
    if inputs and measures.empty:
        raise ValueError("Every column of data is an input. Leave out the one to forecast.")
    return frame.columns[frame.columns.isin([*measures, *inputs])]


def _repeated(times: pd.Index) -> ValueError:
    return ValueError(
        f"data has two rows for {times[times.duplicated()][0]}. Add them up or drop one; if they "
        "are of different series, name those in a column unique_id."
    )


def _long(panel: Panel, measures: pd.DataFrame, inputs: Floats) -> Iterator[Raw]:
    if keys.are_many(repeats := panel.repeats(), len(measures)):
        warnings.warn(
            f"{repeats:,} of data's {len(measures):,} rows repeat a series and a time, and are "
            "AVERAGED. If they are lines of sales, add them up first.",
            stacklevel=_CALLER,
        )
    series = [
        (key, rows, Known(panel.times[rows], inputs[rows]))
        for key, rows in zip(panel.keys.itertuples(False, None), panel.rows, strict=True)
    ]
    for title, column in measures.items():
        values = column.to_numpy()
        for key, rows, own in series:
            name = (*key, title) if measures.shape[1] > 1 else key
            raw = _mended(name if len(name) > 1 else name[0], values[rows], own.times, timed=True)
            yield raw._replace(key=key, known=own)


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
