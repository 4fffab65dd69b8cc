"""What the models see of a series: its recent rows, without wild values, and with gaps bridged."""

import numpy as np

from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Floats, Ints
from tsnotes.statistical import seasons

_WILD = 3.0  # times the range of all the other values


def wild(values: Floats, period: int) -> Ints:
    """The rows of lone values far outside the range of the rest, such as slips of the keyboard.

    A peak that recurs each season is not wild. Nor is the last value, which may be a new level,
    nor anything in a series that is mostly one value.
    """
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < max(12, 2 * period):
        return rows[:0]
    ordered, few = np.sort(values[rows]), 1 + len(rows) // 40
    low, high = ordered[few], ordered[-1 - few]
    far = is_far(values, low, high, _WILD)
    if not far.any() or (ordered == ordered[len(rows) // 2]).mean() >= 0.5:
        return rows[:0]
    found = np.flatnonzero(far)
    recurs = np.bincount(found % period)[found % period] > 1 if period > 1 else False
    return found[
        ~(np.isin(found + 1, found) | np.isin(found - 1, found) | recurs | (found == rows[-1]))
    ]


def recent(values: Floats, period: int) -> Floats:
    """The last 2,000 rows or six seasons. Whole seasons are first cut out of any long gap."""
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < len(values):
        spare = np.maximum(np.diff(rows) - max(period, 12), 0) // period * period
        moved = rows - np.append(0, spare.cumsum())
        known, values = values[rows], np.full(moved[-1] + 1, np.nan)
        values[moved] = known
    last = values[-max(2000, 6 * period) :]
    return last[np.isnan(last).argmin() :]


def filled(values: Floats, period: int) -> Floats:
    """The values with each gap bridged by a straight line, which follows the season if it can."""
    known = ~np.isnan(values)
    if known.all():
        return values
    rows = np.arange(len(values))
    season = np.zeros(len(values))
    for _ in range(4):
        out = np.interp(rows, rows[known], (values - season)[known]) + season
        if (shape := seasons.shape(out, period, False)) is None:
            break
        season = shape[rows % period]
    return np.where(known, values, np.clip(out, values[known].min(), values[known].max()))
