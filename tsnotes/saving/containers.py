"""The values of Python, NumPy and pandas that a method can hold, built from a pickle's notes.

Their own ways of unpickling believe what they are given: bytes become pointers, and offsets go
unchecked. So each is built here, through constructors that check. A builder takes the arguments of
the pickle's call, with any class as its name, and the `state` that the pickle would then set. Each
of pandas' own arrays is built as an Index.
"""

import datetime
import re
from collections.abc import Callable
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tsnotes.saving import plain
from tsnotes.saving.errors import UntrustedError

_UNITS = {7: "s", 8: "ms", 9: "us", 10: "ns"}  # by NumPy's numbers for them


def _dtype(code: str, *_: Any, state: tuple[Any, ...]) -> np.dtype:
    """A dtype from its description alone. The pickle's flags could hide that it holds objects."""
    order, subarray, names, fields, size = state[1:6]
    if subarray is not None:
        return np.dtype(subarray)
    if names is not None:
        formats = [fields[name][0] for name in names]
        offsets = [fields[name][1] for name in names]
        return np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": size})
    if code[0] == "O":
        return np.dtype(object)
    if code[0] in "mM":
        unit, count = state[-1][1][:2]
        return np.dtype(f"{order}{code}[{count}{unit.decode()}]")
    return np.dtype(order + code)


def _from_bytes(data: Any, dtype: Any, shape: Any, order: str = "C", axes: Any = None) -> Any:
    if np.dtype(dtype).hasobject or not isinstance(data, bytes | bytearray):
        raise ValueError("it would take raw bytes for objects")
    values = np.frombuffer(data, dtype).copy()
    if axes is not None:
        return values.reshape(shape).transpose(axes)
    return values.reshape(shape, order="F" if order == "F" else "C")


def _array(*_: Any, state: tuple[Any, ...]) -> Any:
    shape, dtype, is_fortran, data = state[1:]
    if isinstance(data, list) and dtype == np.dtype(object):
        return np.fromiter(data, object).reshape(shape)
    return _from_bytes(data, dtype, shape, "F" if is_fortran else "C")


def _scalar(dtype: np.dtype, data: bytes) -> Any:
    return _from_bytes(data, dtype, ())[()] if dtype.itemsize else dtype.type()


def _arrow_type(name: str, *arguments: Any) -> Any:
    import pyarrow

    return getattr(pyarrow, name)(*arguments)


def _arrow_array(description: tuple[Any, ...]) -> Any:
    import pyarrow

    kind, length, _, offset, buffers = description[:5]
    is_text = kind in (pyarrow.string(), pyarrow.large_string())
    if not is_text and not pyarrow.types.is_primitive(kind):
        raise ValueError(f"it holds an array of {kind}")
    buffers = [None if data is None else pyarrow.py_buffer(_bytes(data)) for data in buffers]
    array = pyarrow.Array.from_buffers(kind, length, buffers, offset=offset)
    array.validate(full=True)  # every size and offset, before any value is read
    return array


def _arrow_index(*, state: dict[str, Any]) -> pd.Index:
    values = state["_pa_array"]
    if isinstance(state["_dtype"], pd.StringDtype):
        return pd.Index(values.to_pylist(), state["_dtype"])
    return pd.Index(pd.arrays.ArrowExtensionArray(values))


def _masked_index(cls: type, *, state: dict[str, Any]) -> pd.Index:
    return pd.Index(cls(state["_data"], state["_mask"]))


def _backed_index(*_: Any, state: tuple[Any, ...]) -> Any:
    """Times, periods, categories or text. A table's block of them gives a list, one a column."""
    dtype, values, *more = state
    if values.ndim == 2:
        return [_backed_index(state=(dtype, column)) for column in values]
    if isinstance(dtype, pd.CategoricalDtype):
        return pd.Index(pd.Categorical.from_codes(values, dtype=dtype))
    if isinstance(dtype, pd.PeriodDtype):
        return pd.PeriodIndex.from_ordinals(values, freq=dtype.freq)
    if isinstance(dtype, pd.StringDtype):
        return pd.Index(values, dtype)
    step = more[0].get("_freq") if more else None
    return plain.times(values, getattr(dtype, "tz", None), step, None)


