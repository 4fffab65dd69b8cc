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
    leader = 0
    for row in range(rows):
        for j in range(count):
            reached[j], source[j] = totals[leader] + tolls[leader, j], leader
        for i in range(count):
            if i != leader and not (metric and reached[i] <= totals[i] + _SLACK):
                for j in range(count):
                    offer = totals[i] + tolls[i, j]
                    source[j] = i if offer < reached[j] else source[j]
                    reached[j] = min(offer, reached[j])
        lowest, costs = totals[leader], losses[:, target[row]].copy()
        for j in range(count):
            stay = totals[j] <= reached[j] + _SLACK
            back[row, j] = j if stay else source[j]
            totals[j] = (
                (totals[j] if stay else reached[j]) - lowest + costs[forecasts[row, j]] + rents[j]
            )
        leader = int(np.argmin(totals))
    path = np.empty(rows, np.int64)
    for row in range(rows - 1, -1, -1):
        path[row], leader = leader, back[row, leader]
    return path
