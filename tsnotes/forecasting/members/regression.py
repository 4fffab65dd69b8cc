"""The regression on the calendar and the inputs, as a forecast in its own right."""

from collections.abc import Sequence

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects import kalman
from tsnotes.forecasting.effects.regression import Effects, Explained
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
        return [self._forecasts(*task) for task in zip(series, origins, strict=True)]

    def _forecasts(self, series: Explained, origins: Ints) -> Forecasts:
        if (effects := series.effects) is None:
            return ABSTAIN
        values, lanes = series.history.values, len(effects.noises)
        fitted = series.regular + series.outside
        states, sizes = _filtered(series.scale.to(values) - fitted[: len(values)], effects)

        rows = self._rows(origins)
        lane, ahead = rows % lanes, np.arange(self.group.steps) // lanes + 1
        last = rows - lanes * ahead
        error, variance = kalman.ahead(states[last], effects.noises[lane], ahead.astype(float))
        ages = np.arange(len(values))
        lately, ever = (smoothed(sizes, ages, memory, lanes) for memory in (_MEMORY, EVER))
        spread = np.sqrt(np.pi / 2 * variance) * (lately[last] + ever[last]) / 2
        half = series.slopes[lane] * ahead / 2
        centre = series.scale.back(fitted[rows] + error - half * plausible(half, spread))
        return Forecasts(centre, spread * series.stretch(centre))


def _filtered(errors: Floats, effects: Effects) -> tuple[Floats, Floats]:
    """The filter's state after each row, and the size of the row's surprise; NaN in a gap."""
    lanes, known = len(effects.noises), ~np.isnan(errors)
    errors = np.where(known, errors, 0)
    states, sizes = np.empty((len(errors), kalman.FIELDS)), np.empty(len(errors))
    for lane, (noise, knee) in enumerate(zip(effects.noises, effects.knees, strict=True)):
        rows = slice(lane, None, lanes)
        column, weights = errors[rows].copy(), known[rows].astype(float)
        sizes[rows] = kalman.surprise_sizes(column, weights, noise)
        weights *= knee / np.maximum(sizes[rows], knee)
        states[rows] = kalman.innovations(column[:, None], weights, noise)[1]
    sizes[~known] = np.nan
    return states, sizes
