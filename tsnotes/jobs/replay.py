"""The detectors of a job with a state file: each series is judged again from its checkpoint."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.events import Event
from tsnotes.core.events.tables import each_stage
from tsnotes.jobs import detectors
from tsnotes.jobs.checkpoints import Checkpoint, Watch
from tsnotes.jobs.detectors import Column
from tsnotes.jobs.intake import Intake
from tsnotes.jobs.ledger import PATIENCE
from tsnotes.jobs.recording import Recording

# Packing a checkpoint is slow. So it moves only once it is some rows behind, and only a share of
# them move in one run, unless they are far behind.
_BEHIND, _FAR_BEHIND, _SHARE = 32, 256, 1 / 200


class Replay:
    """Judges the ledger of an `intake`'s state, a series at a time.

    With `live`, it keeps each detector, which then goes on from its last row unless an earlier one
    has changed.
    """

    def __init__(self, intake: Intake, recording: Recording | None, *, live: bool) -> None:
        self._intake = intake
        self._checkpoints = intake.state.checkpoints
        self._recording = recording
        self._is_live = live
        self._live: dict[str, Watch] = {}

    def judge(
        self, frame: pd.DataFrame, params: dict[str, dict[str, Any]]
    ) -> dict[str, list[Event]]:
        """Merge some rows, and return the events of their series. Each has its `params`."""
        ledger, names = self._intake.state.ledger, list(params)
        for name in params.keys() - self._checkpoints.keys():
            self._checkpoints[name] = Checkpoint(flags=params[name])
        changes = self._intake.merge(frame, self._settled(names))
        table = ledger.table()
        stops = dict(
            zip(table.columns.tolist(), ledger.stops(table, PATIENCE).tolist(), strict=True)
        )
        columns = detectors.columns(
            table.reindex(columns=names), self._intake.job.shown(table.index)
        )
        moves = self._moves(columns, stops, ledger.settled_rows(table))
        found = {}
        for column in columns:
            name = column.name
            found[name] = self._judge_one(
                column, params[name], stops[name], changes.get(name), moves.get(name)
            )
        ledger.let_go(self._settled(names))
        return found

    def _settled(self, names: list[str]) -> dict[str, Any]:
        return {name: self._checkpoints[name].through for name in names}

    def _moves(self, columns: list[Column], stops: dict[str, int], settled: int) -> dict[str, int]:
        """The rows that each checkpoint is to pass, if it is its turn."""
        targets, behind = {}, {}
        for column in columns:
            passed = column.times.count_through(self._checkpoints[column.name].through)
            targets[column.name] = min(settled, stops[column.name])
            behind[column.name] = targets[column.name] - passed
        # The ledger pays for each row that a checkpoint is behind, and a step may hold many.
        rows_a_step = len(self._intake.state.ledger.rows) / len(columns[0].values)
        queue = sorted(behind, key=behind.__getitem__, reverse=True)
        in_turn = set(queue[: int(np.ceil(_SHARE * len(queue)))])
        return {
            name: targets[name]
            for name, steps in behind.items()
            if steps * rows_a_step > (_BEHIND if name in in_turn else _FAR_BEHIND)
        }

    def _judge_one(
        self, column: Column, params: dict[str, Any], stop: int, change: Any, move: int | None
    ) -> list[Event]:
        """Judge a series' rows before `stop`. Its checkpoint is to `move` past some, or none.

        `change` is the label of its first row that is new or changed, if it has one.
        """
        checkpoint, times = self._checkpoints[column.name], column.times
        reached = times.count_through(checkpoint.reached)
        first_new = reached if change is None else min(reached, times.count_through(change) - 1)
        record = None
        if self._recording and first_new < stop:
            record = self._recording.recorder(column, checkpoint, first_new)
        is_retuned = params != checkpoint.flags
        if is_retuned:  # new flags hold from the new rows on
            move = reached
        watch, events = self._live.get(column.name), []
        if watch is None or move is not None or min(first_new, stop) < reached:
            watch = detectors.restored(checkpoint)
        if move is not None:
            events += detectors.catch_up(watch, column, move, record)
            if is_retuned:
                watch.method.adjust(**params)
                checkpoint.flags = params
            watch.keep_in(checkpoint)
        events += detectors.catch_up(watch, column, stop, record)
        checkpoint.reached = watch.through
        if self._is_live:
            self._live[column.name] = watch
        return each_stage(events)
