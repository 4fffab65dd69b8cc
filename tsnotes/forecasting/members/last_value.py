"""The last value or the mean, for a series that is too short or too flat to teach anything."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members.base import Forecasts, Member
from tsnotes.forecasting.members.features import EVER, smoothed
from tsnotes.forecasting.settings import SETTINGS


class LastValue(Member):
    """A level between the last value and the mean, by how much of each change seems to last."""

    name = "level"

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        pairs = zip(series, origins, strict=True)
        return [last_values(one.adjusted, at, self.group.steps) for one, at in pairs]


def last_values(values: Floats, origins: Ints, steps: int) -> Forecasts:
    """A random walk and a steady mean from each origin, each weighed by its probability."""
    centres, spreads, ahead = [], [], np.arange(1, steps + 1)
    for origin in origins:
        y = values[:origin][~np.isnan(values[:origin])]
        spare = max(len(y) - 1, 1)
        step = np.sqrt((np.diff(y) ** 2).sum() / spare)
        noise = np.sqrt(((y - y.mean()) ** 2).sum() / spare)
        walks = _chance_of_walk(y, step, noise)
        if len(y) < SETTINGS.shortest:  # a few equal values get a spread, but many get none
            step = step or abs(y[-1]) / 10 or 1.0
        # The second terms are for a drift that so few values cannot rule out, and the mean's error.
        of_walk = step**2 * (ahead + ahead**2 / len(y))
        of_mean = noise**2 * (1 + 1 / len(y))
        centres.append([walks * y[-1] + (1 - walks) * _steady_level(y)])
        spreads.append(caution(spare) * np.sqrt(walks * of_walk + (1 - walks) * of_mean))
    return Forecasts(np.array(centres), np.array(spreads))


def _steady_level(y: Floats) -> float:
    """The mean, averaged with means of shorter memory as far as those have forecast better."""
    priors: dict[float, float] = {
        memory: 1.0 for memory in SETTINGS.memories if 2 * memory <= len(y)
    }
    if not priors or not np.ptp(y):
        return float(y.mean())
    priors[EVER] = SETTINGS.odds_of_mean
    means = np.array([smoothed(y, np.arange(len(y)), memory, 1) for memory in priors])
    errors = ((y[1:] - means[:, :-1]) ** 2).sum(axis=1)
    weights = np.array(list(priors.values())) * (errors.min() / errors) ** (len(y) / 2)
    return float(np.average(means[:, -1], weights=weights))


def _chance_of_walk(y: Floats, step: float, noise: float) -> float:
    """The probability that the values are a random walk, and not noise around one level.

    A walk would soon cross 0 if its steps were as large as its height, and sales never do.
    """
    if not step:
        return 1.0
    height = np.median(y) / step if y.min() >= 0 else np.inf
    if not height:
        return 0.0
    log_prior = min(4 * np.log(height), np.log(SETTINGS.odds_of_walk))
    log_likelihood = (len(y) - 1) * np.log(noise / step) + np.log(len(y)) / 2
    return float(special.expit(log_prior + log_likelihood))


def caution(spare: int) -> float:
    """How much wider a spread must be, for resting on so few degrees of freedom."""
    return float(special.stdtrit(spare, 0.975) / special.ndtri(0.975))
