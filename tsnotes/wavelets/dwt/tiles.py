"""The extreme details of windows that hardly overlap, many windows and wavelets at once.

A tile of windows is laid side by side, so that each weight is applied to all of them with SIMD,
and each wavelet finds the tile already in the cache. A detail's terms are added in the same order
as in `sliding`, so the two agree exactly.

Sample s of a tile's window w lies at ``s * WIDTH + w``, so one `load` fetches it for every window.
Indexing with `np.uint64` spares numba its check for a negative index.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.dwt.lanes import WIDTH, add_product, full, higher, load, lower, store
from tsnotes.wavelets.dwt.transform import Plan, count_windows


class _Bank(NamedTuple):
    """Several plans, joined end to end for the kernel."""

    firsts: Ints  # each plan's `first`
    inners: Ints  # and its `inner`
    tap_pointers: Ints  # plan p has the taps from tap_pointers[p] up to tap_pointers[p + 1]
    taps: Floats
    end_pointers: Ints  # likewise, the end details of each plan
    term_pointers: Ints  # and the terms of each end detail
    starts: Ints  # where each term's sample lies in the tile
    weights: Floats


def extremes(values: Floats, plans: Sequence[Plan], step: int) -> tuple[Floats, Floats]:
    """The highest and the lowest detail: one row a plan, one column a window."""
    high, low = _run(values, plans, step, layers=2)
    return high, low


def ranges(values: Floats, plans: Sequence[Plan], step: int) -> Floats:
    """The highest detail minus the lowest: one row a plan, one column a window."""
    return np.asarray(_run(values, plans, step, layers=1)[0])


def _run(values: Floats, plans: Sequence[Plan], step: int, layers: int) -> Floats:
    """Fill one layer with ranges, or two with the highest and the lowest details."""
    window = plans[0].window
    out = np.empty((layers, len(plans), count_windows(len(values), window, step)))
    _fill(values, window, step, _join(plans), out)
    return out


def _join(plans: Sequence[Plan]) -> _Bank:
    terms = [np.diff(plan.pointers) for plan in plans]  # how many, in each end detail
    return _Bank(
        firsts=np.array([plan.first for plan in plans]),
        inners=np.array([plan.inner for plan in plans]),
        tap_pointers=np.cumsum([0, *(len(plan.taps) for plan in plans)]),
        taps=np.concatenate([plan.taps for plan in plans]),
        end_pointers=np.cumsum([0, *map(len, terms)]),
        term_pointers=np.concatenate([[0], *terms]).cumsum(),
        starts=WIDTH * np.concatenate([plan.positions for plan in plans]),
        weights=np.concatenate([plan.weights for plan in plans]),
    )


@kernel
def _fill(values: Floats, window: int, step: int, bank: _Bank, out: Floats) -> None:
    layers, plans, windows = out.shape
    tile = np.zeros(window * WIDTH)
    highs, lows = np.empty(WIDTH), np.empty(WIDTH)
    for begin in range(0, windows, WIDTH):
        count = min(WIDTH, windows - begin)
        for lane in range(count):
            for place in range(window):
                sample = values[np.uint64((begin + lane) * step + place)]
                tile[np.uint64(place * WIDTH + lane)] = sample
        for plan in range(plans):
            high, low = _inner_extremes(tile, bank, plan)
            for end in range(bank.end_pointers[plan], bank.end_pointers[plan + 1]):
                detail = _end_detail(tile, bank, end)
                high, low = higher(high, detail), lower(low, detail)
            store(highs, 0, high)
            store(lows, 0, low)
            for lane in range(count):
                column = np.uint64(begin + lane)
                if layers == 1:
                    out[0, plan, column] = highs[lane] - lows[lane]
                else:
                    out[0, plan, column], out[1, plan, column] = highs[lane], lows[lane]


@pasted
def _inner_extremes(tile: Floats, bank: _Bank, plan: int) -> tuple[Any, Any]:
    """The highest and the lowest inner detail of each window of the tile.

    Two details are summed at once, to keep the processor busy. An odd last one is done twice.
    """
    first, inner = bank.firsts[plan], bank.inners[plan]
    first_tap = bank.tap_pointers[plan]
    length = bank.tap_pointers[plan + 1] - first_tap
    high, low = full(-np.inf), full(np.inf)
    for detail in range(0, inner, 2):
        left_start = (first + 2 * detail) * WIDTH
        right_start = (first + 2 * min(detail + 1, inner - 1)) * WIDTH
        left = right = full(0.0)
        for k in range(length):
            weight = full(bank.taps[np.uint64(first_tap + k)])
            left = add_product(left, weight, load(tile, left_start + k * WIDTH))
            right = add_product(right, weight, load(tile, right_start + k * WIDTH))
        high, low = higher(high, higher(left, right)), lower(low, lower(left, right))
    return high, low


@pasted
def _end_detail(tile: Floats, bank: _Bank, end: int) -> Any:
    """One detail that depends on the boundary rule, for each window of the tile."""
    detail = full(0.0)
    for k in range(bank.term_pointers[end], bank.term_pointers[end + 1]):
        term = np.uint64(k)
        detail = add_product(detail, full(bank.weights[term]), load(tile, bank.starts[term]))
    return detail
