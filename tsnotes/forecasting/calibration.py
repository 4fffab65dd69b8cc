"""From a blend's centre and spread to its mean and quantiles, by the errors of the backtest.

Each error is measured in its own forecast's spread, so that series of any size can be pooled. The
fewer the errors, the more is assumed: first the shape of their tails, and last their size.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats
from tsnotes.forecasting.settings import SETTINGS

_LEVELS = special.expit(np.linspace(-7, 7, 141))
#: Errors are skewed near a floor, so they are pooled by the spread's share of (height + spread).
_NEARNESS = np.array([0.02, 0.2, 0.4, 0.6, 0.8])
_MOST_SKEW = 0.5  # spreads, from the centre to the mean
_DOUBT, _FLOOR_DOUBT = 2, 16  # times a mean error's variance; more where no bias is taken out
_MOST = 1.5  # times the assumed size at the first step, however bad a small backtest


class Calibration(NamedTuple):
    """Errors in spreads: how they have `grown` by step, and each pool's `means` and `quantiles`."""

    grown: Floats
    means: Floats
    quantiles: Floats

    @classmethod
    def assumed(cls, steps: int) -> "Calibration":
        """What is used when there is no backtest."""
        grown = np.arange(1.0, steps + 1) ** SETTINGS.growth
        return cls(grown, np.zeros(len(_NEARNESS)), _assumed(1.0))

    @classmethod
    def of(
        cls,
        actual: Floats,
        centre: Floats,
        spread: Floats,
        floors: Floats,
        units: Floats,
        evidence: Floats,
    ) -> "Calibration":
        """From a backtest, by forecast and step. `evidence` is each forecast's worth, in errors."""
        known = np.isfinite(actual) & (spread > 1e-6 * units)
        if not known.any():
            return cls.assumed(actual.shape[1])
        errors = np.where(known, actual - centre, np.nan) / np.where(known, spread, 1)
        grown, total = _growth(errors), evidence[known.any(axis=1)].sum()
        errors /= grown
        seen = np.minimum(np.abs(errors[known]), 6).mean() / SETTINGS.size
        size = max(seen, 0.01) ** (total / (total + 10))
        worth = evidence[:, None] / np.maximum(known.sum(axis=1, keepdims=True), 1) * known
        pools = np.abs(_nearness(centre, spread, floors)[..., None] - _NEARNESS).argmin(axis=2)
        means, quantiles = np.zeros(len(_NEARNESS)), _assumed(size)
        for pool in np.unique(pools[known]):
            inside = known & (pools == pool)
            found = errors[inside]
            mean = np.average(np.clip(found, -20, 20), weights=(spread / units)[inside])
            doubt = _FLOOR_DOUBT
            if _NEARNESS[pool] < 0.5:  # nearer, most values are on the floor, and must stay there
                (found, mean), doubt = _unbiased(found, mean), _DOUBT
            count = worth[inside].sum()
            trust = count / (count + 10 + 2.5 / np.minimum(_LEVELS, 1 - _LEVELS))
            quantiles[pool] += trust * (np.quantile(found, _LEVELS) - quantiles[pool])
            least = SETTINGS.least_skew * (1 - _NEARNESS[pool]) ** 2
            noise = least**2 + doubt * max(found.var(), 1) / count
            means[pool] = np.clip(mean**3 / (mean**2 + noise + 1e-300), -_MOST_SKEW, _MOST_SKEW)
        # One shock can spoil every origin of a small table, and the spreads have grown by it.
        limit = _MOST ** (1 + total / 100) / size
        shrunk = min(limit, 1.0) if total < 1000 else 1.0
        return cls(grown * shrunk, means, np.sort(quantiles, axis=1))

    def apply(self, centre: Floats, spread: Floats, floors: Floats, levels: Floats) -> Floats:
        """The mean, and then the quantile at each level, by forecast and step."""
        grid, wanted = (special.stdtrit(SETTINGS.freedom, at) for at in (_LEVELS, levels))
        beyond = np.maximum(np.abs(wanted) / grid[-1], 1)  # past the grid, the tails go on as t's
        pooled = [np.interp(wanted, grid, row) * beyond for row in self.quantiles]
        nearness = _nearness(centre, spread, floors)
        errors = [
            np.interp(nearness, _NEARNESS, row) for row in (self.means, *np.transpose(pooled))
        ]
        return np.asarray(centre + spread * self.grown * np.array(errors))


def _nearness(centre: Floats, spread: Floats, floors: Floats) -> Floats:
    return np.asarray(spread / (centre - floors + spread + 1e-300))


def _assumed(size: float) -> Floats:
    """Student's t, skewed near the floor as a gamma distribution is (Wilson and Hilferty)."""
    variation = (_NEARNESS / (1 - _NEARNESS))[:, None]  # the spread over the height
    errors = size * SETTINGS.size * special.stdtrit(SETTINGS.freedom, _LEVELS)
    root = np.maximum(1 - (size * variation / 3) ** 2 + errors * variation / 3, 0)
    # Both have long tails, so the cube is allowed only to double Student's upper one.
    return np.asarray(np.minimum((root**3 - 1) / variation, np.maximum(2 * errors, errors)))


def _growth(errors: Floats) -> Floats:
    """The errors' size at each step beside the first, as a power of the step."""
    counts, ahead = np.isfinite(errors).sum(axis=0), np.arange(1.0, errors.shape[1] + 1)
    seen, power = counts > 0, SETTINGS.growth
    if seen.sum() > 1:
        sizes = np.maximum(np.nanmean(np.minimum(np.abs(errors[:, seen]), 6), axis=0), 0.01)
        slope = np.polyfit(np.log(ahead[seen]), np.log(sizes), 1, w=np.sqrt(counts[seen]))[0]
        power += (np.clip(slope, -0.2, 0.6) - power) * len(errors) / (len(errors) + 30)
    tested = np.minimum(ahead, ahead[seen][-1])
    return np.asarray(tested**power * (ahead / tested) ** SETTINGS.growth)


def _unbiased(errors: Floats, mean: float) -> tuple[Floats, float]:
    """The errors and their mean, less any bias that the mean and the median agree on.

    Skew lasts, so the centre may lie anywhere between the two. A bias is one spell's luck.
    """
    bias = np.median([0, mean, np.median(errors)])
    wider = min(np.abs(errors).mean() / (np.abs(errors - bias).mean() + 1e-300), 3)
    return (errors - bias) * wider, float(mean - bias)
