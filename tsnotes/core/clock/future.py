"""Labels for the rows that come after a series, and for those that it skipped."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock.steps import RARE, commonest, usual_step

_DAY = pd.Timedelta(days=1)
_WEEK = 7 * _DAY
_ROUND = 10  # the most days by which a monthly round, as of meter readings, may wander
_SLIP = 3  # the most days by which weekends and holidays move a monthly date


def future_index(index: pd.Index, steps: int, back: int = 0) -> pd.Index:
    """Continue an index by `steps` labels.

    Dates, periods and numbers go on at their usual pace, and dates that come one to three times a
    month keep their places in it. Days and hours that the past hardly ever had, such as weekends,
    are skipped; holidays cannot be known. Any other index is continued by position.

    With `back`, about that many labels come first: the past by the same calendar, without gaps.

    Examples
    --------
    >>> future_index(pd.Index([1990, 1995, 2000]), 2).tolist()
    [2005, 2010]
    """
    known, counts = index.unique(), np.arange(1 - back, steps + 1)
    if isinstance(index, pd.PeriodIndex) and len(index):
        if len(known) > 1 and index.freqstr in ("D", "h", "min", "s"):
            return future_index(index.to_timestamp(), steps, back).to_period(index.freq)
        ordinals = _numbers(known.asi8, counts, index.freq.n)
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and len(known) > (index.freq is None):
        return _dates(known, index.freq, counts).as_unit(index.unit).rename(index.name)
    if pd.api.types.is_integer_dtype(index) and len(index):
        return pd.Index(_numbers(known.to_numpy(np.int64), counts, 1), name=index.name)
    if len(known) > 1 and index.is_monotonic_increasing:
        if index.dtype.kind in "fm":
            return pd.Index(_numbers(known.to_numpy(), counts, None), name=index.name)
        if index.inferred_type == "date":
            return pd.Index(
                future_index(pd.DatetimeIndex(index), steps, back).date, name=index.name
            )
    return pd.RangeIndex(len(index) - back, len(index) + steps)


def _numbers(known: Any, counts: Any, default: int | None) -> Any:
    pace: Any = usual_step(known) if len(known) > 1 else default
    return known[-1] + pace * counts


def _dates(dates: pd.DatetimeIndex, freq: Any, counts: Any) -> pd.DatetimeIndex:
    """The dates so many rows after the last; `counts` rise by 1."""
    wall, steps, back = dates.tz_localize(None), int(counts[-1]), 1 - int(counts[0])
    if freq is None:
        pace = pd.Timedelta(usual_step(wall.to_numpy()))
        if pace < _DAY:  # the wall clock runs backwards once a year
            pace = pd.Timedelta(usual_step((dates - dates[0]).to_numpy()))
        weeks, weekdays = (wall[-1] - wall[0]) / _WEEK, np.unique(wall.day_of_week)
        workdays = pace == _DAY and weeks >= 1 and weekdays[-1] < 5
        workdays &= weeks < 3 or len(weekdays) == 5
        freq = "B" if workdays else pd.DatetimeIndex(dates, freq="infer").freq
        if _DAY < pace < _WEEK and weeks >= 3 and len(weekdays) < 5:  # as in Monday and Thursday
            pace = _DAY
        hour = pd.Timedelta(hours=1)
        if dates.tz and freq is None and hour < pace < _DAY and _keeps(dates, pace):
            freq = None if _keeps(wall, pace) else pace  # it ignores the clock change
    if freq is None and pace <= _DAY:
        spare = steps + _DAY // pace if dates.tz else 0  # spring's clock change takes some
        slots = _opening_hours(wall, pace, np.arange(1 - back, steps + spare + 1))
        if slots is not None:
            past, ahead = (
                _zoned(part, dates.tz, "NaT").dropna() for part in (slots[:back], slots[back:])
            )
            return past.append(ahead[:steps])
    elif freq is None:
        return _zoned(_slow(wall, pace, counts), dates.tz, "shift_forward")
    freq = pd.tseries.frequencies.to_offset(freq or pace)
    by_clock = isinstance(freq, pd.offsets.Tick) and not isinstance(freq, pd.offsets.Day)
    last = dates[-1] if by_clock else wall[-1]  # in some zones, a midnight may not exist
    ahead = pd.date_range(last, periods=steps + 1, freq=freq)[1:]
    both = pd.date_range(end=last, periods=back, freq=freq).append(ahead) if back else ahead
    return both if by_clock or dates.tz is None else _zoned(both, dates.tz, "shift_forward")


def _keeps(dates: pd.DatetimeIndex, pace: pd.Timedelta) -> bool:
    """Whether the dates are all a whole number of paces apart."""
    return bool(((dates - dates[-1]) % pace == pd.Timedelta(0)).all())


def _zoned(wall: pd.DatetimeIndex, zone: Any, nonexistent: str) -> pd.DatetimeIndex:
    return wall.tz_localize(zone, ambiguous=np.zeros(len(wall), bool), nonexistent=nonexistent)


def _opening_hours(
    wall: pd.DatetimeIndex, pace: pd.Timedelta, counts: Any
) -> pd.DatetimeIndex | None:
    """Dates at the past's times of the week (or day); None if it never closes."""
    span = wall[-1] - wall[0]
    if span < _DAY or _DAY % pace != pd.Timedelta(0):
        return None
    cycle = (7 * _DAY if span >= 7 * _DAY else _DAY) // pace
    # The slots, as whole paces after the last date. Slot 0 is a whole cycle away.
    places = (np.rint((wall - wall[-1]) / pace).astype(int) - 1) % cycle + 1
    slots, seen = np.unique(places, return_counts=True)
    slots = slots[seen >= RARE * seen.max()]
    if len(slots) == cycle and pace < _DAY:
        return None
    laps, place = np.divmod(counts - 1, len(slots))
    return wall[-1] + pd.to_timedelta((slots[place] + laps * cycle) * pace)


