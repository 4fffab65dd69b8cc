"""The cells and their vote. A cell pairs the base's latest window with one neighbour's."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l2_matchers.distances import compare
from tsnotes.immune.l2_matchers.matchers import Pool

SITUATIONS = ("B0K0", "B0K1", "B1K0", "B1K1")
#: When the base itself is quiet, the threshold of equation 4 is multiplied by this.
STRICTER = 0.7
_EVEN = 1e-4  # increments that differ by less than this share are those of a straight line


class Rules(NamedTuple):
    """The settings of the vote."""

    base: int
    window: int
    tolerance: int
    shift: int
    cells: int  # the first so many neighbours vote always; the rest only when undecided
    quorum: float
    similarity: float
    widen: bool


class Vote(NamedTuple):
    """The vote on some rows."""

    situation: Ints
    score: Floats
    indices: Floats  # equation 4 by row, cell and detector; NaN for a detector that slept
    confirmed: Bools  # by row and cell


@kernel
def vote(
    signals: Floats, ages: Ints, rows: int, neighbours: Ints, crew: Ints, pool: Pool, rules: Rules
) -> Vote:
    """Vote on the last `rows` of the signals (series, kind, row) and L1's ages (series, row).

    An age is the rows since a series' last event. L1 stays awake for the lag tolerance and two
    rows more, and L2 runs when an event is new. A window that is flat or straight holds no event,
    so it confirms nothing, although any two such windows are at distance 0.
    `crew` holds each cell's detectors, as places in the pool.
    """
    situation, score = np.zeros(rows, np.int64), np.zeros(rows)
    indices = np.full((rows, *crew.shape), np.nan)
    confirmed = np.zeros((rows, len(crew)), np.bool_)
    cells, hold = min(rules.cells, len(neighbours)), rules.tolerance + 2
    for row in range(rows if cells else 0):
        end, flag = signals.shape[2] - rows + row + 1, ages.shape[1] - rows + row
        stirred, news = 0, ages[rules.base, flag] == 0
        for neighbour in neighbours[:cells]:
            stirred += ages[neighbour, flag - rules.shift] <= hold
            news |= ages[neighbour, flag - rules.shift] == 0
        situation[row] = 2 * (ages[rules.base, flag] <= hold) + (stirred / cells >= rules.quorum)
        decided = situation[row] == 3
        if not news or not (decided or (situation[row] and rules.widen)):
            continue
        if _is_straight(signals[rules.base, 0], end, rules.window):
            continue
        # When undecided, every cell is called, and most of its detectors must match.
        needed = 1 if decided else crew.shape[1] // 2 + 1
        limit = rules.similarity * (STRICTER if situation[row] == 1 else 1)
        for cell, neighbour in enumerate(neighbours[:cells] if decided else neighbours):
            if ages[neighbour, flag - rules.shift] <= hold and not _is_straight(
                signals[neighbour, 0], end - rules.shift, rules.window
            ):
                for place, detector in enumerate(crew[cell]):
                    indices[row, cell, place] = _index(
                        signals, end, neighbour, detector, pool, rules
                    )
                confirmed[row, cell] = (indices[row, cell] < limit).sum() >= needed
        score[row] = min(confirmed[row].sum() / cells, 1.0)
    return Vote(situation, score, indices, confirmed)


@kernel
def _is_straight(increments: Floats, end: int, window: int) -> bool:
    """Whether the window that stops at `end` holds one increment, repeated."""
    last, row = increments[end - 1], end - window
    while row < end and abs(increments[row] - last) <= _EVEN * abs(last):
        row += 1
    return row == end


@kernel
def _index(
    signals: Floats, end: int, neighbour: int, detector: int, pool: Pool, rules: Rules
) -> float:
    """Equation 4 for one detector of one cell."""
    start = end - rules.shift - rules.window - rules.tolerance
    for fallback, kind in enumerate((pool.signals[detector], 0)):
        y = signals[rules.base, kind, end - rules.window : end]
        x = signals[neighbour, kind, start : end - rules.shift]
        if not np.isnan(y.sum() + x.sum()):
            distance = compare(y, x, pool.codes[detector])
            return float(np.exp(-pool.references[detector, fallback] / (2 * distance)))
    return np.nan
