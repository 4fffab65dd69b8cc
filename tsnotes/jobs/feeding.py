"""The rows that ``detect`` and ``monitor`` are to judge in this run, from files or a pipe."""

import datetime
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.display import listing
from tsnotes.core.progress import working
from tsnotes.jobs import clock
from tsnotes.jobs.history import History, tomorrow, without_strays
from tsnotes.jobs.places import PATIENCE, Place
from tsnotes.reading import following, logs, metrics
from tsnotes.reading.inputs import Files
from tsnotes.reading.names import find_columns
from tsnotes.reading.problems import DateOrderError, warn
from tsnotes.reading.reader import Options

Ready = dict[str, pd.Series]
_LATELY = 500  # rows


@dataclass(frozen=True)
class Job:
    """What a job watches, and where it keeps its place.

    Attributes
    ----------
    files : Files
        The log.
    columns : list of str
        The series to watch, as the user names them; or none, for all.
    state : Path or None
        The state file. Without one no later run will come, so no row waits.
    stale : float or None
        The seconds without a new row that make an event.
    """

    files: Files
    columns: list[str]
    state: Path | None
    stale: float | None


class Feed:
    """A job's input, against the `place` that earlier runs have reached.

    Times with offsets are given in UTC, unless a zone is named. `clock` is the log's own.
    """

    def __init__(self, job: Job, place: Place) -> None:
        self.job = job
        self.place = place
        self.options = job.files.options()
        self.log = logs.Log(pd.DataFrame(), False, 0)
        self.clock: datetime.tzinfo = datetime.UTC
        self._stepping = self.options  # as the place is to cut its rows

    @property
    def last(self) -> Any:
        """The label of the last row that has come, or None."""
        return self.place.history.newest if self.job.state else self.log.frame.index[-1]

    def read(self, known: Iterable[str]) -> bool:
        """Read the files, whose series may be the `known` ones. Return whether they have rows."""
        paths, place = self.job.files.paths(), self.place
        changed = self._changed(paths)
        with working("reading"):
            if not self.job.state:
                frame = without_strays(self._taken(logs.read_finished(paths, self.options)))
                self.log = logs.Log(frame, False, len(paths))
                return True
            log = self._growing(paths, {*known, *self.job.columns})
        if not log:
            return False
        frame = self._taken(log.frame)
        frame = without_strays(frame) if place.history.recent is None else frame
        frame = place.recognised(frame, lasting=len(paths) == 1)
        self.log, place.ended = log._replace(frame=frame), place.ended or log.ended
        self._require_grown(frame)
        self._mend_released(frame)
        newest = place.history.newest
        if place.add(frame, self._stepping):
            place.grown = changed
        elif newest is not None and frame.index[-1] < newest:
            warn(f"The file ends before {newest}, which was already seen, so no row is new.")
        return True

    def whole(self) -> pd.DataFrame:
        """All the rows that are at hand, judged or not."""
        if not self.job.state:
            return self.log.frame
        frame, recent = self.log.frame, self.place.history.recent
        rows = pd.concat([frame[frame.index < recent.index[0]], recent])
        return Place(History(rows)).table(self._stepping, self.log.long)

    def together(self, names: list[str]) -> pd.DataFrame:
        """The rows that are ready, for a method that needs all these series at once."""
        frame, start = self.log.frame, max(self.place.judged.values(), default=None)
        if not self.job.state:
            return frame if start is None else frame[frame.index > start]
        # In one wide table a blank cell is meant, but elsewhere the reading may be on its way.
        patience = PATIENCE if self.log.long or self.log.files > 1 else 0
        ready = self.place.together(names, self._stepping, self.log.long, patience)
        self.place.forget(frame, names)
        # A slow tag need not be in every file.
        lately = self.place.history.recent.tail(max(len(ready), _LATELY)).dropna(axis=1, how="all")
        return ready.loc[:, ready.columns.isin([*frame, *lately])]

    def each(self, known: list[str]) -> Iterator[Ready]:
        """Each series' rows from the files, if those have any. Some series are `known` already."""
        if not self.job.state:
            yield self._apart()
            return
        if not self.read(known):
            return
        frame, names = self.log.frame, self._names(self.log.frame, known)
        ready = self.place.each(names, self._stepping, self.log.long)
        self.place.forget(frame, names)
        yield ready

    def piped(self, known: list[str], warm_up: int) -> Iterator[Ready]:
        """Each series' rows as they arrive on standard input, after those that were seen."""
        stdin: Any = sys.stdin.buffer
        place, newest, latest, told = self.place, self.place.history.newest, None, False
        names: list[str] = []
        # A new detector raises no alarm while it warms up, so it can wait for a sure layout.
        for batch in following.follow(stdin, self.options, warm_up - 1 if newest is None else 1):
            names = self._names(batch, names or known)
            batch = self._taken(batch)
            if newest is not None:  # the input may start with rows that an earlier run has seen
                old, batch = batch[batch.index <= newest], batch[batch.index > newest]
                if newest in old.index:
                    self._require_grown(old)
                    self._mend_released(old)
                if len(old):
                    place.add(old.groupby(level=0).last(), self.options)
                if batch.empty and newest not in old.index:
                    continue
                newest = None
                yield place.each(names, self.options, False, patience=0)
            if batch.empty:
                continue
            times = batch.index if latest is None else latest.append(batch.index)
            if not told and (told := bool((times[1:] < times[:-1]).any())):
                warn("Some times step back. The rows are taken in the order in which they come.")
            latest, batch = times[-1:], batch.reindex(columns=names)
            if self.job.state:
                batch = place.passed(batch)
                place.forget(batch.iloc[:0], names)
            yield dict(batch.items())
        if newest is not None:
            warn(f"The input ended before {newest}, which was already seen, so no row was new.")

    def _taken(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows, with their times as the job shows them. Their own clock is noted."""
        own, history = getattr(frame.index, "tz", None), self.place.history
        if own and not self.options.zone:
            frame = frame.tz_convert("UTC")
        if self.job.state:
            frame = history.on_same_clock(frame, own)
        if str(getattr(frame.index, "tz", None)) == "UTC" and len(frame):
            self._follow(frame.index.tz_convert(own or zones.fixed(history.offset or 0)))
        return frame

    def _follow(self, times: pd.DatetimeIndex) -> None:
        """Take up the clock of these times, for the days and for the steps."""
        self.clock = clock.followed(self.clock, times)
        judged = max(self.place.judged.values(), default=None)
        if (every := self.options.every) and (zone := clock.of_steps(every, times, judged)):
            self.clock = zone
            self._stepping = self.options._replace(every=clock.Steps(**vars(every), clock=zone))

    def _changed(self, paths: list[Path]) -> float:
        """When the files last changed. To a first run, that is when they grew."""
        changed = max((one.stat().st_mtime for one in paths if one.is_file()), default=time.time())
        self.place.grown = changed if self.place.grown is None else self.place.grown
        return changed

    def _apart(self) -> Ready:
        """Each series of files that no later run will read, on its own times."""
        paths = self.job.files.paths()
        self._changed(paths)
        with working("reading"):
            readings, times = logs.read_apart(paths, self.options, self.job.columns)
        rows = without_strays(self._taken(pd.DataFrame(index=times)))
        self.log = logs.Log(rows, False, len(paths))
        if zone := getattr(rows.index, "tz", None):
            readings = {name: series.tz_convert(zone) for name, series in readings.items()}
        return {name: series.loc[rows.index[0] :] for name, series in readings.items()}

    def _growing(self, paths: list[Path], known: set[str]) -> logs.Log | None:
        if self.job.stale and not any(path.exists() for path in paths):
            warn(f"{paths[0]} is not there.")
            return None
        place, newest = self.place, self.place.history.newest

        def read(options: Options) -> Any:
            with metrics.keeping(place.labelled):
                return logs.read_growing(paths, options, known, place.ended)

        try:
            return read(self.options)
        except DateOrderError:
            if not isinstance(newest, pd.Timestamp):
                raise
        # A young file cannot tell days from months, but the log must carry on where it was.
        both = [read(self.job.files.options(dates=order)) for order in ("dmy", "mdy")]
        return min(both, key=lambda log: abs(log.frame.index[-1].value - newest.value))

    def _names(self, frame: pd.DataFrame, known: list[str]) -> list[str]:
        """The series to watch. One that has stopped coming is among them, as it is silent."""
        names = list(dict.fromkeys([*frame, *known]))
        if self.job.columns:
            return find_columns(names, self.job.columns)
        if self.log.files and known and (new := [name for name in names if name not in known]):
            gone = [name for name in known if name not in frame]
            also = f" No longer in the file: {listing(gone)}." if gone else ""
            warn(f"New to the state file, so learning starts afresh: {listing(new)}.{also}")
        return names

    def _require_grown(self, frame: pd.DataFrame) -> None:
        """Without times, rows are known by their number, so the file must only have grown."""
        history = self.place.history
        if (newest := history.newest) is None or isinstance(newest, pd.Timestamp):
            return
        seen = history.recent.iloc[-1].dropna()
        if not seen.equals(frame.reindex(index=[newest], columns=seen.index).iloc[0]):
            raise ValueError(
                f"Row {newest} is not what the state file last saw there, and without "
                "times the new rows cannot be told. Only append to the file, or add times."
            )

    def _mend_released(self, frame: pd.DataFrame) -> None:
        """Mend a state of format 1 or 2, if its only position came from a mistyped date."""
        history = self.place.history
        if not isinstance(newest := history.newest, pd.Timestamp) or len(history.recent) > 1:
            return
        if frame.index[0] < (future := tomorrow(newest.tz)) < newest:
            last = frame[frame.index < future].tail(1)
            warn(
                f"The state file had reached {newest}, which is still to come. "
                f"Skipped the rows up to {last.index[0]}; later ones will be judged."
            )
            self.place.history = History(last, since=last.index[0])
            self.place.skip(last.index[0], list(self.place.judged))
