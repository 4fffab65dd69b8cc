"""The tracker's loop: every mask keeps fading counts, and the best recent record forecasts."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

#: Each mask is followed at three speeds: a tuple's counts fade over this many of its visits.
VISITS = (4.0, 16.0, 256.0)


class State(NamedTuple):
    """What the tracker has learned. Mask 0 is the empty one."""

    masks: Ints  # inputs, as places in `history`, padded with -1
    history: Ints  # each series' last codes, newest first, flattened
    sizes: Ints  # symbols seen so far in the series of each place
    starts: Ints  # where each mask's tuples begin in `counts`
    counts: Floats  # by tuple, speed and target symbol
    record: Floats  # fading Brier loss, by mask and speed
    leader: Ints  # the mask and the speed in use


@kernel
def _cell(state: State, mask: int) -> int:
    cell = 0
    for k in range(state.masks.shape[1]):
        place = state.masks[mask, k]
        if place >= 0:
            if state.history[place] < 0:
                return -1
            cell = cell * state.sizes[place] + state.history[place]
    return int(state.starts[mask] + cell)


@kernel
def guess(state: State) -> int:
    """The leader's forecast. If it has never seen these inputs, the commonest symbol; else -1."""
    for cell, speed in ((_cell(state, state.leader[0]), state.leader[1]), (0, len(VISITS) - 1)):
        if cell >= 0 and state.counts[cell, speed].sum() > 0:
            return int(np.argmax(state.counts[cell, speed]))
    return -1


@kernel
def learn(codes: Ints, target: int, memory: float, penalty: float, state: State) -> Ints:
    """Forecast each row's target, and then learn the row."""
    _, history, _, _, counts, record, leader = state
    out, depth, size = (
        np.empty(len(codes), np.int64),
        len(history) // codes.shape[1],
        counts.shape[2],
    )
    for row in range(len(codes)):
        out[row], actual = guess(state), codes[row, target]
        if actual >= 0:
            # Each tuple's odds start from the overall ones, with the weight of one visit.
            overall = (counts[0, -1] + 1 / size) / (counts[0, -1].sum() + 1)
            for mask in range(len(record)):
                cell = _cell(state, mask)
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
                    record[mask, speed] = (1 - 1 / memory) * record[mask, speed] + loss
            best, pace = divmod(np.argmin(record), len(VISITS))
            if record[best, pace] + penalty < record[leader[0], leader[1]]:
                leader[0], leader[1] = best, pace
        for place in range(len(history) - 1, -1, -1):
            history[place] = history[place - 1] if place % depth else codes[row, place // depth]
    return out
