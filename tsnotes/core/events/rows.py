"""What a method's columns say of each row: whether it is loud, and what it holds open."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import departures
from tsnotes.core.clock import times as clock

#: The quiet rows that a monitor's event may hold, and those that a detector's may.
QUIET, DETECTOR_QUIET = 10, 24
#: The columns that describe an event, if the method has them.
DETAILS = ("kind", "scale", "sensors", "fault", "value", "usual")
_LEVEL = ("level",)  # what a detector's standing row holds


class Rows:
    """The rows of a method's `outputs` that have a score. So many came `before` them.

    A monitor alarms throughout an event, and a standing row names sensors without an alarm. A
    detector that names kinds `alarms_once`, and its standing row has a kind at scale 0.
    """

    def __init__(self, outputs: Any, before: int) -> None:
        if not isinstance(outputs, pd.DataFrame) or not {"score", "alarm"} <= set(outputs):
            raise ValueError("outputs needs the columns score and alarm. Pass what run() returned.")
        is_scored = outputs["score"].notna()
        outputs = outputs if is_scored.all() else outputs[is_scored.to_numpy()]
        self.before = before
        self.labels = outputs.index
        self.score = outputs["score"].to_numpy()
        self.alarm = outputs["alarm"].to_numpy(bool)
        self.details = {name: outputs[name].to_numpy() for name in DETAILS if name in outputs}
        self.names_sensors = "sensors" in outputs
        self.alarms_once = "kind" in outputs and not self.names_sensors
        self.standing = np.zeros(len(outputs), bool)
        self.loud = self.alarm
        if self.names_sensors:
            self.standing = self.details["sensors"].astype(bool) & ~self.alarm
        elif self.alarms_once:
            is_named = outputs["kind"].notna().to_numpy()
            self.standing = is_named & (self.details.get("scale") == 0) & ~self.alarm
            self.loud = (is_named | self.alarm) & ~self.standing
        # An event's length is measured in ticks, or in rows if there are no times.
        times = clock.dates(self.labels)
        self.places = before + np.arange(len(outputs)) if times is None else clock.ticks(times)
        self.hold = departures.HOLD_ROWS if times is None else departures.HOLD

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def quiet(self) -> int:
        """The quiet rows that an event of this method may hold."""
        if self.names_sensors:
            return QUIET
        return DETECTOR_QUIET if self.alarms_once else 0

    def spells(self) -> Iterator[slice]:
        """The runs of rows that say the same. An alarm that may be news begins a new one."""
        begins = np.ones(len(self), bool)
        begins[1:] = np.diff(self.loud) | np.diff(self.standing)
        if self.names_sensors or self.alarms_once:
            begins |= self.alarm
        if self.names_sensors:
            sensors = self.details["sensors"]
            begins[1:] |= self.standing[1:] & (sensors[1:] != sensors[:-1])
        for first, stop in pairwise([*np.flatnonzero(begins).tolist(), len(self)]):
            yield slice(first, stop)

    def held(self, row: int) -> tuple[Any, ...]:
        """What is still away in a row that is not loud."""
        if not self.standing[row]:
            return ()
        return tuple(self.details["sensors"][row]) if self.names_sensors else _LEVEL

    def detail(self, name: str, row: int, default: Any = None) -> Any:
        """A row's cell in a column that the method may lack, as a plain value."""
        cell = self.details[name][row] if name in self.details else None
        if not isinstance(cell, tuple) and pd.isna(cell):
            return default
        return cell.item() if isinstance(cell, np.generic) else cell
