"""Running wavelet energies, each measured against what is usual for its time of day."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel, pasted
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
_PATH = 2 * max(HALVES)  # the values that the widest detail spans
_DECAYED = 1e-200  # a smaller average is taken as 0, which keeps it out of the slow denormal range
_AHEAD, _LATEST = FEATURES - 2, FEATURES - 1  # the last two features
_FINEST, _USUAL = 0, len(HALVES)  # places among a sample's energies
_RING_OWN, _RING_USUAL = range(2)  # the columns of `State.ring`, and the places in `State.sums`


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
    window = len(ring)
    out = np.empty((len(rows), FEATURES))
    energies = np.empty(len(HALVES) + 1)
    filled = 0
    for row, value in enumerate(values):
        if seen[0] == 0:
            path[:] = value
        if abs(value - path[0]) > WILD:
            _shorten(path, value)
        _push(path, value)
        for scale, half in enumerate(HALVES):
            energies[scale] = _haar_energy(path, half)
        energies[_USUAL] = now[slots[row]]
        _update_averages(averages, energies, window)
        _update_window(ring, sums, seen[0] % window, energies[_FINEST], energies[_USUAL])
        seen[0] += 1
        is_wanted = filled < len(rows) and row == rows[filled]
        if is_wanted:
            _write_features(averages, sums, ahead[slots[row]], out[filled])
            filled += 1
    return out


@inlined
def _shorten(path: Floats, value: float) -> None:
    """Shift `path` towards a wild `value`. The limit rises once most changes are that large."""
    median_change = np.sort(np.abs(path[1:] - path[:-1]))[_PATH // 2]
    limit = WILD * max(1.0, median_change)
    last = path[0]
    if abs(value - last) > limit:
        moved_last = value - np.sign(value - last) * limit
        for lag in range(_PATH):
            path[lag] = path[lag] - last + moved_last


@pasted
def _push(path: Floats, value: float) -> None:
    for lag in range(_PATH - 1, 0, -1):
        path[lag] = path[lag - 1]
    path[0] = value


@pasted
def _haar_energy(path: Floats, half: int) -> float:
    """The latest Haar detail, squared, and scaled so that a random walk's is 1 on average."""
    detail = 0.0
    for lag in range(half):
        detail += path[lag] - path[lag + half]
    return detail**2 * 3 / (half * (2 * half**2 + 1))


@pasted
def _update_averages(averages: Floats, energies: Floats, window: int) -> None:
    """Move each exponential average towards the latest sample's energy."""
    for memory, length in enumerate(MEMORIES):
        rate = 1 / (1 + length * window)
        for scale in range(len(energies)):
            average = averages[memory, scale] if averages[memory, scale] > _DECAYED else 0.0
            averages[memory, scale] = average + rate * (energies[scale] - average)


@pasted
def _update_window(ring: Floats, sums: Floats, place: int, energy: float, usual: float) -> None:
    """Put the latest sample in the `place` of the window's oldest, and keep the sums."""
    sums[_RING_OWN] += energy - ring[place, _RING_OWN]
    sums[_RING_USUAL] += usual - ring[place, _RING_USUAL]
    ring[place, _RING_OWN] = energy
    ring[place, _RING_USUAL] = usual
    if place == len(ring) - 1:  # once a lap, shed the rounding errors
        sums[_RING_OWN] = ring[:, _RING_OWN].sum()
        sums[_RING_USUAL] = ring[:, _RING_USUAL].sum()


@pasted
def _write_features(averages: Floats, sums: Floats, usual_ahead: float, out: Floats) -> None:
    for memory in range(len(MEMORIES)):
        for scale in range(len(HALVES)):
            ratio = averages[memory, scale] / averages[memory, _USUAL]
            out[memory * len(HALVES) + scale] = np.log(ratio + _FLOOR)
    out[_AHEAD] = np.log(usual_ahead)
    out[_LATEST] = np.log(max(sums[_RING_OWN], 0.0) / sums[_RING_USUAL] + _FLOOR)


@kernel
def combine(table: Floats, weights: Floats) -> Floats:
    """`table @ weights`, summed in one fixed order so that chunks of any size agree exactly."""
    out = np.zeros(len(table))
    for row in range(len(table)):
        for column in range(len(weights)):
            out[row] += table[row, column] * weights[column]
    return out
