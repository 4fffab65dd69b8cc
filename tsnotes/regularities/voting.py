"""The tracker's vote: every table adds to the log-odds of each symbol, and learns from the result.

It is a softmax regression whose weights follow a Kalman filter, so that they can drift, and so that
an entry seen often moves less. A table's entries are taken as independent. A few *trends* keep a
full covariance: one for each input's place in its alphabet, and one for the leading table's odds.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

# Variances of log-odds: at first, of all the tables of one size, and of one trend; and the drift of
# all the trends in a row.
_TABLES, _TREND, _DRIFT = 0.05, 0.15, 5e-4
_DOUBT = 0.003  # the share of its certainty that an entry loses at each visit


class State(NamedTuple):
    """What the vote has learned."""

    entries: Floats  # by tuple: each symbol's weight, and the share of its variance that is gone
    priors: Floats  # the first variance of each mask's entries
    trends: Floats  # by symbol: the weights of the inputs, a constant, and the leader
    covariances: Floats
    levels: Floats  # each input, standardised; 0 if it is missing
    moments: Floats  # each series' count, mean and variance


def new_state(masks: Ints, inputs: int, series: int) -> State:
    """The state before any symbol."""
    sizes, width = (masks >= 0).sum(axis=1), inputs + 2
    return State(
        np.zeros((len(masks), 2, 0)),
        _TABLES / np.bincount(sizes)[sizes],
        np.zeros((0, width)),
        np.zeros((0, width, width)),
        np.zeros(inputs),
        np.zeros((series, 3)),
    )


def widened(state: State, entries: Floats) -> State:
    """The state with these larger `entries`, and fresh trends for any new symbols."""
    more, width = entries.shape[2] - len(state.trends), state.trends.shape[1]
    fresh = np.tile(_TREND * np.eye(width), (more, 1, 1))
    return state._replace(
        entries=entries,
        trends=np.vstack([state.trends, np.zeros((more, width))]),
        covariances=np.vstack([state.covariances, fresh]),
    )


@kernel
def standardise(moments: Floats, values: Floats, out: Floats) -> None:
    """Learn one row, and put it into `out` in standard deviations from each series' mean."""
    for i, value in enumerate(values):
        out[i] = 0.0
        if not np.isnan(value):
            moments[i, 0] += 1
            away = value - moments[i, 1]
            moments[i, 1] += away / moments[i, 0]
            moments[i, 2] += (away * (value - moments[i, 1]) - moments[i, 2]) / moments[i, 0]
            out[i] = min(max((value - moments[i, 1]) / np.sqrt(moments[i, 2] + 1e-300), -4), 4)


@kernel
def vote(state: State, cells: Ints, chances: Floats, actual: int) -> None:
    """Replace the leader's `chances` by the vote's. Then learn the `actual` symbol, if it is known.

    A symbol to which the leader gives no chance has not been seen, and takes no part.
    """
    entries, priors, trends, covariances, levels, _ = state
    seen, width = np.flatnonzero(chances), len(levels) + 2
    if len(seen) < 2:
        return
    inputs, gains = np.ones(width), np.zeros((len(seen), width))
    odds, doubts, leads = np.zeros(len(seen)), np.zeros(len(seen)), np.log(chances[seen])
    inputs[:-2] = levels
    for k, s in enumerate(seen):
        inputs[-1] = leads[k] - leads.mean()
        for i in range(width):
            for j in range(width):
                gains[k, i] += covariances[s, i, j] * inputs[j]
            odds[k] += trends[s, i] * inputs[i]
            doubts[k] += gains[k, i] * inputs[i]
        for mask, cell in enumerate(cells):
            if cell >= 0:
                odds[k] += entries[cell, 0, s]
                doubts[k] += priors[mask] * (1 - entries[cell, 1, s])
    odds = np.exp((odds - odds.max()) / np.sqrt(1 + np.pi / 4 * doubts.mean()))
    chances[seen] = odds / odds.sum()
    for k, s in enumerate(seen if actual >= 0 else seen[:0]):
        slope = chances[s] * (1 - chances[s]) * len(seen) / (len(seen) - 1)
        step, shrink = (
            ((s == actual) - chances[s]) / (1 + slope * doubts[k]),
            slope / (1 + slope * doubts[k]),
        )
        for i in range(width):
            trends[s, i] += step * gains[k, i]
            for j in range(width):
                covariances[s, i, j] -= shrink * (gains[k, i] * gains[k, j])
            covariances[s, i, i] += _DRIFT / width * (covariances[s, i, i] < _TREND)
        for mask, cell in enumerate(cells):
            if cell >= 0:
                left = 1 - entries[cell, 1, s]
                entries[cell, 0, s] += step * priors[mask] * left
                entries[cell, 1, s] = (1 - left + shrink * priors[mask] * left**2) * (1 - _DOUBT)
