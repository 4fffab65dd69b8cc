"""A monitor's alarms as events, which may run on from one file into the next."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.immune.fault_monitor.memory import QUIET


@dataclass
class Event:
    """Alarms with no more than `QUIET` rows between them.

    Attributes
    ----------
    start, end : labels
        Of its first and last alarm.
    peak : float
        Its highest score.
    votes : dict
        For each sensor: 1 for every row that named it first, a half for second, and so on.
    fault : str, optional
        The last name that the monitor gave it.
    quiet : int
        The rows since its last alarm.
    """

    start: Any
    end: Any = None
    peak: float = 0.0
    votes: dict[Any, float] = field(default_factory=dict)
    fault: str | None = None
    quiet: int = 0

    @property
    def is_open(self) -> bool:
        """Whether the next row could still belong to it."""
        return self.quiet <= QUIET

    @property
    def sensors(self) -> list[Any]:
        """Up to three, the most blamed first."""
        best = Counter(self.votes).most_common(3)
        return [name for name, votes in best if votes >= best[0][1] / 5]

    def __str__(self) -> str:
        parts = [f"{self.start} to {self.end}", f"peak {self.peak:.2f}"]
        parts.append("sensors " + ", ".join(" ".join(str(s).split()) for s in self.sensors))
        parts += [f"fault {self.fault}"] * bool(self.fault) + ["still open"] * self.is_open
        return "  ".join(parts)


def gather(reports: pd.DataFrame, carried: Event | None) -> list[Event]:
    """The events in what `FaultMonitor.run` returned, beginning with one `carried` over."""
    events, last = ([carried], -1 - carried.quiet) if carried else ([], 0)
    rows = np.flatnonzero(reports["alarm"])
    for row, one in zip(rows.tolist(), reports.iloc[rows].itertuples(), strict=True):
        if not events or row - last - 1 > QUIET:
            if events:
                events[-1].quiet = row - last - 1
            events.append(Event(one.Index))
        event, last = events[-1], row
        event.end, event.peak = one.Index, max(event.peak, one.score)
        event.fault = one.fault or event.fault
        for place, sensor in enumerate(one.sensors, 1):
            event.votes[sensor] = event.votes.get(sensor, 0.0) + 1 / place
    if events:
        events[-1].quiet = len(reports) - last - 1
    return events