def _slow(wall: pd.DatetimeIndex, pace: pd.Timedelta, counts: Any) -> pd.DatetimeIndex:
    """The dates of a series with days, weeks or months between its rows."""
    last = wall[-1]
    if _WEEK < pace < 28 * _DAY and (paydays := _days_of_month(wall, counts)) is not None:
        return paydays
    months = int(commonest(np.diff(12 * wall.year + wall.month))) if pace >= 28 * _DAY else 0
    days, left = wall.day.to_numpy(), (wall.days_in_month - wall.day).to_numpy()
    slip = _SLIP if _keeps(wall, pace) else _ROUND
    if not months or min(np.ptp(days), np.ptp(left)) > slip:
        if pace == 7 * _DAY:  # a holiday may have moved the last one
            last += ((int(commonest(wall.day_of_week)) - last.day_of_week + 3) % 7 - 3) * _DAY
        return last + pd.to_timedelta(counts * pace)
    ahead = _in_months(last, months * counts, last.day)
    offsets = pd.offsets
    if not left.any():
        return ahead + offsets.MonthEnd(0)
    if np.ptp(days) and left.max() <= _SLIP:
        return ahead + offsets.MonthEnd(0) - offsets.MonthBegin() + offsets.BMonthEnd(0)
    if np.ptp(days) and days.max() <= _SLIP + 1:
        return ahead + offsets.MonthEnd(0) - offsets.MonthBegin() + offsets.BMonthBegin(0)
    return ahead


def _days_of_month(wall: pd.DatetimeIndex, counts: Any) -> pd.DatetimeIndex | None:
    """Dates on the two or three days of each month that the past keeps to, if it does."""
    days = np.where(wall.is_month_end & wall.is_month_end[wall.day >= 28].all(), 31, wall.day)
    slots, seen = np.unique(days, return_counts=True)
    common = (seen >= max(2, seen.max() / 2)) | (len(slots) == 2 < len(wall))
    if common.sum() not in (2, 3) or seen[common].sum() < 0.7 * len(wall):
        return None
    slots = slots[common]
    months, place = np.divmod(np.abs(slots - days[-1]).argmin() + counts, len(slots))
    return _in_months(wall[-1], months, slots[place])


def _in_months(date: pd.Timestamp, months: Any, days: Any) -> pd.DatetimeIndex:
    """Those days of the months so far after `date`, or the last day of a shorter month."""
    month = date.to_datetime64().astype("M8[M]") + months
    first, following = month.astype("M8[D]"), (month + 1).astype("M8[D]")
    day = np.minimum(first + (days - 1), following - 1).astype(f"M8[{date.unit}]")
    return pd.DatetimeIndex(day) + (date - date.normalize())
