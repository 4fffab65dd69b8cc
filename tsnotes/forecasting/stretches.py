"""Where a series left its pattern, and whether it came back.

From each strong edge we walk forwards and backwards, until the jump is undone. If it is, the rows
between are a passing stretch. If it never is, the edge is a step.
"""

from collections.abc import Iterator
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.forecasting.edges import Edge, Edges, known_mean
from tsnotes.forecasting.settings import SETTINGS

_ROUNDS = 3  # a large stretch can hide a small one, until it is set aside
_MOST_EDGES = 20  # a round; where there are more, they are what the series does
_FEWEST_VALUES = 12
_JUMPS_A_WIDTH = 10  # a series must be so many widths long to show their spread
_BOTH_EDGES = np.sqrt(2)  # times the evidence of the stronger, at most


class Stretch(NamedTuple):
    """The rows from `start` up to `stop`, which lie a signed `size` from the rows around them.

    One that stops with the series is a step. It tells the series' `Edges.persistence`.
    """

    start: int
    stop: int
    size: float
    persistence: float = 0.0

    @property
    def length(self) -> int:
        """The number of rows."""
        return self.stop - self.start


class Search(NamedTuple):
    """What to look for.

    Attributes
    ----------
    cycle : int
        The rows in a year; 0 for none.
    longest : int
        The most rows that a passing stretch may have.
    evidence : float
        What an edge needs, in a series of noise.
    grain : float
        A change that is never a surprise.
    widths : tuple
        Of the edges, as far as the series is long enough for them.
    """

    cycle: int
    longest: int
    evidence: float = SETTINGS.evidence
    grain: float = 0.0
    widths: tuple[int, ...] = SETTINGS.widths


def find(values: Floats, rules: Search) -> list[Stretch]:
    """The steps and the passing stretches of a series."""
    stretches: list[Stretch] = []
    first = None  # what has recurred is judged before anything was set aside
    for _ in range(_ROUNDS):
        rest = without(values, stretches)
        known = int(np.count_nonzero(~np.isnan(rest)))
        if known < _FEWEST_VALUES:
            break
        widest = max(min(known // _JUMPS_A_WIDTH, rules.longest), rules.widths[1])
        widths = np.array([width for width in rules.widths if width <= widest])
        edges = Edges(rest, rules.cycle, widths, rules.grain)
        first = first or edges
        more = list(_strongest(edges, first, rules))
        if not more:
            break
        stretches += more
    return stretches


def without(values: Floats, stretches: list[Stretch]) -> Floats:
    """The values with these steps undone, and NaN in these passing stretches."""
    rest = values.copy()
    for start, stop, size, _ in stretches:
        rest[start:stop] -= size if stop == len(values) else np.nan
    return rest


def _strongest(edges: Edges, first: Edges, rules: Search) -> Iterator[Stretch]:
    """The strongest stretches that lie apart, since each spoils the jumps near it."""
    # The more of its ordinary changes a series keeps, the more ordinary a large one is.
    evidence = rules.evidence + SETTINGS.walk_evidence * edges.persistence
    spoiled, reach = np.zeros(edges.rows, bool), edges.widths[-1]
    candidates = (edge for edge in edges.strongest(evidence / _BOTH_EDGES) if not spoiled[edge.row])
    for edge in islice(filterfalse(first.has_recurred, candidates), _MOST_EDGES):
        stretch = _judged(edges, edge, rules.longest, evidence * edges.storminess(edge))
        if stretch is None:
            continue
        last_edge = stretch.start if stretch.stop == edges.rows else stretch.stop
        if not spoiled[stretch.start : last_edge + 1].any():
            spoiled[max(stretch.start - reach, 0) : last_edge + reach] = True
            yield stretch


def _judged(edges: Edges, edge: Edge, longest: int, needed: float) -> Stretch | None:
    """The stretch that starts or ends at an edge, if it has the evidence that is `needed`."""
    if edge.row == edges.rows - 1:  # there is only one last row, so luck has fewer tries
        needed *= SETTINGS.last_row
    if abs(edge.evidence) * _BOTH_EDGES < needed:
        return None
    is_strong = abs(edge.evidence) >= needed
    stretch = _round_trip(edges, edge, longest)
    if stretch is None:
        return _step(edges, edge, longest) if is_strong else None
    both = edges.of_both(stretch.start, stretch.stop, np.sign(stretch.size))
    distance = abs(stretch.size) / edges.spread(stretch.length)
    ends_sharply = both >= needed and distance >= SETTINGS.sharp_distance
    fades = is_strong and distance >= SETTINGS.fading_distance
    return stretch if ends_sharply or fades else None


def _round_trip(edges: Edges, edge: Edge, longest: int) -> Stretch | None:
    """The shorter of the stretch that an edge starts and the one that it ends, if either does."""
    row, sign = edge.row, np.sign(edge.size)
    ahead = edges.departure(_after(row, longest), base=_before(row, edges.flank))
    behind = edges.departure(_before(row, longest), base=_after(row, edges.flank))[::-1]
    options = []
    if away := _rows_away(sign * ahead, edge, edges):
        started = Stretch(row + away.start, row + away.stop, float(known_mean(ahead[away])))
        options.append((started, _after(started.stop, edges.flank)))
    if away := _rows_away(-sign * behind, edge, edges):
        ended = Stretch(row - away.stop, row - away.start, float(known_mean(behind[away])))
        options.append((ended, _before(ended.start, edges.flank)))
    returned = [stretch for stretch, far in options if _stands_out(edges, stretch, far)]
    return min(returned, key=lambda stretch: stretch.length, default=None)


def _rows_away(path: Floats, edge: Edge, edges: Edges) -> slice | None:
    """The rows in which a path stays over half a jump away; None if it never clearly comes back.

    This is Page's cumulative sum, whose fall from its peak is the log of a likelihood ratio. The
    longer an episode would have been, the less likely it is beforehand.
    """
    size, noise_variance = abs(edge.size), edges.spreads[0] ** 2 / 2
    sums = np.append(0, np.nancumsum(path - size / 2))
    stop = int(sums.argmax())
    if not stop:
        return None
    start = int(sums[: min(stop, edge.width)].argmin())  # a wide edge may lie a little early
    log_odds = (sums[stop] - sums[-1]) * size / noise_variance - np.log(stop - start)
    return slice(start, stop) if log_odds > SETTINGS.log_odds_of_return else None


def _stands_out(edges: Edges, stretch: Stretch, base: slice) -> bool:
    """Whether a stretch keeps half of its size when it is measured from these other rows."""
    return edges.distance(slice(stretch.start, stretch.stop), base) / stretch.size > 0.5


def _step(edges: Edges, edge: Edge, longest: int) -> Stretch | None:
    """The step at an edge; None unless half of it shows across its flanks, and in the long view."""
    size, in_the_long_view = (
        edges.distance(_after(edge.row, width), base=_before(edge.row, width))
        for width in (max(edges.flank, edge.width), longest)
    )
    if size / edge.size > 0.5 and in_the_long_view / edge.size > 0.5:
        return Stretch(edge.row, edges.rows, size, edges.persistence)
    return None


def _before(row: int, count: int) -> slice:
    return slice(max(row - count, 0), row)


def _after(row: int, count: int) -> slice:
    return slice(row, row + count)
