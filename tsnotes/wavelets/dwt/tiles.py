"""The extreme details of windows that hardly overlap, many windows and wavelets at once.

A tile of windows is laid side by side, so that each weight is applied to all of them with SIMD,
and each wavelet finds the tile already in the cache. A detail's terms are added in the same order
as in `sliding`, so the two agree exactly.
"""

from collections.abc import Sequence

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.dwt.lanes import WIDTH, add_product, full, higher, load, lower, store
from tsnotes.wavelets.dwt.transform import Plan


def extremes(values: Floats, plans: Sequence[Plan], step: int) -> tuple[Floats, Floats]:
    """The highest and the lowest detail: one row a plan, one column a window."""
    high, low = _run(values, plans, step, 2)
    return high, low


def ranges(values: Floats, plans: Sequence[Plan], step: int) -> Floats:
    """The highest detail minus the lowest: one row a plan, one column a window."""
    return np.asarray(_run(values, plans, step, 1)[0])


def _run(values: Floats, plans: Sequence[Plan], step: int, layers: int) -> Floats:
    """Join the plans end to end, and fill one layer with ranges or two with extremes."""
    window = plans[0].window
    out = np.empty((layers, len(plans), max(0, (len(values) - window) // step + 1)))
    shapes = np.array([(len(p.taps), p.first, p.inner, len(p.pointers) - 1) for p in plans])
    taps = np.concatenate([plan.taps for plan in plans])
    sizes = np.concatenate([np.diff(plan.pointers) for plan in plans])
    starts = WIDTH * np.concatenate([plan.positions for plan in plans])
    weights = np.concatenate([plan.weights for plan in plans])
    _extremes(values, window, step, shapes, taps, sizes, starts, weights, out)
    return out


@kernel
def _extremes(
    values: Floats,
    window: int,
    step: int,
    shapes: Ints,
    taps: Floats,
    sizes: Ints,
    starts: Ints,
    weights: Floats,
    out: Floats,
) -> None:
    tile, found = np.zeros(window * WIDTH), np.empty(2 * WIDTH)
    for begin in range(0, out.shape[2], WIDTH):
        count = min(WIDTH, out.shape[2] - begin)
        for lane in range(count):
            for place in range(window):
                sample = values[np.uint64((begin + lane) * step + place)]
                tile[np.uint64(place * WIDTH + lane)] = sample
        tap = end = term = 0
        for plan in range(len(shapes)):
            length, first, inner = shapes[plan, 0], shapes[plan, 1], shapes[plan, 2]
            top, bottom = full(-np.inf), full(np.inf)
            for detail in range(0, inner, 2):  # two at a time; an odd last one is done twice
                here = (first + 2 * detail) * WIDTH
                there = (first + 2 * min(detail + 1, inner - 1)) * WIDTH
                one = two = full(0.0)
                for k in range(length):
                    weight = full(taps[np.uint64(tap + k)])
                    one = add_product(one, weight, load(tile, here + k * WIDTH))
                    two = add_product(two, weight, load(tile, there + k * WIDTH))
                top, bottom = higher(top, higher(one, two)), lower(bottom, lower(one, two))
            tap += length
            for _ in range(shapes[plan, 3]):  # the details at the window's ends
                one = full(0.0)
                for k in range(term, term + sizes[end]):
                    at = np.uint64(k)
                    one = add_product(one, full(weights[at]), load(tile, starts[at]))
                top, bottom = higher(top, one), lower(bottom, one)
                term, end = term + sizes[end], end + 1
            store(found, 0, top)
            store(found, WIDTH, bottom)
            for lane in range(count):
                high, low, column = found[lane], found[WIDTH + lane], np.uint64(begin + lane)
                if len(out) == 1:
                    out[0, plan, column] = high - low
                else:
                    out[0, plan, column], out[1, plan, column] = high, low
