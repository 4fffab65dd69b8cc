"""The naive forecasts that a model has to beat."""

import numpy as np

from tsnotes.core import checks
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats


def seasonal_naive(y: Floats, period: int, steps: int) -> Floats:
    """The last season again, or the last value if there is less than a season."""
    return np.resize(y[-period:] if len(y) >= period else y[-1], steps)


class Naive(Forecaster):
    """No change: repeat the last value, or the value one season ago.

    Parameters
    ----------
    period : int
        The length of a season, in rows.

    Examples
    --------
    >>> Naive(period=2).fit([1, 5, 2, 6]).forecast(3)
    array([2., 6., 2.])
    """

    def __init__(self, period: int = 1) -> None:
        self.period = checks.integer("period", period)

    def _shortest(self) -> int:
        return self.period

    def _reach(self) -> int:
        return self.period

    def _spans(self, steps: int) -> Floats:
        return np.ceil(np.arange(1, steps + 1) / self.period)

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return _delayed(y, self.period)

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return seasonal_naive(y, self.period, steps)


class Drift(Forecaster):
    """The last value plus the average change of the fitted series, ``slope_``."""

    _stored = Fields("slope_")

    def _shortest(self) -> int:
        return 2

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        self.slope_ = float(y[-1] - y[0]) / (len(y) - 1)

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return _delayed(y, 1) + self.slope_

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return y[-1] + self.slope_ * np.arange(1, steps + 1)


class Mean(Forecaster):
    """The average of the fitted series, ``mean_``."""

    _stored = Fields("mean_")

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        self.mean_ = float(y.mean())

    def _spans(self, steps: int) -> Floats:
        return np.ones(steps)

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return np.full(len(y), self.mean_)

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return np.full(steps, self.mean_)


def _delayed(y: Floats, rows: int) -> Floats:
    return np.concatenate([np.full(rows, np.nan), y])[: len(y)]
