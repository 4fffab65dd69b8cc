"""The range of the details of a window that moves one sample at a time.

Each new sample adds one inner detail, to the even or to the odd windows. Their running extremes
follow van Herk's scheme: cut the details into blocks as long as the window, and a window is then
the tail of one block and the head of the next. That costs the same for any window.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.dwt.transform import Plan

_BATCH = 1024  # samples that pass through each stage together, while they are in the cache


class State(NamedTuple):
    """All that a moving window remembers."""

    marks: Ints  # the samples so far, and where the tape's next one goes
    tape: Floats  # the latest window, with room after it; rewound when full
    blocks: Floats  # highs and lows, by parity and place: details so far, then the last tails
    heads: Floats  # the highest and lowest detail of this block, by parity


def new_state(plan: Plan) -> State:
    """The state before any data."""
    heads = np.array([[-np.inf] * 2, [np.inf] * 2])
    blocks = np.repeat(heads[:, :, None], plan.inner + 1, axis=2)
    return State(np.array([0, plan.window]), np.zeros(2 * plan.window + _BATCH), blocks, heads)


@kernel
def slide(values: Floats, plan: Plan, state: State, step: int, out: Floats) -> None:
    """Take in `values`. Fill `out` with the scores of every `step`-th full window among them."""
    window, taps, first, inner, pointers, positions, weights = plan
    marks, tape = state.marks, state.tape
    size = min(len(values), _BATCH)
    details, high, low = np.empty(size), np.empty(size), np.empty(size)
    newest = np.arange(len(taps)) + first + 2 * (inner - 1)
    due, filled = max(window - 1 - marks[0], 0), 0
    for begin in range(0, len(values), _BATCH):
        count = min(_BATCH, len(values) - begin)
        if marks[1] + count > len(tape):
            _copy(tape[marks[1] - window :], tape[:window])
            marks[1] = window
        _copy(values[begin:], tape[marks[1] : marks[1] + count])
        windows = tape[marks[1] - window + 1 :]  # window i starts at windows[i]
        if inner:
            _filter(windows, newest, taps, details[:count])
            for offset in range(2):
                _running_extremes(details[:count], offset, marks[0] + offset, state, high, low)
        else:
            high[:], low[:] = -np.inf, np.inf
        for row in range(len(pointers) - 1):
            part = slice(pointers[row], pointers[row + 1])
            _filter(windows, positions[part], weights[part], details[:count])
            for i in range(count):
                high[i], low[i] = max(high[i], details[i]), min(low[i], details[i])
        while due < count:
            out[filled] = high[due] - low[due]
            due, filled = due + step, filled + 1
        due -= count
        marks += count


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def _filter(windows: Floats, positions: Ints, weights: Floats, out: Floats) -> None:
    """One detail of many windows. SIMD runs across windows, so any batch gives the same sums."""
    out[:] = 0.0
    for k in range(len(weights)):
        weight, samples = weights[k], windows[positions[k] :]
        for i in range(len(out)):
            out[i] += weight * samples[i]


@kernel
def _running_extremes(
    details: Floats, offset: int, sample: int, state: State, high: Floats, low: Floats
) -> None:
    """Take in every second detail from `offset`, which belongs to the stream's `sample`."""
    parity, inner = sample % 2, state.blocks.shape[2] - 1
    highs, lows = state.blocks[0, parity], state.blocks[1, parity]
    top, bottom, place = state.heads[0, parity], state.heads[1, parity], (sample // 2) % inner
    for i in range(np.uint64(offset), np.uint64(len(details)), np.uint64(2)):
        here, after = np.uint64(place), np.uint64(place + 1)
        top, bottom = max(top, details[i]), min(bottom, details[i])
        highs[here] = lows[here] = details[i]
        high[i], low[i] = max(top, highs[after]), min(bottom, lows[after])
        place += 1
        if place == inner:
            top, bottom = -np.inf, np.inf
            for back in range(inner):
                here = np.uint64(inner - 1 - back)
                top, bottom = max(top, highs[here]), min(bottom, lows[here])
                highs[here], lows[here] = top, bottom
            top, bottom, place = -np.inf, np.inf, 0
    state.heads[0, parity], state.heads[1, parity] = top, bottom
