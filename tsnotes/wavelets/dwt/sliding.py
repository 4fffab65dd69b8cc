"""The range of the details of a window that moves one sample at a time.

Each new sample adds one inner detail, to the even or to the odd windows. Their running extremes
follow van Herk's scheme: cut the details into blocks as long as the window, and a window is then
the tail of one block and the head of the next. That costs the same for any window.

The inner loops index with `np.uint64`, which spares numba its check for a negative index.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.dwt.transform import Plan

_BATCH = 1024  # samples that pass through each stage together, while they are in the cache
#: The places in `State.marks`.
SEEN, TAPE_END = range(2)
_HIGH, _LOW = range(2)  # the first axis of `State.blocks` and `State.heads`


class State(NamedTuple):
    """All that a moving window remembers."""

    marks: Ints  # the samples so far, and where the tape's next one goes
    tape: Floats  # the latest window, with room after it; rewound when full
    # By extreme, parity and place. Before the present place are this block's details. From it on
    # are the last block's tails: the extreme of its details from each place to its end.
    blocks: Floats
    heads: Floats  # the highest and lowest detail of this block, by parity


def new_state(plan: Plan) -> State:
    """The state before any data."""
    heads = np.array([[-np.inf] * 2, [np.inf] * 2])
    blocks = np.repeat(heads[:, :, None], plan.inner + 1, axis=2)
    return State(np.array([0, plan.window]), np.zeros(2 * plan.window + _BATCH), blocks, heads)


@kernel
def slide(values: Floats, plan: Plan, state: State, step: int, out: Floats) -> None:
    """Take in `values`. Fill `out` with the scores of every `step`-th full window among them."""
    size = min(len(values), _BATCH)
    details, high, low = np.empty(size), np.empty(size), np.empty(size)
    due = max(plan.window - 1 - state.marks[SEEN], 0)  # the next sample of the batch to be scored
    filled = 0
    for begin in range(0, len(values), _BATCH):
        batch = values[begin : begin + _BATCH]
        count = len(batch)
        windows = _record(batch, plan.window, state)
        _inner_extremes(windows, plan, state, details[:count], high, low)
        _include_ends(windows, plan, details[:count], high, low)
        while due < count:
            out[filled] = high[due] - low[due]
            filled += 1
            due += step
        due -= count
        state.marks[SEEN] += count


@pasted
def _record(batch: Floats, window: int, state: State) -> Floats:
    """Append to the tape. The window that ends at `batch[i]` starts at place i of the result."""
    tape = state.tape
    end = state.marks[TAPE_END]
    if end + len(batch) > len(tape):
        _copy(tape[end - window :], tape[:window])
        end = window
    _copy(batch, tape[end : end + len(batch)])
    state.marks[TAPE_END] = end + len(batch)
    return tape[end - window + 1 :]


@pasted
def _inner_extremes(
    windows: Floats, plan: Plan, state: State, details: Floats, high: Floats, low: Floats
) -> None:
    """Set `high` and `low` to each window's extreme inner details. `details` is scratch space."""
    if plan.inner == 0:
        high.fill(-np.inf)
        low.fill(np.inf)
        return
    newest_start = plan.first + 2 * (plan.inner - 1)
    _filter(windows, np.arange(newest_start, newest_start + len(plan.taps)), plan.taps, details)
    for offset in range(2):
        _running_extremes(details, offset, state.marks[SEEN] + offset, state, high, low)


@pasted
def _include_ends(windows: Floats, plan: Plan, details: Floats, high: Floats, low: Floats) -> None:
    """Widen `high` and `low` by the details at each window's ends. `details` is scratch space."""
    for row in range(len(plan.pointers) - 1):
        terms = slice(plan.pointers[row], plan.pointers[row + 1])
        _filter(windows, plan.positions[terms], plan.weights[terms], details)
        for i in range(len(details)):
            high[i] = max(high[i], details[i])
            low[i] = min(low[i], details[i])


@inlined
def _copy(source: Floats, target: Floats) -> None:
    """Fill `target` from the start of `source`. A slice assignment compiles far more slowly."""
    for i in range(len(target)):
        target[i] = source[i]


@inlined
def _filter(windows: Floats, positions: Ints, weights: Floats, out: Floats) -> None:
    """One detail of many windows. SIMD runs across windows, so any batch gives the same sums."""
    out[:] = 0.0
    for k in range(len(weights)):
        weight = weights[k]
        samples = windows[positions[k] :]
        for i in range(len(out)):
            out[i] += weight * samples[i]


@inlined
def _running_extremes(
    details: Floats, offset: int, sample: int, state: State, high: Floats, low: Floats
) -> None:
    """Set every second place of `high` and `low`, from `offset`, to its window's inner extremes.

    `details[i]` is the newest inner detail of window i; its others are those at i - 2, i - 4, ...
    `sample` is the position of `details[offset]` in the whole stream, which gives its parity and
    its place in the block. A window's extreme is that of this block's head and the last one's tail.
    """
    parity = sample % 2
    highs, lows = state.blocks[_HIGH, parity], state.blocks[_LOW, parity]
    head_high, head_low = state.heads[_HIGH, parity], state.heads[_LOW, parity]
    inner = len(highs) - 1  # the last place is an empty tail
    place = (sample // 2) % inner
    for i in range(np.uint64(offset), np.uint64(len(details)), np.uint64(2)):
        here, tail = np.uint64(place), np.uint64(place + 1)
        highs[here] = lows[here] = details[i]
        head_high, head_low = max(head_high, details[i]), min(head_low, details[i])
        high[i], low[i] = max(head_high, highs[tail]), min(head_low, lows[tail])
        place += 1
        if place == inner:
            _turn_into_tails(highs, lows, inner)
            head_high, head_low = -np.inf, np.inf
            place = 0
    state.heads[_HIGH, parity], state.heads[_LOW, parity] = head_high, head_low


@pasted
def _turn_into_tails(highs: Floats, lows: Floats, inner: int) -> None:
    """Replace each detail of a full block by the extreme from there to the block's end."""
    high, low = -np.inf, np.inf
    for back in range(inner):
        place = np.uint64(inner - 1 - back)
        high, low = max(high, highs[place]), min(low, lows[place])
        highs[place], lows[place] = high, low
