"""The channels: Haar sums of residuals and of values, and the novelty of sequences of details."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS, Settings

#: What a channel measures. The first three are sums, with a channel for either side: of the
#: residual; of the value, less its seasonal baseline at scale 16; and of the residual's root size.
RESIDUAL, LEVEL, SPREAD, PATTERN = range(4)
_SUMS = {RESIDUAL: (1, 2, 4, 8, 16, 32), LEVEL: (1, 16), SPREAD: (64,)}
_VALUE, _PATTERNS, _DEPTHS, _WIDEST = 3, 4, 7, 64
CHANNELS = [(m, scale, side) for m, scales in _SUMS.items() for scale in scales for side in (1, -1)]
CHANNELS += [(PATTERN, 2**depth, 1) for depth in range(_PATTERNS)]
MEASURE, SCALE, SIDE = (np.array(column) for column in zip(*CHANNELS, strict=True))
RAW = (MEASURE == LEVEL) & (SCALE == 1)
_DEPTH, _SIGNAL = np.log2(SCALE).astype(np.int64), np.where(RAW, _VALUE, MEASURE)


class State(NamedTuple):
    """A ring of the last sums, by row, depth and measure; and what each scale keeps of details."""

    sums: Floats
    details: Any
    kept: Ints
    energy: Floats  # of a usual detail
    novelty: Floats
    rows: Ints


def new_state() -> State:
    """The state before any data."""
    details, kept = (
        np.zeros((_PATTERNS, max(SETTINGS.history)), np.float32),
        np.zeros(_PATTERNS, int),
    )
    patterns = details, kept, np.zeros(_PATTERNS), np.full(_PATTERNS, np.nan)
    return State(np.zeros((_WIDEST, _DEPTHS, 4)), *patterns, np.zeros(1, int))


def measure(predicted: Any, state: State, settings: Settings) -> Floats:
    """Each channel in each row of the predictor's output, or NaN where it is not known."""
    out = np.full((len(predicted), len(SIDE)), np.nan)
    spare = np.empty(state.details.shape[1], np.float32)
    _measure(predicted, state, settings, spare, spare.view(np.int32), out)
    return out


@in_place_kernel
def _measure(
    predicted: Any, state: State, settings: Settings, spare: Any, spare_bits: Any, out: Floats
) -> None:
    sums, details, kept, energy, novelty, rows = state
    for t in range(len(predicted)):
        row = predicted[t]
        if np.isnan(row.value):
            continue
        seen = rows[0] = rows[0] + 1
        here = sums[seen % _WIDEST]
        here[0, RESIDUAL], here[0, LEVEL] = row.residual, row.value - row.mean - row.swing
        here[0, SPREAD], here[0, _VALUE] = np.sqrt(abs(row.residual)), row.value
        for depth in range(_DEPTHS - 1):
            before = (seen - (1 << depth)) % _WIDEST
            for m in range(4):
                here[depth + 1, m] = (here[depth, m] + sums[before, depth, m]) / 2
        for depth in range(_PATTERNS):
            if seen % (1 << depth) or seen < 2 << depth:
                continue
            most = settings.history[depth]
            if kept[depth] == most:  # forget the oldest eighth
                kept[depth] -= most // 8
                for k in range(kept[depth]):
                    details[depth, k] = details[depth, k + most // 8]
            detail = here[depth, _VALUE] - here[depth + 1, _VALUE]
            details[depth, kept[depth]], kept[depth] = detail, kept[depth] + 1
            energy[depth] += (detail**2 - energy[depth]) / min(kept[depth], settings.horizon)
            if seen % settings.stride == 0 and kept[depth] >= 2 * settings.sequence:
                past = details[depth, : kept[depth]]
                novelty[depth] = _novelty(past, settings.sequence, energy[depth], spare, spare_bits)
        for c in range(len(SIDE)):
            if MEASURE[c] == PATTERN:
                out[t, c] = novelty[_DEPTH[c]]
            elif seen >= max(SCALE[c], _WIDEST // 2):  # until then, the predictor is not fitted
                out[t, c] = SIDE[c] * here[_DEPTH[c], _SIGNAL[c]]


@pasted
def _novelty(details: Any, length: int, energy: float, squares: Any, bits: Any) -> float:
    """The distance of the last sequence from the nearest before it, as a share of its size.

    A share, because one huge value is the residuals' business, and would echo here for long.
    `squares` is scratch space, and `bits` is the same memory as integers.
    """
    latest, count = details[-length:], len(details) - 2 * length + 1
    for j in range(count):
        squares[j] = 0
    for k in range(0, length, 4):  # four terms a pass, over a loop that compiles to SIMD
        a, b, c, d, x = latest[k], latest[k + 1], latest[k + 2], latest[k + 3], details[k:]
        for j in range(count):
            p, q, r, s = x[j] - a, x[j + 1] - b, x[j + 2] - c, x[j + 3] - d
            squares[j] += p * p + q * q + (r * r + s * s)
    own = np.float32(0)
    for k in range(length):
        own += latest[k] * latest[k]
    least = bits[0]
    for j in range(count):  # positive floats sort as their bits do, faster
        least = min(least, bits[j])
    bits[0] = least
    size = max(own, length * energy)
    return np.sqrt(squares[0] / size) if size else 0.0
