"""Labels as times, in whole microseconds, and the long gaps between them."""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Ints

MINUTE = 60_000_000
HOUR = 60 * MINUTE
DAY = 1440 * MINUTE
WEEK = 7 * DAY
YEAR = 1461 * DAY // 4  # on average, and likewise a month
MONTH = YEAR // 12
#: In place of the ticks of a row that has no time.
UNDATED = np.iinfo(np.int64).min
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """The index as timestamps, or None if it holds something else."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype == object and index.inferred_type == "date":
        return pd.DatetimeIndex(index)
    return index if isinstance(index, pd.DatetimeIndex) else None


def stamp(time: Any) -> pd.Index:
    """An index of one label. A number is a position, not a time."""
    if isinstance(time, int | float | np.number):
        return pd.Index([time])
    try:
        moment = time.to_timestamp() if isinstance(time, pd.Period) else pd.Timestamp(time)
    except (TypeError, ValueError):
        moment = pd.NaT
    if moment is pd.NaT:
        raise ValueError(f"time must be a timestamp such as '2024-01-05 13:30', not {time!r}.")
    return pd.DatetimeIndex([moment])


def wall(times: pd.DatetimeIndex, zone: Any = None) -> pd.DatetimeIndex:
    """What the clocks showed, in `zone` or else their own. Times without a zone are left alone."""
    return times if times.tz is None else times.tz_convert(zone or times.tz).tz_localize(None)


def ticks(times: pd.DatetimeIndex) -> Ints:
    """Microseconds since 1970, in UTC if the timestamps have a zone."""
    naive = times if times.tz is None else times.tz_convert(None)
    return np.asarray(naive.to_numpy().astype("M8[us]", copy=False).view(np.int64))


class Stamps:
    """The times of some rows, read once for all the series that share them. It can be sliced.

    `ticks` are their instants and `walls` their wall clock's, and `dtype` has their zone. Without
    times they are `UNDATED`, and it is None.
    """

    __slots__ = ("dtype", "ticks", "walls")

    def __init__(self, ticks: Ints, walls: Ints, dtype: Any) -> None:
        self.ticks = ticks
        self.walls = walls
        self.dtype = dtype

    @classmethod
    def of(cls, index: pd.Index) -> "Stamps":
        """Those of an index, which need not hold times."""
        times = dates(index)
        if times is None:
            undated = np.broadcast_to(UNDATED, len(index))
            return cls(undated, undated, None)
        return cls(ticks(times), ticks(wall(times)), times.dtype)

    def __len__(self) -> int:
        return len(self.ticks)

    def __getitem__(self, rows: Any) -> "Stamps":
        """Some of the rows, by a slice, a mask or their positions."""
        return Stamps(self.ticks[rows], self.walls[rows], self.dtype)


def day_numbers(times: pd.DatetimeIndex) -> Ints:
    """Days since 1970, by the wall clock."""
    return ticks(wall(times)) // DAY


class DateParts(NamedTuple):
    """The parts of some dates, all counted from 0; and whether each is the `last` of its month.

    The 29th of February shares its `day_of_year` with the 28th.
    """

    month: Ints
    day: Ints
    weekday: Ints
    day_of_year: Ints
    last: Bools


def date_parts(days: Ints) -> DateParts:
    """Take `day_numbers` apart."""
    when = days.astype("M8[D]")
    months = when.astype("M8[M]")
    month, day = months.astype(np.int64) % 12, (when - months).astype(np.int64)
    day_of_year = np.minimum(_MONTH_STARTS[month] + day, _MONTH_STARTS[month + 1] - 1)
    return DateParts(month, day, (days + 3) % 7, day_of_year, when + 1 == months + 1)


def gap_limit(max_gap: Any) -> int | None:
    """Check `max_gap`, and return it in microseconds."""
    if max_gap is None:
        return None
    spelled = isinstance(max_gap, str) and any(letter.isalpha() for letter in max_gap)
    if spelled or isinstance(max_gap, datetime.timedelta | np.timedelta64):
        try:
            if (span := pd.Timedelta(max_gap)) > pd.Timedelta(0):
                return int(span / pd.Timedelta(1, "us"))
        except ValueError:
            pass
    raise ValueError(f"max_gap must be a length of time such as '1h', or None, not {max_gap!r}.")


def unbroken(index: pd.Index, first: Ints, last: Ints, max_gap: Any) -> Bools:
    """Whether each stretch of rows, from `first` to `last`, has no gap longer than `max_gap`."""
    limit, times = gap_limit(max_gap), dates(index)
    if limit is None:
        return np.ones(len(first), bool)
    if times is None:
        raise ValueError("max_gap needs timestamps. Give series a DatetimeIndex, or leave it out.")
    openings = np.flatnonzero(np.diff(ticks(times)) > limit) + 1
    return np.asarray(openings.searchsorted(first, "right") == openings.searchsorted(last, "right"))


def strays(times: Ints) -> Ints:
    """For each of these rising times, 1 if it lies far after the rest, -1 if far before, else 0.

    Far is over three times the span of the rest, and more if they are few.
    """
    if (count := len(times)) < 8:
        return np.zeros(count, np.int64)
    first, last = (float(times[k]) for k in (1 + count // 100, -2 - count // 100))
    reach = (last - first) * (3 + 200 / count)
    return (times > last + reach).astype(np.int64) - (times < first - reach)


def furthest(times: pd.DatetimeIndex) -> pd.Timestamp:
    """Of these rising times, the one just beyond the widest gap, on the side that has fewer."""
    gap = int(np.diff(times.asi8).argmax())
    is_late = 2 * (gap + 1) >= len(times)
    return times[gap + is_late]
