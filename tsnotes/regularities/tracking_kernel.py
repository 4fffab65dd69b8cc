"""The tracker's loop: every mask keeps fading counts, and the best recent record forecasts."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities import voting

#: Each mask is followed at three speeds: a tuple's counts fade over this many of its visits.
VISITS = (4.0, 16.0, 256.0)
_KEPT = 1 - 1 / np.array(VISITS)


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
    history, known, cells = state.history, settings.known, np.empty(len(state.masks), np.int64)
    spare = np.empty((5, max(state.counts.shape[2], len(history) + 2)))
    lagged, levels = len(history) - len(known), np.zeros(codes.shape[1])
    masks, sizes, starts = state.masks, state.sizes, state.starts
    depth = lagged // codes.shape[1]
    for row in range(len(codes)):
        actual = codes[row, settings.target]
        for k, series in enumerate(known):
            history[lagged + k] = codes[row, series]
        _find_cells(masks, history, sizes, starts, cells)
        _lead(state, cells, chances[row])
        if vote is not None:
            voting.standardise(vote.moments, values[row], levels)
            for k, series in enumerate(known):
                vote.levels[lagged + k] = levels[series]
            voting.vote(vote, cells, chances[row], actual, spare)
            for place in range(lagged - 1, -1, -1):
                vote.levels[place] = (
                    vote.levels[place - 1] if place % depth else levels[place // depth]
                )
        if actual >= 0:
            _count(state, cells, actual, settings, spare[0])
        for place in range(lagged - 1, -1, -1):
            history[place] = history[place - 1] if place % depth else codes[row, place // depth]


@kernel
def _find_cells(masks: Ints, history: Ints, sizes: Ints, starts: Ints, cells: Ints) -> None:
    """Where each mask's present tuple is in the counts; -1 if one of its inputs is missing."""
    for mask in range(len(masks)):
        cell = gaps = 0
        for k in range(masks.shape[1]):
            place = np.uint64(max(masks[mask, k], 0))
            used = masks[mask, k] >= 0
            cell = cell * sizes[place] + history[place] if used else cell
            gaps |= history[place] if used else 0
        cells[mask] = starts[mask] + cell if gaps >= 0 else -1


@pasted
def _lead(state: State, cells: Ints, chances: Floats) -> None:
    """The leader's chances for the symbols seen. If its inputs are new, the overall ones."""
    overall, cell = state.counts[0, -1], cells[state.leader[0]]
    counts = state.counts[max(cell, 0), state.leader[1]]
    counts = counts if cell >= 0 and counts.sum() > 0 else overall
    seen = np.count_nonzero(overall)
    for symbol in range(len(overall)):
        if overall[symbol]:
            chances[symbol] = (counts[symbol] + 1 / seen) / (counts.sum() + 1)


@pasted
def _count(state: State, cells: Ints, actual: int, settings: Settings, overall: Floats) -> None:
    """Score every table on this target, add it to them, and perhaps change the leader."""
    counts, record, leader, size = state.counts, state.record, state.leader, state.counts.shape[2]
    # Each tuple's odds start from the overall ones, with the weight of one visit.
    rows, keep, unseen = counts[0, -1].sum(), 1 - 1 / settings.memory, 0.0
    for symbol in range(size):
        overall[symbol] = (counts[0, -1, symbol] + 1 / size) / (rows + 1)
        unseen += (overall[symbol] - (symbol == actual)) ** 2
    if cells.min() < 0:
        for blind in np.flatnonzero(cells < 0):
            record[blind] = keep * record[blind] + unseen
    if size == 2:
        _count_two(counts.reshape(-1), record.reshape(-1), cells, actual, overall[1 - actual], keep)
    for mask in range(len(cells) if size != 2 else 0):
        cell = cells[mask]
        for speed in range(len(VISITS) if cell >= 0 else 0):
            total, loss = 1.0, 0.0
            for symbol in range(size):
                total += counts[cell, speed, symbol]
            for symbol in range(size):
                count = counts[cell, speed, symbol]
                loss += ((count + overall[symbol]) / total - (symbol == actual)) ** 2
                kept = count * _KEPT[speed] if count > 1e-100 else 0.0
                counts[cell, speed, symbol] = kept + (symbol == actual)
            record[mask, speed] = keep * record[mask, speed] + loss
    flat, bar, rivals = record.reshape(-1), record[leader[0], leader[1]], 0
    for place in range(len(flat)):
        rivals += flat[place] + settings.penalty < bar
    if rivals:
        leader[0], leader[1] = divmod(np.argmin(flat), len(VISITS))


@kernel
def _count_two(
    counts: Floats, record: Floats, cells: Ints, actual: int, other: float, keep: float
) -> None:
    """The same for two symbols, whose errors are equal, on flat arrays."""
    for mask in range(len(cells)):
        if cells[mask] >= 0:
            for speed in range(len(VISITS)):
                at, place = 2 * (cells[mask] * len(VISITS) + speed), mask * len(VISITS) + speed
                right, wrong = np.uint64(at + actual), np.uint64(at + 1 - actual)
                hits, misses = counts[right], counts[wrong]
                loss = 2 * ((misses + other) / (1 + hits + misses)) ** 2
                record[np.uint64(place)] = keep * record[np.uint64(place)] + loss
                counts[right] = hits * _KEPT[speed] + 1
                counts[wrong] = misses * _KEPT[speed] if misses > 1e-100 else 0.0
