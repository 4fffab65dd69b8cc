"""How far the last sequence of Haar means is from the nearest earlier one, at several scales.

Each sequence has its own mean removed. Only the steps between the means are kept, so the level of
the series costs no precision.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import pasted
from tsnotes.core.stored import Part
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

DEPTHS = 5  # for the scales 1 to 16
_LENGTH, _HISTORY = SETTINGS.sequence, SETTINGS.history
_WIDEST = 1e15  # units; the square of a step must fit single precision


class State(NamedTuple):
    """By depth: the `steps` that are `kept`, and the `squares` of the sequence that ends at each.

    They are in a `unit` that the first step sets. `size` is the mean of the squares, and `found`
    has the last distance: plain, and as a share.
    """

    steps: Any
    squares: Any
    kept: Ints
    unit: Floats
    size: Floats
    found: Floats


STORED = Part(State, "steps squares kept unit size found")


def new_state() -> State:
    """The state before any data."""
    steps, squares = (np.zeros((DEPTHS, _HISTORY), np.float32) for _ in range(2))
    found = np.full((DEPTHS, 2), np.nan)
    return State(steps, squares, np.zeros(DEPTHS, np.int64), np.zeros(1), np.zeros(DEPTHS), found)


def new_scratch() -> tuple[Any, Any, Any]:
    """Room for the distances, the same memory as integers, and room for a sequence."""
    distances = np.empty(_HISTORY, np.float32)
    return distances, distances.view(np.int32), np.empty(_LENGTH, np.float32)


@pasted
def add(state: State, depth: int, step: float, searches: bool, scratch: Any) -> None:
    """Take the next step between two means. If it `searches`, renew what is `found`."""
    steps, squares = state.steps[depth], state.squares[depth]
    if state.kept[depth] == _HISTORY:  # forget the oldest eighth
        state.kept[depth] -= _HISTORY // 8
        for k in range(state.kept[depth]):
            steps[k] = steps[k + _HISTORY // 8]
            squares[k] = squares[k + _HISTORY // 8]
    state.unit[0] = state.unit[0] or abs(step)
    last = state.kept[depth]
    steps[last] = min(max(step / (state.unit[0] or 1.0), -_WIDEST), _WIDEST)
    state.kept[depth] += 1
    if last < _LENGTH - 1:
        return
    distances, bits, sequence = scratch
    own = squares[last] = _centre(steps[last - _LENGTH + 1 :], sequence)
    usual = state.size[depth]
    state.size[depth] += (min(own, 16 * usual or own) - usual) / min(last - _LENGTH + 2, 1024)
    if searches and last >= 2 * _LENGTH:
        nearest = _nearest(steps, squares, last, sequence, distances, bits)
        state.found[depth, 0] = np.sqrt(nearest / _LENGTH) * state.unit[0]
        state.found[depth, 1] = np.sqrt(nearest / (max(own, usual / 4) or 1.0))


@pasted
def _centre(steps: Any, sequence: Any) -> float:
    """Make the `sequence` that these steps lead through, less its mean. Return its square."""
    level = total = square = 0.0
    for k in range(_LENGTH):
        level += steps[k]
        sequence[k] = level
        total += level
    for k in range(_LENGTH):
        sequence[k] -= total / _LENGTH
        square += sequence[k] ** 2
    return square


@pasted
def _nearest(
    steps: Any, squares: Any, last: int, sequence: Any, distances: Any, bits: Any
) -> float:
    """The least squared distance of the `sequence` from an earlier one that it does not overlap.

    That is the sum of their squares, less twice their product. Summed by parts, the product is that
    of the earlier one's steps with the sums of the `sequence` from each place on.
    """
    count, own = last - 2 * _LENGTH + 2, squares[last]
    for k in range(_LENGTH - 2, -1, -1):
        sequence[k] += sequence[k + 1]
    earlier = squares[_LENGTH - 1 :]
    for j in range(count):
        distances[j] = earlier[j] + own
    two = np.float32(2)
    for k in range(0, _LENGTH, 4):  # four terms a pass, over a loop that compiles to SIMD
        a, b, c, d, x = sequence[k], sequence[k + 1], sequence[k + 2], sequence[k + 3], steps[k:]
        for j in range(count):
            distances[j] -= two * (a * x[j] + b * x[j + 1] + (c * x[j + 2] + d * x[j + 3]))
    least = bits[0]
    for j in range(count):  # positive floats sort as their bits do, faster
        least = min(least, bits[j])
    bits[0] = least
    return float(max(distances[0], 1e-4 * own))  # below that, it is rounding
