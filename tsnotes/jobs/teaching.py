"""The monitor of ``tsnotes monitor``: fitted and corrected as the user says.

A scheduled job may repeat its flags, so no correction is made twice.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock.periods import checked, within
from tsnotes.core.display import listing
from tsnotes.core.panel.headers import respelled
from tsnotes.core.progress import say, working
from tsnotes.immune import FaultMonitor
from tsnotes.jobs import periods
from tsnotes.jobs.intake import Job
from tsnotes.reading.names import find_columns
from tsnotes.reading.problems import warn

_FALSE_ALARMS = 0.01


@dataclass(frozen=True)
class Lessons:
    """What the user teaches the monitor. Columns, times and row numbers are as they were written.

    Attributes
    ----------
    healthy, healthy_until, exclude, running, no_creep
        What is healthy. Only the run that fits the monitor heeds these.
    false_alarms, setting, tolerate, remember, add, retire
        Corrections, which keep the fit.
    """

    healthy: list[Path] | None
    healthy_until: str | None
    exclude: list[list[str]]
    running: str | None
    no_creep: bool
    false_alarms: float | None
    setting: list[str]
    tolerate: list[list[str]]
    remember: list[list[str]]
    add: list[Path]
    retire: list[str]

    def __post_init__(self) -> None:
        if self.false_alarms is not None:
            checks.number("--false-alarms", self.false_alarms, 0, 0.5, strict=True)

    def files(self) -> list[Path]:
        """Every file that is named."""
        return [*(self.healthy or []), *self.add, *(Path(file) for _, file in self.remember)]

    def corrections(self) -> dict[str, list[str]]:
        """Each kind of correction that is given, as text."""
        given: dict[str, list[Any]] = {
            "false_alarms": [] if self.false_alarms is None else [self.false_alarms],
            "setting": self.setting,
            "tolerate": [" to ".join(pair) for pair in self.tolerate],
            "remember": [name for name, _ in self.remember],
            "add": self.add,
            "retire": self.retire,
        }
        return {flag: list(map(str, values)) for flag, values in given.items()}

    def are_new(self, done: dict[str, list[str]]) -> bool:
        """Whether some correction is not among those `done` in the last run."""
        return any(
            set(texts) - set(done.get(flag, ())) for flag, texts in self.corrections().items()
        )


def correct(monitor: FaultMonitor, job: Job, lessons: Lessons, done: dict[str, list[str]]) -> None:
    """Adjust the monitor, and exchange its sensors, unless that was `done` in the last run."""
    _adjust(lessons, monitor)
    _exchange(monitor, job, lessons, done)


def retiring(monitor: FaultMonitor, lessons: Lessons, done: dict[str, list[str]]) -> list[str]:
    """The sensors that ``--retire`` names, and did not in the last run."""
    names = [name for name in lessons.retire if name not in done.get("retire", ())]
    return find_columns(known_to(monitor), names)


def remember(monitor: FaultMonitor, job: Job, lessons: Lessons) -> None:
    """Teach the faults that it does not know."""
    remembered = monitor.faults_
    for name, file in lessons.remember:
        if name not in remembered:
            monitor.remember(
                name, readings(job.other_table(file), monitor, file, bool(job.columns))
            )


def as_known(frame: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """With these `names` for the columns that differ from them only in letter case."""
    return frame.set_axis(respelled(list(frame), list(names)), axis=1)


def known_to(monitor: FaultMonitor | None) -> list[str]:
    """The names that a monitor has for columns, if there is one."""
    return [*columns_of(monitor), *monitor.retired_] if monitor else []


def readings(frame: pd.DataFrame, monitor: FaultMonitor, name: str, chosen: bool) -> pd.DataFrame:
    """The monitor's columns of `frame`. One that is absent counts as a sensor that is blank."""
    frame, used = as_known(frame, known_to(monitor)), columns_of(monitor)
    if not any(sensor in frame for sensor in monitor.sensors_):
        sensors = listing(monitor.sensors_)
        raise ValueError(f"None of the healthy data's sensors is in {name}: {sensors}.")
    if absent := [column for column in used if column not in frame]:
        warn(f"No readings of {listing(absent)} in {name}. If that is for good, use --retire.")
    extra = [column for column in frame if column not in (*used, *monitor.retired_)]
    if extra and not chosen:
        warn(f"Not in the healthy data, and so not watched: {listing(extra)}. See --add.")
    return frame.reindex(columns=used)


