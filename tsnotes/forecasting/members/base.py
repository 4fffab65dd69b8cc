"""The one interface of every model in the blend."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS


class Forecasts(NamedTuple):
    """One member's word on one series. Each field broadcasts to origins by steps.

    Attributes
    ----------
    centre : ndarray
        The forecast.
    spread : ndarray
        The expected deviation of its error, before any calibration; NaN for no opinion.
    say : ndarray
        Its weight before any backtest: 1 as a rule, less on little evidence, and 0 to abstain.
    """

    centre: Floats | float
    spread: Floats | float = np.nan
    say: Floats | float = 1.0


ABSTAIN = Forecasts(0.0, say=0.0)


def plausible(gap: Floats, spread: Floats) -> Floats:
    """From 1 to 0: halving a trend is caution, unless the `gap` it makes is many spreads wide."""
    return np.asarray(1 / (1 + (gap / (SETTINGS.plausible * spread + 1e-100)) ** 2))


class Member(ABC):
    """A model of one group's series. It is fitted, and then forecasts from any later rows.

    The backtest fits it first, to earlier rows of some series. Its last fit may build on that.
    """

    name: ClassVar[str]

    def __init__(self, group: Group) -> None:
        self.group = group

    def fit(self, series: Sequence[Explained], n_jobs: int, progress: str | None) -> None:  # noqa: B027
        """Learn from the series. A member that learns as it goes has nothing to do here."""

    @abstractmethod
    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """Forecast the same series, perhaps grown, as if each had only so many rows.

        The `origins` rise, and no value at or after an origin may sway its forecast.
        """

    def describe(self, row: int) -> str:
        """The model of the series at this position, in a few words."""
        return self.name

    def _rows(self, origins: Ints) -> Ints:
        """The rows that are forecast, by origin and step."""
        return origins[:, None] + np.arange(self.group.steps)
