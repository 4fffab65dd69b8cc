"""What TAR and STAR share: a switch that is a past value, and forecasts by simulation."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.lags import lag_names, lagged
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats, Ints
from tsnotes.statistical.model import Model, require_variation

_PATHS = 2000


class RegimeModel(Model):
    """An autoregression whose coefficients depend on y[t - delay].

    Beyond one step, the forecast is the mean of 2,000 paths driven by resampled residuals, and the
    intervals are their quantiles. A regime's line is often unstable beyond the data, where one
    runaway path would swamp the mean. So a path that strays from the median by more than the whole
    range of the fitted series is replaced by one that has not. Paths may go below zero; to
    prevent that, fit the logarithm.
    """

    _stored = Fields("delay_", range="_range")

    def __init__(self, order: int, delay: int | Iterable[int] | None, seed: int) -> None:
        self.order = checks.integer("order", order)
        self.seed = checks.integer("seed", seed, 0)
        self.delay = list(delay) if isinstance(delay, Iterable) else delay
        given = range(1, order + 1) if self.delay is None else np.ravel(self.delay).tolist()
        candidates: list[Any] = list(given) or [None]  # an empty list is refused as None is
        self._delays = [checks.integer("delay", candidate) for candidate in candidates]

    def _reach(self) -> int:
        return max(self.order, *self._delays)

    def _past(self, y: Floats) -> Floats:
        """A one, and then every lag that may be needed."""
        return np.column_stack([np.ones(len(y)), lagged(y, range(1, self._reach() + 1))])

    def _terms(self) -> list[str]:
        return ["const", *lag_names("y", range(1, self.order + 1))]

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        require_variation(y)
        self._range = float(np.ptp(y))
        self._estimate(y, self._past(y)[self._reach() :], y[self._reach() :])

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return self._mean(self._past(y))

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return self._interval(y, steps, exog, 0.95)[0]

    def _interval(self, y: Floats, steps: int, exog: Floats | None, level: float) -> Floats:
        rng = np.random.default_rng(self.seed)
        out = np.empty((3, steps))
        past = np.tile(np.append(1, y[::-1][: self._reach()]), (_PATHS, 1))
        with np.errstate(over="ignore", invalid="ignore"):  # the caller reports an overflow
            for step in range(steps):
                mean = self._mean(past)
                values = mean + self._noise(past, rng)
                out[0, step] = mean.mean()
                out[1:, step] = np.quantile(values, [0.5 - level / 2, 0.5 + level / 2])
                past[:, 1:] = np.column_stack([values, past[:, 1:-1]])
                lost = np.abs(values - np.median(values)) > self._range
                if lost.any() and not lost.all():
                    past[lost] = past[rng.choice(np.flatnonzero(~lost), lost.sum())]
        return out

    def _noise(self, past: Floats, rng: np.random.Generator) -> Floats:
        residuals = np.asarray(self.residuals_)
        return rng.choice(residuals, len(past)) * inflation(len(residuals), len(self.params_))

    @abstractmethod
    def _estimate(self, y: Floats, past: Floats, target: Floats) -> None: ...

    @abstractmethod
    def _mean(self, past: Floats) -> Floats: ...


def inflation(rows: int | Ints, parameters: int) -> Floats:
    """How much larger the noise is than the residuals, which the fit has shrunk."""
    return np.asarray(np.sqrt(rows / (rows - parameters)))
