"""The cheapest sequence of candidates, by dynamic programming (Viterbi's algorithm).

After each row, ``totals[j]`` is the cost of the cheapest path that ends in candidate j. For the
next row that path either stays in j, or is replaced by one that switches to j from another
candidate, its *source*. The sources are recorded, and followed backwards from the last row.
"""

import numpy as np
from numpy.typing import NDArray

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints

Places = NDArray[np.int16]  # of candidates; at two bytes, the processor takes more at once
_SLACK = 1e-12  # costs that differ by less are equal
_BYTES = 256  # the values of a forecast's code, read as an unsigned byte
_UNDEFINED = 255  # the code -1, read so


@kernel
def is_metric(distances: Floats) -> bool:
    """Whether the triangle inequality holds."""
    for i in range(len(distances)):
        shortcuts = 0  # counted, since a loop without an exit compiles to SIMD
        for via in range(len(distances)):
            first_leg = distances[i, via] + _SLACK
            for j in range(len(distances)):
                if first_leg + distances[via, j] < distances[i, j]:
                    shortcuts += 1
        if shortcuts:
            return False
    return True


def cheapest(
    forecasts: Ints,
    target: Ints,
    losses: Floats,
    usage_costs: Floats,
    switch_costs: Floats,
    metric: bool,
) -> Ints:
    """The candidate for each row that minimises the sum of three costs.

    Using candidate j at row t costs ``losses[forecasts[t, j], target[t]] + usage_costs[j]``, and
    going from i to j costs ``switch_costs[i, j]``. The search is faster if those are a `metric`.
    """
    losses_by_target = np.zeros((losses.shape[1], _BYTES))
    losses_by_target[:, : len(losses)] = losses.T
    losses_by_target[:, _UNDEFINED] = losses[-1]
    return _viterbi(forecasts, target, losses_by_target, usage_costs, switch_costs, metric)


@kernel
def _viterbi(
    forecasts: Ints,
    target: Ints,
    losses_by_target: Floats,
    usage_costs: Floats,
    switch_costs: Floats,
    metric: bool,
) -> Ints:
    """Extend the cheapest path to each candidate row by row, and trace the best one back."""
    rows, count = forecasts.shape
    totals = np.zeros(count)
    row_costs = np.empty(count)
    arrivals = np.empty(count)  # the least total with which a switch reaches each candidate
    sources = np.empty(count, np.int16)  # and where that switch comes from
    previous = np.empty((rows, count), np.int16)  # each path's candidate at the row before
    leader = 0  # the candidate with the least total
    for row in range(rows):
        losses = losses_by_target[target[row]]
        codes = forecasts[row]
        for j in range(count):
            row_costs[j] = losses[np.uint8(codes[j])] + usage_costs[j]
        least_row_cost = row_costs[_argmin(row_costs)]

        # The leader is the first source to be tried. The totals do not yet include this row.
        least_total = totals[leader]
        from_leader = switch_costs[leader]
        for j in range(count):
            arrivals[j] = least_total + from_leader[j]
            sources[j] = leader

        # Under a metric, two kinds of source can be skipped. If a candidate has this row's least
        # cost, staying in it and switching at the next row is no dearer. And if a candidate is
        # itself reached as cheaply from another, going direct from that other is no dearer.
        for i in range(count):
            loses_here = row_costs[i] > least_row_cost
            best_by_staying = totals[i] + _SLACK < arrivals[i]
            if (loses_here & best_by_staying) or not metric:
                _try_source(i, totals[i], switch_costs[i], arrivals, sources)

        _stay_or_switch(totals, arrivals, sources, row_costs, least_total, previous[row])
        leader = _argmin(totals)
    return _trace_back(previous, leader)


@inlined
def _try_source(
    source: int, total: float, switch_costs: Floats, arrivals: Floats, sources: Places
) -> None:
    """Lower the cost of reaching each candidate, where coming from `source` is cheaper."""
    for j in range(len(arrivals)):
        old_cost = arrivals[j]
        new_cost = total + switch_costs[j]
        cheaper = new_cost < old_cost
        arrivals[j] = new_cost if cheaper else old_cost
        # This is `if cheaper: sources[j] = source`, which would compile to slow masked stores.
        all_bits_if_cheaper = -np.int16(cheaper)
        sources[j] ^= (sources[j] ^ np.int16(source)) & all_bits_if_cheaper


@inlined
def _stay_or_switch(
    totals: Floats,
    arrivals: Floats,
    sources: Places,
    row_costs: Floats,
    least_total: float,
    previous: Places,
) -> None:
    """Extend each path by this row. Subtracting `least_total` keeps the totals small."""
    for j in range(len(totals)):
        by_staying = totals[j]
        by_switching = arrivals[j]
        source = sources[j]
        stays = by_staying <= by_switching + _SLACK
        previous[j] = j if stays else source
        total = by_staying if stays else by_switching
        totals[j] = total - least_total + row_costs[j]


@inlined
def _trace_back(previous: Places, candidate: int) -> Ints:
    """The path that ends in this candidate."""
    path = np.empty(len(previous), np.int64)
    for row in range(len(previous) - 1, -1, -1):
        path[row] = candidate
        candidate = previous[row, candidate]
    return path


@inlined
def _argmin(values: Floats) -> int:
    """The place of the least of non-negative values.

    They sort as their bits do, and the least of integers compiles to SIMD, unlike that of floats.
    """
    bits = values.view(np.int64)
    least = bits[0]
    for j in range(len(bits)):
        least = min(least, bits[j])
    place = 0
    while bits[place] != least:
        place += 1
    return place


@kernel
def look_up(tables: Ints, cells: Ints, places: Ints, forecasts: Ints) -> None:
    """Fill the columns `places` from tables of one mask: one row a cell, one column a candidate."""
    for row in range(len(cells)):
        entries = tables[cells[row]]
        out = forecasts[row]
        for k in range(len(places)):
            out[np.uint64(places[k])] = entries[k]  # an unsigned index needs no test for negatives
