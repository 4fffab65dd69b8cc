"""The labels at which a table could have had a row, when most of them may be absent."""

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core.clock.grids import grid
from tsnotes.core.clock.times import DAY, ticks
from tsnotes.core.tables import Bools, Ints

# The most labels that may be absent: in all, and for each that is present. They bound the memory.
_MOST_ABSENT, _MOST_ABSENT_A_ROW = 1_000_000, 1000
_CHANCE = 0.001  # that luck alone keeps a series off some weekdays, hours or days of the month


def every_label(labels: pd.Index) -> pd.Index:
    """Every label from the first of these to the last, at the longest step that meets them all.

    Raises
    ------
    ValueError
        If far too many would be absent, or days drift by an hour.
    """
    if len(labels) < 2:
        return labels
    if isinstance(labels, pd.DatetimeIndex):
        return _every_time(labels)
    if isinstance(labels, pd.PeriodIndex):
        _require_room(labels, np.diff(labels.asi8), labels.freq.n)
        return pd.period_range(labels[0], labels[-1], freq=labels.freq)
    if labels.dtype.kind not in "iufm":
        return grid(labels)
    pauses = np.diff(labels)
    if labels.dtype.kind in "fm":
        _require_room(labels, pauses / pauses.min(), 1)
        return grid(labels)
    step = np.gcd.reduce(pauses)
    _require_room(labels, pauses, step)
    return pd.RangeIndex(labels[0], labels[-1] + 1, step)


def _every_time(times: pd.DatetimeIndex) -> pd.Index:
    pauses = np.diff(ticks(times.tz_localize(None)))
    if pauses.min() >= 28 * DAY and (times.day.nunique() == 1 or times.is_month_end.all()):
        return _every_month(times)
    step = np.gcd.reduce(pauses)
    elapsed = np.diff(ticks(times))
    if step < np.gcd.reduce(elapsed) < DAY:  # the rows ignore a change of the clocks
        pauses, step = elapsed, np.gcd.reduce(elapsed)
    if step < DAY and pauses.min() >= 23 / 24 * DAY:
        raise ValueError(
            "zeros needs each day's row at one time of day. If the clocks changed, name the times' "
            "zone: --zone Europe/Warsaw, or tz_convert in Python."
        )
    _require_room(times, pauses, step or 1)
    pace = f"{step // DAY}D" if step % DAY == 0 else pd.Timedelta(days=1) * (step / DAY)
    return pd.date_range(times[0], times[-1], freq=pace, unit=times.unit)


def _every_month(times: pd.DatetimeIndex) -> pd.Index:
    pauses = np.diff(12 * times.year + times.month)
    step = int(np.gcd.reduce(pauses))
    _require_room(times, pauses, step)
    pace = pd.DateOffset(months=step, day=31 if times.is_month_end.all() else times[0].day)
    months = pd.DatetimeIndex(pd.date_range(times[0], times[-1], freq=pace), freq=None)
    return months.as_unit(times.unit) if times.isin(months).all() else grid(times)


def _require_room(labels: pd.Index, pauses: Ints, step: int) -> None:
    """Refuse labels that leave too many steps absent, before any memory is taken for those."""
    absent = pauses / step - 1
    if absent.sum() <= min(_MOST_ABSENT, _MOST_ABSENT_A_ROW * len(labels)):
        return
    longest = int(absent.argmax())
    if absent[longest] > 0.9 * absent.sum():  # one pause is to blame
        raise ValueError(
            f"zeros would add {absent[longest]:,.0f} rows between {labels[longest]} and "
            f"{labels[longest + 1]}. Correct the time that is wrong, or remove its row."
        )
    raise ValueError("zeros needs times on an even grid. Add up the rows of each day first.")


def cycles(times: pd.DatetimeIndex) -> list[Ints]:
    """Each time's day of the month (0 for the last), weekday and hour; or if monthly, its month."""
    days = np.where(times.is_month_end, 0, times.day)
    phases = [days, times.day_of_week, times.hour] if np.ptp(days) else [times.month]
    return [np.asarray(phase, np.int64) for phase in phases]


def open_slots(cycles: list[Ints], is_present: Bools) -> Bools:
    """Which slots a series could have a row in: not weekends, say, if it has never had one."""
    is_open = np.ones(len(is_present), bool)
    for phases in cycles:
        is_possible = np.bincount(phases, is_open) > 0
        is_used = np.bincount(phases, is_present) > 0
        choices = special.comb(is_possible.sum(), is_used.sum())
        if choices * is_used[phases[is_open]].mean() ** is_present.sum() < _CHANCE:
            is_open &= is_used[phases]
    return is_open
