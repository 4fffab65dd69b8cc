"""The memory of breaks: when they came, how late they were seen, and who stirred before them."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune import breaks
from tsnotes.immune.l1_sentinel import last_rows

#: Rows kept for looking back: a whole segment, and a margin for holidays and the lead.
HISTORY = breaks.LONGEST + 4 * breaks.LEAD
_KEPT = 50  # breaks
_SHOCK = 0.25  # a change of correlation or similarity that calls for new neighbours
_CLIP = 10  # deviations, of a remembered increment
_BEFORE = 3 * breaks.LEAD  # rows before a break that are compared with those after it
_FADE = 0.95  # of the counts of events, at each break
_PRIOR = 10  # events added to both counts, so that a few earn no favour
_FAVOUR_POWER = 0.25  # keeps the favour mild: twice the usual events shorten a distance by 16%
_TINY = 1e-12  # keeps a flat stretch from dividing by zero


class Break(NamedTuple):
    """One remembered break. The changes compare the base with its neighbours, after less before."""

    at: int
    detected: int
    correlation_change: float
    similarity_change: float


class Memory:
    """Learns from each break of the base, at the moment when it is detected."""

    def __init__(self, series: int) -> None:
        self.breaks: list[Break] = []
        self._increments = np.zeros((series, HISTORY), np.float32)
        self._events = np.zeros((series, HISTORY), bool)
        self._heralded = np.zeros(series)  # each series' events just before breaks
        self._expected = np.zeros(series)  # and those that its usual rate would have put there

    def watch(self, increments: Floats, events: Bools) -> None:
        """Take in scaled increments and L1's events, by series and row."""
        last_rows.extend(self._increments, np.nan_to_num(increments).clip(-_CLIP, _CLIP))
        last_rows.extend(self._events, events)

    def learn(self, row: int, delay: int, base: int, neighbours: Ints) -> bool:
        """Record a break that the latest row revealed. Say if the neighbourhood has changed."""
        start = HISTORY - min(delay, HISTORY - 2 * breaks.LEAD)  # of the new line, in the history
        self._count_heralds(start, rows_seen=row + 1)
        before = self._increments[:, max(start - _BEFORE, 0) : start]
        after = self._increments[:, start:]
        changes = _likeness(after, base, neighbours) - _likeness(before, base, neighbours)
        self.breaks = [*self.breaks, Break(row - delay, row, *changes.tolist())][-_KEPT:]
        return bool(np.abs(changes).max() > _SHOCK)

    def favour(self) -> Floats:
        """Above 1 for series that have stirred before breaks more often than at other times."""
        return np.asarray(((self._heralded + _PRIOR) / (self._expected + _PRIOR)) ** _FAVOUR_POWER)

    def delay(self) -> int:
        """The typical delay of detection, or the lead if no break is known."""
        delays = [past.detected - past.at for past in self.breaks]
        return int(np.median(delays)) if delays else breaks.LEAD

    def _count_heralds(self, start: int, rows_seen: int) -> None:
        """Count each series' events in the lead before a break, and its usual number."""
        heralds = self._events[:, start - breaks.LEAD : start].sum(axis=1)
        usual_rate = self._events[:, -min(rows_seen, HISTORY) :].mean(axis=1)
        self._heralded = _FADE * self._heralded + heralds
        self._expected = _FADE * self._expected + usual_rate * breaks.LEAD


def _likeness(increments: Any, base: int, neighbours: Ints) -> Floats:
    """The mean correlation (about zero), and one less the relative city-block distance."""
    if not len(neighbours):
        return np.zeros(2)
    own, others = increments[base], increments[neighbours]
    norms = np.sqrt((own**2).sum() * (others**2).sum(axis=1)) + _TINY
    correlation = ((others * own).sum(axis=1) / norms).mean()
    largest_distance = (np.abs(own) + np.abs(others)).sum() + _TINY
    similarity = 1 - np.abs(own - others).sum() / largest_distance
    return np.array([correlation, similarity], float)
