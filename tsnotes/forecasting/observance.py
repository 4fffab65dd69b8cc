"""The days off that a group's own values show: its weekend, and the regional holidays it keeps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core.clock.times import date_parts
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting.countries import RegionalHoliday
from tsnotes.forecasting.tables.timelines import Placed

# These are judgements, not fits.
_CHANCE = 0.05  # that luck makes a group keep any regional holiday
_NEARBY = -14, -7, 7, 14  # days; their median is what a day would usually be
_DISTINCT = 4.0  # standard errors, by which a weekend differs from the other days
_FEWEST_WEEKS = 4  # that can show a weekend
_SATURDAY_AND_SUNDAY = 5, 6


def daily_means(series: Sequence[Placed], days: Ints) -> Floats:
    """Each series (a column) on each of these consecutive days (a row); NaN if it has no value."""
    means = np.full((len(days), len(series)), np.nan)
    for column, placed in enumerate(series):
        has_value = ~np.isnan(placed.values)
        own_days = placed.timeline.days[placed.stop - len(placed.values) : placed.stop]
        rows = own_days[has_value] - days[0]
        counts = np.bincount(rows, minlength=len(days))
        totals = np.bincount(rows, placed.values[has_value], len(days))
        np.divide(totals, counts, out=means[:, column], where=counts > 0)
    return means


def weekends(means: Floats, days: Ints) -> Ints:
    """The days whose weekday stands apart in the `daily_means`; or else Saturdays and Sundays."""
    weekdays = date_parts(days).weekday
    table = pd.DataFrame(means)
    departures = (table - table.rolling(7, center=True, min_periods=1).median()).mean(axis=1)
    by_weekday = departures.groupby(weekdays).agg(["mean", "sem", "count"])
    offsets = by_weekday["mean"] - by_weekday["mean"].median()
    furthest = max(offsets.min(), offsets.max(), key=abs)
    is_apart = offsets / furthest > 0.5  # nearer to the furthest weekday than to the middle one
    is_sure = offsets.abs() > _DISTINCT * by_weekday["sem"]
    weekend = offsets.index[is_apart & is_sure & (by_weekday["count"] >= _FEWEST_WEEKS)]
    return days[np.isin(weekdays, weekend if len(weekend) else _SATURDAY_AND_SUNDAY)]


def kept_holidays(
    offered: Sequence[RegionalHoliday], means: Floats, days: Ints, is_free: Bools
) -> list[RegionalHoliday]:
    """The offered holidays on which some series is too high, or too low, for luck.

    The evidence of a holiday's years is combined by Fisher's method. A day that `is_free` anyway
    gives none, and nor does one that a holiday with stronger evidence has explained.
    """
    falls_on = np.array([np.isin(days, holiday.days) for holiday in offered], float)
    away = departures(np.where(is_free[:, None], np.nan, means))
    is_ordinary = falls_on.sum(axis=0) == 0
    evidence = _rarity(np.hstack([away, -away]), is_ordinary)
    is_counted = ~np.isnan(evidence)
    evidence = np.nan_to_num(evidence)
    kept: list[RegionalHoliday] = []
    while True:
        occasions = falls_on @ is_counted
        chances = np.where(occasions, special.gammaincc(occasions, falls_on @ evidence), 1)
        tests = max(int(np.count_nonzero(occasions)), 1)
        strongest = chances.min(axis=1).argmin()
        if chances[strongest].min() > _CHANCE / tests:
            return kept
        kept.append(offered[strongest])
        falls_on[:, falls_on[strongest] > 0] = 0


def departures(means: Floats) -> Floats:
    """How far each day is from the same weekday nearby; of several series, also on average."""
    table = pd.DataFrame(means)
    nearby = np.sort([table.shift(lag) for lag in _NEARBY], axis=0)  # NaN comes last
    counts = np.isfinite(nearby).sum(axis=0, keepdims=True)
    middle = np.take_along_axis(nearby, np.vstack([(counts - 1) // 2, counts // 2]), axis=0)
    away = table - middle.mean(axis=0)
    if table.shape[1] > 1:
        away["average"] = away.mean(axis=1)
    return np.asarray(away)


def _rarity(departures: Floats, is_ordinary: Bools) -> Floats:
    """Minus the log of the share of ordinary days that are as low. One freak day has a limit."""
    rarity = np.full(departures.shape, np.nan)
    for column, values in enumerate(departures.T):
        has_value = ~np.isnan(values)
        ordinary = np.sort(values[is_ordinary & has_value])
        as_low = ordinary.searchsorted(values[has_value], "right")
        rarity[has_value, column] = np.log((len(ordinary) + 1) / (as_low + 1))
    return rarity
