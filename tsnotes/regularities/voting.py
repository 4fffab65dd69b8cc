"""The tracker's vote: every table adds to the log-odds of each symbol, and learns from the result.

It is a softmax regression whose weights follow a Kalman filter, so that they can drift, and so that
an entry seen often moves less. A table's entries are taken as independent. A few *trends* keep a
full covariance: one for each input's place in its alphabet, and one for the leading table's odds.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel, pasted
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
    if more and len(state.trends) == 2:  # of two symbols, `vote` has learned only the first
        entries[:, :, 1] = entries[:, :, 0] * [-1, 1]
        state = state._replace(
            trends=state.trends[:1] * [[1], [-1]], covariances=state.covariances[[0, 0]]
        )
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


@pasted
def vote(state: State, cells: Ints, chances: Floats, actual: int, spare: Floats) -> None:
    """Replace the leader's `chances` by the vote's. Then learn the `actual` symbol, if it is known.

    A symbol to which the leader gives no chance has not been seen, and takes no part. `spare` has
    five rows, each long enough for the symbols and for the trends.
    """
    entries, priors, trends, covariances, levels, _ = state
    width, size, seen, middle = len(levels) + 2, len(trends), 0, 0.0
    inputs, gains, odds, doubts, leads = spare[0], spare[1], spare[2], spare[3], spare[4]
    for s in range(size):
        if chances[s]:
            seen, middle = seen + 1, middle + np.log(chances[s])
    if seen < 2:
        return
    for i in range(width - 1):
        inputs[i] = levels[i] if i < len(levels) else 1.0
    voters = 1 if size == 2 else size  # of two, each mirrors the other
    for s in range(voters):
        leads[s], odd, doubt = np.log(chances[s]) - middle / seen, 0.0, 0.0
        if chances[s]:
            inputs[width - 1] = leads[s]
            _times(covariances, s, inputs, gains)
            for i in range(width):
                odd, doubt = odd + trends[s, i] * inputs[i], doubt + gains[i] * inputs[i]
            for mask in range(len(cells)):
                if cells[mask] >= 0:
                    cell = np.uint64(cells[mask])
                    odd += entries[cell, 0, s]
                    doubt += priors[mask] * (1 - entries[cell, 1, s])
        odds[s], doubts[s] = odd if chances[s] else -np.inf, doubt
    if size == 2:
        odds[1], doubts[1] = -odds[0], doubts[0]
    top, softer = odds[:size].max(), np.sqrt(1 + np.pi / 4 * doubts[:size].sum() / seen)
    for s in range(size):
        chances[s] = np.exp((odds[s] - top) / softer)
    chances /= chances.sum()
    for s in range(voters if actual >= 0 else 0):
        if np.isfinite(leads[s]):
            slope = chances[s] * (1 - chances[s]) * seen / (seen - 1)
            caution, inputs[width - 1] = 1 + slope * doubts[s], leads[s]
            step, shrink = ((s == actual) - chances[s]) / caution, slope / caution
            if voters > 1:
                _times(covariances, s, inputs, gains)
            for i in range(width):
                trends[s, i] += step * gains[i]
                for j in range(width):
                    covariances[s, i, j] -= shrink * (gains[i] * gains[j])
                covariances[s, i, i] += _DRIFT / width * (covariances[s, i, i] < _TREND)
            for mask in range(len(cells)):
                if cells[mask] >= 0:
                    cell = np.uint64(cells[mask])
                    left = 1 - entries[cell, 1, s]
                    entries[cell, 0, s] += step * priors[mask] * left
                    entries[cell, 1, s] = (1 - left + shrink * priors[mask] * left**2) * (
                        1 - _DOUBT
                    )


@pasted
def _times(covariances: Floats, s: int, inputs: Floats, out: Floats) -> None:
    """One symbol's covariance times the inputs; by columns, which needs no sums in order."""
    width = covariances.shape[1]
    out[:width] = 0.0
    for i in range(width):
        for j in range(width):
            out[j] += covariances[s, i, j] * inputs[i]
