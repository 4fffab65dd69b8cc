"""A high quantile of all the scores so far, in constant time and memory."""

import math
from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

_STEPS, _OCTAVES = 32, 256  # bins are at most 3% wide, from 1e-38 to 1e38
# A float's bin is its exponent and the first five bits of its mantissa, less those of bin 0.
_LOWEST = (1022 - _OCTAVES // 2) * _STEPS


class Histogram(NamedTuple):
    """Counts of past scores, and where the quantile stands among them."""

    counts: Ints
    marks: Ints  # the quantile's bin, the count above that bin, and the total


def new_histogram() -> Histogram:
    """The histogram before any data."""
    return Histogram(np.zeros(_STEPS * _OCTAVES, np.int64), np.zeros(3, np.int64))


@kernel
def upper_edge(place: int) -> float:
    """The value that closes a bin."""
    octave, step = divmod(place + 1, _STEPS)
    return math.ldexp(0.5 + 0.5 * step / _STEPS, octave - _OCTAVES // 2)


@kernel
def follow(scores: Floats, rate: float, histogram: Histogram) -> Floats:
    """For each score, the level that at most `rate` of the earlier ones exceeded.

    It is NaN until there have been 1 / `rate` scores. Missing scores are not counted.
    """
    counts, marks = histogram
    mark, above, total = marks
    levels, level = np.empty(len(scores)), upper_edge(mark)
    bits = scores.view(np.int64)
    for row, score in enumerate(scores):
        levels[row] = level if total * rate >= 1 else np.nan
        if np.isnan(score):
            continue
        place = min(max((bits[row] >> 47) - _LOWEST, 0), len(counts) - 1)
        counts[place] += 1
        total, above, before = total + 1, above + (place > mark), mark
        while above > rate * total:
            mark += 1
            above -= counts[mark]
        while mark and above + counts[mark] <= rate * total:
            above += counts[mark]
            mark -= 1
        if mark != before:
            level = upper_edge(mark)
    marks[0], marks[1], marks[2] = mark, above, total
    return levels
