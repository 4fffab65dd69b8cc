"""A series as the models see it, and what it shares with the others of its group."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.holidays import Holidays
from tsnotes.forecasting.settings import SETTINGS


class Status(StrEnum):
    """Whether a series could be modelled, and if not, why."""

    MODELLED = "modelled"
    CONSTANT = "constant"
    SHORT = "too short"
    EMPTY = "no data"


@dataclass(frozen=True)
class Group:
    """What the series that learn from each other have in common.

    Attributes
    ----------
    period : int
        The rows in the season that smoothing follows; 1 for none.
    seasons : tuple
        The rows in a day and a week, where the data has both; otherwise just the `period`.
    pace : float
        The days from one row to the next; 0 if the calendar is not to be used.
    steps : int
        How far to forecast.
    categories : tuple
        For each input, the number of its categories; 0 if it is numeric.
    holidays : Holidays or None
    """

    period: int
    seasons: tuple[int, ...]
    pace: float
    steps: int
    categories: tuple[int, ...] = ()
    holidays: Holidays | None = None

    @property
    def has_days(self) -> bool:
        """Whether the rows are dated and under a week apart, so that the season is not the year."""
        return 0 < self.pace < 6

    @property
    def day(self) -> int:
        """The rows in a day; 1 for daily, slower or undated rows."""
        return self.seasons[0] if 0 < self.pace * self.seasons[0] < 2 else 1


def is_slow(values: Floats) -> bool:
    """Whether a series is a slow mover: most of its values are 0."""
    return _rows_a_sale(values) > SETTINGS.sparse


def is_too_thin(values: Floats) -> bool:
    """Whether a series has too few values to show more than a level. Its zeros show no more."""
    return bool(np.count_nonzero(values[~np.isnan(values)]) < SETTINGS.shortest)


def _rows_a_sale(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return len(known) / max(int(np.count_nonzero(known)), 1)


class History(NamedTuple):
    """One series: its `values`, with NaN for gaps, and what is known ahead.

    The `inputs` (a column each) and `days` (since 1970; zeros without dates) run on past the
    values, by at least the steps to forecast. No value can be below the `floor`.
    """

    values: Floats
    inputs: Floats
    days: Ints
    floor: float = -np.inf

    def until(self, rows: int) -> "History":
        """The series as it was known after so many rows."""
        return self._replace(values=self.values[:rows])

    def leniency(self) -> float:
        """How much later a robust fit should start to doubt a value, for the zeros it has.

        Every sale of a slow mover is an outlier, and yet those make its mean.
        """
        return _rows_a_sale(self.values)

    def power(self) -> int:
        """The power of the errors by which models are compared: 1, or 2 if most values are 0.

        There the least absolute error would go to whichever model forecasts nothing.
        """
        return 2 if is_slow(self.values) else 1
