"""What the detectors of one run have said, kept for its report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from tsnotes.core.events import Event
from tsnotes.jobs import detectors
from tsnotes.jobs.checkpoints import Checkpoint
from tsnotes.jobs.detectors import Column, Record


@dataclass
class _Tape:
    """A series' outputs since its `origin`, in `parts`. Those from `first_new` on are reported."""

    origin: Checkpoint
    first_new: Any
    zone: Any = None  # of the log's own clock
    parts: list[pd.DataFrame] = field(default_factory=list)
    events: dict[Any, Event] = field(default_factory=dict)

    def add(self, outputs: pd.DataFrame, *, replaces: bool) -> None:
        first = outputs.index[0]
        while replaces and self.parts and self.parts[-1].index[-1] >= first:
            last = self.parts.pop()
            if last.index[0] < first:
                self.parts.append(last[last.index < first])
        self.parts.append(outputs)

    def new(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if self.first_new is None else table[table.index >= self.first_new]


class Recording:
    """The outputs and the events of each series that has new rows."""

    def __init__(self) -> None:
        self._tapes: dict[str, _Tape] = {}

    def recorder(self, column: Column, origin: Checkpoint, first_new: int | None = None) -> Record:
        """What takes a series' outputs. In a replay, some rows come before the `first_new` one."""
        label = None if first_new is None else column.times.label(first_new)
        tape = self._tapes.setdefault(column.name, _Tape(replace(origin), label))
        tape.zone = getattr(column.times.own, "tz", None)
        return partial(tape.add, replaces=first_new is not None)

    def add_events(self, found: Mapping[str, list[Event]]) -> None:
        """Keep each event as it last stood."""
        for name, events in found.items():
            if tape := self._tapes.get(name):
                tape.events |= {event.start: event for event in events if event.alarms}

    def outputs(self) -> dict[str, pd.DataFrame]:
        """Those of the new rows."""
        tapes = {name: tape for name, tape in self._tapes.items() if tape.parts}
        return {name: tape.new(pd.concat(tape.parts)) for name, tape in tapes.items()}

    def events(self, name: str) -> list[Event]:
        """Those of a series that are open, or reach into the new rows."""
        tape = self._tapes[name]
        return [
            event
            for event in tape.events.values()
            if event.open or tape.first_new is None or event.end >= tape.first_new
        ]

    def scalogram(self, name: str) -> pd.DataFrame:
        """The scores of a series' new rows, by scale."""
        tape = self._tapes[name]
        values = pd.concat(tape.parts)["value"]
        own = values.tz_convert(tape.zone) if tape.zone else values
        scores = detectors.restored(tape.origin).method.scalogram(own)
        return tape.new(scores.set_axis(values.index))
