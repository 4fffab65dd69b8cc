"""The kernels of the eight distances. `y` is the base's window and `x` the neighbour's."""

import numpy as np

from tsnotes.core.compiled import inlined, pasted
from tsnotes.core.tables import Bools, Floats

MEASURES = ("Sd", "SF", "W", "U", "Z", "Euclidean", "city-block", "Kendall")
SD, SF, W, U, Z, EUCLIDEAN, CITY_BLOCK, KENDALL = range(len(MEASURES))
#: W's blocking, *Bw*: samples may be reused; or may not, and these patterns choose first.
REUSE, OLDEST_FIRST, NEWEST_FIRST = 0, -1, 1
_NOWHERE = -1
_UPWARD, _DOWNWARD = range(2)  # the places in Z's summary


@inlined
def measure(y: Floats, x: Floats, kind: int, size: float, absolute: bool, blocking: int) -> float:
    """One distance, at the lag where it is least. `x` starts before `y` by the lag tolerance.

    `size` is the order of Sd and SF, the pattern length of W, or the threshold of U and Z.
    """
    if kind == W:  # each of its patterns finds a lag of its own
        if absolute:
            y, x = np.abs(y), np.abs(x)
        return _pattern_distance(y, x, int(size), blocking)
    count = len(y)
    cosines, sines = _unit_circle(count, kind)
    base = summary(y, kind, size, cosines, sines)
    least = np.inf
    for start in range(len(x) - count + 1):
        neighbour = summary(x[start : start + count], kind, size, cosines, sines)
        least = min(least, _difference(base, neighbour, kind))
    return least


@inlined
def summary(window: Floats, kind: int, size: float, cosines: Floats, sines: Floats) -> Floats:
    """What a distance sees of a window. The classical ones see the window itself."""
    if kind == SD:
        return _determinised(window, int(size), cosines, sines)
    if kind == SF:  # the power of each harmonic but the constant
        return _amplitudes(window, int(size), cosines, sines)[1:] ** 2
    if kind == U:
        return _runs(window, size)
    if kind == Z:
        return _excursions(window, size)
    return window


@pasted
def _difference(base: Floats, neighbour: Floats, kind: int) -> float:
    """How far apart two summaries are."""
    if kind == U:
        return _unshared(base, neighbour)
    if kind == KENDALL:
        return _discordance(base, neighbour)
    if kind in (SF, CITY_BLOCK):
        return _city_block(base, neighbour)
    return float(np.sqrt(_squared_distance(base, neighbour, 0)))  # Sd, Z and Euclidean


@inlined
def _city_block(base: Floats, neighbour: Floats) -> float:
    total = 0.0
    for i in range(len(base)):
        total += abs(base[i] - neighbour[i])
    return total


@pasted
def _unit_circle(count: int, kind: int) -> tuple[Floats, Floats]:
    """The cosines and sines of `count` equal steps round the circle. Only Sd and SF need any."""
    needed = count if kind in (SD, SF) else 0
    angles = 2 * np.pi / count * np.arange(needed)
    return np.cos(angles), np.sin(angles)


@inlined
def _amplitudes(window: Floats, highest: int, cosines: Floats, sines: Floats) -> Floats:
    """The moduli of the Fourier transform up to the `highest` harmonic, over the root of N."""
    count = len(window)
    amplitudes = np.empty(highest + 1)
    for harmonic in range(highest + 1):
        real = imaginary = 0.0
        angle = 0  # the harmonic times the sample's place, modulo N
        for value in window:
            real += value * cosines[angle]
            imaginary += value * sines[angle]
            angle += harmonic
            if angle >= count:
                angle -= count
        amplitudes[harmonic] = np.sqrt((real**2 + imaginary**2) / count)
    return amplitudes


