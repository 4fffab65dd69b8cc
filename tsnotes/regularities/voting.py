"""The tracker's vote: every table adds to the log-odds of each symbol, and learns from the result.

It is a softmax regression whose weights follow a Kalman filter, so that they can drift, and so that
an entry seen often moves less. A table's entries are taken as independent. A few *trends* keep a
full covariance: one for each input's place in its alphabet, and one for the leading table's odds.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, pasted
from tsnotes.core.tables import Floats, Ints

_TABLE_VARIANCE = 0.05  # of the log-odds at first, from all the tables of one size
_TREND_VARIANCE = 0.15  # likewise, from one trend
_DRIFT = 5e-4  # the variance that all the trends together gain in a row
_FORGETTING = 0.003  # the share of its certainty that an entry loses at each visit
_MOST_DEVIATIONS = 4  # a standardised input is clipped here
_TINY = 1e-300  # lets a variance of 0 be divided by
_EXTRA_TRENDS = 2  # after the inputs: a constant, and the leader's log-odds

# The slots of `State.entries` and of `State.moments`, and the rows of the scratch space.
_WEIGHT, _CERTAINTY = range(2)
_COUNT, _MEAN, _VARIANCE = range(3)
SCRATCH_ROWS = 5
_INPUTS, _GAINS, _LOG_ODDS, _ODDS_VARIANCES, _LEADER_ODDS = range(SCRATCH_ROWS)


class State(NamedTuple):
    """What the vote has learned."""

    entries: Floats  # by tuple: each symbol's weight, and the share of its variance that is gone
    priors: Floats  # the first variance of each mask's entries
    trends: Floats  # by symbol: the weights of the inputs, a constant, and the leader
    covariances: Floats  # by symbol: of those weights
    levels: Floats  # each input, standardised; 0 if it is missing
    moments: Floats  # each series' count, mean and variance


def new_state(masks: Ints, inputs: int, series: int) -> State:
    """The state before any symbol."""
    mask_sizes = (masks >= 0).sum(axis=1)
    width = inputs + _EXTRA_TRENDS
    return State(
        entries=np.zeros((len(masks), 2, 0)),
        priors=_TABLE_VARIANCE / np.bincount(mask_sizes)[mask_sizes],
        trends=np.zeros((0, width)),
        covariances=np.zeros((0, width, width)),
        levels=np.zeros(inputs),
        moments=np.zeros((series, 3)),
    )


def widened(state: State, entries: Floats) -> State:
    """The state with these larger `entries`, and fresh trends for any new symbols."""
    trends, covariances = state.trends, state.covariances
    symbols, width = trends.shape
    new_symbols = entries.shape[2] - symbols
    if new_symbols and symbols == 2:  # only the first has learned; the second is its mirror image
        entries[:, _WEIGHT, 1] = -entries[:, _WEIGHT, 0]
        entries[:, _CERTAINTY, 1] = entries[:, _CERTAINTY, 0]
        trends = np.array([trends[0], -trends[0]])
        covariances = np.array([covariances[0], covariances[0]])
    fresh = np.tile(_TREND_VARIANCE * np.eye(width), (new_symbols, 1, 1))
    return state._replace(
        entries=entries,
        trends=np.vstack([trends, np.zeros((new_symbols, width))]),
        covariances=np.vstack([covariances, fresh]),
    )


@inlined
def scratch_width(symbols: int, inputs: int) -> int:
    """How long each row of the scratch space of `vote` must be."""
    return max(symbols, inputs + _EXTRA_TRENDS)


@inlined
def standardise(moments: Floats, values: Floats, out: Floats) -> None:
    """Learn one row, and put it into `out` in standard deviations from each series' mean."""
    for i, value in enumerate(values):
        if np.isnan(value):
            out[i] = 0.0
            continue
        # Welford's update of a mean and a variance.
        moments[i, _COUNT] += 1
        count = moments[i, _COUNT]
        from_old_mean = value - moments[i, _MEAN]
        moments[i, _MEAN] += from_old_mean / count
        from_mean = value - moments[i, _MEAN]
        moments[i, _VARIANCE] += (from_old_mean * from_mean - moments[i, _VARIANCE]) / count
        deviations = from_mean / np.sqrt(moments[i, _VARIANCE] + _TINY)
        out[i] = min(max(deviations, -_MOST_DEVIATIONS), _MOST_DEVIATIONS)


