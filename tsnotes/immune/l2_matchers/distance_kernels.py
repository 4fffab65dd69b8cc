"""The kernels of the eight distances. `y` is the base's window and `x` the neighbour's."""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats

MEASURES = ("Sd", "SF", "W", "U", "Z", "Euclidean", "city-block", "Kendall")


@kernel
def measure(y: Floats, x: Floats, kind: int, size: float, absolute: bool, blocking: int) -> float:
    """One distance. `x` ends with `y`, and starts earlier by the lag tolerance.

    `size` is the order of Sd and SF, the pattern length of W, or the threshold of U and Z.
    """
    count = len(y)
    if kind == 2:
        return _patterns(y, x, int(size), absolute, blocking)
    angles = 2 * np.pi / count * np.arange(count if kind < 2 else 0)
    cosines, sines = np.cos(angles), np.sin(angles)
    own, best = summary(y, kind, size, cosines, sines), np.inf
    for start in range(len(x) - count + 1):
        other = summary(x[start : start + count], kind, size, cosines, sines)
        if kind == 3:
            union = np.maximum(own, other).sum()
            value = 1 - np.minimum(own, other).sum() / union if union else 0.0
        elif kind == 7:
            value = _discordance(own, other)
        elif kind in (1, 6):
            value = np.abs(own - other).sum()
        else:
            value = np.sqrt(((own - other) ** 2).sum())
        best = min(best, value)
    return best


@kernel
def summary(window: Floats, kind: int, size: float, cosines: Floats, sines: Floats) -> Floats:
    """What a distance sees of a window."""
    if kind == 0:
        return determinised(window, int(size), cosines, sines)
    if kind == 1:
        return amplitudes(window, int(size), cosines, sines)[1:] ** 2
    if kind == 3:
        return runs(window, size)
    return excursions(window, size) if kind == 4 else window


@kernel
def amplitudes(window: Floats, highest: int, cosines: Floats, sines: Floats) -> Floats:
    """The moduli of the Fourier transform up to the `highest` harmonic, over the root of N."""
    count, out = len(window), np.empty(highest + 1)
    for harmonic in range(highest + 1):
        real, imaginary, turn = 0.0, 0.0, 0
        for value in window:
            real += value * cosines[turn]
            imaginary += value * sines[turn]
            turn += harmonic - count if turn + harmonic >= count else harmonic
        out[harmonic] = np.sqrt((real**2 + imaginary**2) / count)
    return out


@kernel
def determinised(window: Floats, order: int, cosines: Floats, sines: Floats) -> Floats:
    """The first samples of the signal that has the window's amplitudes, and no phases."""
    count, out = len(window), np.zeros(order)
    for harmonic, amplitude in enumerate(amplitudes(window, count // 2, cosines, sines)):
        weight = 1 if 2 * harmonic in (0, count) else 2
        for i in range(order):
            out[i] += weight * amplitude * cosines[harmonic * i % count] / np.sqrt(count)
    return out


@kernel
def runs(window: Floats, threshold: float) -> Floats:
    """For each sign and length k: k times the number of runs beyond the threshold."""
    count = len(window)
    out, length, sign = np.zeros(2 * count), 0, 0
    for i in range(count + 1):
        now = int(np.sign(window[i])) if i < count and abs(window[i]) > threshold else 0
        if now != sign:
            if sign:
                out[length - 1 + count * (sign < 0)] += length
            length, sign = 0, now
        length += 1
    return out


@kernel
def excursions(window: Floats, threshold: float) -> Floats:
    """The means over the window of the deviations beyond the threshold, upward and downward."""
    out = np.zeros(2)
    for value in window:
        if abs(value) > threshold:
            out[int(value < 0)] += abs(value) / len(window)
    return out


@kernel
def _discordance(y: Floats, x: Floats) -> float:
    """The share of pairs in opposite order; a tie counts a half."""
    agreement = 0.0
    for i in range(len(y)):
        for j in range(i):
            agreement += np.sign(y[i] - y[j]) * np.sign(x[i] - x[j])
    return float(0.5 - agreement / (len(y) * (len(y) - 1)))


@kernel
def _patterns(y: Floats, x: Floats, length: int, absolute: bool, blocking: int) -> float:
    """W: cut `y` into patterns, ending at its newest sample, and find each its nearest in `x`."""
    if absolute:
        y, x = np.abs(y), np.abs(x)
    tolerance, pieces = len(x) - len(y), len(y) // length
    used, total = np.zeros(len(x), np.bool_), 0.0
    for turn in range(pieces):
        start = len(y) - length * (turn + 1 if blocking == 1 else pieces - turn)
        best, chosen, own = np.inf, -1, np.inf
        for place in range(start, min(start + 2 * tolerance, len(x) - length) + 1):
            squares, free = 0.0, True
            for i in range(length):
                squares += (y[start + i] - x[place + i]) ** 2
                free = free and not used[place + i]
            if place == start + tolerance:
                own = squares
            if free and squares < best:
                best, chosen = squares, place
        if blocking and chosen >= 0:
            used[chosen : chosen + length] = True
        total += np.sqrt(best if chosen >= 0 else own)  # with nothing free, it stays unshifted
    return total / pieces
