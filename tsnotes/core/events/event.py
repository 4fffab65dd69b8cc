"""An event: what is told of it, and what the tracker must remember to carry it on."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

NAMED = 3  # sensors, at most
_LEAST_BLAME = 1 / 5  # of the first sensor's, for another to be named


@dataclass
class Event:
    """One row of `tsnotes.events`. A state file keeps an open one under these names.

    Attributes
    ----------
    start, end, peak_at
        The labels of its first alarm, of the last row that was away, and of its `peak` score.
    outcome : {"recovered", "accepted"} or None
        None while it is open.
    value, usual : float
        Those of its first row.
    votes : dict
        Each sensor's blame: 1 for each first place, 1/2 for a second, and so on.
    stage : int
        How often it has worsened. The last time was at `worse_at`, with `worse_value` and
        `worse_usual`. `joined` has the sensors that made it worse, the latest first.
    reach
        The last label at which another event that opens is part of the same incident.
    """

    start: Any
    end: Any = None
    peak: float = -np.inf
    peak_at: Any = None
    alarms: int = 0
    outcome: str | None = None
    kind: str | None = None
    scale: int | None = None
    fault: str | None = None
    value: float = np.nan
    usual: float = np.nan
    votes: dict[Any, float] = field(default_factory=dict)
    stage: int = 0
    worse_at: Any = None
    worse_value: float = np.nan
    worse_usual: float = np.nan
    joined: list[Any] = field(default_factory=list)
    reach: Any = None

    # The rest is the tracker's. Rows are counted from the first that had a score.
    first_row: int = 0
    stage_row: int = 0  # where it opened, or last worsened
    stage_peak: float = np.inf  # its peak a few rows after that
    loud_row: int = 0  # the last one
    end_row: int = 0
    is_unbroken: bool = True  # every row since its last alarm was loud
    members: dict[Any, int] = field(default_factory=dict)  # its sensors, and their quiet rows
    streaks: dict[Any, int] = field(default_factory=dict)  # of the sensors that were just named
    holds: list[Any] = field(default_factory=list)  # what standing rows keep it open for
    # Where it opened, began to stand, and last stood: in ticks, or in rows if there are no times.
    start_place: int = 0
    stood_place: int | None = None
    held_place: int = 0
    is_due: bool = False  # it has stood for as long as a method holds a level that it has adopted
    is_overdue: bool = False  # it has stood for longer, so the method has adopted nothing

    @property
    def open(self) -> bool:
        """Whether it may still go on."""
        return self.outcome is None

    @property
    def sensors(self) -> tuple[Any, ...]:
        """Up to three: the most blamed, those that have joined, and then the next most blamed."""
        ranked = Counter(self.votes).most_common(NAMED)
        blamed = [name for name, votes in ranked if votes >= _LEAST_BLAME * ranked[0][1]]
        return tuple(dict.fromkeys([*blamed[:1], *self.joined, *blamed]))[:NAMED]
