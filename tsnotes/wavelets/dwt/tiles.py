"""The extreme details of windows that hardly overlap, many windows and wavelets at once.

A tile of windows is laid side by side, so that each weight is applied to all of them with SIMD,
and each wavelet finds the tile already in the cache.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.dwt.transform import Plan

_LANES = 64  # windows in a tile
_UNROLLED = 4  # weights applied in one pass over the tile
_DETAIL, _PLAN = 1, 2  # what a pass can complete


def extremes(values: Floats, plans: Sequence[Plan], step: int) -> tuple[Floats, Floats]:
    """The highest and the lowest detail: one row a plan, one column a window."""
    window = plans[0].window
    high, low = np.empty((2, len(plans), max(0, (len(values) - window) // step + 1)))
    positions, weights, closes = map(np.concatenate, zip(*map(_passes, plans), strict=True))
    _extremes(values, window, step, positions.astype(np.uint64), weights, closes, high, low)
    return high, low


def _passes(plan: Plan) -> tuple[Ints, Floats, Ints]:
    """Every detail's positions and weights in groups, and what each group completes."""
    length = len(plan.taps)
    starts = plan.first + 2 * np.arange(plan.inner)
    sizes = np.concatenate([np.full(plan.inner, length), np.diff(plan.pointers)])
    groups = np.maximum(-(-sizes // _UNROLLED), 1)
    padding = groups * _UNROLLED - sizes
    places = np.arange(sizes.sum()) + np.repeat(padding.cumsum() - padding, sizes)
    positions = np.zeros((groups.sum(), _UNROLLED), np.int64)
    weights, closes = np.zeros(positions.shape), np.zeros(len(positions), np.int64)
    positions.flat[places] = np.append(starts[:, None] + np.arange(length), plan.positions)
    weights.flat[places] = np.append(np.tile(plan.taps, plan.inner), plan.weights)
    closes[groups.cumsum() - 1] = _DETAIL
    closes[-1] = _PLAN
    return positions, weights, closes


@kernel
def _extremes(
    values: Floats,
    window: int,
    step: int,
    positions: Any,
    weights: Floats,
    closes: Ints,
    high: Floats,
    low: Floats,
) -> None:
    tile, total = np.zeros((window, _LANES)), np.zeros(_LANES)
    top, bottom = np.full(_LANES, -np.inf), np.full(_LANES, np.inf)
    for begin in range(0, high.shape[1], _LANES):
        lanes, plan = min(_LANES, high.shape[1] - begin), 0
        for place in range(window):
            for lane in range(lanes):
                tile[place, lane] = values[np.uint64((begin + lane) * step + place)]
        for k in range(len(closes)):
            a, b, c, d = weights[k, 0], weights[k, 1], weights[k, 2], weights[k, 3]
            p, q, r, s = positions[k, 0], positions[k, 1], positions[k, 2], positions[k, 3]
            if not closes[k]:
                for i in range(_LANES):
                    total[i] += a * tile[p, i] + b * tile[q, i] + c * tile[r, i] + d * tile[s, i]
                continue
            for i in range(_LANES):
                detail = (
                    a * tile[p, i] + b * tile[q, i] + c * tile[r, i] + d * tile[s, i] + total[i]
                )
                top[i], bottom[i], total[i] = max(top[i], detail), min(bottom[i], detail), 0.0
            if closes[k] == _PLAN:
                for lane in range(lanes):
                    high[plan, begin + lane], low[plan, begin + lane] = top[lane], bottom[lane]
                top[:], bottom[:], plan = -np.inf, np.inf, plan + 1