def _text_dtype(*arguments: Any, state: Any = None) -> pd.StringDtype:
    return pd.StringDtype(*arguments) if state is None else pd.StringDtype(state["storage"])


def _index(_: str, parts: dict[str, Any]) -> pd.Index:
    if "levels" in parts:
        return pd.MultiIndex(parts["levels"], parts["codes"], names=parts["names"])
    name = parts["name"]
    if "start" in parts:
        return pd.RangeIndex(parts["start"], parts["stop"], parts["step"], name=name)
    if "left" in parts:
        return pd.IntervalIndex.from_arrays(parts["left"], parts["right"], parts["closed"], name)
    index = _column(parts["data"]).rename(name)
    return plain.with_step(index, parts["freq"]) if parts.get("freq") else index


def _column(values: Any) -> pd.Index:
    return pd.Index(values, values.dtype, tupleize_cols=False)


def _series(*, state: dict[str, Any]) -> pd.Series:
    (index,), (values,) = state["_mgr"][:2]
    name = state.get("_name", state.get("name"))
    series = pd.Series(_column(values), copy=True).set_axis(index)
    series.name = name
    series.attrs = state.get("attrs", {})
    return series


def _table(*, state: dict[str, Any]) -> pd.DataFrame:
    blocks, (names, index) = state["_mgr"]
    columns: dict[int, pd.Index] = {}
    for values, placement, _ in blocks:
        places = np.arange(len(names))[placement].tolist()
        block = [values] if isinstance(values, pd.Index) else values
        columns.update(zip(places, map(_column, block), strict=True))
    table = plain.table([columns[place] for place in range(len(names))], index, names)
    table.attrs = state.get("attrs", {})
    return table


def _timestamp(ticks: int, _: Any, zone: Any, unit: int) -> pd.Timestamp:
    time: Any = np.int64(ticks).astype(f"M8[{_UNITS[unit]}]")
    return plain.zoned(pd.Timestamp(time), zone)


def _timedelta(ticks: int, unit: int) -> pd.Timedelta:
    return pd.Timedelta(np.int64(ticks).astype(f"m8[{_UNITS[unit]}]"))


def _offset(name: str, *arguments: Any, state: Any = None) -> Any:
    if state is None:
        return plain.offset_class(name)(*arguments)
    settings = {key: value for key, value in state.items() if not key.startswith("_")}
    return plain.offset_class(name)(**settings)


def _moment(cls: Any, *arguments: Any) -> Any:
    """A date or a time. It comes as packed bytes, which only `replace` checks."""
    return cls(*arguments).replace()


def _dateutil_zone(_: Any, *names: Any, state: Any = None) -> ZoneInfo:
    """A zone by its key, or else by the name of its file, whose rules are not read."""
    name = next(name for name in names if isinstance(name, str))
    return ZoneInfo(name.rpartition("zoneinfo/")[2])


def _dateutil_offset(_: Any = None, offset: Any = None, state: Any = None) -> datetime.timezone:
    """A fixed zone, whose offset dateutil 2 keeps in its state."""
    return datetime.timezone(offset if state is None else state["_offset"])


def _bytes(data: Any = b"") -> bytes:
    return bytes(memoryview(data))


def _unused(*_: Any, state: Any = None) -> None:
    """Stands for a part that its owner's builder does without."""


