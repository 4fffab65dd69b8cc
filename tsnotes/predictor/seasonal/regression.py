"""One forgetting ridge regression a horizon, and its blend with the naive forecasts.

The normal equations are accumulated at every row, and solved once a period. They keep no inverse
that could blow up while the data stands still.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import ridge
from tsnotes.core.tables import Floats
from tsnotes.predictor.seasonal.baselines import INPUTS, REGRESSION
from tsnotes.predictor.seasonal.settings import Settings

CANDIDATES = ("regression", "last value", "one period ago", "seven periods ago")
_ENERGY, _ROWS = range(2)  # the rows of `totals`
_YOUNG_MEMORY = 6  # at first, errors are averaged over one in so many of the rows seen
_LEAST_ENERGY = 1e-280  # a row with less teaches nothing
_LEAST_TRACE = 1e-100  # sums with less are not solved
_RIDGE_FLOOR = 1e-9  # of the trace, added to each input's square
_TINY = 1e-300  # keeps 0 / 0 away


class State(NamedTuple):
    """One series. The last axis of each array is the horizon."""

    sums: Floats  # of products of the inputs and, last, the target; the lower triangle
    weights: Floats
    errors: Floats  # each candidate's recent squared error
    shares: Floats  # of each candidate in the blend
    totals: Floats  # the usual energy of a row, and the rows in `sums`


def layout(horizon: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    return [
        ((INPUTS + 1, INPUTS + 1, horizon), float),
        ((INPUTS, horizon), float),
        ((len(CANDIDATES), horizon), float),
        ((len(CANDIDATES), horizon), float),
        ((2, horizon), float),
    ]


@inlined
def correct(weights: Floats, inputs: Floats, candidates: Floats) -> None:
    """Add each regression's correction to its own candidate."""
    for i in range(INPUTS):
        for h in range(inputs.shape[1]):
            candidates[REGRESSION, h] += weights[i, h] * inputs[i, h]


@inlined
def score(
    state: State,
    h: int,
    candidates: Floats,
    value: float,
    period: int,
    seen: int,
    settings: Settings,
) -> None:
    """Take the candidates' errors at horizon `h` into their recent squared errors."""
    memory = min(1 + seen / _YOUNG_MEMORY, settings.error_days * period)
    for candidate in range(len(CANDIDATES)):
        error = candidates[candidate, h] - value
        state.errors[candidate, h] += (error**2 - state.errors[candidate, h]) / memory


@inlined
def weigh(
    state: State, h: int, inputs: Floats, period: int, seen: int, settings: Settings
) -> float:
    """Count a row at horizon `h`, and give its weight, which is less if the row is wild."""
    energy = 0.0
    for i in range(INPUTS + 1):
        energy += inputs[i, h] ** 2
    if not energy > _LEAST_ENERGY:
        return 0.0
    usual: float = state.totals[_ENERGY, h]
    usual += (energy - usual) / min(seen, settings.energy_days * period)
    state.totals[_ENERGY, h] = usual
    state.totals[_ROWS, h] += 1
    return 1 / max(usual, energy / settings.outlier)


@inlined
def accumulate(sums: Floats, inputs: Floats, weights: Floats, weighted: Floats) -> None:
    """Add a row's inputs and target to each horizon's normal equations. `weighted` is scratch."""
    for i in range(INPUTS + 1):
        for h in range(len(weights)):
            weighted[h] = weights[h] * inputs[i, h]
        for j in range(i + 1):
            for h in range(len(weights)):
                sums[i, j, h] += weighted[h] * inputs[j, h]


@inlined
def refresh(state: State, period: int, keep: float, settings: Settings, factor: Floats) -> None:
    """Solve for the weights, set the shares of the blend, and forget a little."""
    for h in range(state.sums.shape[2]):
        sums = state.sums[:, :, h]
        trace = 0.0
        for i in range(INPUTS):
            trace += sums[i, i]
        if trace > _LEAST_TRACE:
            prior = period / max(state.totals[_ROWS, h], 1.0)
            strength = settings.shrinkage * prior + (settings.warm_up * prior) ** 2
            ridge(sums, 1 + strength, _RIDGE_FLOOR * trace, factor, state.weights[:, h])
            for i in range(INPUTS + 1):
                for j in range(i + 1):
                    sums[i, j] *= keep
            state.totals[_ROWS, h] *= keep
        _share_out(state.errors, state.shares, h, settings.sharpness)


@inlined
def _share_out(errors: Floats, shares: Floats, h: int, sharpness: float) -> None:
    """Give the candidates shares at horizon `h` that sum to 1, and fall with their errors."""
    least = np.inf
    for candidate in range(len(errors)):
        least = min(least, errors[candidate, h])
    total = 0.0
    for candidate in range(len(errors)):
        shares[candidate, h] = ((least + _TINY) / (errors[candidate, h] + _TINY)) ** sharpness
        total += shares[candidate, h]
    for candidate in range(len(errors)):
        shares[candidate, h] /= total
