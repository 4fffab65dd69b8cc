"""The past of some channels, kept as the peak of each block of rows, and in order of size.

A peak is a logarithm, and is kept as a small integer.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.stored import Part
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

STEPS = 128  # of a peak, to each factor of e
WIDEST = 255.0  # the logarithm of the largest peak
_SIZE = SETTINGS.blocks


class Peaks(NamedTuple):
    """By channel: a `ring` of the peaks that have `come`, and those that have `counted`, `rising`.

    `filling` is the peak of the present block, or minus infinity.
    """

    ring: Any
    rising: Any
    come: Ints
    counted: Ints
    filling: Floats


STORED = Part(Peaks, "ring rising come counted filling")


def new_peaks(channels: int) -> Peaks:
    """Those of so many channels, before any data."""
    return Peaks(
        ring=np.zeros((channels, _SIZE + SETTINGS.delay + 1), np.int16),
        rising=np.zeros((channels, _SIZE), np.int16),
        come=np.zeros(channels, np.int64),
        counted=np.zeros(channels, np.int64),
        filling=np.full(channels, -np.inf),
    )


@inlined
def close_block(peaks: Peaks, c: int) -> int:
    """End a channel's block, and return how many of its peaks are now in order."""
    ring, rising = peaks.ring[c], peaks.rising[c]
    if peaks.filling[c] > -np.inf:
        ring[peaks.come[c] % len(ring)] = round(STEPS * min(max(peaks.filling[c], -WIDEST), WIDEST))
        peaks.come[c] += 1
        peaks.filling[c] = -np.inf
    counted = peaks.counted[c]
    if counted < peaks.come[c] - min(SETTINGS.delay, peaks.come[c] // 4):
        room = counted  # the place that is free: the last, or else that of the oldest peak
        if counted >= _SIZE:
            room = _place(rising, ring[(counted - _SIZE) % len(ring)])
        _insert(rising, min(counted + 1, _SIZE), room, ring[counted % len(ring)])
        peaks.counted[c] += 1
    return int(min(peaks.counted[c], _SIZE))


@inlined
def ranked(peaks: Peaks, c: int, rank: int) -> float:
    """The peak that has so many above it."""
    return float(peaks.rising[c, min(peaks.counted[c], _SIZE) - 1 - rank] / STEPS)


@inlined
def _place(rising: Any, peak: int) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < peak:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _insert(rising: Any, count: int, room: int, peak: int) -> None:
    """Move the free place to where the peak belongs."""
    while room > 0 and rising[room - 1] > peak:
        rising[room] = rising[room - 1]
        room -= 1
    while room < count - 1 and rising[room + 1] < peak:
        rising[room] = rising[room + 1]
        room += 1
    rising[room] = peak
