"""One run of ``tsnotes detect``: a detector for each series of a file or a pipe."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.events import Event
from tsnotes.core.events.tables import begin_incidents
from tsnotes.core.progress import working
from tsnotes.jobs import detectors
from tsnotes.jobs.checkpoints import Checkpoint, Watch
from tsnotes.jobs.detectors import Column
from tsnotes.jobs.intake import Intake, Job
from tsnotes.jobs.notices import News, Notice, news_among, recognise
from tsnotes.jobs.recording import Recording
from tsnotes.jobs.replay import Replay
from tsnotes.jobs.state import State
from tsnotes.jobs.tuning import Tuning
from tsnotes.reading.names import find_columns
from tsnotes.reading.problems import warn
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_WARM_UP = SETTINGS.warm_up
_SAVE_EVERY = 10  # seconds, while a pipe brings rows but no event
_MOST_LIVE = 2000  # series of a pipe, whose detectors all stay in memory

Found = dict[str, list[Event]]


class Detection:
    """The detectors of a `state`, on the rows that are new to it.

    Files are worked through a series at a time, and only a pipe's detectors stay in memory. If the
    run is `reported`, its `recording` has what a report needs. `seen` counts each series' values.
    """

    def __init__(self, job: Job, tuning: Tuning, state: State, *, reported: bool) -> None:
        self.intake = Intake(job, state)
        self._job = self.intake.job
        self._tuning = tuning
        self._state = state
        self._is_first = not state.checkpoints
        self._saved_at = time.monotonic()
        self._params: dict[str, dict[str, Any]] = {}
        self._live: dict[str, Watch] = {}
        self.recording = Recording() if reported else None
        self._replay = Replay(self.intake, self.recording, live=self.is_live)
        self.seen = Counter[str]()

    @property
    def is_live(self) -> bool:
        """Whether the rows are judged as they arrive on a pipe."""
        return self._job.files.is_stdin and not self.intake.options.every

    def batches(self) -> Iterator[Any]:
        """The rows to `judge`: a pipe's as they come, or those of the files all at once."""
        if self.is_live:
            # A new detector raises no alarm while it warms up, so it can wait for a sure layout.
            yield from self.intake.piped(_WARM_UP - 1 if self._is_first else 1)
        elif not self._job.state:
            yield self.intake.apart()
        elif (frame := self.intake.growing(list(self._state.checkpoints))) is not None:
            yield frame

    def judge(self, batch: Any) -> list[News]:
        """What is news, given these rows."""
        with working("watching"):
            found = self._judge_again(batch) if self._job.state else self._judge_once(batch)
        if self.recording:
            self.recording.add_events(found)
        notices = [
            Notice(name, event, series=name)
            for name, events in found.items()
            for event in events
            if event.alarms
        ]
        notices.sort(key=lambda notice: notice.event.start)
        undone = recognise(notices, found, self._state.told)
        self._set_incidents(notices)
        return news_among([*undone, *notices], self._state.told)

    def keep_up(self, news: list[News]) -> None:
        """Save a pipe's state if there was `news`, and now and then. Print the news first."""
        is_due = bool(news) or time.monotonic() > self._saved_at + _SAVE_EVERY
        if not self._job.state:
            self._state.prune()
        elif self.is_live and is_due:
            self._state.save(self._job.state)
            self._saved_at = time.monotonic()

    def warn_if_short(self) -> None:
        """After a first run, name the series that had no value to judge."""
        short = [name for name, count in self.seen.items() if count <= _WARM_UP]
        if self._is_first and short:
            warn(
                f"Too short to judge, as the first {_WARM_UP} values only teach: {listing(short)}."
            )

    def _judge_once(self, batch: Any) -> Found:
        """Judge rows that no later run will see, in the order in which they have come."""
        columns: list[Column]
        if self.is_live:
            batch = batch.reindex(columns=self._names(batch))
            columns = detectors.columns(batch, self._job.shown(batch.index))
        else:
            columns = detectors.apart(batch, self._job.shown)
        self._tune([column.name for column in columns], columns[0].times.labels)
        found = {}
        for column in columns:
            origin = Checkpoint(flags=self._params[column.name])
            watch = self._live.get(column.name) or detectors.restored(origin)
            record = self.recording.recorder(column, origin) if self.recording else None
            found[column.name] = detectors.take(watch, column, slice(len(column.values)), record)
            self.seen[column.name] += int(np.isfinite(column.values).sum())
            if self.is_live:
                self._live[column.name] = watch
        return found

    def _judge_again(self, frame: pd.DataFrame) -> Found:
        """Merge rows with those of earlier runs, and replay."""
        if self.is_live:
            frame = self.intake.fitted(frame.groupby(level=0).mean())
        if frame.empty:
            return {}
        self._tune(names := self._names(frame), self._job.shown(frame.index))
        frame = frame.reindex(columns=names)
        self.seen.update(dict(zip(names, frame.count().tolist(), strict=True)))
        return self._replay.judge(frame, self._params)

    def _names(self, frame: pd.DataFrame) -> list[str]:
        """The series to watch. One that has stopped coming is among them, as it is silent."""
        known = list(self._params or self._state.checkpoints)
        names = list(dict.fromkeys([*frame.columns.tolist(), *known]))
        if self._job.columns:
            names = find_columns(names, self._job.columns)
        elif known and len(names) > len(known) and not self.is_live:
            new = list(frame.columns.difference(known, sort=False))
            gone = [name for name in known if name not in frame]
            also = f" No longer in the file: {listing(gone)}." if gone else ""
            warn(f"New to the state file, so learning starts afresh: {listing(new)}.{also}")
        if self.is_live and len(names) > _MOST_LIVE:
            raise ValueError(
                f"A pipe may bring {_MOST_LIVE:,} series, and this one has {len(names):,}. Choose "
                "some with --column, or write them to a file."
            )
        return names

    def _tune(self, names: list[str], labels: pd.Index) -> None:
        if self._params.keys() != set(names):
            self._params = self._tuning.by_series(names, labels)

    def _set_incidents(self, notices: list[Notice]) -> None:
        """Give each notice, oldest first, its incident. It keeps the one that it was told in."""
        starts = [notice.event.start for notice in notices]
        begins = begin_incidents(starts, [notice.event.reach for notice in notices])
        incident = None
        for notice, start, is_first in zip(notices, starts, begins, strict=True):
            if earlier := self._state.told.get(notice.id):
                incident = earlier.incident
            elif is_first:
                incident = start
            notice.incident = incident


def up_to_date(state: State) -> dict[str, AnomalyDetector]:
    """Each series' detector, as it was after the job's last row."""
    watches = {name: detectors.restored(own) for name, own in state.checkpoints.items()}
    if state.ledger.rows is not None:
        table = state.ledger.table().reindex(columns=list(watches))
        for column in detectors.columns(table, table.index):
            reached = column.times.count_through(state.checkpoints[column.name].reached)
            detectors.catch_up(watches[column.name], column, reached)
    return {name: watch.method for name, watch in watches.items()}
