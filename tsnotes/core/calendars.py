"""Labels for the rows that come after a series."""

from typing import Any

import numpy as np
import pandas as pd

_DAY = pd.Timedelta(days=1)
_RARE = 0.2  # a time of the week that is seen less often than this share of the commonest
_SLIP = 3  # the most days by which weekends and holidays move a monthly date


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """Continue an index by `steps` labels.

    Dates, periods and numbers go on at their usual pace, and monthly dates keep their place in the
    month. Days and hours that the past hardly ever had, such as weekends, are skipped; holidays
    cannot be known. Any other index is continued by position.

    Examples
    --------
    >>> future_index(pd.Index([1990, 1995, 2000]), 2).tolist()
    [2005, 2010]
    """
    known = index.unique()
    if isinstance(index, pd.PeriodIndex) and len(index):
        if len(known) > 1 and index.freqstr in ("D", "h", "min", "s"):
            return future_index(index.to_timestamp(), steps).to_period(index.freq)
        ordinals = _numbers(known.asi8, steps, index.freq.n)
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and len(known) > (index.freq is None):
        return _dates(known, index.freq, steps).as_unit(index.unit).rename(index.name)
    if pd.api.types.is_integer_dtype(index) and len(index):
        return pd.Index(_numbers(known.to_numpy(np.int64), steps, 1), name=index.name)
    if len(known) > 1 and index.is_monotonic_increasing:
        if index.dtype.kind in "fm":
            return pd.Index(_numbers(known.to_numpy(), steps, None), name=index.name)
        if index.inferred_type == "date":
            return pd.Index(future_index(pd.DatetimeIndex(index), steps).date, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def _usual(values: Any) -> Any:
    """The commonest value or, if hardly any repeats, the middle one."""
    options, counts = np.unique(values, return_counts=True)
    if counts.max() >= _RARE * len(values):
        return options[counts.argmax()]
    return np.sort(values)[len(values) // 2]


def _numbers(known: Any, steps: int, default: int | None) -> Any:
    pace: Any = _usual(np.diff(known)) if len(known) > 1 else default
    return known[-1] + pace * np.arange(1, steps + 1)


def _dates(dates: pd.DatetimeIndex, freq: Any, steps: int) -> pd.DatetimeIndex:
    wall = dates.tz_localize(None)
    if freq is None:
        pace = pd.Timedelta(_usual(np.diff(wall.to_numpy())))
        if pace < _DAY:  # the wall clock runs backwards once a year
            pace = pd.Timedelta(_usual((dates[1:] - dates[:-1]).to_numpy()))
        weekdays = wall[-1] - wall[0] >= 7 * _DAY and wall.day_of_week.max() < 5
        freq = "B" if pace == _DAY and weekdays else pd.DatetimeIndex(dates, freq="infer").freq
    if freq is None and pace <= _DAY:
        ahead = _opening_hours(wall, pace, steps)
        if ahead is not None:
            return _zoned(ahead, dates.tz, "NaT").dropna()[:steps]
    elif freq is None:
        return _zoned(_slow(wall, pace, steps), dates.tz, "shift_forward")
    return pd.date_range(dates[-1], periods=steps + 1, freq=freq or pace)[1:]


def _zoned(wall: pd.DatetimeIndex, zone: Any, nonexistent: str) -> pd.DatetimeIndex:
    return wall.tz_localize(zone, ambiguous=np.zeros(len(wall), bool), nonexistent=nonexistent)


def _opening_hours(
    wall: pd.DatetimeIndex, pace: pd.Timedelta, steps: int
) -> pd.DatetimeIndex | None:
    """At least `steps` more of the past's times of the week (or day); None if it never closes."""
    span = wall[-1] - wall[0]
    if span < _DAY or _DAY % pace != pd.Timedelta(0):
        return None
    cycle = (7 * _DAY if span >= 7 * _DAY else _DAY) // pace
    # The slots, as whole paces after the last date. Slot 0 is a whole cycle away.
    places = (np.rint((wall - wall[-1]) / pace).astype(int) - 1) % cycle + 1
    slots, counts = np.unique(places, return_counts=True)
    slots = slots[counts >= _RARE * counts.max()]
    if len(slots) == cycle and pace < _DAY:
        return None
    laps, place = np.divmod(np.arange(steps + len(slots)), len(slots))
    return wall[-1] + pd.to_timedelta((slots[place] + laps * cycle) * pace)


def _slow(wall: pd.DatetimeIndex, pace: pd.Timedelta, steps: int) -> pd.DatetimeIndex:
    """The next dates of a series with days, weeks or months between its rows."""
    last, counts = wall[-1], np.arange(1, steps + 1)
    months = int(_usual(np.diff(12 * wall.year + wall.month))) * (pace >= 28 * _DAY)
    days, left = wall.day.to_numpy(), (wall.days_in_month - wall.day).to_numpy()
    if not months or min(np.ptp(days), np.ptp(left)) > _SLIP:
        if pace == 7 * _DAY:  # a holiday may have moved the last one
            last += ((_usual(wall.day_of_week) - last.day_of_week + 3) % 7 - 3) * _DAY
        return last + pd.to_timedelta(counts * pace)
    ahead = pd.DatetimeIndex([last + pd.DateOffset(months=months * k) for k in counts.tolist()])
    offsets = pd.offsets
    if not left.any():
        return ahead + offsets.MonthEnd(0)
    if np.ptp(days) and left.max() <= _SLIP:
        return ahead + offsets.MonthEnd(0) - offsets.MonthBegin() + offsets.BMonthEnd(0)
    if np.ptp(days) and days.max() <= _SLIP + 1:
        return ahead + offsets.MonthEnd(0) - offsets.MonthBegin() + offsets.BMonthBegin(0)
    return ahead
