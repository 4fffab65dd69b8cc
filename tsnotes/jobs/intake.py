"""What a job reads in this run, from files or a pipe, in the terms of its earlier runs."""

import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import strays
from tsnotes.core.display import counted
from tsnotes.core.progress import say, working
from tsnotes.jobs import timeline
from tsnotes.jobs.ledger import Ledger
from tsnotes.jobs.notices import News, news_among
from tsnotes.jobs.staleness import staleness
from tsnotes.jobs.state import State
from tsnotes.reading import following, logs, metrics, read
from tsnotes.reading.clocks import Every
from tsnotes.reading.inputs import Files
from tsnotes.reading.problems import DateOrderError, warn


@dataclass(frozen=True)
class Job:
    """What a job watches, and where it keeps its state.

    Attributes
    ----------
    files : Files
        The log.
    columns : list of str
        The series to watch, as the user names them; or none, for all.
    state : Path or None
        The state file. Without one no later run will come, so no row waits.
    stale : float or None
        The seconds without a new row that make an event; None to learn them.
    """

    files: Files
    columns: list[str]
    state: Path | None
    stale: float | None

    def shown(self, index: pd.Index) -> pd.Index:
        """Times as the job prints and takes them: those with offsets in UTC, or in a named zone.

        Its methods get them on the log's own clock, which their days follow.
        """
        if getattr(index, "tz", None) is None:
            return index
        return index.tz_convert(self.files.keywords.get("zone") or "UTC")

    def in_steps_of(self, ledger: Ledger) -> "Job":
        """The job with the ``--every`` of its earlier runs: its methods know no other steps."""
        kept, given = ledger.stepping, self.files.keywords.get("every")
        first, now = (every and Every.parse(every) for every in (kept.every, given))
        is_settled = ledger.rows is not None and kept.duplicates is not None
        if not is_settled or first == now:
            return self
        flag = f"with --every {kept.every}" if kept.every else "without --every"
        warn(f"The state file has learned {flag}, and that stands. Delete it to change the step.")
        keywords = self.files.keywords | {"every": kept.every, "duplicates": kept.duplicates}
        return replace(self, files=replace(self.files, keywords=keywords))

    def other_table(self, file: Path | str) -> pd.DataFrame:
        """Another file, read in the same way."""
        with working("reading"):
            return read(self.files.others([file]).paths(), **self.files.keywords)


