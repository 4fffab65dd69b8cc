"""The fourth chapter's `SeasonalPredictor`, which stands in for smoothing on days and weeks."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from tsnotes.core.parallel import chunked_map
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members.base import Forecasts, Member
from tsnotes.forecasting.members.last_value import last_values
from tsnotes.predictor import SeasonalPredictor

_FEWEST_WEEKS, _MOST_WEEKS = 3, 8
_SPARSE = 0.8  # of the rows at their least value
_MOST_STEPS = 2016  # a week of five minutes; its memory grows with the square of this
_LEVEL = 0.8  # of the interval that gives the spread


class Adaptive(Member):
    """An online regression for each step ahead, on the adjusted values."""

    name = "SeasonalPredictor"

    @staticmethod
    def suits(values: Floats, seasons: tuple[int, ...], steps: int) -> bool:
        """Whether the calendar has days and whole weeks, and there is enough for every step."""
        if len(seasons) != 2 or seasons[1] != 7 * seasons[0]:
            return False
        known = (last := values[-_memory(seasons[0]) :])[np.isfinite(last)]
        enough = len(known) >= _FEWEST_WEEKS * seasons[1] + 2 * steps
        # Rare events have a rate, but no daily shape to learn.
        dense = enough and (known == known.min()).mean() < _SPARSE
        return bool(dense and steps <= min(2 * seasons[1], _MOST_STEPS))

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        tasks = [(one.adjusted, at) for one, at in zip(series, origins, strict=True)]
        run = partial(_run, self.group.seasons[0], self.group.steps)
        return [
            Forecasts(*one.restored(centre, spread, self._rows(at)))
            for one, at, (centre, spread) in zip(
                series, origins, chunked_map(run, tasks, n_jobs), strict=True
            )
        ]


def _memory(day: int) -> int:
    """The rows that it learns from."""
    return 7 * day * _MOST_WEEKS


def _run(day: int, steps: int, task: tuple[Floats, Ints]) -> tuple[Floats, Floats]:
    values, origins = task
    known = np.flatnonzero(~np.isnan(values[: origins[0]]))
    starts = [known[known.searchsorted(known[-1] - _memory(day))], *origins]
    model, found = SeasonalPredictor(day, steps, level=_LEVEL), []
    for start, origin in zip(starts, origins, strict=False):
        model.run(values[start:origin])
        found.append(model.forecast_interval())
    centre, _, upper = np.swapaxes(found, 0, 1)
    spread = (upper - centre) / special.ndtri(0.5 + _LEVEL / 2)
    if np.isnan(spread).any():  # just after a new level, it has no errors to go by
        spread = np.where(np.isnan(spread), last_values(values, origins, steps).spread, spread)
    return centre, spread
