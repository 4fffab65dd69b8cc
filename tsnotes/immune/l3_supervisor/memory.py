"""The memory of breaks: when they came, how late they were seen, and who stirred before them."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l1_sentinel import last_rows
from tsnotes.immune.trends import breaks

#: Rows kept for looking back: a whole segment, and a margin for holidays and the lead.
HISTORY = breaks.LONGEST + 4 * breaks.LEAD
_KEPT = 50  # breaks
_SHOCK = 0.25  # a change of correlation or similarity that calls for new neighbours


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
        self._heralded, self._expected = np.zeros(series), np.zeros(series)

    def watch(self, increments: Floats, events: Bools) -> None:
        """Take in scaled increments and L1's events, by series and row."""
        last_rows.extend(self._increments, np.nan_to_num(increments).clip(-10, 10))
        last_rows.extend(self._events, events)

    def learn(self, row: int, delay: int, base: int, neighbours: Ints) -> bool:
        """Record a break that the latest row revealed. Say if the neighbourhood has changed."""
        start = HISTORY - min(delay, HISTORY - 2 * breaks.LEAD)
        # Count each series' events just before the break, against its usual number.
        herald = slice(start - breaks.LEAD, start)
        usual = self._events[:, -min(row + 1, HISTORY) :].mean(axis=1) * breaks.LEAD
        self._heralded = 0.95 * self._heralded + self._events[:, herald].sum(axis=1)
        self._expected = 0.95 * self._expected + usual
        before, after = (
            _likeness(self._increments[base, part], self._increments[neighbours, part])
            for part in (slice(max(start - 3 * breaks.LEAD, 0), start), slice(start, None))
        )
        changes = after - before
        self.breaks = [*self.breaks[1 - _KEPT :], Break(row - delay, row, *changes.tolist())]
        return bool(np.abs(changes).max() > _SHOCK)

    def favour(self) -> Floats:
        """Above 1 for series that have stirred before breaks more often than at other times."""
        return np.asarray(((self._heralded + 10) / (self._expected + 10)) ** 0.25)

    def delay(self) -> int:
        """The typical delay of detection, or the lead if no break is known."""
        delays = [one.detected - one.at for one in self.breaks]
        return int(np.median(delays)) if delays else breaks.LEAD


def _likeness(base: Any, others: Any) -> Floats:
    """The mean correlation (about zero), and one less the relative city-block distance."""
    if not len(others):
        return np.zeros(2)
    norms = np.sqrt((base**2).sum() * (others**2).sum(axis=1)) + 1e-12
    reach = (np.abs(base) + np.abs(others)).sum() + 1e-12
    return np.array(
        [((others * base).sum(axis=1) / norms).mean(), 1 - np.abs(base - others).sum() / reach],
        float,
    )
