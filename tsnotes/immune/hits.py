"""Equation 8, and what it would be by chance. All of it works in hindsight."""

from collections.abc import Sequence

import numpy as np

from tsnotes.immune import breaks
from tsnotes.immune.trend import lingering
from tsnotes.tables import Bools, Floats

SHIFTS = 1000
_APART = 7  # alarms this close are one


def zones(values: Floats, false_alarms: float = breaks.FALSE_ALARMS) -> Bools:
    """Where an alarm counts as a hit: from 22 samples before a break until its detection."""
    marked = np.zeros(len(values), bool)
    for at, detected in zip(*breaks.break_rows(values, false_alarms), strict=True):
        marked[max(at - breaks.LEAD, 0) : detected + 1] = True
    return marked


def onsets(alarms: Bools) -> Bools:
    """The first row of each cluster of alarms, so that one event is counted once."""
    return np.asarray(alarms & (lingering(np.append(0.0, alarms)[:-1], _APART - 1) == 0))


def as_often(strength: Floats, count: int) -> Bools:
    """Alarms where `strength` is high, with the threshold that comes nearest to `count` onsets."""
    levels = np.append(np.inf, np.sort(strength)[::-1][: 10 * count])
    gaps = []
    for level in levels:
        rows = np.flatnonzero(strength >= level)
        gaps.append(abs(len(rows) - (np.diff(rows) <= _APART).sum() - count))
    return np.asarray(strength >= levels[np.argmin(gaps)])


def shifted_hits(alarms: Sequence[Bools], marked: Sequence[Bools]) -> Floats:
    """The hits of all bases together, as their alarms are turned round the circle of time.

    Entry 0 is the real count. All bases turn together, which keeps their dependence in the null.
    """
    total = np.zeros(SHIFTS)
    for own, zone in zip(alarms, marked, strict=True):
        turns = np.arange(SHIFTS)[:, None] * len(zone) // SHIFTS
        if own.any():
            total += zone[(np.flatnonzero(own) + turns) % len(zone)].sum(axis=1)
    return total


def p_value(statistics: Floats) -> float:
    """The share of shifts that beat the real statistic, entry 0; ties count a half."""
    if np.ptp(statistics) == 0:
        return 1.0
    ties = (statistics == statistics[0]).sum()
    return float(((statistics > statistics[0]).sum() + (ties + 1) / 2) / len(statistics))


def corrected_p_value(counts: Floats) -> float:
    """The p-value of the best of many settings (rows), against the best of them at each shift."""
    spread = np.maximum(counts.std(axis=1, keepdims=True), 1e-9)
    return p_value(((counts - counts.mean(axis=1, keepdims=True)) / spread).max(axis=0))
