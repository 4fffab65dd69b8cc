"""The cheapest sequence of candidates, by dynamic programming."""

import numpy as np

from tsnotes.compiled import kernel, vector_kernel
from tsnotes.tables import Floats, Ints

_SLACK = 1e-12


@vector_kernel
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
    from i to j costs ``tolls[i, j]``. If the tolls are a `metric`, a candidate that is itself
    reached as cheaply from another need not be tried as a source, which leaves very few.
    """
    rows, count = forecasts.shape
    back = np.empty((rows, count), np.int16)
    totals, reached, source = np.zeros(count), np.empty(count), np.empty(count, np.int64)
    leader, lowest, costs = 0, 0.0, np.zeros((losses.shape[1], 256))
    costs[:, : len(losses)], costs[:, 255] = losses.T, losses[-1]  # byte 255 is -1, "undefined"
    for row in range(rows):
        for j in range(count):
            reached[j], source[j] = lowest + tolls[leader, j], -1
        for i in range(count):
            if totals[i] + _SLACK < reached[i] or not metric:
                _offer(totals[i], tolls[i], i, reached, source)
        for j in range(count):
            own, other, origin = totals[j], reached[j], leader if source[j] < 0 else source[j]
            stay = own <= other + _SLACK
            back[row, j] = j if stay else origin
            totals[j] = (own if stay else other) - lowest + rents[j]
        lowest, prices = np.inf, costs[target[row]]
        for j in range(count):
            totals[j] = total = totals[j] + prices[np.uint8(forecasts[row, j])]
            if total < lowest:
                leader, lowest = j, total
    path = np.empty(rows, np.int64)
    for row in range(rows - 1, -1, -1):
        path[row], leader = leader, back[row, leader]
    return path


@kernel
def _offer(total: float, tolls: Floats, origin: int, reached: Floats, source: Ints) -> None:
    """Lower the cost of reaching each candidate, where coming from `origin` is cheaper.

    Origins come in ascending order, so the latest is the largest. A maximum compiles to plain SIMD,
    where a condition would need masked stores, which are slow.
    """
    for j in range(len(reached)):
        offer = total + tolls[j]
        source[j] = max(source[j], (origin + 1) * (offer < reached[j]) - 1)
        reached[j] = min(offer, reached[j])


@kernel
def look_up(tables: Ints, cells: Ints, places: Ints, forecasts: Ints) -> None:
    """Fill the columns `places` from tables of one mask: one row a cell, one column a candidate."""
    for row in range(len(cells)):
        entries, out = tables[cells[row]], forecasts[row]
        for k in range(len(places)):
            out[np.uint64(places[k])] = entries[k]
