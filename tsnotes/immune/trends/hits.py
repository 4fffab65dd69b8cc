"""Equation 8, and what it would be by chance. All of it works in hindsight."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Floats
from tsnotes.immune.trends import breaks
from tsnotes.immune.trends.piecewise import lingering

SHIFTS = 1000
_APART = 7  # alarms this close are one
_DORMANT = 22  # a base that goes longer than this without a change is not being observed


def zones(values: Floats, false_alarms: float = breaks.FALSE_ALARMS) -> Bools:
    """Where an alarm counts as a hit: from 22 samples before a break until its detection."""
    marked = np.zeros(len(values), bool)
    for at, detected in zip(*breaks.break_rows(values, false_alarms), strict=True):
        marked[max(at - breaks.LEAD, 0) : detected + 1] = True
    return marked


def observed(values: Floats) -> Bools:
    """The rows outside long gaps and long stale stretches, such as those before a late start.

    Alarms must be shifted among these only. No break can be found in the others, so an alarm moved
    there would always miss, and chance would look too low.
    """
    changed = pd.Series(values).ffill().diff().abs().to_numpy() > 0
    stretch = changed.cumsum()
    return np.asarray(changed | (np.bincount(stretch)[stretch] <= _DORMANT + 1))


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
