"""One forgetting ridge regression a horizon, and its blend with the naive forecasts.

The normal equations are accumulated at every row, and solved once a period. They keep no inverse
that could blow up while the data stands still.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import ridge
from tsnotes.core.tables import Bools, Floats
from tsnotes.predictor.seasonal.baselines import INPUTS
from tsnotes.predictor.seasonal.settings import Settings

CANDIDATES = ("regression", "last value", "one period ago", "seven periods ago")
_ENERGY, _ROWS = range(2)  # the rows of `totals`


class State(NamedTuple):
    """One series. The last axis of each array is the horizon."""

    sums: Floats  # of products of the inputs and, last, the target; the lower triangle
    weights: Floats
    errors: Floats  # each candidate's recent squared error
    shares: Floats  # of each candidate in the blend
    totals: Floats  # the usual energy of a row, and the rows in `sums`


def layout(horizon: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    pair = (len(CANDIDATES), horizon)
    shapes = (INPUTS + 1, INPUTS + 1, horizon), (INPUTS, horizon), pair, pair, (2, horizon)
    return [(shape, float) for shape in shapes]


@inlined
def correct(state: State, rows: Floats, forecasts: Floats) -> None:
    """Add each regression's correction to row 0 of the `forecasts`."""
    weights = state.weights
    for i in range(INPUTS):
        for h in range(rows.shape[1]):
            forecasts[0, h] += weights[i, h] * rows[i, h]


@inlined
def learn(
    state: State,
    rows: Floats,
    errors: Floats,
    due: Bools,
    period: int,
    seen: int,
    settings: Settings,
) -> None:
    """Add the inputs and targets, and the candidates' errors, at the horizons that are `due`."""
    sums, recent, totals = state.sums, state.errors, state.totals
    weights, judged = np.zeros(len(due)), min(1 + seen / 6, settings.error_days * period)
    for h in range(len(due)):
        if due[h]:
            for c in range(len(errors)):
                recent[c, h] += (errors[c, h] ** 2 - recent[c, h]) / judged
            energy = 0.0
            for i in range(INPUTS + 1):
                energy += rows[i, h] ** 2
            if energy > 1e-280:
                totals[_ENERGY, h] += (energy - totals[_ENERGY, h]) / min(
                    seen, settings.energy_days * period
                )
                totals[_ROWS, h] += 1
                weights[h] = 1 / max(totals[_ENERGY, h], energy / settings.outlier)
    for i in range(INPUTS + 1):
        for j in range(i + 1):
            for h in range(len(due)):
                sums[i, j, h] += weights[h] * rows[i, h] * rows[j, h]


@inlined
def refresh(state: State, period: int, keep: float, settings: Settings) -> None:
    """Solve for the weights, set the shares of the blend, and forget a little."""
    factor = np.empty((INPUTS + 1, INPUTS + 1))
    for h in range(state.sums.shape[2]):
        sums, weights, errors = state.sums[:, :, h], state.weights[:, h], state.errors[:, h]
        trace, best, total = 0.0, errors.min(), 0.0
        for i in range(INPUTS):
            trace += sums[i, i]
        if trace > 1e-100:
            prior = period / max(state.totals[_ROWS, h], 1)
            strength = settings.shrinkage * prior + (settings.warm_up * prior) ** 2
            ridge(sums, 1 + strength, 1e-9 * trace, factor, weights)
            sums *= keep
            state.totals[_ROWS, h] *= keep
        for c in range(len(errors)):
            state.shares[c, h] = ((best + 1e-300) / (errors[c] + 1e-300)) ** settings.sharpness
            total += state.shares[c, h]
        for c in range(len(errors)):
            state.shares[c, h] /= total
