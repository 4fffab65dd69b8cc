"""Values of pandas, NumPy and Python, taken apart into plainer ones, and put together again.

Only what a value means is kept, never how a library lays it out, so any version reads it back.
A file may hold any parts at all, so each goes to a constructor that checks it, and none can reach
an argument that turns the checks off.
"""

import datetime
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Form(NamedTuple):
    """The types that share a form, the parts of such a value, and the value from those parts."""

    types: Any
    parts: Callable[[Any], Any]
    whole: Callable[..., Any]


def _zone_parts(zone: Any) -> list[Any]:
    """Its name, whether zoneinfo, pytz or dateutil made it; or else its fixed offset."""
    file = getattr(zone, "_filename", "").rpartition("zoneinfo/")[2]
    name = getattr(zone, "key", None) or getattr(zone, "zone", None) or file
    if not name and zone.utcoffset(None) is None:
        raise ValueError(f"The time zone {zone!r} has no name. Use one such as 'Europe/Warsaw'.")
    return [name or zone.utcoffset(None)]


def _zone(name: str | datetime.timedelta) -> Any:
    return pd.DatetimeTZDtype(tz=name).tz if isinstance(name, str) else datetime.timezone(name)


def _offset_parts(offset: Any) -> list[Any]:
    settings = {key: value for key, value in offset.kwds.items() if key != "calendar"}
    return [type(offset).__name__, offset.n, offset.normalize, settings]


def offset_class(name: str) -> Any:
    """The kind of pandas frequency that has this name, and nothing else that shares its module."""
    cls = vars(pd.offsets).get(name)
    if not isinstance(cls, type) or not issubclass(cls, pd.offsets.BaseOffset):
        raise ValueError(f"it holds an unknown frequency {name!r}")
    return cls


def _offset(name: str, count: int, normalize: bool, settings: dict[str, Any]) -> Any:
    return offset_class(name)(count, normalize, **settings)


def _utc(when: Any) -> Any:
    return (when.tz_convert(None) if when.tz else when).to_numpy()


def zoned(utc: Any, zone: Any) -> Any:
    """A time or an index of times, given in UTC, in its zone if it has one."""
    return utc.tz_localize("UTC").tz_convert(zone) if zone else utc


def times(values: Any, zone: Any, step: Any, name: Any) -> pd.Index:
    """The index of these times, which are in UTC if there is a zone."""
    return with_step(zoned(pd.Index(values, name=name), zone), step)


def with_step(index: pd.Index, step: Any) -> pd.Index:
    """The index, given this frequency if its times bear it out."""
    with suppress(ValueError):  # pandas 2 and 3 disagree on a day across a clock change
        index.freq = step
    return index


def _index_parts(index: pd.Index) -> list[Any]:
    if isinstance(index.dtype, np.dtype):
        return [index.to_numpy(), None, index.name]
    return [index.to_numpy(object), str(index.dtype), index.name]


def _index(values: Any, dtype: str | None, name: Any) -> pd.Index:
    text = dtype == "str"  # which pandas 2 keeps as objects
    return pd.Index(values, None if text else dtype or values.dtype, name=name, tupleize_cols=False)


def table(columns: list[pd.Index], index: pd.Index, names: pd.Index) -> pd.DataFrame:
    """The table of these columns."""
    frame = pd.DataFrame(dict(enumerate(columns)), pd.RangeIndex(len(index)))
    return frame.set_axis(index).set_axis(names, axis=1)


def _categories(name: Any, codes: Any, categories: pd.Index, ordered: bool) -> pd.Index:
    return pd.Index(pd.Categorical.from_codes(codes, categories, ordered), name=name)


#: By the name that a file uses. A subclass stands before its parent.
FORMS = {
    "missing": Form(type(pd.NA), lambda _: [], lambda: pd.NA),
    "missing time": Form(type(pd.NaT), lambda _: [], lambda: pd.NaT),
    "time zone": Form(datetime.tzinfo, _zone_parts, _zone),
    "frequency": Form(pd.offsets.BaseOffset, _offset_parts, _offset),
    "timestamp": Form(
        datetime.datetime,
        lambda time: [_utc(pd.Timestamp(time)), time.tzinfo],
        lambda time, zone: zoned(pd.Timestamp(time), zone),
    ),
    "date": Form(datetime.date, lambda day: [day.isoformat()], datetime.date.fromisoformat),
    "time of day": Form(datetime.time, lambda at: [at.isoformat()], datetime.time.fromisoformat),
    "duration": Form(datetime.timedelta, lambda span: [pd.Timedelta(span).asm8], pd.Timedelta),
    "period": Form(
        pd.Period, lambda p: [p.ordinal, p.freqstr], lambda at, freq: pd.Period(None, freq, at)
    ),
    "interval": Form(pd.Interval, lambda span: [span.left, span.right, span.closed], pd.Interval),
    "counted labels": Form(
        pd.RangeIndex,
        lambda index: [range(index.start, index.stop, index.step), index.name],
        pd.RangeIndex.from_range,
    ),
    "times": Form(pd.DatetimeIndex, lambda at: [_utc(at), at.tz, at.freq, at.name], times),
    "periods": Form(
        pd.PeriodIndex,
        lambda index: [index.asi8, index.freqstr, index.name],
        lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(ordinals, freq=freq, name=name),
    ),
    "nested labels": Form(
        pd.MultiIndex,
        lambda index: [list(index.levels), list(index.codes), None, list(index.names)],
        lambda levels, codes, _, names: pd.MultiIndex(levels, codes, names=names),
    ),
    "categories": Form(
        pd.CategoricalIndex,
        lambda index: [index.name, index.codes, index.categories, index.ordered],
        _categories,
    ),
    "labels": Form(pd.Index, _index_parts, _index),
    "series": Form(
        pd.Series,
        lambda series: [pd.Index(series, series.dtype, tupleize_cols=False), series.index],
        lambda values, index: pd.Series(values, copy=True).set_axis(index),
    ),
    "table": Form(
        pd.DataFrame,
        lambda frame: [[pd.Index(part) for _, part in frame.items()], frame.index, frame.columns],
        table,
    ),
    "objects": Form(
        np.ndarray,
        lambda array: [array.ravel().tolist(), array.shape],
        lambda items, shape: np.fromiter(items, object).reshape(shape),
    ),
    "number": Form(
        np.number | np.datetime64,  # in the tree itself, since a state file has thousands
        lambda value: [value.dtype.str, value.tobytes().hex()],
        lambda dtype, digits: np.frombuffer(bytes.fromhex(digits), dtype)[0],
    ),
    "scalar": Form(np.generic, lambda value: [np.array(value)], lambda array: array[()]),
    "float": Form(float, lambda value: [repr(value)], float),  # JSON has no NaN or infinity
    "range": Form(range, lambda span: [span.start, span.stop, span.step], range),
    "tuple": Form(tuple, list, lambda *items: items),
    "set": Form(set | frozenset, list, lambda *items: set(items)),
    "dict": Form(dict, lambda pairs: map(list, pairs.items()), lambda *pairs: dict(pairs)),
}