#: pandas 2 kept its time zones in pytz, which pandas 3 does not install.
PYTZ: dict[str, Callable[..., Any]] = {
    "pytz._p": lambda key, *_: ZoneInfo(key),
    "pytz._UTC": lambda: datetime.UTC,
    "pytz.FixedOffset": lambda minutes: datetime.timezone(datetime.timedelta(minutes=minutes)),
}
#: The names that a pickle uses as values.
CONSTANTS = {"pandas.NA": pd.NA, "pandas._libs.missing.NA": pd.NA}
#: By library and name, as the modules in between change from one version to the next.
_BUILDERS: dict[str, Callable[..., Any]] = {
    **PYTZ,
    "_codecs.encode": lambda text, _: text.encode("latin1"),
    "builtins.bytearray": lambda *data: bytearray(_bytes(*data)),
    "builtins.bytes": _bytes,
    "builtins.frozenset": frozenset,
    "builtins.range": range,
    "builtins.set": set,
    "builtins.slice": slice,
    "builtins.xrange": range,
    "datetime.date": partial(_moment, datetime.date),
    "datetime.datetime": partial(_moment, datetime.datetime),
    "datetime.time": partial(_moment, datetime.time),
    "datetime.timedelta": datetime.timedelta,
    "datetime.timezone": datetime.timezone,
    "dateutil._ttinfo": _unused,
    "dateutil._unpickle": _dateutil_zone,
    "dateutil.relativedelta": _unused,
    "dateutil.tzfile": _dateutil_zone,
    "dateutil.tzoffset": _dateutil_offset,
    "dateutil.tzutc": lambda: datetime.UTC,
    "numpy._frombuffer": _from_bytes,
    "numpy._reconstruct": _array,
    "numpy.dtype": _dtype,
    "numpy.scalar": _scalar,
    "pandas.__pyx_unpickle_NDArrayBacked": _backed_index,
    "pandas._nat_unpickle": lambda _: pd.NaT,
    "pandas._new_DatetimeIndex": _index,
    "pandas._new_Index": _index,
    "pandas._new_IntervalIndex": _index,
    "pandas._new_TimedeltaIndex": _index,
    "pandas._timedelta_unpickle": _timedelta,
    "pandas._unpickle_block": lambda *block: block,
    "pandas._unpickle_timestamp": _timestamp,
    "pandas.ArrowDtype": _unused,
    "pandas.ArrowExtensionArray": _arrow_index,
    "pandas.ArrowStringArray": _arrow_index,
    "pandas.BlockManager": lambda blocks, axes: (blocks, axes),
    "pandas.BooleanArray": partial(_masked_index, pd.arrays.BooleanArray),
    "pandas.BooleanDtype": _unused,
    "pandas.CategoricalDtype": lambda state: pd.CategoricalDtype(**state),
    "pandas.DataFrame": _table,
    "pandas.DatetimeTZDtype": lambda state: pd.DatetimeTZDtype(state["unit"], state["tz"]),
    "pandas.FloatingArray": partial(_masked_index, pd.arrays.FloatingArray),
    "pandas.IntegerArray": partial(_masked_index, pd.arrays.IntegerArray),
    "pandas.Interval": pd.Interval,
    "pandas.Period": lambda _, step, ordinal: pd.Period(None, step, ordinal),
    "pandas.PeriodDtype": pd.PeriodDtype,
    "pandas.Series": _series,
    "pandas.SingleBlockManager": lambda state: state,
    "pandas.StringDtype": _text_dtype,
    "pyarrow._restore_array": _arrow_array,
    "pyarrow.py_buffer": _bytes,
    "pyarrow.timestamp": partial(_arrow_type, "timestamp"),
    "pyarrow.type_for_alias": partial(_arrow_type, "type_for_alias"),
    "zoneinfo._unpickle": lambda key, _: ZoneInfo(key),
}
#: What a pickle only hands to a builder, keeps in a cache, or takes a method from. None is built.
_MENTIONED = re.compile(
    r"builtins\.getattr|numpy\.ndarray|zoneinfo\.ZoneInfo"
    r"|pandas\.(NA|Categorical|\w*(Index|Array|Dtype))"
)
_OFFSET = re.compile(r"pandas\.(DateOffset|_libs\.tslibs\.offsets\.\w+)")


def builder(name: str) -> Callable[..., Any] | None:
    """What builds the value of a call of ``module.name``; None if no method holds such a value."""
    library, *_, title = name.replace("__builtin__.", "builtins.").split(".")
    short_name = f"{library}.{title}"
    if _OFFSET.fullmatch(name):
        return partial(_offset, title)
    if _MENTIONED.fullmatch(short_name) and short_name not in _BUILDERS:
        return partial(_refuse, name)
    return _BUILDERS.get(short_name)


def _refuse(name: str, *_: Any, state: Any = None) -> None:
    raise UntrustedError(name)
