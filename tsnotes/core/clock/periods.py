"""Periods that a user names, such as maintenance windows and past incidents."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import times as clock
from tsnotes.core.tables import Bools, Floats, Ints

#: Pairs of a start and an end, both included: timestamps, or else row numbers.
Periods = tuple[tuple[Any, Any], ...]


def checked(name: str, periods: Any) -> Periods:
    """Periods from pairs or lone times, or from a table with the columns start and end."""
    if isinstance(periods, pd.DataFrame):
        if "start" not in periods:
            raise ValueError(f"{name} needs the columns start and end.")
        ends = periods.get("end", periods["start"]).fillna(periods["start"])
        periods = list(zip(periods["start"], ends, strict=True))
    if isinstance(periods, str) or not np.iterable(periods):
        raise ValueError(f"{name} must be a list of pairs (start, end), not {periods!r}.")
    if isinstance(periods, tuple) and len(periods) == 2 and not any(map(_is_pair, periods)):
        periods = [periods]
    return tuple(_pair(name, period) for period in periods)


def is_day(time: Any) -> bool:
    """Whether it is a date with no time of day. As an end, that means the whole day."""
    return type(time) is datetime.date or bool(re.fullmatch(r"\d{4}-\d\d-\d\d", str(time).strip()))


def zoned(time: pd.Timestamp, zone: Any) -> pd.Timestamp:
    """A time that has no zone of its own, taken to be in this one."""
    return time if time.tz else time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


def _is_pair(period: Any) -> bool:
    return isinstance(period, tuple | list | np.ndarray)


def _pair(name: str, period: Any) -> tuple[Any, Any]:
    try:
        first, last = period if _is_pair(period) else (period, period)
        start, end = (clock.stamp(time).tolist()[0] for time in (first, last))
        if is_day(last):
            end += pd.Timedelta(clock.DAY - 1, "us")
        if start <= end:
            return start, end
    except (TypeError, ValueError):
        pass
    shown = " to ".join(map(str, period)) if _is_pair(period) else period
    raise ValueError(
        f"{name} has {shown}. Give a start and a later end, such as ('2024-01-05 13:30', "
        "'2024-01-05 15:00'), or two row numbers."
    )


class Bounds(NamedTuple):
    """The ticks, or row numbers, at which some periods start and end."""

    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, name: str, periods: Periods, times: pd.DatetimeIndex | None) -> "Bounds":
        """On the scale of these `times`. A time without a zone is taken to be in theirs."""
        edges = [_place(name, edge, times) for period in periods for edge in period]
        return cls(*np.array(edges, np.int64).reshape(-1, 2).T)

    def hold(self, places: Ints) -> Bools:
        """Whether each place lies in a period."""
        begun = np.sort(self.starts).searchsorted(places, "right")
        return np.asarray(begun > np.sort(self.ends).searchsorted(places, "left"))

    def share(self, first: Ints, last: Ints) -> Floats:
        """The share of each stretch that lies in the periods; 1 if its `last` place does."""
        covered, reached = np.zeros(len(first)), first
        for start, end in sorted(zip(self.starts, self.ends, strict=True)):
            covered += np.maximum(np.minimum(last, end) - np.maximum(reached, start), 0)
            reached = np.maximum(reached, end)
        return np.where(self.hold(last), 1.0, covered / np.maximum(last - first, 1))


def _place(name: str, edge: Any, times: pd.DatetimeIndex | None) -> int:
    if isinstance(edge, pd.Timestamp) != (times is not None):
        has, give = ("no times", "row numbers") if times is None else ("times", "times")
        raise ValueError(f"{name} has {edge}, but the data has {has}. Give {give}.")
    if times is None:
        return int(edge)
    if edge.tz is not None and times.tz is None:
        raise ValueError(f"{name} has {edge}, but the data's times have no zone. Leave it out.")
    return int(clock.ticks(pd.DatetimeIndex([zoned(edge, times.tz)]))[0])


def within(name: str, periods: Periods, index: pd.Index) -> Bools:
    """Whether each row lies in a period: by its time, its whole-number label, or else its place."""
    times = clock.dates(index)
    places = np.asarray(index) if index.dtype.kind in "iu" else np.arange(len(index))
    return Bounds.of(name, periods, times).hold(places if times is None else clock.ticks(times))
