"""One forgetting ridge regression a horizon, and its blend with the naive forecasts.

The normal equations are accumulated at every row, and solved once a period. They keep no inverse
that could blow up while the data stands still.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import ridge
from tsnotes.core.tables import Bools, Floats
from tsnotes.predictor.seasonal.guides import INPUTS

CANDIDATES = ("regression", "last value", "one period ago", "seven periods ago")
_RIDGE = 0.3  # the periods of data that the prior is worth
_YOUTH = 3.0  # and with no more periods of data than this, it is far stronger
_USUAL = 25.0  # a row with more than this many times the usual energy counts as if it had that
_SIZE_PERIODS, _RECORD_PERIODS = 30, 100
_SHARPNESS = 12.0  # a candidate's say falls with this power of its squared error


class State(NamedTuple):
    """One series. The last axis of each array is the horizon."""

    sums: Floats  # of products of the inputs and, last, the target; the lower triangle
    weights: Floats
    record: Floats  # each candidate's recent squared error
    shares: Floats
    totals: Floats  # the usual energy of a row, and the rows in `sums`


def shapes(horizon: int) -> list[tuple[int, ...]]:
    """Those of the state's arrays."""
    pair = (len(CANDIDATES), horizon)
    return [(INPUTS + 1, INPUTS + 1, horizon), (INPUTS, horizon), pair, pair, (2, horizon)]


@inlined
def correct(state: State, rows: Floats, forecasts: Floats) -> None:
    """Add each regression's correction to row 0 of the `forecasts`."""
    weights = state.weights
    for i in range(INPUTS):
        for h in range(rows.shape[1]):
            forecasts[0, h] += weights[i, h] * rows[i, h]


@inlined
def learn(
    state: State, rows: Floats, errors: Floats, taught: Bools, period: int, seen: int
) -> None:
    """Add the inputs and targets, and the candidates' errors, at the horizons that are `taught`."""
    sums, _, record, _, totals = state
    weights, judged = np.zeros(len(taught)), min(1 + seen / 6, _RECORD_PERIODS * period)
    for h in range(len(taught)):
        if taught[h]:
            for c in range(len(errors)):
                record[c, h] += (errors[c, h] ** 2 - record[c, h]) / judged
            energy = 0.0
            for i in range(INPUTS + 1):
                energy += rows[i, h] ** 2
            if energy > 1e-280:
                totals[0, h] += (energy - totals[0, h]) / min(seen, _SIZE_PERIODS * period)
                totals[1, h] += 1
                weights[h] = 1 / max(totals[0, h], energy / _USUAL)
    for i in range(INPUTS + 1):
        for j in range(i + 1):
            for h in range(len(taught)):
                sums[i, j, h] += weights[h] * rows[i, h] * rows[j, h]


@inlined
def refresh(state: State, period: int, keep: float) -> None:
    """Solve for the weights, share out the say, and forget a little."""
    factor = np.empty((INPUTS + 1, INPUTS + 1))
    for h in range(state.sums.shape[2]):
        sums, weights, record = state.sums[:, :, h], state.weights[:, h], state.record[:, h]
        trace, best, say = 0.0, record.min(), 0.0
        for i in range(INPUTS):
            trace += sums[i, i]
        if trace > 1e-100:
            young = period / max(state.totals[1, h], 1)
            strength = _RIDGE * young + (_YOUTH * young) ** 2
            ridge(sums, 1 + strength, 1e-9 * trace, factor, weights)
            sums *= keep
            state.totals[1, h] *= keep
        for c in range(len(record)):
            state.shares[c, h] = ((best + 1e-300) / (record[c] + 1e-300)) ** _SHARPNESS
            say += state.shares[c, h]
        for c in range(len(record)):
            state.shares[c, h] /= say
