"""The cheapest sequence of candidates, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

Places = NDArray[np.int16]  # of candidates
_SLACK = 1e-12


@kernel
def is_metric(distances: Floats) -> bool:
    """Whether the triangle inequality holds."""
    for i in range(len(distances)):
        broken = 0
        for via in range(len(distances)):
            first = distances[i, via] + _SLACK
            for j in range(len(distances)):
                broken += first + distances[via, j] < distances[i, j]
        if broken:
            return False
    return True


@kernel
def cheapest(
    forecasts: Ints, target: Ints, losses: Floats, rents: Floats, tolls: Floats, metric: bool
) -> Ints:
    """The candidate for each row that minimises the sum of three costs.

    Using candidate j at row t costs ``losses[forecasts[t, j], target[t]] + rents[j]``, and going
    from i to j costs ``tolls[i, j]``. If the tolls are a `metric`, few candidates need be tried
    as a source: not one that is itself reached as cheaply from another, nor one that is as good as
    any at this row, since leaving it can wait.
    """
    rows, count = forecasts.shape
    back = np.empty((rows, count), np.int16)
    totals, reached, due = np.zeros(count), np.empty(count), np.empty(count)
    leader, source, costs = 0, np.empty(count, np.int16), np.zeros((losses.shape[1], 256))
    costs[:, : len(losses)], costs[:, 255] = losses.T, losses[-1]  # byte 255 is -1, "undefined"
    for row in range(rows):
        prices, symbols, fares = costs[target[row]], forecasts[row], tolls[leader]
        for j in range(count):
            due[j] = prices[np.uint8(symbols[j])] + rents[j]
        least, base = due[_lowest(due)], totals[leader]
        for j in range(count):
            reached[j], source[j] = base + fares[j], leader
        for i in range(count):
            if ((due[i] > least) & (totals[i] + _SLACK < reached[i])) or not metric:
                _offer(totals[i], tolls[i], i, reached, source)
        _settle(totals, reached, source, due, base, back[row])
        leader = _lowest(totals)
    path = np.empty(rows, np.int64)
    for row in range(rows - 1, -1, -1):
        path[row], leader = leader, back[row, leader]
    return path


@kernel
def _offer(total: float, tolls: Floats, origin: int, reached: Floats, source: Places) -> None:
    """Lower the cost of reaching each candidate, where coming from `origin` is cheaper."""
    for j in range(len(reached)):
        offer, old = total + tolls[j], reached[j]
        # A bit mask, because a condition would compile to masked stores, which are slow; and
        # two bytes a source, because the compiler then takes more candidates at once.
        source[j] ^= (source[j] ^ np.int16(origin)) & -np.int16(offer < old)
        reached[j] = offer if offer < old else old


@kernel
def _settle(
    totals: Floats, reached: Floats, source: Places, due: Floats, base: float, back: Places
) -> None:
    """Let each candidate stay or be reached, and pay for this row. `base` keeps totals small."""
    for j in range(len(totals)):
        own, other, origin = totals[j], reached[j], source[j]
        stay = own <= other + _SLACK
        back[j] = j if stay else origin
        totals[j] = (own if stay else other) - base + due[j]


@kernel
def _lowest(values: Floats) -> int:
    """The place of the least of non-negative values, which sort as their bits do, but in SIMD."""
    bits = values.view(np.int64)
    least, place = bits[0], 0
    for j in range(len(bits)):
        least = min(least, bits[j])
    while bits[place] != least:
        place += 1
    return place


@kernel
def look_up(tables: Ints, cells: Ints, places: Ints, forecasts: Ints) -> None:
    """Fill the columns `places` from tables of one mask: one row a cell, one column a candidate."""
    for row in range(len(cells)):
        entries, out = tables[cells[row]], forecasts[row]
        for k in range(len(places)):
            out[np.uint64(places[k])] = entries[k]
