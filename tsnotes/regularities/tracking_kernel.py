"""The tracker's loop: every mask keeps fading counts, and the best recent record forecasts."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities import voting

#: Each mask is followed at three speeds: a tuple's counts fade over this many of its visits.
VISITS = (4.0, 16.0, 256.0)
_KEPT = 1 - 1 / np.array(VISITS)
SLOWEST = len(VISITS) - 1
EMPTY_MASK = 0  # its one tuple, the first of all, counts the target whatever the inputs
_MASK, _SPEED = range(2)  # the slots of `State.leader`
_NEGLIGIBLE = 1e-100  # a smaller count becomes 0, before it fades into slow subnormal numbers


class State(NamedTuple):
    """What the tracker has learned."""

    masks: Ints  # inputs, as places in `history`, padded with -1
    history: Ints  # each series' last codes, newest first; then this row's known ones
    sizes: Ints  # symbols seen so far in the series of each place
    starts: Ints  # where each mask's tuples begin in `counts`
    counts: Floats  # by tuple, speed and target symbol
    record: Floats  # fading Brier loss, by mask and speed
    leader: Ints  # the mask and the speed in use


class Settings(NamedTuple):
    """The places of the target and of the known series, and the tracker's parameters."""

    target: int
    known: Ints
    memory: float
    penalty: float


def likeliest(chances: Floats) -> Ints:
    """The code with the best chance in each row; -1 if none has any."""
    return np.where(chances.any(axis=1), chances.argmax(axis=1), -1)


@kernel
def advance(
    codes: Ints,
    values: Floats,
    settings: Settings,
    state: State,
    vote: voting.State | None,
    chances: Floats,
) -> None:
    """Put the chances of each row's target into `chances`, and then learn the row."""
    history, known = state.history, settings.known
    masks, sizes, starts = state.masks, state.sizes, state.starts
    symbols = state.counts.shape[2]
    lagged = len(history) - len(known)  # how many of the inputs are past values
    depth = lagged // codes.shape[1]
    cells = np.empty(len(masks), np.int64)
    prior = np.empty(symbols)
    levels = np.empty(codes.shape[1])
    scratch = np.empty((voting.SCRATCH_ROWS, voting.scratch_width(symbols, len(history))))
    for row in range(len(codes)):
        actual = codes[row, settings.target]
        for k, series in enumerate(known):
            history[lagged + k] = codes[row, series]
        _find_cells(masks, history, sizes, starts, cells)
        _leaders_chances(state, cells, chances[row])
        if vote is not None:
            voting.standardise(vote.moments, values[row], levels)
            for k, series in enumerate(known):
                vote.levels[lagged + k] = levels[series]
            voting.vote(vote, cells, chances[row], actual, scratch)
            _push(vote.levels, levels, depth)
        if actual >= 0:
            _learn(state.counts, state.record, cells, actual, 1 - 1 / settings.memory, prior)
            _challenge_leader(state.record, state.leader, settings.penalty)
        _push(history, codes[row], depth)


@inlined
def _push(history: Ints | Floats, row: Ints | Floats, depth: int) -> None:
    """Make each series' past values a row older, and put this row's first."""
    for series in range(len(row)):
        newest = series * depth
        for place in range(newest + depth - 1, newest, -1):
            history[place] = history[place - 1]
        history[newest] = row[series]


@inlined
def _find_cells(masks: Ints, history: Ints, sizes: Ints, starts: Ints, cells: Ints) -> None:
    """Where each mask's present tuple is in the counts; -1 if one of its inputs is missing."""
    for mask in range(len(masks)):
        cell = 0  # the tuple, read as a number with a digit for each input
        lowest_code = 0
        for k in range(masks.shape[1]):
            if masks[mask, k] >= 0:
                place = np.uint64(masks[mask, k])  # an unsigned index needs no test for negatives
                cell = cell * sizes[place] + history[place]
                lowest_code = min(lowest_code, history[place])
        cells[mask] = starts[mask] + cell if lowest_code >= 0 else -1


