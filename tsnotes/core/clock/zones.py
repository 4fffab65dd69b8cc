"""The clock that times with offsets from UTC were written on.

It is a fixed offset if they have only one. Otherwise it is the first real zone that agrees with
every row, and UTC if none does. The choice never changes an instant.
"""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import HOUR, MINUTE, ticks, wall
from tsnotes.core.tables import Ints

#: The zones that are tried first, since a zone also says when the clocks will next change.
_USUAL = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "Europe/Moscow", "America/New_York",
    "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Anchorage",
    "America/Halifax", "America/Sao_Paulo", "America/Santiago", "Australia/Sydney",
    "Australia/Adelaide", "Pacific/Auckland",
)  # fmt: skip
#: Zones outside these regions are old aliases, which only some machines have.
_REGIONS = (
    "Africa/", "America/", "Antarctica/", "Asia/", "Atlantic/", "Australia/", "Europe/", "Indian/",
    "Pacific/",
)  # fmt: skip
_WITNESSES = 16  # rows that rule out most zones before all the rows are tried


def fixed(minutes: int) -> datetime.tzinfo:
    """The clock that is always so many minutes ahead of UTC."""
    return datetime.timezone(datetime.timedelta(minutes=int(minutes)))


def offsets(times: pd.DatetimeIndex, zone: Any = None) -> Ints:
    """The minutes by which `zone`, or else their own, is ahead of UTC at each of these times."""
    return (ticks(wall(times, zone)) - ticks(times)) // MINUTE


def fitting(times: pd.DatetimeIndex, minutes: Ints) -> Iterator[datetime.tzinfo]:
    """Every clock that has these offsets at these times, the likeliest first.

    Examples
    --------
    >>> times = pd.DatetimeIndex(["2024-01-15", "2024-07-15"], tz="UTC")
    >>> str(next(fitting(times, np.array([-300, -240]))))
    'America/New_York'
    """
    changes = np.flatnonzero(np.diff(minutes))
    if not len(changes):
        yield fixed(minutes[0])
    rows = np.unique([0, *changes[:_WITNESSES], *changes[:_WITNESSES] + 1])
    instants = times[rows].tz_convert("UTC").floor("s").to_pydatetime()
    witnesses = list(zip(instants, minutes[rows], strict=True))
    for zone in map(_zone, _names()):
        is_likely = all(_offset(time, zone) == offset for time, offset in witnesses)
        if is_likely and np.array_equal(offsets(times, zone), minutes):
            yield zone


def skips_spring_hour(before: int, after: int) -> bool:
    """Whether a usual zone's clock leaps over an hour between these two wall-clock ticks."""
    hour = (before // HOUR + 1) * HOUR
    if after < hour + HOUR:
        return False
    time = np.datetime64(int(hour), "us").item()
    if not isinstance(time, datetime.datetime):  # beyond Python's years
        return False
    # Only in a skipped hour does the second `fold` name the earlier instant.
    readings = ([time.replace(tzinfo=_zone(name), fold=k) for k in (0, 1)] for name in _USUAL)
    return any(second.timestamp() < first.timestamp() for first, second in readings)


def on_one_clock(columns: Sequence[Any]) -> list[Any]:
    """The times of several files or pieces, on a clock that agrees with all of them.

    Parameters
    ----------
    columns : sequence of Series or None
        Each piece's times, on its own clock. Those that have no zone are left as they are.
    """
    zoned = [pd.DatetimeIndex(times.dropna()) for times in columns if _is_zoned(times)]
    if len({times.tz for times in zoned}) < 2:
        return list(columns)
    first, *others = (times.tz_convert("UTC") for times in zoned)
    clocks = fitting(first.append(others), np.concatenate([offsets(times) for times in zoned]))
    clock = next(clocks, datetime.UTC)
    return [times.dt.tz_convert(clock) if _is_zoned(times) else times for times in columns]


def in_utc(table: pd.DataFrame) -> pd.DataFrame:
    """A table with every time that has a zone in UTC, in its index and in its columns."""
    table = table.copy(deep=False)
    is_nested = isinstance(table.index, pd.MultiIndex)
    for place, labels in enumerate(table.index.levels if is_nested else [table.index]):
        if _is_zoned(labels):
            table = table.tz_convert("UTC", level=place if is_nested else None)
    for place, dtype in enumerate(table.dtypes):
        if isinstance(dtype, pd.DatetimeTZDtype):
            table.isetitem(place, table.iloc[:, place].dt.tz_convert("UTC"))
    return table


def _is_zoned(times: Any) -> bool:
    return times is not None and isinstance(times.dtype, pd.DatetimeTZDtype)


def _offset(time: datetime.datetime, zone: ZoneInfo) -> float:
    return (time.astimezone(zone).utcoffset() or datetime.timedelta()).total_seconds() / 60


def _names() -> Iterator[str]:
    yield from _USUAL
    yield from _other_names()


@cache
def _other_names() -> list[str]:
    return sorted(name for name in available_timezones() - {*_USUAL} if name.startswith(_REGIONS))


@cache
def _zone(name: str) -> ZoneInfo:
    """ZoneInfo itself keeps only a few zones, and would read the others from disk each time."""
    return ZoneInfo(name)
