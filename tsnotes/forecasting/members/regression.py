"""The regression on the calendar and the inputs, as a forecast in its own right."""

from collections.abc import Sequence

import numpy as np

from tsnotes.core.tables import Ints
from tsnotes.forecasting.effects import kalman
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members.base import ABSTAIN, Forecasts, Member, plausible
from tsnotes.forecasting.members.features import EVER, smoothed

_MEMORY = 30.0  # rows of a lane, over which the size of the surprises is averaged


class Regression(Member):
    """The effects, plus the filtered level and echo of what they leave, and half the trend."""

    name = "regression"

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        return [self._one(one, at) for one, at in zip(series, origins, strict=True)]

    def _one(self, one: Explained, origins: Ints) -> Forecasts:
        if (effects := one.effects) is None:
            return ABSTAIN
        values, lanes, fitted = one.history.values, len(effects.noises), one.regular + one.outside
        known = ~np.isnan(values)
        errors = np.where(known, one.scale.to(values) - fitted[: len(values)], 0)
        states, sizes = np.empty((len(values), 6)), np.empty(len(values))
        for lane, (noise, knee) in enumerate(zip(effects.noises, effects.knees, strict=True)):
            column, there = errors[lane::lanes, None].copy(), known[lane::lanes].astype(float)
            sizes[lane::lanes] = size = np.abs(kalman.innovations(column, there, noise)[0][:, 0])
            weights = there * knee / np.maximum(size, knee)
            states[lane::lanes] = kalman.innovations(column, weights, noise)[1]
        rows = self._rows(origins)
        which, ahead = rows % lanes, np.arange(self.group.steps) // lanes + 1
        last = rows - lanes * ahead
        error, variance = kalman.ahead(states[last], effects.noises[which], ahead.astype(float))
        sizes[~known], ages = np.nan, np.arange(len(values))
        lately, ever = (smoothed(sizes, ages, memory, lanes) for memory in (_MEMORY, EVER))
        spread = np.sqrt(np.pi / 2 * variance) * (lately[last] + ever[last]) / 2
        half = one.slopes[which] * ahead / 2
        centre = one.scale.back(fitted[rows] + error - half * plausible(half, spread))
        return Forecasts(centre, spread * one.stretch(centre))
