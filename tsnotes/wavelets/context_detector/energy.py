"""Running wavelet energies, each measured against what is usual for its time of day."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

#: Haar details span twice this many samples: levels 1, 3 and 5 of the undecimated transform.
HALVES = (1, 4, 16)
#: How long each average remembers, in windows.
MEMORIES = (0.25, 1.0, 4.0, 32.0)
#: The averages; then the rhythm ahead, and the latest window's own energy.
FEATURES = len(HALVES) * len(MEMORIES) + 2
_FLOOR = 0.01  # added to each ratio, so that a flat stretch has a logarithm
#: A change counts as at most this many typical ones, or one bad value would linger for weeks.
WILD = 200.0
_PATH = 2 * max(HALVES)


class State(NamedTuple):
    """All that the features remember."""

    seen: Ints  # one number: the samples so far
    path: Floats  # the latest values, newest first
    averages: Floats  # for each memory: the energy at each scale, then the usual energy
    ring: Floats  # for each sample of the window: its squared change, and the usual one
    sums: Floats  # of the ring


def new_state(window: int) -> State:
    """The state before any data."""
    averages = np.zeros((len(MEMORIES), len(HALVES) + 1))
    return State(
        np.zeros(1, np.int64), np.zeros(_PATH), averages, np.zeros((window, 2)), np.zeros(2)
    )


@kernel
def features(
    values: Floats, slots: Ints, now: Floats, ahead: Floats, state: State, rows: Ints
) -> Floats:
    """Take in `values`, and return the logarithms of the features at the ascending `rows`.

    `values` are in units of a typical change, so that every feature is near 0 in usual times.
    """
    seen, path, averages, ring, sums = state
    window, out, filled = len(ring), np.empty((len(rows), FEATURES)), 0
    energies = np.empty(len(HALVES) + 1)
    for row, value in enumerate(values):
        if seen[0] and abs(value - path[0]) > WILD:
            _shorten(path, value)
        for lag in range(_PATH - 1, 0, -1):
            path[lag] = path[lag - 1] if seen[0] else value
        path[0] = value
        for scale, half in enumerate(HALVES):
            detail = 0.0
            for lag in range(half):
                detail += path[lag] - path[lag + half]
            energies[scale] = detail**2 * 3 / (half * (2 * half**2 + 1))  # 1 for a random walk
        energies[-1] = now[slots[row]]
        for memory, length in enumerate(MEMORIES):
            rate = 1 / (1 + length * window)
            for scale in range(len(energies)):
                # Rounding a decayed energy to zero keeps it out of the slow denormal range.
                kept = averages[memory, scale] if averages[memory, scale] > 1e-200 else 0.0
                averages[memory, scale] = kept + rate * (energies[scale] - kept)
        place = seen[0] % window
        sums[0] += energies[0] - ring[place, 0]
        sums[1] += energies[-1] - ring[place, 1]
        ring[place, 0], ring[place, 1] = energies[0], energies[-1]
        if place == window - 1:  # shed the rounding errors
            sums[0], sums[1] = ring[:, 0].sum(), ring[:, 1].sum()
        seen[0] += 1
        if filled < len(rows) and row == rows[filled]:
            for memory in range(len(MEMORIES)):
                for scale in range(len(HALVES)):
                    ratio = averages[memory, scale] / averages[memory, -1]
                    out[filled, memory * len(HALVES) + scale] = np.log(ratio + _FLOOR)
            out[filled, -2] = np.log(ahead[slots[row]])
            out[filled, -1] = np.log(max(sums[0], 0.0) / sums[1] + _FLOOR)
            filled += 1
    return out


@kernel
def _shorten(path: Floats, value: float) -> None:
    """Shift `path` towards a wild `value`. The limit rises once most changes are that large."""
    limit = WILD * max(1.0, np.sort(np.abs(path[1:] - path[:-1]))[_PATH // 2])
    last = path[0]
    if abs(value - last) > limit:
        for lag in range(_PATH):
            path[lag] = path[lag] - last + (value - np.sign(value - last) * limit)


@kernel
def combine(table: Floats, weights: Floats) -> Floats:
    """`table @ weights`, summed in one fixed order so that chunks of any size agree exactly."""
    out = np.zeros(len(table))
    for row in range(len(table)):
        for column in range(len(weights)):
            out[row] += table[row, column] * weights[column]
    return out
