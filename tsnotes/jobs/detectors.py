"""A series' rows, given to its detector and its tracker."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import Stamps
from tsnotes.core.events import Event
from tsnotes.core.tables import Floats, as_table
from tsnotes.jobs.checkpoints import Checkpoint, Watch, rows_through
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector.detector import as_frame, feed

Record = Callable[[pd.DataFrame], None]


class Times:
    """Some rows' times on the log's `own` clock, and their `labels` as the job shows them."""

    def __init__(self, own: pd.Index, labels: pd.Index) -> None:
        self.own = own
        self.labels = labels
        self.stamps = Stamps.of(own)
        self._counts: dict[Any, int] = {}
        self._listed: dict[int, Any] = {}

    def label(self, row: int) -> Any:
        """That of a row. Many series ask for the same few."""
        if row not in self._listed:
            self._listed[row] = self.labels[[row]].tolist()[0]
        return self._listed[row]

    def count_through(self, label: Any) -> int:
        """How many rows are no later than a label."""
        if label not in self._counts:
            self._counts[label] = rows_through(label, self.labels)
        return self._counts[label]


class Column(NamedTuple):
    """The `values` of a series, and their `times`."""

    name: str
    values: Floats
    times: Times


def columns(table: pd.DataFrame, labels: pd.Index) -> list[Column]:
    """Each series of a table, whose rows are shown with these labels."""
    times = Times(table.index, labels)
    pairs = zip(table.columns.tolist(), _checked(table).T, strict=True)
    return [Column(name, own, times) for name, own in pairs]


def apart(series: Mapping[str, pd.Series], shown: Callable[[pd.Index], pd.Index]) -> list[Column]:
    """Series that have their own times, which are labelled as `shown`. Most share them."""
    found: list[Column] = []
    for name, own in series.items():
        is_shared = found and own.index.equals(found[-1].times.own)
        times = found[-1].times if is_shared else Times(own.index, shown(own.index))
        found.append(Column(name, _checked(own)[:, 0], times))
    return found


def _checked(data: Any) -> Floats:
    return as_table(data.to_numpy(), "data").values


def restored(checkpoint: Checkpoint) -> Watch:
    """The detector of a checkpoint, or a new one."""
    watch = Watch.restored(checkpoint)
    if watch.method is None:
        watch.method = AnomalyDetector(**checkpoint.flags)
    return watch


def take(watch: Watch, column: Column, rows: slice, record: Record | None = None) -> list[Event]:
    """Judge some rows, and return the events that are open in them. `record` gets the outputs."""
    values, times = column.values[rows], column.times
    if not len(values):
        return list(watch.tracker.open)
    watch.through = times.label(rows.stop - 1)
    if record:
        outputs = watch.method.run(pd.Series(values, times.own[rows]), explain=True)
        record(outputs := outputs.set_axis(times.labels[rows]))
        return watch.tracker.feed(outputs)
    # Most rows are uneventful, and a table of them would cost more than the judging.
    said = feed(watch.method, values, times.stamps[rows])
    if not watch.tracker.open and not said["alarm"].any():
        watch.tracker.skip(len(said) - int(np.isnan(said["score"]).sum()))
        return []
    return watch.tracker.feed(as_frame(said, times.labels[rows], values, watch.method.wrap))


def catch_up(watch: Watch, column: Column, stop: int, record: Record | None = None) -> list[Event]:
    """Judge the rows before `stop` that the detector has not had. The column's times rise."""
    return take(watch, column, slice(column.times.count_through(watch.through), stop), record)