@inlined
def _determinised(window: Floats, order: int, cosines: Floats, sines: Floats) -> Floats:
    """The first samples of the signal that has the window's amplitudes, and no phases."""
    count = len(window)
    samples = np.zeros(order)
    for harmonic, amplitude in enumerate(_amplitudes(window, count // 2, cosines, sines)):
        # A harmonic also stands for its mirror image in the upper half of the spectrum.
        is_own_mirror = harmonic == 0 or 2 * harmonic == count
        weight = 1 if is_own_mirror else 2
        for i in range(order):
            samples[i] += weight * amplitude * cosines[harmonic * i % count] / np.sqrt(count)
    return samples


@inlined
def _runs(window: Floats, threshold: float) -> Floats:
    """The samples in runs beyond the threshold: upward runs of length 1 to N, then downward."""
    count = len(window)
    samples = np.zeros(2 * count)
    length = 0
    for i in range(count):
        side = _side(window[i], threshold)
        if side == 0:
            continue
        length += 1
        run_ends = i + 1 == count or _side(window[i + 1], threshold) != side
        if run_ends:
            first_slot = 0 if side > 0 else count
            samples[first_slot + length - 1] += length
            length = 0
    return samples


@inlined
def _side(value: float, threshold: float) -> int:
    """1 above the threshold, -1 below its negative, and 0 between them."""
    if abs(value) > threshold:
        return 1 if value > 0 else -1
    return 0


@inlined
def _excursions(window: Floats, threshold: float) -> Floats:
    """The means over the window of the deviations beyond the threshold, upward and downward."""
    means = np.zeros(2)
    for value in window:
        if value > threshold:
            means[_UPWARD] += value / len(window)
        elif value < -threshold:
            means[_DOWNWARD] += -value / len(window)
    return means


@inlined
def _unshared(base: Floats, neighbour: Floats) -> float:
    """U: of the samples in either window's runs, the share not in runs that both have."""
    in_both = in_either = 0.0
    for slot in range(len(base)):
        in_both += min(base[slot], neighbour[slot])
        in_either += max(base[slot], neighbour[slot])
    return 1 - in_both / in_either if in_either > 0 else 0.0


@inlined
def _discordance(y: Floats, x: Floats) -> float:
    """The share of pairs in opposite order; a tie counts a half."""
    agreement = 0.0
    for i in range(len(y)):
        for j in range(i):
            agreement += np.sign(y[i] - y[j]) * np.sign(x[i] - x[j])
    return float(0.5 - agreement / (len(y) * (len(y) - 1)))


@inlined
def _pattern_distance(y: Floats, x: Floats, length: int, blocking: int) -> float:
    """W: cut `y` into patterns, ending at its newest sample, and find each its nearest in `x`."""
    tolerance = len(x) - len(y)
    patterns = len(y) // length
    blocked = np.zeros(len(x), np.bool_)
    total = 0.0
    for turn in range(patterns):
        from_the_end = turn + 1 if blocking == NEWEST_FIRST else patterns - turn
        start = len(y) - length * from_the_end
        pattern = y[start : start + length]
        unshifted = start + tolerance  # the place in `x` of the same moment
        place = _nearest_free(pattern, x, blocked, unshifted - tolerance, unshifted + tolerance)
        if place == _NOWHERE:
            place = unshifted
        elif blocking != REUSE:
            blocked[place : place + length] = True
        total += np.sqrt(_squared_distance(pattern, x, place))
    return total / patterns


@pasted
def _nearest_free(pattern: Floats, x: Floats, blocked: Bools, first: int, last: int) -> int:
    """The place from `first` to `last` where `pattern` fits best, and covers no blocked sample."""
    nearest = _NOWHERE
    least = np.inf
    for place in range(first, min(last, len(x) - len(pattern)) + 1):
        squares = _squared_distance(pattern, x, place)
        if squares < least and _is_free(blocked, place, len(pattern)):
            nearest = place
            least = squares
    return nearest


@pasted
def _is_free(blocked: Bools, place: int, length: int) -> bool:
    """Every blocked stretch is `length` long too, so one that overlaps covers an end."""
    return not (blocked[place] or blocked[place + length - 1])


@inlined
def _squared_distance(pattern: Floats, x: Floats, place: int) -> float:
    """Between `pattern` and the stretch of `x` that starts at `place`."""
    squares = 0.0
    for i in range(len(pattern)):
        squares += (pattern[i] - x[place + i]) ** 2
    return squares
