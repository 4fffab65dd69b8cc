"""The ways in which a stream is looked at: a causal Haar transform, at many scales.

The Haar sum over 2n rows is the mean of two sums over n rows, so every scale costs one addition a
row. It is taken of the departures from each context (the level), of their sizes (the spread), and
of the sizes of the finest details, which are the steps from row to row (the roughness).
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.streams import spanned
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.contexts import UNDATED

#: What a channel measures.
LEVEL, SPREAD, ROUGHNESS, STEP, VALUE, PAUSE = range(6)
#: The context of a channel that needs none.
ANY = -1
_DEPTH = 7
_LONGEST = 2 ** (_DEPTH - 1)
_LISTED = [
    *((LEVEL, context, 2**depth) for context in range(3) for depth in range(_DEPTH)),
    *((SPREAD, context, scale) for context in range(3) for scale in (16, 64)),
    *((ROUGHNESS, ANY, scale) for scale in (16, 64)),
    (STEP, ANY, 1),
    (VALUE, ANY, 1),
    (PAUSE, ANY, 1),
]
#: For each channel: what it measures, in which context, and over how many rows.
MEASURE, CONTEXT, SCALE = (np.array(column) for column in zip(*_LISTED, strict=True))
COUNT = len(_LISTED)
#: The last three channels, which are not sums.
STEPS, VALUES, PAUSES = range(COUNT - 3, COUNT)
_SIGNALS = 7  # three departures, their sizes, and the step's size
_SIGNAL = (3 * MEASURE + np.maximum(CONTEXT, 0))[:STEPS]
_DEPTHS = np.log2(SCALE).astype(np.int64)

_NOW = np.dtype(
    [(name, "i8") for name in ("rows", "repeats", "tick")] + [("value", "f8"), ("pace", "f8")]
)


class State(NamedTuple):
    """The last sums, by row, depth and signal; the rows of each context; and the last row."""

    sums: Floats
    ages: Ints
    now: Any


def new_state() -> State:
    """The state before any data."""
    return State(np.zeros((_LONGEST, _DEPTH, _SIGNALS)), np.zeros(3, np.int64), np.zeros(1, _NOW))


@kernel
def measure(
    values: Floats, ticks: Ints, skips: Ints, departures: Floats, state: State
) -> tuple[Floats, Ints]:
    """Every channel in each row, NaN where it is unknown; and the equal values in a row so far.

    `skips` counts the missing rows before each value. A step across them, or across a gap in time,
    is shared among the rows that it spans. The pause channel has the length of a pause as it ends.
    """
    sums, ages, now = state.sums, state.ages, state.now[0]
    out, repeats = np.empty((len(values), COUNT)), np.empty(len(values), np.int64)
    for t, value in enumerate(values):
        spans, here = 1.0 + skips[t], now.rows % _LONGEST
        if now.rows and UNDATED < now.tick < ticks[t]:
            steps, now.pace = spanned(float(ticks[t] - now.tick), now.pace)
            spans = max(spans, steps)
        for k in range(3):
            known = not np.isnan(departures[t, k])
            ages[k] += known
            sums[here, 0, k] = departures[t, k] if known else 0.0
            sums[here, 0, 3 + k] = abs(sums[here, 0, k])
        step = (value - now.value) / spans if now.rows else 0.0
        sums[here, 0, 6] = abs(step)
        for depth in range(_DEPTH - 1):
            before = (now.rows - (1 << depth)) % _LONGEST
            for k in range(_SIGNALS):
                sums[here, depth + 1, k] = (sums[here, depth, k] + sums[before, depth, k]) / 2
        for c in range(STEPS):
            k = max(CONTEXT[c], 0)
            full = ages[k] >= SCALE[c] and not np.isnan(departures[t, k])
            out[t, c] = sums[here, _DEPTHS[c], _SIGNAL[c]] if full else np.nan
        same = not now.rows or value == now.value
        out[t, STEPS], out[t, VALUES] = step, value
        out[t, PAUSES] = np.nan if same else now.repeats
        now.repeats = repeats[t] = now.repeats + 1 if same else 1
        now.rows, now.value, now.tick = now.rows + 1, value, ticks[t]
    return out, repeats
