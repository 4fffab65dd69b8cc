"""The year and the holidays that a young series borrows from the older ones of its table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting.effects.columns import SEASON
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS


class Calendar(NamedTuple):
    """How many times its usual size a typical series is, by day."""

    factors: pd.Series

    @classmethod
    def of(cls, elders: Sequence[tuple[Explained, Bools]], group: Group) -> "Calendar":
        """The median of these series, each with its closed rows, and of no effect at all.

        Series that have nothing in common thus lend nothing.
        """
        some = elders[:: len(elders) // SETTINGS.lenders + 1]
        table = pd.concat([_factors(*one, group) for one in some], axis=1, ignore_index=True)
        # Where all are shut there is no doubt, however few they are.
        return cls(table.assign(none=1.0).median(axis=1).where(table.max(axis=1) > 0, 0))

    def at(self, history: History) -> Floats:
        """The factor of each known row of a series."""
        return np.asarray(self.factors.reindex(history.days, fill_value=1.0))


def is_young(history: History, group: Group) -> bool:
    """Whether a series is too short to learn its own year."""
    return len(history.values) * group.pace * DAY < SETTINGS.fewest_years * YEAR


def _factors(series: Explained, closed: Bools, group: Group) -> pd.Series:
    assert series.effects is not None
    parts, scale = series.effects.parts(series.history, group), series.scale
    yearly = "year", "holidays", SEASON if group.pace > 6 else None  # the season of weeks is a year
    level = np.nanmean(scale.to(series.history.values), keepdims=True)
    effect = sum((parts[name] for name in yearly if name in parts), np.zeros(len(closed)))
    factors = np.where(closed, 0, np.maximum(scale.back(level + effect), 0) / scale.back(level))
    by_day = pd.Series(factors).groupby(series.history.days).mean()
    # A weekday that is always shut is the elder's own affair.
    return by_day.mask((by_day.groupby(by_day.index % 7).transform("max") == 0), 1.0)
