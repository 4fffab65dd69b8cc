"""The year and the holidays that a young series borrows from the older ones of its table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting.cleaning import filled, recent
from tsnotes.forecasting.effects.columns import SEASON
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.statistical import seasons

_QUIET = 0.1  # a row with a smaller factor says too little of the level
_ROUGHER = 1.1  # times; a calendar that makes a series so much rougher is not its calendar


class Lender(NamedTuple):
    """An old series, its rows that are `closed`, and its group."""

    series: Explained
    closed: Bools
    group: Group


class Calendar(NamedTuple):
    """How many times its usual size a typical series is, by day."""

    factors: pd.Series

    @classmethod
    def of(cls, lenders: Sequence[Lender]) -> "Calendar":
        """The median of these series, and of no effect at all.

        Series that have nothing in common thus lend nothing.
        """
        some = lenders[:: len(lenders) // SETTINGS.lenders + 1]
        table = pd.concat([_by_day(lender) for lender in some], axis=1, ignore_index=True)
        # Where all are shut there is no doubt, however few they are.
        return cls(table.assign(none=1.0).median(axis=1).where(table.max(axis=1) > 0, 0))

    def lent(self, history: History) -> tuple[Floats, History] | None:
        """The factor of each row of a series, and the series without them; None if no use."""
        factors = np.asarray(self.factors.reindex(history.days, fill_value=1.0))
        past = factors[: len(history.values)]
        values = history.values / np.where(past > _QUIET, past, np.nan)
        known = ~np.isnan(values)
        if (factors == 1).all() or not values[known].any():
            return None
        if _roughness(values[known]) > _ROUGHER * _roughness(history.values[known]):
            return None
        return factors, history._replace(values=values)


def pace(history: History) -> float:
    """The days from one row to the next, to the nearest power of 2; 0 without dates."""
    days = np.ptp(history.days) / max(len(history.days) - 1, 1)
    return float(2.0 ** np.round(np.log2(days))) if days else 0.0


def years(history: History) -> float:
    """The age of a series."""
    return float((history.days[len(history.values)] - history.days[0] + 1) * DAY / YEAR)


def _roughness(values: Floats) -> float:
    return float(np.abs(np.diff(values)).sum() / values.mean())


def _by_day(lender: Lender) -> pd.Series:
    series, closed, group = lender
    dated = series.effects is not None and 0 < group.pace < 14
    factors = _of_effects(series, group) if dated else _of_season(series, group.period)
    by_day = pd.Series(np.where(closed, 0, factors)).groupby(series.history.days).mean()
    if not group.has_days:
        return by_day
    # A weekday that is always shut is the lender's own affair.
    return by_day.mask((by_day.groupby(by_day.index % 7).transform("max") == 0), 1.0)


def _of_effects(series: Explained, group: Group) -> Floats:
    assert series.effects is not None
    parts, scale = series.effects.parts(series.history, group), series.scale
    yearly = "year", "holidays", SEASON if group.pace > 6 else None  # the season of weeks is a year
    level = np.nanmean(scale.to(series.history.values), keepdims=True)
    effect = sum((parts[name] for name in yearly if name in parts), np.zeros(len(series.regular)))
    return np.asarray(np.maximum(scale.back(level + effect), 0) / scale.back(level))


def _of_season(series: Explained, period: int) -> Floats:
    """Months and quarters have no regression on the year, so theirs is the classical season."""
    values, rows = filled(recent(series.adjusted, period), period), len(series.history.days)
    shape = seasons.shape(values, period, ratios=False)
    if shape is None:
        return np.ones(rows)
    first = len(series.history.values) - len(values)
    return np.asarray(np.maximum(1 + shape / values.mean(), 0)[(np.arange(rows) - first) % period])
