"""A trace of the rows that a job has let go, so that it can say when one comes too late."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import counted
from tsnotes.jobs.timeline import places
from tsnotes.reading.problems import warn

_MOST_ROWS = 100_000


@dataclass
class Digest:
    """Each row's ``count`` of readings and their ``total``, by its tick or number.

    It covers the `series` that are watched. Rows before `since`, if that is set, are forgotten.
    """

    rows: Any = None
    since: int | None = None
    series: list[str] = field(default_factory=list)

    def check(self, frame: pd.DataFrame, watched: list[str]) -> None:
        """Warn once of old readings that are new or changed. Then cover the `watched` series."""
        known, self.series = self.series, watched
        if self.since is not None:
            frame = frame[places(frame.index) >= self.since]
        if frame.empty:
            return
        now = _traces(frame.reindex(columns=known))
        before = self._earlier(now)
        more = (now["count"] - before["count"]).clip(lower=0)
        is_changed = now["count"].eq(before["count"]) & ~np.isclose(
            now["total"], before["total"], rtol=1e-12, atol=0
        )
        if count := int(more.sum() + is_changed.sum()):
            times = frame.index[(is_changed | (more > 0)).to_numpy()]
            warn(
                f"Skipped {counted(count, 'reading')} that came or changed too late to be judged "
                f"again, {span(times)}."
            )
        if self.rows is not None and set(known) != set(watched):
            self.rows = self.rows.drop(now.index, errors="ignore")
        self.note(frame)

    def note(self, frame: pd.DataFrame) -> None:
        """Remember these rows, unless more of their readings have been seen."""
        if frame.empty:
            return
        now = _traces(frame.reindex(columns=self.series))
        now = now[now["count"] >= self._earlier(now)["count"]]
        self.rows = now if self.rows is None else now.combine_first(self.rows)
        if len(self.rows) > _MOST_ROWS:
            self.rows = self.rows.tail(_MOST_ROWS)
            self.since = int(self.rows.index[0])

    def _earlier(self, now: pd.DataFrame) -> pd.DataFrame:
        return (now.iloc[:0] if self.rows is None else self.rows).reindex(now.index, fill_value=0)


def span(labels: pd.Index) -> str:
    """Some rising labels, in a few words."""
    first, last = (k if isinstance(k, pd.Timestamp) else f"row {k}" for k in labels[[0, -1]])
    return f"at {first}" if len(labels) == 1 else f"from {first} to {last}"


def _traces(frame: pd.DataFrame) -> pd.DataFrame:
    values = np.abs(frame.to_numpy())  # so that the order of a sum hardly matters
    traces = {"count": np.isfinite(values).sum(axis=1), "total": np.nansum(values, axis=1)}
    return pd.DataFrame(traces, places(frame.index))
