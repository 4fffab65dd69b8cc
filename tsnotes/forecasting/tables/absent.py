"""Dates that have no row, and dates that cannot be right."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, strays, ticks
from tsnotes.core.display import listing
from tsnotes.forecasting.tables.layouts import Raw
from tsnotes.forecasting.tables.timelines import Placed, grid

_FEWEST_GAPS, _MOST_ROWS = 8, 1_000_000


def without_strays(series: Sequence[Raw]) -> list[Raw]:
    """Drop the rows that are dated far beyond the rest of their series, or refuse them.

    They are refused if every series has one, since then no other is saved by going on.
    """
    late = {}
    for row, one in enumerate(series):
        if isinstance(one.index, pd.DatetimeIndex):
            known = np.flatnonzero(~np.isnan(one.values))
            if len(far := known[strays(one.index.asi8[known]) > 0]):
                late[row] = far[0]
    found = list(series)
    for row, first in late.items():
        one = series[row]
        whose = "data" if one.name is None else f"Series {one.name!r}"
        text = f"{whose} has a row dated {one.index[first]}, far beyond all the others."
        if len(late) == len(series):
            raise ValueError(f"{text} Correct its date, or remove it.")
        if row == min(late):
            warnings.warn(f"{text} Such rows are left out, and method says so.", stacklevel=4)
        remarks = (*one.remarks, f"{len(one.index) - first} dated too late, and left out")
        found[row] = one._replace(
            values=one.values[:first], index=one.index[:first], remarks=remarks
        )
    return found


def completed(series: Sequence[Raw], zeros: bool | None) -> list[Raw]:
    """The series, with 0 on the dates that have no value if `zeros` says so."""
    return zeroed(series) if zeros else list(series)


def zeroed(series: Sequence[Raw]) -> list[Raw]:
    """Each series from its first value to the table's last, with 0 where it has none."""
    seen = [one.index[~np.isnan(one.values)] for one in series]
    if len({index.dtype for index in seen if len(index)}) > 1:
        raise ValueError("zeros needs one calendar for all the series. Forecast each kind apart.")
    first, *rest = (index for index in seen if len(index))
    labels, found = _calendar(first.append(rest).unique().sort_values()), []
    for one, index in zip(series, seen, strict=True):
        if len(index):
            own = labels[labels.searchsorted(index[0]) :]
            values = pd.Series(one.values, one.index).reindex(own).fillna(0).to_numpy()
            one = one._replace(values=values, index=own)
        found.append(one)
    return found


def _calendar(times: pd.Index) -> pd.Index:
    """Every label from the first of these to the last, at the longest step that meets them all."""
    if len(times) < 2:
        return times
    if isinstance(times, pd.PeriodIndex):
        return pd.period_range(times[0], times[-1], freq=times.freq)
    if times.dtype.kind in "iu":
        return pd.RangeIndex(times[0], times[-1] + 1, np.gcd.reduce(np.diff(times)))
    if times.dtype.kind != "M":
        return grid(times)
    pauses = np.diff(ticks(times.tz_localize(None)))
    if pauses.min() >= 28 * DAY and (times.day.nunique() == 1 or times.is_month_end.all()):
        return grid(times)
    step = np.gcd.reduce(pauses)
    if step < DAY and pauses.min() >= 23 / 24 * DAY:
        raise ValueError(
            "zeros needs each day's row at one time of day. If the clocks changed, name the times' "
            "zone: --zone Europe/Warsaw, or tz_convert in Python."
        )
    if not step or pauses.sum() // step > min(_MOST_ROWS, 1000 * len(times)):
        raise ValueError("zeros needs times on an even grid. Add up the rows of each day first.")
    pace = f"{step // DAY}D" if step % DAY == 0 else pd.Timedelta(days=1) * (step / DAY)
    return pd.date_range(times[0], times[-1], freq=pace, unit=times.unit)


def warn_of_gaps(series: Sequence[Placed]) -> None:
    """Say if some series look like sales whose empty days have no row."""
    if names := [one.name for one in series if _looks_sparse(one)]:
        whose = "The data" if len(series) == 1 else f"Series {listing(names)}"
        warnings.warn(
            f"{whose}: many dates have no value, and no value is 0. They are taken as unknown, so "
            "if nothing was sold on them, THE FORECAST IS TOO HIGH. Then pass zeros=True (--zeros, "
            "or --every D --duplicates sum).",
            stacklevel=4,
        )


def _looks_sparse(one: Placed) -> bool:
    """Whether it is of positive whole numbers, with many separate gaps."""
    missing = np.isnan(one.values)
    if one.timeline.even and not missing.any():
        return False
    known = one.values[~missing]
    if len(known) < _FEWEST_GAPS / 2 or known.min() < 1 or (known % 1).any():
        return False
    if not one.timeline.even:
        return bool(one.timeline.days.any())
    gaps = np.count_nonzero(np.diff(missing)) // 2
    return bool(gaps >= min(_FEWEST_GAPS, len(known) / 2) and missing.mean() > 0.1)
