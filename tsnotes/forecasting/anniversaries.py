"""Days that stand out every year, such as Valentine's Day, though no calendar names them.

An anniversary is a fixed date; or a weekday such as the second Sunday of May; or the day after
one, as Black Friday is. It is believed if the series stand out on it too often for luck.
"""

from calendar import day_name, month_name
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse, special

from tsnotes.core.clock.times import date_parts
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting import observance
from tsnotes.forecasting.countries import RegionalHoliday

# These are judgements, not fits.
_CHANCE = 0.05  # that luck gives a group any anniversary
_STANDS_OUT = 4.5  # times the mean size of the departures nearby; 3.6 normal deviations
_NEARBY = 91  # days
_MOST = 12
_ORDINALS = "first", "second", "third", "fourth", "last"
_LAST, _DATES = 4, 12 * 31
#: The plainest come first, and so win a tie.
_NAMES = [f"{day} {month}" for month, day in product(month_name[1:], range(1, 32))] + [
    f"{after}the {ordinal} {weekday} of {month}"
    for after, month, weekday, ordinal in product(
        ("", "the day after "), month_name[1:], day_name, _ORDINALS
    )
]


def found(means: Floats, days: Ints, is_holiday: Bools) -> list[RegionalHoliday]:
    """Those that the `observance.daily_means` show, outside the holidays; the surest first."""
    departures = pd.DataFrame(observance.departures(np.where(is_holiday[:, None], np.nan, means)))
    usual = departures.abs().rolling(_NEARBY, center=True, min_periods=1).mean()
    sizes = np.hstack([departures / usual, -departures / usual])
    stands_out = sizes > _STANDS_OUT
    falls_on = _candidates(days)
    occasions = falls_on @ ~np.isnan(sizes)
    tests = max(int(np.count_nonzero(occasions > 1)), 1)

    # What stands out every year says nothing of how often a day does so by luck.
    always = (falls_on @ stands_out == occasions) & (occasions > 1)
    by_luck = stands_out & (falls_on.T @ always == 0)
    luck = (by_luck.sum(axis=0) + 1) / (np.isfinite(sizes).sum(axis=0) + 1)

    kept: list[RegionalHoliday] = []
    while len(kept) < _MOST:
        hits = falls_on @ stands_out
        is_usual = (hits > 1) & (2 * hits > occasions)
        chances = np.ones(len(_NAMES))
        for candidate, column in np.argwhere(is_usual):
            tries, seen = int(occasions[candidate, column]), int(hits[candidate, column])
            chance = special.bdtrc(seen - 1, tries, luck[column])
            chances[candidate] = min(chances[candidate], chance)
        surest = chances.argmin()
        if chances[surest] > _CHANCE / tests:
            break
        rows = falls_on[[surest]].indices
        kept.append(RegionalHoliday(_NAMES[surest], days[np.sort(rows)]))
        stands_out[rows] = False
    return kept


def _candidates(days: Ints) -> sparse.csr_array:
    """Whether each of `_NAMES` (a row) falls on each of these days."""
    date = date_parts(days)
    falls = [(31 * date.month + date.day, np.arange(len(days)))]
    for lag in (0, 1):
        date = date_parts(days - lag)
        first = _DATES + len(_ORDINALS) * (7 * (12 * lag + date.month) + date.weekday)
        weeks, is_last = date.day // 7, date_parts(days - lag + 7).month != date.month
        falls.append(((first + weeks)[weeks < _LAST], np.flatnonzero(weeks < _LAST)))
        falls.append((first[is_last] + _LAST, np.flatnonzero(is_last)))
    rows, columns = np.hstack(falls)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(_NAMES), len(days)))