@pasted
def _leaders_chances(state: State, cells: Ints, chances: Floats) -> None:
    """The leader's chances for the symbols seen. If its inputs are new, the overall ones."""
    overall = state.counts[EMPTY_MASK, SLOWEST]
    cell = cells[state.leader[_MASK]]
    speed = state.leader[_SPEED]
    tuple_was_seen = cell >= 0 and state.counts[cell, speed].sum() > 0
    counts = state.counts[cell, speed] if tuple_was_seen else overall
    symbols_seen = np.count_nonzero(overall)
    for symbol in range(len(overall)):
        if overall[symbol]:
            chances[symbol] = (counts[symbol] + 1 / symbols_seen) / (counts.sum() + 1)


@inlined
def _learn(
    counts: Floats, record: Floats, cells: Ints, actual: int, keep: float, prior: Floats
) -> None:
    """Add each table's Brier loss on this target to its fading record, and count the target.

    A tuple's chances start from the overall ones, the `prior`, with the weight of one visit.
    """
    symbols = len(prior)
    visits = counts[EMPTY_MASK, SLOWEST].sum()
    prior_loss = 0.0
    for symbol in range(symbols):
        prior[symbol] = (counts[EMPTY_MASK, SLOWEST, symbol] + 1 / symbols) / (visits + 1)
        prior_loss += (prior[symbol] - _outcome(symbol, actual)) ** 2
    for mask in range(len(cells)):
        if cells[mask] < 0:  # an input is missing, so the table can only give the prior
            for speed in range(len(VISITS)):
                record[mask, speed] = keep * record[mask, speed] + prior_loss
    if symbols == 2:
        _learn_binary(counts, record, cells, actual, keep, prior)
    else:
        _learn_tables(counts, record, cells, actual, keep, prior)


@inlined
def _outcome(symbol: int, actual: int) -> float:
    """The chance that a perfect forecast would have given to the symbol."""
    return 1.0 if symbol == actual else 0.0


@inlined
def _faded(count: float, speed: int) -> float:
    """A count after one more visit to its tuple."""
    return count * _KEPT[speed] if count > _NEGLIGIBLE else 0.0


@inlined
def _learn_tables(
    counts: Floats, record: Floats, cells: Ints, actual: int, keep: float, prior: Floats
) -> None:
    """Score and update each table whose inputs are all there."""
    for mask in range(len(cells)):
        if cells[mask] < 0:
            continue
        cell = np.uint64(cells[mask])
        for speed in range(len(VISITS)):
            visits = 1.0
            for symbol in range(len(prior)):
                visits += counts[cell, speed, symbol]
            loss = 0.0
            for symbol in range(len(prior)):
                count = counts[cell, speed, symbol]
                outcome = _outcome(symbol, actual)
                loss += ((count + prior[symbol]) / visits - outcome) ** 2
                counts[cell, speed, symbol] = _faded(count, speed) + outcome
            record[mask, speed] = keep * record[mask, speed] + loss


@inlined
def _learn_binary(
    counts: Floats, record: Floats, cells: Ints, actual: int, keep: float, prior: Floats
) -> None:
    """A faster `_learn_tables` for two symbols, whose squared errors are equal."""
    right = np.uint64(actual)
    wrong = np.uint64(1 - actual)
    wrong_prior = prior[wrong]
    for mask in range(len(cells)):
        if cells[mask] < 0:
            continue
        cell = np.uint64(cells[mask])
        for speed in range(len(VISITS)):
            hits = counts[cell, speed, right]
            misses = counts[cell, speed, wrong]
            loss = 2 * ((misses + wrong_prior) / (1 + hits + misses)) ** 2
            record[mask, speed] = keep * record[mask, speed] + loss
            counts[cell, speed, right] = hits * _KEPT[speed] + 1
            counts[cell, speed, wrong] = _faded(misses, speed)


@pasted
def _challenge_leader(record: Floats, leader: Ints, penalty: float) -> None:
    """Hand the lead to the best table, if it beats the leader by more than the `penalty`."""
    leaders_loss = record[leader[_MASK], leader[_SPEED]]
    losses = record.reshape(-1)
    challengers = 0  # counting compiles to SIMD, and so is faster than finding the best
    for place in range(len(losses)):
        if losses[place] + penalty < leaders_loss:
            challengers += 1
    if challengers:
        leader[_MASK], leader[_SPEED] = divmod(np.argmin(losses), len(VISITS))
