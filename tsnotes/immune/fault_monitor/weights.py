"""The detectors' weights, solved for the readings that are there.

A coarse reading adds to its own variance in a detector's covariance. A missing one has an infinite
variance, and is struck out. So is an earlier row, or a sensor that is set aside on purpose.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.fault_monitor.detectors import Detectors
from tsnotes.immune.fault_monitor.settings import SETTINGS

_LEAST_VARIANCE = 1e-14
_BLOCK = SETTINGS.inputs + 1  # entries; a sum of fixed length is much the quickest


class Weights(NamedTuple):
    """Several solutions, each in a slot of its own. The arrays go by slot, and then by sensor.

    Attributes
    ----------
    noise : ndarray
        The added variance of each entry of the window, for which the slot was solved.
    counts, entries, weights, offsets : ndarray
        A residual is the weighted sum of the first so many entries, less the offset. The other
        weights are 0.
    deviations : ndarray
        The change in a sensor's own reading that moves its residual by 1. NaN if it is missing.
    used, factor : ndarray
        Room to solve one detector in.
    """

    noise: Floats
    counts: Ints
    entries: Any
    weights: Floats
    offsets: Floats
    deviations: Floats
    used: Ints
    factor: Floats


def unsolved(detectors: Detectors, slots: int, window: int) -> Weights:
    """So many slots, for a `window` of so many entries."""
    _, sensors, size = detectors.entries.shape
    padded = size + -size % _BLOCK
    return Weights(
        noise=np.full((slots, window), -1.0),
        counts=np.empty((slots, sensors), np.int64),
        entries=np.zeros((slots, sensors, padded), np.uint32),
        weights=np.zeros((slots, sensors, padded)),
        offsets=np.empty((slots, sensors)),
        deviations=np.empty((slots, sensors)),
        used=np.empty(size, np.int64),
        factor=np.empty((size, size)),
    )


@pasted
def residual(solved: Weights, slot: int, sensor: int, window: Floats) -> float:
    """How many deviations a sensor is from what its inputs predict; NaN if it is missing."""
    weights, entries = solved.weights[slot, sensor], solved.entries[slot, sensor]
    total = -solved.offsets[slot, sensor]
    for block in range(len(weights) // _BLOCK):
        for k in range(_BLOCK):
            total += weights[_BLOCK * block + k] * window[entries[_BLOCK * block + k]]
    return float(total)


@pasted
def is_solved(solved: Weights, slot: int, noise: Floats) -> bool:
    """Whether a slot is up to date."""
    differing = 0
    for j in range(len(noise)):
        differing += noise[j] != solved.noise[slot, j]
    return differing == 0


@inlined
def refresh(solved: Weights, slot: int, detectors: Detectors, mode: int, noise: Floats) -> None:
    """Solve again each of a mode's detectors that has an entry whose noise has changed."""
    _, sensors, size = detectors.entries.shape
    for sensor in range(sensors):
        is_stale = False
        for k in range(size):
            entry = detectors.entries[mode, sensor, k]
            is_stale |= entry >= 0 and noise[entry] != solved.noise[slot, entry]
        if is_stale:
            _solve(solved, slot, detectors, mode, sensor, noise)
    for j in range(len(noise)):
        solved.noise[slot, j] = noise[j]


@pasted
def _solve(
    solved: Weights, slot: int, detectors: Detectors, mode: int, sensor: int, noise: Floats
) -> None:
    """With the sensor last, the last row of the inverse Cholesky factor gives its residual."""
    entries = detectors.entries[mode, sensor]
    spread = detectors.spread[mode, sensor]
    if noise[entries[0]] == np.inf or np.isnan(spread):
        solved.counts[slot, sensor] = 0
        solved.offsets[slot, sensor] = solved.deviations[slot, sensor] = np.nan
        return

    used, factor = solved.used, solved.factor
    count = 0
    for k in range(len(entries) - 1, -1, -1):
        if entries[k] >= 0 and noise[entries[k]] < np.inf:
            used[count] = k
            count += 1
    for a in range(count):
        for b in range(a + 1):
            rest = detectors.covariance[mode, sensor, used[a], used[b]]
            for c in range(b):
                rest -= factor[a, c] * factor[b, c]
            if a == b:
                factor[a, a] = np.sqrt(max(rest + noise[entries[used[a]]], _LEAST_VARIANCE))
            else:
                factor[a, b] = rest / factor[b, b]

    weights = solved.weights[slot, sensor]
    for a in range(count, len(weights)):
        weights[a] = 0.0
    offset = 0.0
    for a in range(count - 1, -1, -1):
        rest = 1 / spread if a == count - 1 else 0.0
        for b in range(a + 1, count):
            rest -= factor[b, a] * weights[b]
        weights[a] = rest / factor[a, a]
        offset += weights[a] * detectors.means[mode, sensor, used[a]]
        solved.entries[slot, sensor, a] = entries[used[a]]
    solved.counts[slot, sensor] = count
    solved.offsets[slot, sensor] = offset
    solved.deviations[slot, sensor] = 1 / weights[count - 1]
