"""Labels for the rows that come after a series."""

from typing import Any

import numpy as np
import pandas as pd


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """Continue an index by `steps` labels.

    Regular dates and integers go on at their own pace. Dates with gaps go on at their commonest
    spacing, skipping weekends and hours that the past never had; holidays cannot be known. Any
    other index is continued by position.

    Examples
    --------
    >>> future_index(pd.Index([1990, 1995, 2000]), 2).tolist()
    [2005, 2010]
    """
    if isinstance(index, pd.PeriodIndex) and len(index):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    known = index.unique()
    if isinstance(index, pd.DatetimeIndex) and len(known) > 1:
        pace = index.freq or _pace(known)
        if isinstance(pace, pd.Timedelta) and pace <= pd.Timedelta(days=1):
            return _opening_hours(known, pace, steps)
        return pd.date_range(index[-1], periods=steps + 1, freq=pace, name=index.name)[1:]
    if pd.api.types.is_integer_dtype(index) and len(index):
        step = int(pd.Series(np.diff(known)).mode()[0]) if len(known) > 1 else 1
        return pd.Index(index[-1] + step * np.arange(1, steps + 1), name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def _pace(dates: pd.DatetimeIndex) -> Any:
    spacing = dates.to_series().diff().mode().iloc[0]
    a_week = dates[-1] - dates[0] >= pd.Timedelta(days=7)
    if spacing == pd.Timedelta(days=1) and a_week and dates.day_of_week.max() < 5:
        return "B"
    return pd.DatetimeIndex(dates, freq="infer").freq or spacing


def _opening_hours(dates: pd.DatetimeIndex, pace: pd.Timedelta, steps: int) -> pd.DatetimeIndex:
    """The next dates at this pace, at the times of the week (or of the day) that the past had."""
    wall, day = dates.tz_localize(None), pd.Timedelta(days=1)
    span = wall[-1] - wall[0]
    cycle = 7 * day if span >= 7 * day else day
    if span < day or day % pace != pd.Timedelta(0):
        return pd.date_range(dates[-1], periods=steps + 1, freq=pace, name=dates.name)[1:]
    # The slots, as whole paces after the last date. Slot 0 is a whole cycle away.
    slots = np.unique((np.rint((wall - wall[-1]) / pace).astype(int) - 1) % (cycle // pace)) + 1
    laps, place = np.divmod(np.arange(steps + len(slots)), len(slots))
    ahead = wall[-1] + pd.to_timedelta((slots[place] + laps * (cycle // pace)) * pace)
    zoned = ahead.tz_localize(dates.tz, ambiguous=np.zeros(len(ahead), bool), nonexistent="NaT")
    return zoned.dropna()[:steps].as_unit(dates.unit).rename(dates.name)
