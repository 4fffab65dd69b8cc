"""One run of ``tsnotes detect``: a detector for each series of a file or a pipe."""

import time
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.progress import working
from tsnotes.jobs import tracking
from tsnotes.jobs.feeding import Feed, Job, Ready
from tsnotes.jobs.notices import Notice, news_among
from tsnotes.jobs.state import State
from tsnotes.jobs.watching import Tuning, Watcher
from tsnotes.reading.problems import warn
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_WARM_UP = SETTINGS.block
_SAVE_EVERY = 10  # seconds, while a pipe brings rows but no event


class Detection:
    """The detectors of a `state`, on the rows that are new to it.

    If the run is `reported`, it keeps its outputs, and the detectors as they were `before` it.
    `seen` counts each series' values in this run.
    """

    def __init__(self, job: Job, tuning: Tuning, state: State, *, reported: bool) -> None:
        self._job = job
        self._tuning = tuning
        self._state = state
        self._reported = reported
        self._is_first = not state.method
        self._saved_at = time.monotonic()
        self._outputs: dict[str, list[pd.DataFrame]] = {}
        state.method = state.method or {}
        self._watcher = Watcher(state.method, base=state.offset)
        self.before = Watcher(deepcopy(state.method) if reported else {}, base=state.offset)
        self.feed = Feed(job, state.place)
        self.seen = Counter[str]()

    @property
    def is_live(self) -> bool:
        """Whether the rows are judged as they arrive on a pipe."""
        return self._job.files.is_stdin and not self.feed.options.every

    def batches(self) -> Iterator[Ready]:
        """The rows to `judge`: a pipe's as they come, or those of the files all at once."""
        series = list(self._state.method)
        return self.feed.piped(series, _WARM_UP) if self.is_live else self.feed.each(series)

    def judge(self, batch: Ready) -> tuple[pd.DataFrame, list[Notice]]:
        """The events that open in these rows, and the notices that are news."""
        heading = pd.DataFrame(columns=list(batch), index=next(iter(batch.values())).index[:0])
        self._watcher.clock = self.before.clock = self.feed.clock
        with working("watching"):
            self._watcher.set_up(heading, self._tuning)
            outputs = self._watcher.run(batch)
            events = tracking.opened(outputs, self._state)
        self._state.offset = self._watcher.base
        self.seen.update({name: int(series.count()) for name, series in batch.items()})
        if self._reported and outputs:
            self.before.set_up(heading, self._tuning)
            for name, rows in outputs.items():
                self._outputs.setdefault(name, []).append(rows)
        return events, news_among(tracking.under_way(outputs, events, self._state), self._state)

    def checkpoint(self, news: list[Notice]) -> None:
        """Save a pipe's state if there was `news`, and now and then. Print the news first."""
        is_due = bool(news) or time.monotonic() > self._saved_at + _SAVE_EVERY
        if self.is_live and self._job.state and is_due:
            self._state.save(self._job.state)
            self._saved_at = time.monotonic()

    def warn_if_short(self) -> None:
        """After a first run, name the series that had no value to judge."""
        short = [name for name, count in self.seen.items() if count <= _WARM_UP]
        if self._is_first and short:
            warn(
                f"Too short to judge, as the first {_WARM_UP} values only teach: {listing(short)}."
            )

    def outputs(self) -> dict[str, pd.DataFrame]:
        """Each series' outputs in the whole of a run that is reported."""
        return {name: pd.concat(parts) for name, parts in self._outputs.items()}
