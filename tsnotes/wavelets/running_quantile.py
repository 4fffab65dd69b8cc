"""A high quantile of all the scores so far, in constant time and memory."""

import math
from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints

# Bins are at most 3% wide, from 1e-38 to 1e38. A float's bin is read from its bits: the exponent
# gives the octave, and the first bits of the mantissa give the step within it.
_OCTAVES = 256
_STEP_BITS = 5
_STEPS = 2**_STEP_BITS
_MANTISSA_BITS = 52
_EXPONENT_OF_HALF = 1022  # as a float stores it
_LOWEST = (_EXPONENT_OF_HALF - _OCTAVES // 2) * _STEPS  # the leading bits of bin 0
_BIN, _ABOVE, _TOTAL = range(3)  # the places in `Histogram.marks`


class Histogram(NamedTuple):
    """Counts of past scores, and where the quantile stands among them."""

    counts: Ints
    marks: Ints  # the quantile's bin, the count above that bin, and the total


def new_histogram() -> Histogram:
    """The histogram before any data."""
    return Histogram(np.zeros(_STEPS * _OCTAVES, np.int64), np.zeros(3, np.int64))


@inlined
def _bin_of(bits: int) -> int:
    """The bin of the float that has these bits; the first or the last, if it is out of range."""
    leading_bits = bits >> (_MANTISSA_BITS - _STEP_BITS)
    return min(max(leading_bits - _LOWEST, 0), _STEPS * _OCTAVES - 1)


@inlined
def _upper_edge(place: int) -> float:
    """The value that closes a bin."""
    octave, step = divmod(place + 1, _STEPS)
    return math.ldexp(0.5 + 0.5 * step / _STEPS, octave - _OCTAVES // 2)


@kernel
def follow(scores: Floats, rate: float, histogram: Histogram) -> Floats:
    """For each score, the level that at most `rate` of the earlier ones exceeded.

    It is NaN until there have been 1 / `rate` scores. Missing scores are not counted.
    """
    counts, marks = histogram
    quantile_bin, above, total = marks
    level = _upper_edge(quantile_bin)
    levels = np.empty(len(scores))
    bits = scores.view(np.int64)
    for row, score in enumerate(scores):
        levels[row] = level if total * rate >= 1 else np.nan
        if np.isnan(score):
            continue
        score_bin = _bin_of(bits[row])
        counts[score_bin] += 1
        total += 1
        if score_bin > quantile_bin:
            above += 1
        # Move to the lowest bin that has no more than the allowed scores above it.
        allowed = rate * total
        previous_bin = quantile_bin
        while above > allowed:
            quantile_bin += 1
            above -= counts[quantile_bin]
        while quantile_bin > 0 and above + counts[quantile_bin] <= allowed:
            above += counts[quantile_bin]
            quantile_bin -= 1
        if quantile_bin != previous_bin:
            level = _upper_edge(quantile_bin)
    marks[_BIN], marks[_ABOVE], marks[_TOTAL] = quantile_bin, above, total
    return levels