def columns_of(monitor: FaultMonitor) -> list[str]:
    """The columns that the monitor reads."""
    others = [name for name in (*monitor.settings, monitor.running) if name is not None]
    names = dict.fromkeys([*monitor.sensors_, *others])
    return [name for name in names if name not in monitor.retired_]


def healthy_runs(job: Job, lessons: Lessons, log: pd.DataFrame) -> list[pd.DataFrame]:
    """The healthy files, with the names that the `log` has; or else its first rows."""
    if lessons.healthy:
        runs, names = [], dict.fromkeys(log)
        for file in lessons.healthy:
            runs.append(as_known(job.other_table(file), names))
            names |= dict.fromkeys(runs[-1])
        return runs
    if not lessons.healthy_until:
        raise ValueError("Say what is healthy, with --healthy FILE or --healthy-until TIME.")
    run = log[periods.until(job.shown(log.index), lessons.healthy_until)]
    if len(run) == len(log):
        warn("Every row is within --healthy-until, so none was watched.")
    return [run]


def fitted(job: Job, lessons: Lessons, runs: list[pd.DataFrame]) -> FaultMonitor:
    """A new monitor, which has learned from the healthy `runs`."""
    names = list(dict.fromkeys(name for run in runs for name in run))
    settings = find_columns(names, lessons.setting)
    running = find_columns(names, [lessons.running] if lessons.running else [])
    used = list(dict.fromkeys([*(find_columns(names, job.columns) or names), *settings, *running]))
    labels = job.shown(runs[0].index)
    exclude = [periods.period(pair, labels, "--exclude") for pair in lessons.exclude]
    monitor = FaultMonitor(
        lessons.false_alarms or _FALSE_ALARMS,
        settings=settings,
        running=next(iter(running), None),
        creep=not lessons.no_creep,
    )
    with working("learning"):
        monitor.fit([run.reindex(columns=used) for run in runs], exclude)
    if unwatched := monitor.unwatched_:
        warn(f"Not watched, for want of healthy readings: {listing(unwatched)}.")
    return monitor


def _adjust(lessons: Lessons, monitor: FaultMonitor) -> None:
    names = known_to(monitor)
    running = find_columns(names, [lessons.running]) if lessons.running else [monitor.running]
    if running != [monitor.running] or (lessons.no_creep and monitor.creep):
        warn("The state file was fitted with other flags, and they stand. Delete it to fit again.")
    if lessons.false_alarms not in (None, monitor.false_alarms):
        monitor.adjust(false_alarms=lessons.false_alarms)
    if lessons.setting:
        settings = dict.fromkeys([*monitor.settings, *find_columns(names, lessons.setting)])
        monitor.adjust(settings=list(settings))


def _exchange(
    monitor: FaultMonitor, job: Job, lessons: Lessons, done: dict[str, list[str]]
) -> None:
    """Retire sensors, and then add some. Flags that the last run had too have been dealt with."""
    if retired := retiring(monitor, lessons, done):
        monitor.retire(retired)
        say(f"retired {listing(retired)}")
    for file in lessons.add:
        if str(file) in done.get("add", ()) and not retired:
            continue
        table, before = as_known(job.other_table(file), known_to(monitor)), _in_use(monitor)
        chosen = find_columns(list(table), job.columns) or list(table)
        if new := [name for name in chosen if name not in before and table[name].count()]:
            monitor.add(table.reindex(columns=list(dict.fromkeys([*columns_of(monitor), *new]))))
        added = [name for name in _in_use(monitor) if name not in before]
        say(f"added {listing(added) if added else 'no sensor'} from {file}")


def _in_use(monitor: FaultMonitor) -> list[str]:
    return [name for name in columns_of(monitor) if name not in monitor.unwatched_]


def tolerate(
    monitor: FaultMonitor,
    job: Job,
    pair: list[str],
    tables: list[pd.DataFrame],
    done: dict[str, Any],
) -> bool:
    """Teach a period's rows, from the first table that has some. Return whether any were new.

    `done` has the last row taught of each period.
    """
    labels = job.shown(tables[0].index)
    period = checked("--tolerate", [periods.period(pair, labels, "--tolerate")])
    key = " to ".join(pair)
    parts = (table[within("--tolerate", period, table.index)] for table in tables)
    rows = next((part for part in parts if len(part)), None)
    if rows is None and key not in done:
        warn(f"--tolerate has {key}, but this file has no row then. Give the file that has.")
    if rows is None or (key in done and rows.index[-1] <= done[key]):
        return False
    monitor.tolerate(rows.reindex(columns=columns_of(monitor)))
    say(f"tolerated {key}")
    done[key] = rows.index[-1:].tolist()[0]
    return True