@pasted
def vote(state: State, cells: Ints, chances: Floats, actual: int, scratch: Floats) -> None:
    """Replace the leader's `chances` by the vote's. Then learn the `actual` symbol, if it is known.

    A symbol to which the leader gives no chance has not been seen, and takes no part. The leader
    is the table with the best record. `cells` holds each table's row of `state.entries` for the
    present inputs. A negative cell, or a negative `actual`, is missing.
    """
    entries, priors, trends, covariances, levels, _ = state
    symbols = len(trends)
    seen = _gather_inputs(levels, chances, symbols, scratch)
    if seen < 2:
        return

    binary = symbols == 2  # then the second symbol mirrors the first, and is not modelled
    modelled = 1 if binary else symbols
    for symbol in range(modelled):
        if chances[symbol]:
            _find_gains(covariances, symbol, scratch)
            _predict(trends, entries, priors, cells, symbol, scratch)
        else:
            scratch[_LOG_ODDS, symbol] = -np.inf
            scratch[_ODDS_VARIANCES, symbol] = 0.0
    if binary:
        scratch[_LOG_ODDS, 1] = -scratch[_LOG_ODDS, 0]
        scratch[_ODDS_VARIANCES, 1] = scratch[_ODDS_VARIANCES, 0]
    _softmax(scratch, symbols, seen, chances)

    if actual < 0:
        return
    for symbol in range(modelled):
        if not np.isfinite(scratch[_LEADER_ODDS, symbol]):  # it has not been seen
            continue
        # An extended Kalman step: the softmax is taken as a line with this slope. The last factor
        # allows for the other symbols' log-odds, which move the opposite way.
        chance = chances[symbol]
        slope = chance * (1 - chance) * seen / (seen - 1)
        damping = 1 + slope * scratch[_ODDS_VARIANCES, symbol]
        outcome = 1.0 if symbol == actual else 0.0
        step = (outcome - chance) / damping
        shrinkage = slope / damping
        if not binary:  # the gains are those of the last symbol that was predicted
            _find_gains(covariances, symbol, scratch)
        _learn_trends(trends, covariances, symbol, step, shrinkage, scratch)
        _learn_entries(entries, priors, cells, symbol, step, shrinkage)


@inlined
def _gather_inputs(levels: Floats, chances: Floats, symbols: int, scratch: Floats) -> int:
    """Fill in the trends' inputs and the leader's centred log-odds. Count the symbols seen."""
    for i in range(len(levels)):
        scratch[_INPUTS, i] = levels[i]
    scratch[_INPUTS, len(levels)] = 1.0
    seen = 0
    total = 0.0
    for symbol in range(symbols):
        scratch[_LEADER_ODDS, symbol] = np.log(chances[symbol])
        if chances[symbol]:
            seen += 1
            total += scratch[_LEADER_ODDS, symbol]
    for symbol in range(symbols):
        scratch[_LEADER_ODDS, symbol] -= total / seen
    return seen


@inlined
def _find_gains(covariances: Floats, symbol: int, scratch: Floats) -> None:
    """Make the leader's log-odds of a symbol the last input, and multiply by its covariance."""
    width = covariances.shape[1]
    inputs = scratch[_INPUTS]
    gains = scratch[_GAINS]
    inputs[width - 1] = scratch[_LEADER_ODDS, symbol]
    for j in range(width):
        gains[j] = 0.0
    for i in range(width):  # by columns, which compiles to SIMD
        for j in range(width):
            gains[j] += covariances[symbol, i, j] * inputs[i]


@inlined
def _predict(
    trends: Floats, entries: Floats, priors: Floats, cells: Ints, symbol: int, scratch: Floats
) -> None:
    """Sum a symbol's log-odds, and their variance, over the trends and the tables."""
    log_odds = 0.0
    variance = 0.0
    for i in range(trends.shape[1]):
        log_odds += trends[symbol, i] * scratch[_INPUTS, i]
        variance += scratch[_GAINS, i] * scratch[_INPUTS, i]
    for mask in range(len(cells)):
        if cells[mask] >= 0:
            cell = np.uint64(cells[mask])
            log_odds += entries[cell, _WEIGHT, symbol]
            variance += priors[mask] * (1 - entries[cell, _CERTAINTY, symbol])
    scratch[_LOG_ODDS, symbol] = log_odds
    scratch[_ODDS_VARIANCES, symbol] = variance


@inlined
def _softmax(scratch: Floats, symbols: int, seen: int, chances: Floats) -> None:
    """Turn the log-odds into chances, which are the more even the less certain the log-odds are."""
    highest = -np.inf
    variance = 0.0
    for symbol in range(symbols):
        highest = max(highest, scratch[_LOG_ODDS, symbol])
        variance += scratch[_ODDS_VARIANCES, symbol]
    # The probit approximation, sqrt(1 + π v / 8), where a difference of log-odds has variance v.
    temperature = np.sqrt(1 + np.pi / 4 * variance / seen)
    total = 0.0
    for symbol in range(symbols):
        chances[symbol] = np.exp((scratch[_LOG_ODDS, symbol] - highest) / temperature)
        total += chances[symbol]
    for symbol in range(symbols):
        chances[symbol] /= total


@inlined
def _learn_trends(
    trends: Floats, covariances: Floats, symbol: int, step: float, shrinkage: float, scratch: Floats
) -> None:
    """Move a symbol's trends along the gains, shrink their covariance, and let them drift."""
    width = trends.shape[1]
    gains = scratch[_GAINS]
    for i in range(width):
        trends[symbol, i] += step * gains[i]
        for j in range(width):
            covariances[symbol, i, j] -= shrinkage * (gains[i] * gains[j])
        if covariances[symbol, i, i] < _TREND_VARIANCE:
            covariances[symbol, i, i] += _DRIFT / width


@inlined
def _learn_entries(
    entries: Floats, priors: Floats, cells: Ints, symbol: int, step: float, shrinkage: float
) -> None:
    """The same for the entry in use of each table, whose gain is its own variance."""
    for mask in range(len(cells)):
        if cells[mask] >= 0:
            cell = np.uint64(cells[mask])
            uncertainty = 1 - entries[cell, _CERTAINTY, symbol]
            entries[cell, _WEIGHT, symbol] += step * priors[mask] * uncertainty
            certainty = 1 - uncertainty + shrinkage * priors[mask] * uncertainty**2
            entries[cell, _CERTAINTY, symbol] = certainty * (1 - _FORGETTING)
