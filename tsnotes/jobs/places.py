"""How far each series of a log has been judged, and which of its rows must wait.

The rule: however a log is cut into runs, the events are those of one whole run, or a warning says
what was skipped. So a row waits while it may still change: if its step of ``--every`` is
unfinished, or a series that is due has not come.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Ints
from tsnotes.jobs.history import History
from tsnotes.reading.problems import warn
from tsnotes.reading.reader import Options

#: The rows for which a series that is due is awaited; or twice its last lag, if that is more.
PATIENCE = 10


@dataclass
class Place:
    """For each series, the last row that was `judged`, and the last that is `final`.

    The rows between those were blank, so readings may yet be put there. `lags` has the rows by
    which each series was last behind. The log was last seen to have `grown` at this Unix time, and
    to have `ended` its last line. `aliases` and `labelled` keep each series under its first name.
    """

    history: History = field(default_factory=History)
    judged: dict[str, Any] = field(default_factory=dict)
    final: dict[str, Any] = field(default_factory=dict)
    lags: dict[str, int] = field(default_factory=dict)
    grown: float | None = None
    ended: bool = False
    aliases: dict[str, str] = field(default_factory=dict)
    labelled: dict[str, str] = field(default_factory=dict)

    def skip(self, label: Any, names: list[str]) -> None:
        """Take these series as judged up to a row."""
        self.judged, self.final = dict.fromkeys(names, label), dict.fromkeys(names, label)

    def add(self, frame: pd.DataFrame, options: Options) -> bool:
        """Take in some rows, and tell of readings that come too late. Return whether any is new."""
        if (back := self.history.go_back(frame)) is not None:
            for marks in (self.judged, self.final):
                marks |= {name: min(label, back) for name, label in marks.items()}
        before = (frame[:0] if self.history.recent is None else self.history.recent).notna()
        new = self.history.add(frame)
        new, late = new.loc[:, new.notna().any()], {}
        for name in new.columns.intersection(list(self.final)) if len(before) else ():
            times = new.index[new[name].notna()]
            steps = options.every.starts(times) if options.every else times
            if len(skipped := times[steps <= self.final[name]]):
                late[name] = skipped
            had = before.index[before[name]] if name in before else before.index[:0]
            if len(onward := times[times > had[-1]] if len(had) else times):
                self.lags[name] = len(before) - int(before.index.searchsorted(onward[0]))
        if late:
            count = counted(sum(map(len, late.values())), "reading")
            which = listing([f"{name} {_span(times)}" for name, times in late.items()])
            warn(f"Skipped {count} that came or changed after later ones were judged: {which}.")
        return bool(new.shape[1])

    def recognised(self, frame: pd.DataFrame, lasting: bool) -> pd.DataFrame:
        """The rows, with each series that has only changed its name under the old one.

        It is known by its readings, where they overlap those remembered. That is `lasting` unless
        the names come from the files, and so may pass to another series.
        """
        recent = self.history.recent
        frame = frame.rename(columns={k: v for k, v in self.aliases.items() if v not in frame})
        if recent is None:
            return frame
        times = frame.index.intersection(recent.index)
        old = recent.loc[times, recent.columns.difference(frame.columns)]
        found = {}
        for name in frame.columns.difference(recent.columns) if len(old.columns) else ():
            now = frame.loc[times, name]
            equal, both = old.eq(now, axis=0).sum(), old[now.notna()].count()
            if len(same := old.columns[(equal == both) & (both > 0)]) == 1 and now.nunique() > 1:
                found[name], old = same[0], old.drop(columns=same)
        self.aliases |= found if lasting else {}
        return frame.rename(columns=found)

    def table(self, options: Options, long: bool, start: Any = None) -> pd.DataFrame:
        """The rows that are remembered, from `start` on, in the steps of ``--every``."""
        rows, every, how = self.history.recent.loc[start:], options.every, options.duplicates
        if not every or rows.empty:
            return rows
        steps = rows.groupby(every.starts(rows.index))
        if how != "sum":
            return every.filled(steps.agg(how if how in ("first", "last") else "mean"), False)
        table = every.filled(steps.sum(min_count=1), True)
        begun = table.notna().cummax() | table.columns.isin(list(self.final))
        return table.fillna(0).where(begun) if long else table

    def each(
        self, names: list[str], options: Options, long: bool, patience: int = PATIENCE
    ) -> dict[str, pd.Series]:
        """The rows that each series can be judged on now. One that is behind holds up no other."""
        start = min(self.final[name] for name in names) if {*names} <= {*self.final} else None
        table, ready = self.table(options, long, start).reindex(columns=names), {}
        behind, _ = self._awaited(names, patience)
        stops, resumed = table.index.searchsorted(self._bounds(behind, options)), []
        for (name, series), stop in zip(table.items(), stops, strict=True):
            first, final = (_after(table, marks.get(name)) for marks in (self.judged, self.final))
            if len(filled := np.flatnonzero(series.iloc[final:first].notna())):
                first, behind_by = final + filled[0], first - final - filled[0]
                resumed += [f"{name} from {table.index[first]}"] * int(behind_by > 1)
            ready[name] = rows = series.iloc[first:stop]
            if len(rows):
                self.judged[name] = rows.index[-1]
            if (last := rows.last_valid_index()) is not None:
                self.final[name] = last
        if resumed:
            warn(
                f"Some readings came after their rows were taken as blank: {listing(resumed)}. "
                "They are judged now, and any silence that was told there was only a delay."
            )
        return ready

    def together(
        self, names: list[str], options: Options, long: bool, patience: int
    ) -> pd.DataFrame:
        """The rows that can be judged now, where each row needs all the series."""
        start = max(self.judged.values(), default=None)
        table, (_, due) = self.table(options, long, start), self._awaited(names, patience)
        first = due.argmin()
        stop = table.index.searchsorted(self._bounds(due, options)[first])
        ready = table.iloc[_after(table, start) : stop]
        if (waiting := len(self.history.recent) - due[first]) > self.lags.get(names[first], 0) + 1:
            warn(f"The last {waiting:,} rows wait for {names[first]}, which is behind.")
        if len(ready) or start is not None:
            self.skip(ready.index[-1] if len(ready) else start, names)
        return ready

    def passed(self, batch: pd.DataFrame) -> pd.DataFrame:
        """A pipe's rows, to be judged as they come; but for those beyond a leap in time."""
        aside = self.history.aside
        self.history.add(batch.groupby(level=0).last())
        if aside is not None and aside.index[0] <= self.history.newest:
            batch = pd.concat([aside, batch])
        batch = batch[batch.index <= self.history.newest]
        self.judged |= dict.fromkeys(batch, self.history.newest)
        for name, series in batch.loc[:, batch.notna().any()].items():
            last = series.dropna().index.max()
            self.final[name] = max(last, self.final.get(name, last))
        return batch

    def forget(self, frame: pd.DataFrame, names: list[str]) -> None:
        """Let go of old rows that are judged. `frame` was last added."""
        first = self.history.recent.index[0]
        self.history.forget(frame, names, min(self.judged.get(name, first) for name in names))

    def _awaited(self, names: list[str], patience: int) -> tuple[Ints, Ints]:
        """For each series, the first row that it may yet fill, and the first at which it is due.

        For one that is up to date, or is not awaited any longer, both are past the last row.
        """
        recent = self.history.recent
        present, size = recent.reindex(columns=names).notna().to_numpy(), len(recent)
        times = np.asarray(getattr(recent.index, "asi8", recent.index), float)
        behind, due = np.full((2, len(names)), size)
        for column in np.flatnonzero(~present[-1]):
            rows = np.flatnonzero(present[:, column])
            after = rows[-1] + 1 if len(rows) else 0
            soon = after
            if len(rows) > 1:  # a little early, as no clock is exact
                soon = times.searchsorted(times[rows[-1]] + 0.75 * np.median(np.diff(times[rows])))
            allowed = max(patience, 2 * self.lags.get(names[column], 0))
            if allowed and size - soon <= allowed:
                behind[column], due[column] = after, min(soon, size - 1)
        return behind, due

    def _bounds(self, rows: Ints, options: Options) -> pd.Index:
        """The label of each of these rows, or its step. Past the last is the soonest to come."""
        times = self.history.recent.index
        if not options.every:
            return times.append(times[-1:] + (_TICK if times.dtype.kind == "M" else 1))[rows]
        pace = (times[1:] - times[:-1]).min() if len(times) > 1 else _TICK
        return options.every.starts(times.append(times[-1:] + pace)[rows])


_TICK = pd.Timedelta(1, "us")


def _after(table: pd.DataFrame, label: Any) -> int:
    return 0 if label is None else int(table.index.searchsorted(label, "right"))


def _span(labels: pd.Index) -> str:
    first, last = (k if isinstance(k, pd.Timestamp) else f"row {k}" for k in labels[[0, -1]])
    return f"at {first}" if len(labels) == 1 else f"from {first} to {last}"
