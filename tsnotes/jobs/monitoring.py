"""One run of ``tsnotes monitor``: a plant's monitor, on the rows that are new to it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.events import Event
from tsnotes.core.events.tables import each_stage, latest
from tsnotes.core.progress import working
from tsnotes.immune import FaultMonitor
from tsnotes.jobs import stepping, teaching
from tsnotes.jobs.checkpoints import Checkpoint, Watch, rows_through
from tsnotes.jobs.intake import Intake
from tsnotes.jobs.ledger import PATIENCE
from tsnotes.jobs.notices import News, Notice, news_among, recognise
from tsnotes.jobs.state import State

PLANT = "plant"


class Findings(NamedTuple):
    """The new `readings`, what the `monitor` made of them, and the `events` in them."""

    monitor: FaultMonitor
    readings: pd.DataFrame
    outputs: pd.DataFrame
    blame: pd.DataFrame
    events: list[Event]


class Monitoring:
    """The monitor of an `intake`'s state. Only a run that is `reported` has `findings`."""

    def __init__(self, intake: Intake, lessons: teaching.Lessons, *, reported: bool) -> None:
        self._intake = intake
        self._job = intake.job
        self._state = intake.state
        self._lessons = lessons
        self._is_reported = reported
        self._checkpoint = self._state.checkpoints.get(PLANT, Checkpoint())
        self._watch = Watch.restored(self._checkpoint)
        self._events: list[Event] = []
        self._judged: list[tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]] = []
        self.new_rows = 0
        self.findings: Findings | None = None

    def judge(self) -> list[News]:
        """Teach the monitor, run it, and return what is news."""
        if self._job.state:
            monitor = self._watch.method
            frame = self._intake.growing(teaching.columns_of(monitor) if monitor else [])
            if frame is None:
                return []
            self._judge_again(teaching.as_known(frame, teaching.known_to(monitor)))
        else:
            self._judge_once(self._intake.finished())
        told = self._state.told
        notices = [Notice(PLANT, event) for event in each_stage(self._events)]
        return news_among([*recognise(notices, [PLANT], told), *notices], told)

    def _judge_once(self, table: pd.DataFrame) -> None:
        """Judge rows that no later run will see."""
        self._teach(table, self._fit(table))
        self._warn_of_columns(table)
        first_new = rows_through(self._watch.through, table.index)
        self._catch_up(table, len(table))
        self._sum_up(table.index[first_new:])

    def _judge_again(self, frame: pd.DataFrame) -> None:
        """Merge rows with those of earlier runs, and replay."""
        ledger, checkpoint, watch = self._state.ledger, self._checkpoint, self._watch
        watched = teaching.columns_of(watch.method) if watch.method else list(frame)
        if watch.method and checkpoint.reached is not None:
            frame = self._without_retiring(frame, checkpoint.reached)
        changes = self._intake.merge(frame, dict.fromkeys(watched, checkpoint.through))
        table = ledger.table()
        is_first = watch.method is None
        log = self._whole(frame) if is_first or self._lessons.tolerate else table
        healthy = self._fit(log) if is_first else []
        reached = rows_through(watch.through if is_first else checkpoint.reached, table.index)
        if self._lessons.are_new(checkpoint.flags):  # they hold from the new rows on
            self._catch_up(table, reached)
        self._teach(log, healthy)
        self._warn_of_columns(table.loc[:, table.columns.isin(frame) | table.notna().any()])

        # Rows wait for a sensor only if it is known to lag, or their step may be unfinished.
        stops = ledger.stops(table, PATIENCE if ledger.stepping.every else 0)
        is_used = table.columns.isin(teaching.columns_of(watch.method))
        stop = int(stops[is_used].min(initial=len(table)))
        self._catch_up(table, min(ledger.settled_rows(table), stop))
        watch.keep_in(checkpoint)
        self._catch_up(table, stop)
        checkpoint.reached = watch.through
        self._state.checkpoints[PLANT] = checkpoint

        first_changed = table.index.searchsorted(list(changes.values())) if not is_first else []
        self._sum_up(table.index[min([reached, *first_changed]) : stop])
        names = dict.fromkeys([*table.columns[is_used], *frame])
        ledger.let_go(dict.fromkeys(names, checkpoint.through))

    def _without_retiring(self, frame: pd.DataFrame, reached: Any) -> pd.DataFrame:
        """A sensor that is retiring may have been recalibrated, so its past stays as it was."""
        retiring = teaching.retiring(self._watch.method, self._lessons, self._checkpoint.flags)
        return frame.mask(np.outer(frame.index <= reached, frame.columns.isin(retiring)))

    def _whole(self, frame: pd.DataFrame) -> pd.DataFrame:
        """All the rows that are at hand, judged or not."""
        ledger = self._state.ledger
        kept = ledger.rows.loc[: ledger.present]
        rows = pd.concat([frame[frame.index < kept.index[0]], kept])
        return stepping.table(rows, ledger.stepping)

    def _fit(self, log: pd.DataFrame) -> list[pd.DataFrame]:
        """Fit a new monitor, and return the healthy runs. Those rows are not judged."""
        runs = teaching.healthy_runs(self._job, self._lessons, log)
        self._watch.method = teaching.fitted(self._job, self._lessons, runs)
        if not self._lessons.healthy:
            self._watch.through = runs[0].index[-1:].tolist()[0]
        return runs

    def _teach(self, log: pd.DataFrame, healthy: list[pd.DataFrame]) -> None:
        """Make the corrections that the monitor has not had."""
        monitor, lessons = self._watch.method, self._lessons
        teaching.correct(monitor, self._job, lessons, self._checkpoint.flags)
        tables = [log, *(run for run in healthy if isinstance(run.index, pd.DatetimeIndex))]
        for pair in lessons.tolerate:
            if teaching.tolerate(monitor, self._job, pair, tables, self._state.tolerated):
                self._watch.tracker.accept()
        teaching.remember(monitor, self._job, lessons)
        self._checkpoint.flags = lessons.corrections()

    def _warn_of_columns(self, table: pd.DataFrame) -> None:
        teaching.readings(table.iloc[:0], self._watch.method, "the file", bool(self._job.columns))

    def _catch_up(self, table: pd.DataFrame, stop: int) -> None:
        """Judge the rows before `stop` that the monitor has not had."""
        watch = self._watch
        rows = table.iloc[rows_through(watch.through, table.index) : stop]
        if not len(rows):
            self._events += watch.tracker.open
            return
        rows = rows.reindex(columns=teaching.columns_of(watch.method))
        labels = self._job.shown(rows.index)
        with working("watching"):
            blame = watch.method.blame(rows).set_axis(labels) if self._is_reported else None
            outputs = watch.method.run(rows, explain=True).set_axis(labels)
        if blame is not None:
            self._judged.append((rows.set_axis(labels), outputs, blame))
        self._events += watch.tracker.feed(outputs)
        watch.through = rows.index[-1:].tolist()[0]

    def _sum_up(self, new: pd.Index) -> None:
        """Count the rows with these labels, and gather what a report on them needs."""
        self.new_rows = len(new)
        parts = [part for part in self._judged if len(new) and part[0].index[-1] >= new[0]]
        if parts:
            tables = zip(*parts, strict=True)
            readings, outputs, blame = (pd.concat(own).loc[new[0] :] for own in tables)
            events = [e for e in latest(each_stage(self._events)) if e.open or e.end >= new[0]]
            self.findings = Findings(self._watch.method, readings, outputs, blame, events)


def up_to_date(state: State) -> FaultMonitor | None:
    """The monitor as it was after the job's last row; None if no run has fitted one."""
    if (checkpoint := state.checkpoints.get(PLANT)) is None:
        return None
    monitor: FaultMonitor = Watch.restored(checkpoint).method
    if state.ledger.rows is not None:
        table = state.ledger.table().reindex(columns=teaching.columns_of(monitor))
        first, stop = (
            rows_through(k, table.index) for k in (checkpoint.through, checkpoint.reached)
        )
        if first < stop:
            monitor.run(table.iloc[first:stop])
    return monitor
