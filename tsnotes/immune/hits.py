"""Equation 8, and what it would be by chance. All of it works in hindsight."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Floats
from tsnotes.immune import breaks
from tsnotes.immune.piecewise import lingering

SHIFTS = 1000
_APART = 7  # alarms this close are one
_DORMANT = 22  # a base that goes longer than this without a change is not being observed
_ROWS_AN_ONSET = 10  # the most alarm rows, for each onset wanted, that `as_often` tries
_LEAST_SPREAD = 1e-9  # for a setting whose hits are the same at every shift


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
    stretch = changed.cumsum()  # a stretch is one change, and the idle rows after it
    idle_rows = np.bincount(stretch)[stretch] - 1
    return np.asarray(changed | (idle_rows <= _DORMANT))


def onsets(alarms: Bools) -> Bools:
    """The first row of each cluster of alarms, so that one event is counted once."""
    previous = np.append(0.0, alarms)[:-1]
    follows_an_alarm = lingering(previous, _APART - 1) > 0
    return np.asarray(alarms & ~follows_an_alarm)


def as_often(strength: Floats, count: int) -> Bools:
    """Alarms where `strength` is high, with the threshold that comes nearest to `count` onsets."""
    strongest = np.sort(strength)[::-1][: _ROWS_AN_ONSET * count]
    levels = np.append(np.inf, strongest)
    misses = []
    for level in levels:
        rows = np.flatnonzero(strength >= level)
        clusters = len(rows) - np.count_nonzero(np.diff(rows) <= _APART)
        misses.append(abs(clusters - count))
    return np.asarray(strength >= levels[np.argmin(misses)])


def shifted_hits(alarms: Sequence[Bools], marked: Sequence[Bools]) -> Floats:
    """The hits of all bases together, as their alarms are turned round the circle of time.

    Entry 0 is the real count. All bases turn together, which keeps their dependence in the null.
    """
    total = np.zeros(SHIFTS)
    for raised, zone in zip(alarms, marked, strict=True):
        if raised.any():
            turns = np.arange(SHIFTS)[:, None] * len(zone) // SHIFTS
            shifted_rows = (np.flatnonzero(raised) + turns) % len(zone)
            total += zone[shifted_rows].sum(axis=1)
    return total


def p_value(statistics: Floats) -> float:
    """The share of shifts that beat the real statistic, entry 0; ties count a half."""
    if np.ptp(statistics) == 0:
        return 1.0
    real = statistics[0]
    higher = np.count_nonzero(statistics > real)
    ties = np.count_nonzero(statistics[1:] == real)
    return float((1 + higher + ties / 2) / len(statistics))  # the real one counts in full


def corrected_p_value(counts: Floats) -> float:
    """The p-value of the best of many settings (rows), against the best of them at each shift."""
    spread = np.maximum(counts.std(axis=1, keepdims=True), _LEAST_SPREAD)
    standardised = (counts - counts.mean(axis=1, keepdims=True)) / spread
    return p_value(standardised.max(axis=0))
