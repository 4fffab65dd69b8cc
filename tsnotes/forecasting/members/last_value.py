"""The last value, for a series that is too short or too flat to teach anything."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members.base import Forecasts, Member
from tsnotes.forecasting.settings import SETTINGS


class LastValue(Member):
    """No change, with the spread of a random walk."""

    name = "last value"

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        steps = self.group.steps
        return [
            last_values(one.adjusted, at, steps) for one, at in zip(series, origins, strict=True)
        ]


def last_values(values: Floats, origins: Ints, steps: int) -> Forecasts:
    """The last value before each origin. A few equal values get a spread, but many get none."""
    centres, spreads, ahead = [], [], np.arange(1, steps + 1)
    for origin in origins:
        y = values[:origin][~np.isnan(values[:origin])]
        spare = max(len(y) - 1, 1)
        step = np.sqrt((np.diff(y) ** 2).sum() / spare)
        if len(y) < SETTINGS.shortest:
            step = step or abs(y[-1]) / 10 or 1.0
        centres.append(y[-1:])
        # The second term is for a drift that so few values cannot rule out.
        spreads.append(step * caution(spare) * np.sqrt(ahead + ahead**2 / len(y)))
    return Forecasts(np.array(centres), np.array(spreads))


def caution(spare: int) -> float:
    """How much wider a spread must be, for resting on so few degrees of freedom."""
    return float(special.stdtrit(spare, 0.975) / special.ndtri(0.975))