class Intake:
    """The reader of a `job`'s log. It sets what the `state` must remember of the log."""

    def __init__(self, job: Job, state: State) -> None:
        self.job = job = job.in_steps_of(state.ledger)
        self.state = state
        self.options = job.files.options()
        state.ledger.stepping.every = job.files.keywords.get("every")
        state.ledger.stepping.duplicates = self.options.duplicates
        self.is_missing = False
        self.has_grown = False
        self.last: Any = None  # the label of the last row that has come, as it is shown
        if state.ledger.present is not None:
            self.last = job.shown(pd.Index([state.ledger.present])).tolist()[0]
        paths = [path for path in job.files.paths() if path.is_file()]
        self.changed_at = max((path.stat().st_mtime for path in paths), default=time.time())

    def finished(self) -> pd.DataFrame:
        """The rows of files that no later run will read."""
        with working("reading"):
            frame = logs.read_finished(self.job.files.paths(), self.options)
        return frame[self._is_plausible(frame.index)]

    def apart(self) -> dict[str, pd.Series]:
        """The watched series of files that no later run will read, each on its own times."""
        with working("reading"):
            series, times = logs.read_apart(self.job.files.paths(), self.options, self.job.columns)
        if (is_plausible := self._is_plausible(times)).all():
            return series
        first, last = times[is_plausible][[0, -1]]
        return {name: own.loc[first:last] for name, own in series.items()}

    def growing(self, known: list[str]) -> pd.DataFrame | None:
        """The rows of files that may still grow, if they have any. Some series are `known`."""
        paths, state = self.job.files.paths(), self.state
        is_expected = self.job.stale or state.ledger.rows is not None
        is_there = self.job.files.is_stdin or any(path.exists() for path in paths)
        if is_expected and not is_there:
            say(f"{paths[0]} is not there.")
            self.is_missing = True
            return None
        with working("reading"):
            log = self._read(paths, {*known, *self.job.columns})
        if log is None:
            return None
        state.ended |= log.ended
        state.ledger.stepping.long = log.long
        frame = self._recognised(self.fitted(log.frame), lasting=len(paths) == 1)
        return frame if len(frame) else None

    def piped(self, warm_up: int) -> Iterator[pd.DataFrame]:
        """The rows of standard input as they come. Their layout is settled after `warm_up` rows."""
        stdin: Any = sys.stdin.buffer
        return following.follow(stdin, self.options, warm_up)

    def fitted(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Rising rows on the ledger's clock, without those whose dates cannot be right."""
        ledger = self.state.ledger
        if ledger.rows is not None:
            self._require_same_log(frame)
        if ledger.rows is not None and isinstance(frame.index, pd.DatetimeIndex):
            frame = self._on_same_clock(frame)
        return frame[self._is_plausible(frame.index)]

    def merge(self, frame: pd.DataFrame, settled: Mapping[str, Any]) -> dict[str, Any]:
        """`Ledger.merge`, noting whether the log has grown."""
        ledger, before = self.state.ledger, self.state.ledger.present
        changes = ledger.merge(frame, settled)
        times = ledger.rows.loc[: ledger.present].index
        self.last = self.job.shown(times[-1:]).tolist()[0]
        if ledger.present != before and len(times) < len(ledger.rows):
            first = ledger.rows.index[len(times)]
            warn(
                f"The rows from {first} on are far beyond the new ones, so they wait until the log "
                "gets there. Are they misdated?"
            )
        if ledger.present != before:
            self.has_grown = True
            self.state.rhythm.note(
                time.time() if self.job.files.is_stdin else self.changed_at, times
            )
        elif not changes and frame.index[-1] < before and not self.job.files.is_stdin:
            warn(f"The file ends before {self.last}, which was already seen, so no row is new.")
        return changes

    def staleness(self) -> list[News]:
        """The news that the file has stopped growing, or that it goes on."""
        job, state = self.job, self.state
        if job.files.is_stdin or not (job.state or job.stale):
            return []
        if not state.rhythm.grown:  # it has had no row yet
            state.rhythm.grown = [self.changed_at]

        def limit(age: float) -> float:
            return job.stale or (np.inf if self.has_grown else state.rhythm.limit(age))

        name = job.files.paths()[-1].name
        found = staleness(name, self.last, state.rhythm.grown[-1], limit, state.told)
        return news_among(found, state.told)

    def _read(self, paths: list[Path], known: set[str]) -> logs.Log | None:
        present = self.state.ledger.present

        def attempt(**changes: Any) -> Any:
            with metrics.keeping(self.state.labelled):
                options = self.job.files.options(**changes)
                return logs.read_growing(paths, options, known, self.state.ended)

        try:
            return attempt()
        except DateOrderError:
            if not isinstance(present, pd.Timestamp):
                raise
        # A young file cannot tell days from months, but the log must carry on where it was.
        both = [attempt(dates=order) for order in ("dmy", "mdy")]
        return min(both, key=lambda log: abs(log.frame.index[-1].value - present.value))

    def _require_same_log(self, frame: pd.DataFrame) -> None:
        """Without times, rows are known by their number, so the file must only have grown."""
        kept, is_dated = self.state.ledger.rows, isinstance(frame.index, pd.DatetimeIndex)
        if is_dated != isinstance(kept.index, pd.DatetimeIndex):
            raise ValueError(
                f"This file has {'times' if is_dated else 'no times'}, unlike the one that the "
                "state file has followed. Give it a --state of its own."
            )
        last, seen = kept.index[-1], kept.iloc[-1].dropna()
        if is_dated or (self.job.files.is_stdin and last not in frame.index):
            return
        if not seen.equals(frame.reindex(index=[last], columns=seen.index).iloc[0]):
            raise ValueError(
                f"Row {last} is not what the state file last saw there, and without times the new "
                "rows cannot be told. Only append to the file, or add times."
            )

    def _on_same_clock(self, frame: pd.DataFrame) -> pd.DataFrame:
        ledger = self.state.ledger
        had_zone, has_zone = ledger.rows.index.tz is not None, frame.index.tz is not None
        if had_zone != has_zone:
            frame, offset = timeline.like(ledger.rows.index, frame)
            zoned, bare = ("new", "earlier") if has_zone else ("earlier", "new")
            warn(
                f"Only the {zoned} times have an offset, so the {bare} ones are taken to be in "
                f"{offset}. To follow summer time, start a new --state with --zone."
            )
        if had_zone and self.options.zone:
            ledger.rows = ledger.rows.tz_convert(self.options.zone)
            return timeline.second_pass(ledger.rows, frame.tz_convert(self.options.zone))
        if had_zone:
            ledger.rows, frame = timeline.on_one_clock(ledger.rows, frame)
        return frame

    def _is_plausible(self, times: pd.Index) -> Any:
        """Whether each row's date can be right: not in the future, nor far before all the rest."""
        kept = self.state.ledger.rows
        is_wrong = np.zeros(len(times), bool)
        if isinstance(times, pd.DatetimeIndex) and len(times):
            is_wrong = timeline.in_future(times, times if kept is None else kept.index)
            if count := int(is_wrong.sum()):
                first = times[is_wrong][0]
                warn(
                    f"Set aside {counted(count, 'row')} from {first} on, which is still to come. "
                    "Is that date mistyped?"
                )
            if kept is None and (count := int((strays(times.asi8) < 0).sum())):
                is_wrong[:count] = True
                warn(
                    f"Left out {counted(count, 'row')} from {times[0]} on, as too far before "
                    f"{times[count]}. Is that date mistyped?"
                )
        if not self.job.state and not is_wrong.all():
            self.last = self.job.shown(times[~is_wrong][-1:]).tolist()[0]
        return ~is_wrong

    def _recognised(self, frame: pd.DataFrame, lasting: bool) -> pd.DataFrame:
        """The rows, with each series that has only changed its name under the old one.

        It is known by its readings, where they overlap those kept. That is `lasting` unless the
        names come from the files, and so may pass to another series.
        """
        kept, aliases = self.state.ledger.rows, self.state.aliases
        frame = frame.rename(columns={new: old for new, old in aliases.items() if old not in frame})
        if kept is None:
            return frame
        times = frame.index.intersection(kept.index)
        gone = kept.loc[times, kept.columns.difference(frame.columns)]
        found = {}
        for name in frame.columns.difference(kept.columns):
            readings = frame.loc[times, name].dropna()
            theirs = gone.loc[readings.index]
            agrees = (theirs.eq(readings, axis=0) | theirs.isna()).all() & theirs.notna().any()
            if agrees.sum() == 1 and readings.nunique() > 1:
                found[name] = agrees.idxmax()
                gone = gone.drop(columns=found[name])
        if lasting:
            aliases |= found
        return frame.rename(columns=found)
