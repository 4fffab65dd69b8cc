"""The cells and their vote. A cell pairs the base's latest window with one neighbour's."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l1_sentinel.signals import INCREMENTS
from tsnotes.immune.l2_matchers.distances import compare
from tsnotes.immune.l2_matchers.matchers import Pool

#: Whether L1 is awake (1) or not (0) in the base (B), and in a quorum of the cells (K).
SITUATIONS = ("B0K0", "B0K1", "B1K0", "B1K1")
B0K0, B0K1, B1K0, B1K1 = range(len(SITUATIONS))
#: When the base itself is quiet, the threshold of equation 4 is multiplied by this.
STRICTER = 0.7
_HOLD = 2  # rows for which L1 stays awake after an event, beyond the lag tolerance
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

    An age is the rows since a series' last event, and L2 runs only when an event is new. `crew`
    holds each cell's detectors, as places in the pool. B1K1 is decided: one match confirms a cell.
    B0K1 and B1K0 are undecided: the reserve cells are called too, and most detectors must match.

    `neighbours` holds each cell's series: the voters, and then the reserve. The score is the
    confirmed cells as a share of the voters alone, so with the reserve it must be capped at 1.
    """
    situation = np.zeros(rows, np.int64)
    score = np.zeros(rows)
    indices = np.full((rows, *crew.shape), np.nan)
    confirmed = np.zeros((rows, len(crew)), np.bool_)
    voters = neighbours[: rules.cells]
    if len(voters) == 0:
        return Vote(situation, score, indices, confirmed)
    majority = crew.shape[1] // 2 + 1
    for row in range(rows):
        now = ages.shape[1] - rows + row
        base_age = ages[rules.base, now]
        neighbour_ages = ages[:, now - rules.shift]
        situation[row], has_news = _survey(base_age, neighbour_ages, voters, rules)
        is_decided = situation[row] == B1K1
        is_widened = rules.widen and situation[row] != B0K0
        if not has_news or not (is_decided or is_widened):
            continue
        end = signals.shape[2] - rows + row + 1
        if _is_straight(signals[rules.base, INCREMENTS], end, rules.window):
            continue

        called = voters if is_decided else neighbours
        needed = 1 if is_decided else majority
        limit = rules.similarity * STRICTER if situation[row] == B0K1 else rules.similarity
        confirmations = 0
        for cell, neighbour in enumerate(called):
            if not _is_awake(neighbour_ages[neighbour], rules):
                continue
            if _is_straight(signals[neighbour, INCREMENTS], end - rules.shift, rules.window):
                continue
            matches = 0
            for place, detector in enumerate(crew[cell]):
                indices[row, cell, place] = _index(signals, end, neighbour, detector, pool, rules)
                if indices[row, cell, place] < limit:
                    matches += 1
            if matches >= needed:
                confirmed[row, cell] = True
                confirmations += 1
        score[row] = min(confirmations / len(voters), 1.0)
    return Vote(situation, score, indices, confirmed)


@inlined
def _survey(base_age: int, ages: Ints, voters: Ints, rules: Rules) -> tuple[int, bool]:
    """The situation, and whether the base or a voter has an event in this very row."""
    has_news = base_age == 0
    awake = 0
    for neighbour in voters:
        if _is_awake(ages[neighbour], rules):
            awake += 1
        if ages[neighbour] == 0:
            has_news = True
    has_quorum = awake / len(voters) >= rules.quorum
    if _is_awake(base_age, rules):
        return (B1K1 if has_quorum else B1K0), has_news
    return (B0K1 if has_quorum else B0K0), has_news


@inlined
def _is_awake(age: int, rules: Rules) -> bool:
    return age <= rules.tolerance + _HOLD


@inlined
def _is_straight(increments: Floats, end: int, window: int) -> bool:
    """Whether the window that stops at `end` holds one increment, repeated.

    Such a window holds no event. It must confirm nothing, though any two are at distance 0.
    """
    last = increments[end - 1]
    for row in range(end - window, end):
        is_even = abs(increments[row] - last) <= _EVEN * abs(last)
        if not is_even:
            return False
    return True


@inlined
def _index(
    signals: Floats, end: int, neighbour: int, detector: int, pool: Pool, rules: Rules
) -> float:
    """Equation 4 for one detector of one cell: on its own signal, or else on the increments."""
    neighbour_end = end - rules.shift
    neighbour_start = neighbour_end - rules.window - rules.tolerance
    for choice, kind in enumerate((pool.signals[detector], INCREMENTS)):
        y = signals[rules.base, kind, end - rules.window : end]
        x = signals[neighbour, kind, neighbour_start:neighbour_end]
        is_complete = not np.isnan(y.sum() + x.sum())
        if is_complete:
            distance = compare(y, x, pool.codes[detector])
            return float(np.exp(-pool.references[detector, choice] / (2 * distance)))
    return np.nan
