"""The readings that a job may still judge again, merged from every run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock.steps import usual_step
from tsnotes.core.clock.times import DAY
from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Bools, Ints
from tsnotes.jobs import stepping
from tsnotes.jobs.digest import Digest, span
from tsnotes.jobs.stepping import Stepping
from tsnotes.jobs.timeline import leaps, places
from tsnotes.reading.problems import warn

#: A reading may come a day late, but no fewer rows than the first number, nor more than the second.
FEWEST_ROWS, MOST_ROWS = 300, 2000
_MOST_CELLS = 10_000_000
_LAST_DIGIT = 1e-15  # by which two parsers may differ
_WITNESSES = 3  # rows beyond a leap in time, before the log is believed to be there
#: The steps for which a series that is behind the others is awaited, or twice its lag.
PATIENCE = 10


@dataclass
class Ledger:
    """A log's latest readings, at their own times and on its own clock.

    Attributes
    ----------
    rows : DataFrame or None
        From the oldest checkpoint on.
    present
        The label that the log has reached. Rows beyond it are thought to be misdated.
    lags, last_lags : dict
        How far behind the others each series is expected to be, and how far its last readings
        came; in ticks or rows.
    stepping : Stepping
        How the rows are cut into the steps that are judged.
    digest : Digest
        Of the rows that have been let go.
    """

    rows: Any = None
    present: Any = None
    lags: dict[str, int] = field(default_factory=dict)
    last_lags: dict[str, int] = field(default_factory=dict)
    stepping: Stepping = field(default_factory=Stepping)
    digest: Digest = field(default_factory=Digest)

    def merge(self, frame: pd.DataFrame, settled: Mapping[str, Any]) -> dict[str, Any]:
        """Take in some rows, oldest first. Return each series' first label that is new or changed.

        `settled` has each watched series' checkpoint, or None. A reading before that is too late.
        """
        before = frame.iloc[:0] if self.rows is None else self._without_retracted(frame.index)
        first = frame.index.searchsorted(before.index[0]) if len(before) else 0
        older, frame = frame.iloc[:first], frame.iloc[first:]
        self.digest.check(older, list(settled))
        has_new_series = older.columns.difference(before.columns).isin(list(settled)).any()
        if len(older) and has_new_series:  # it is learned from its first row
            before = pd.concat([older, before])
        times = before.index.union(frame.index).rename(frame.index.name)
        names = before.columns.union(frame.columns, sort=False)
        old, new = (part.reindex(index=times, columns=names).to_numpy() for part in (before, frame))
        is_fresh = ~np.isnan(new) & ~(np.abs(new - old) <= _LAST_DIGIT * np.abs(old))
        self.rows = pd.DataFrame(np.where(is_fresh, new, old), times, names, copy=False)
        self._note_lags(is_fresh, ~np.isnan(old))
        self._move_present(times.difference(before.index), settled)
        return self._changes(is_fresh, settled)

    def table(self) -> pd.DataFrame:
        """The rows up to the present, in the steps that are judged."""
        return stepping.table(self.rows.loc[: self.present], self.stepping)

    def stops(self, table: pd.DataFrame, patience: int) -> Ints:
        """For each series, the rows of the `table` that can be judged now.

        A step waits until it is finished. A series that is a little behind the others is awaited,
        so that its blanks are not taken for a silence, nor a part of its sum for a dip.
        """
        rows = self.rows.loc[: self.present]
        at, is_read = places(rows.index), rows.notna().to_numpy()
        own = at[_fullest(is_read)]
        step = usual_step(own) if len(own) > 1 else 0
        last_rows = _last_rows(is_read)
        lags = np.array([self.lags.get(name, 0) for name in rows.columns.tolist()])
        is_awaited = at[-1] - at[last_rows] <= np.maximum(patience * step, 2 * lags)
        counts = np.where(is_awaited, last_rows + 1, len(rows))
        return stepping.finished(rows.index, counts, table.index, self.stepping)

    def settled_rows(self, table: pd.DataFrame) -> int:
        """The rows of the `table` that are too old to change, so a checkpoint may pass them."""
        rows = self.rows.loc[: self.present]
        own = _fullest(rows.notna().to_numpy())
        first = own[-FEWEST_ROWS - 1] if len(own) > FEWEST_ROWS else 0
        if isinstance(rows.index, pd.DatetimeIndex):
            at = places(rows.index)
            first = min(first, at.searchsorted(at[-1] - DAY))
        if len(own) > MOST_ROWS:
            first = max(first, own[-MOST_ROWS - 1])
        first = max(first, len(rows) - max(_MOST_CELLS // rows.shape[1], FEWEST_ROWS))
        return int(table.index.searchsorted(self.stepping.starts(rows.index[[first]])[0]))

    def let_go(self, settled: Mapping[str, Any]) -> None:
        """Keep only these series, from their oldest checkpoint on."""
        self.rows = self.rows.reindex(columns=list(settled))
        self.lags = {name: lag for name, lag in self.lags.items() if name in settled}
        self.last_lags = {name: lag for name, lag in self.last_lags.items() if name in settled}
        if all(label is not None for label in settled.values()):
            is_old = self.rows.index < min(*settled.values(), self.present)
            self.digest.note(old := self.rows[is_old])
            if self.stepping.long and self.stepping.every:
                has_begun = old.notna().any() | old.columns.isin(self.stepping.begun)
                self.stepping.begun = list(old.columns[has_begun])
            self.rows = self.rows[~is_old]

    def _without_retracted(self, times: pd.Index) -> pd.DataFrame:
        """The rows, less any that wait and are gone from a log whose `times` have the rest."""
        is_waiting, is_gone = self.rows.index > self.present, ~self.rows.index.isin(times)
        is_corrected = is_gone.any() and is_waiting[is_gone].all()
        return self.rows[~is_gone] if is_corrected else self.rows

    def _note_lags(self, is_fresh: Bools, was_read: Bools) -> None:
        """Note how long before the present each series' next reading was taken.

        A lag is expected again if it has come twice, or the series is still behind. So one that
        catches up after an outage is not awaited in its next.
        """
        if self.present is None:
            return
        at = places(self.rows.index)
        present = at[self.rows.index.searchsorted(self.present)]
        is_onward = is_fresh & (np.arange(len(at))[:, None] > _last_rows(was_read))
        lags = np.maximum(present - at[is_onward.argmax(axis=0)], 0)
        has_lag = is_onward.any(axis=0) & was_read.any(axis=0)
        behind = present - at[_last_rows(was_read | is_fresh)]
        noted = (own[has_lag].tolist() for own in (self.rows.columns, lags, behind))
        for name, lag, still in zip(*noted, strict=True):
            self.lags[name] = min(lag, max(self.last_lags.get(name, lag), still))
            self.last_lags[name] = lag

    def _move_present(self, new_times: pd.Index, settled: Mapping[str, Any]) -> None:
        """The log is where its new rows are, even if it has rows beyond a leap from there."""
        times = self.rows.index
        stops = np.append(leaps(times), len(times))  # of the stretches between leaps
        if len(stops) > 1 and stops[-1] - stops[-2] < _WITNESSES:
            new_times = new_times[new_times < times[stops[-2]]]
        checkpoints = [label for label in settled.values() if label is not None]
        if not len(new_times) or (checkpoints and new_times[-1] <= max(checkpoints)):
            return
        row = times.searchsorted(new_times[-1])
        last = stops[stops > row][0] - 1
        fills_a_hole = self.present is not None and times[row] < self.present and row < last
        if not fills_a_hole:
            self.present = times[last]

    def _changes(self, is_fresh: Bools, settled: Mapping[str, Any]) -> dict[str, Any]:
        """Each series' first step that has changed. Those that came too late are told of."""
        steps = self.stepping.starts(self.rows.index)
        changes, late = {}, {}
        labels = cache(steps.__getitem__)  # most series change at the same row
        names, firsts = self.rows.columns.tolist(), is_fresh.argmax(axis=0).tolist()
        for column in np.flatnonzero(is_fresh.any(axis=0)).tolist():
            if (name := names[column]) not in settled:
                continue
            changes[name] = labels(firsts[column])
            if settled[name] is not None and changes[name] <= settled[name]:
                late[name] = self.rows.index[is_fresh[:, column] & (steps <= settled[name])]
        if late:
            count = counted(sum(map(len, late.values())), "reading")
            which = listing([f"{name} {span(times)}" for name, times in late.items()])
            warn(f"Skipped {count} that came or changed too late to be judged again: {which}.")
        return changes


def _fullest(is_read: Bools) -> Ints:
    """The rows that have a reading of the series with most readings."""
    return np.flatnonzero(is_read[:, is_read.sum(axis=0).argmax()])


def _last_rows(is_read: Bools) -> Ints:
    """The row of each series' last reading; the very last if it has none."""
    return np.asarray(len(is_read) - 1 - is_read[::-1].argmax(axis=0))
