"""The event of a file that has stopped growing. It is timed by the machine's clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import median_low
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import pauses
from tsnotes.core.clock.times import Stamps
from tsnotes.core.events import Event
from tsnotes.core.stored import copied
from tsnotes.jobs.notices import Notice

STALE = "stale"
_PATIENCE = 4  # times the usual wait for the file to grow
_SHORTEST = 15 * 60  # seconds; writers and schedulers are not more punctual than that
_KEPT = 10  # times at which the file grew
_WARM_UP = 8  # rows


@dataclass
class Rhythm:
    """The last Unix times at which a log was seen to have `grown`, and the `pauses` of its rows.

    Those know its usual step, and the nights and weekends that never have rows. They have taken the
    rows `through` a label.
    """

    grown: list[float] = field(default_factory=list)
    pauses: Any = field(default_factory=pauses.new_state)
    through: Any = None

    def note(self, when: float, labels: pd.Index) -> None:
        """Note that the log has grown, and now ends in these rising labels."""
        self.grown = [*self.grown, when][-_KEPT:]
        if isinstance(labels, pd.DatetimeIndex):
            new = labels if self.through is None else labels[labels > self.through]
            _watch(np.zeros(len(new)), new, self.pauses)
            self.through = labels[-1]

    def limit(self, age: float) -> float:
        """The seconds without a new row that are too long; endless if no row was due in `age`."""
        if self.through is not None:
            now = pd.DatetimeIndex([self.through + pd.Timedelta(seconds=round(age))])
            if _watch(np.full(1, np.nan), now, copied(self.pauses))[0] <= 1:
                return np.inf
        waits = np.diff(self.grown).tolist()
        return float(max(_PATIENCE * median_low(waits or [0]), _SHORTEST))


def _watch(values: Any, times: pd.DatetimeIndex, state: Any) -> Any:
    """How far each of these rows comes after it was due, as a share of the limit."""
    stamps = Stamps.of(times)
    rows = pauses.watch(values[:, None], stamps.ticks, stamps.walls, state, _WARM_UP)
    return rows["silent"][:, 0]


def staleness(
    file: str,
    last: Any,
    grown_at: float,
    limit: Callable[[float], float],
    told: dict[str, Notice],
) -> list[Notice]:
    """The notice that a `file` has had no row after its `last`, or that it has again.

    `limit` gives the seconds that are too long, from those that have passed since `grown_at`.
    """
    age = time.time() - grown_at
    if last is None:
        last = pd.Timestamp(grown_at, unit="s", tz="UTC").floor("s")
    for earlier in told.values():
        if earlier.event.kind == STALE and earlier.event.open:
            ended = replace(earlier, event=replace(earlier.event, end=last, outcome="recovered"))
            return [] if earlier.event.start == last else [ended]
    if age <= (longest := limit(age)):
        return []
    return [Notice(STALE, Event(last, last, age / longest, kind=STALE), series=file, seconds=age)]
