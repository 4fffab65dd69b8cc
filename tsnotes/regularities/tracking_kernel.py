"""The tracker's loop: every mask keeps fading counts, and the best recent record forecasts."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities import voting

#: Each mask is followed at three speeds: a tuple's counts fade over this many of its visits.
VISITS = (4.0, 16.0, 256.0)


class State(NamedTuple):
    """What the tracker has learned. Mask 0 is the empty one."""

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


@kernel
def learn(
    codes: Ints,
    values: Floats,
    settings: Settings,
    state: State,
    vote: voting.State | None,
    chances: Floats,
) -> None:
    """Put the chances of each row's target into `chances`, and then learn the row."""
    history, known, cells = state.history, settings.known, np.empty(len(state.masks), np.int64)
    lagged, levels = len(history) - len(known), np.zeros(codes.shape[1])
    depth = lagged // codes.shape[1]
    for row in range(len(codes)):
        actual = codes[row, settings.target]
        for k, series in enumerate(known):
            history[lagged + k] = codes[row, series]
        _find_cells(state, cells)
        _lead(state, cells, chances[row])
        if vote is not None:
            voting.standardise(vote.moments, values[row], levels)
            vote.levels[lagged:] = levels[known]
            voting.vote(vote, cells, chances[row], actual)
            for place in range(lagged - 1, -1, -1):
                vote.levels[place] = (
                    vote.levels[place - 1] if place % depth else levels[place // depth]
                )
        if actual >= 0:
            _count(state, cells, actual, settings)
        for place in range(lagged - 1, -1, -1):
            history[place] = history[place - 1] if place % depth else codes[row, place // depth]


@kernel
def _find_cells(state: State, cells: Ints) -> None:
    """Where each mask's present tuple is in the counts; -1 if one of its inputs is missing."""
    masks, history, sizes, starts = state.masks, state.history, state.sizes, state.starts
    for mask in range(len(masks)):
        cell, whole = 0, True
        for k in range(masks.shape[1]):
            place = masks[mask, k]
            if place >= 0:
                cell = cell * sizes[place] + history[place]
                whole &= history[place] >= 0
        cells[mask] = starts[mask] + cell if whole else -1


@kernel
def _lead(state: State, cells: Ints, chances: Floats) -> None:
    """The leader's chances for the symbols seen. If its inputs are new, the overall ones."""
    overall, cell = state.counts[0, -1], cells[state.leader[0]]
    counts = state.counts[max(cell, 0), state.leader[1]]
    counts = counts if cell >= 0 and counts.sum() > 0 else overall
    seen = np.count_nonzero(overall)
    for symbol in range(len(overall)):
        if overall[symbol]:
            chances[symbol] = (counts[symbol] + 1 / seen) / (counts.sum() + 1)


@kernel
def _count(state: State, cells: Ints, actual: int, settings: Settings) -> None:
    """Score every table on this target, add it to them, and perhaps change the leader."""
    counts, record, leader, size = state.counts, state.record, state.leader, state.counts.shape[2]
    # Each tuple's odds start from the overall ones, with the weight of one visit.
    overall = (counts[0, -1] + 1 / size) / (counts[0, -1].sum() + 1)
    for mask, cell in enumerate(cells):
        for speed, visits in enumerate(VISITS):
            total, loss = 1.0, 0.0
            for symbol in range(size if cell >= 0 else 0):
                total += counts[cell, speed, symbol]
            for symbol in range(size):
                count = counts[cell, speed, symbol] if cell >= 0 else 0.0
                loss += ((count + overall[symbol]) / total - (symbol == actual)) ** 2
                if cell >= 0:
                    kept = count * (1 - 1 / visits) if count > 1e-100 else 0.0
                    counts[cell, speed, symbol] = kept + (symbol == actual)
            record[mask, speed] = (1 - 1 / settings.memory) * record[mask, speed] + loss
    best, pace = divmod(np.argmin(record), len(VISITS))
    if record[best, pace] + settings.penalty < record[leader[0], leader[1]]:
        leader[0], leader[1] = best, pace
