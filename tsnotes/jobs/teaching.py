"""The monitor of ``tsnotes monitor``: fitted and corrected as the user says.

A scheduled job may repeat its flags, so no correction is made twice.
"""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock.periods import checked, within
from tsnotes.core.display import listing
from tsnotes.core.progress import say, working
from tsnotes.immune import FaultMonitor
from tsnotes.jobs import periods
from tsnotes.jobs.feeding import Job
from tsnotes.jobs.state import State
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

    def files(self) -> list[Path]:
        """Every file that is named."""
        return [*(self.healthy or []), *self.add, *(Path(file) for _, file in self.remember)]


def taught(job: Job, lessons: Lessons, frame: pd.DataFrame, state: State) -> FaultMonitor:
    """The state's monitor, or else a new one; with any corrections that it has not had."""
    if lessons.false_alarms is not None:
        checks.number("--false-alarms", lessons.false_alarms, 0, 0.5, strict=True)
    runs = [] if state.method else _fit(job, lessons, frame, state)
    monitor: FaultMonitor = state.method
    _adjust(lessons, monitor)
    _exchange(job, lessons, state)
    for pair in lessons.tolerate:
        _tolerate(pair, [frame, *(run for run in runs if run.index.dtype.kind == "M")], state)
    remembered = monitor.faults_
    for name, file in lessons.remember:
        if name not in remembered:
            run = job.files.others([file]).table()
            monitor.remember(name, readings(run, monitor, file, bool(job.columns)))
    return monitor


def readings(frame: pd.DataFrame, monitor: FaultMonitor, name: str, chosen: bool) -> pd.DataFrame:
    """The monitor's columns of `frame`. One that is absent counts as a sensor that is blank."""
    used = columns_of(monitor)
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


def _fit(job: Job, lessons: Lessons, frame: pd.DataFrame, state: State) -> list[pd.DataFrame]:
    """Give the state a monitor, and return the healthy runs."""
    if lessons.healthy:
        runs = [job.files.others([file]).table() for file in lessons.healthy]
    elif lessons.healthy_until:
        runs = [periods.until(frame, lessons.healthy_until)]
        if len(runs[0]):
            state.place.skip(runs[0].index[-1], list(frame))
        if len(runs[0]) == len(frame):
            warn("Every row is within --healthy-until, so none was watched.")
    else:
        raise ValueError("Say what is healthy, with --healthy FILE or --healthy-until TIME.")
    names = list(dict.fromkeys(name for run in runs for name in run))
    settings = find_columns(names, lessons.setting)
    running = find_columns(names, [lessons.running] if lessons.running else [])
    used = list(dict.fromkeys([*(find_columns(names, job.columns) or names), *settings, *running]))
    exclude = [periods.period(pair, runs[0].index, "--exclude") for pair in lessons.exclude]
    monitor = FaultMonitor(
        lessons.false_alarms or _FALSE_ALARMS,
        settings=settings,
        running=next(iter(running), None),
        creep=not lessons.no_creep,
    )
    with working("learning"):
        state.method = monitor.fit([run.reindex(columns=used) for run in runs], exclude)
    if unwatched := monitor.unwatched_:
        warn(f"Not watched, as counters or for want of healthy readings: {listing(unwatched)}.")
    return runs


def _adjust(lessons: Lessons, monitor: FaultMonitor) -> None:
    names = [*columns_of(monitor), *monitor.retired_]
    running = find_columns(names, [lessons.running]) if lessons.running else [monitor.running]
    if running != [monitor.running] or (lessons.no_creep and monitor.creep):
        warn("The state file was fitted with other flags, and they stand. Delete it to fit again.")
    if lessons.false_alarms not in (None, monitor.false_alarms):
        monitor.adjust(false_alarms=lessons.false_alarms)
    if lessons.setting:
        settings = dict.fromkeys([*monitor.settings, *find_columns(names, lessons.setting)])
        monitor.adjust(settings=list(settings))


def _exchange(job: Job, lessons: Lessons, state: State) -> None:
    """Retire sensors, and then add some. Flags that the last run had too have been dealt with."""
    monitor, done = state.method, state.exchanged or []
    for name in lessons.retire:
        if f"retire {name}" not in done:
            sensors = find_columns([*columns_of(monitor), *monitor.retired_], [name])
            monitor.retire(sensors)
            say(f"retired {listing(sensors)}")
    for file in lessons.add:
        if f"add {file}" in done and set(done) >= {f"retire {name}" for name in lessons.retire}:
            continue
        table, before = job.files.others([file]).table(), _in_use(monitor)
        chosen = find_columns(list(table), job.columns) or list(table)
        if new := [name for name in chosen if name not in before and table[name].count()]:
            monitor.add(table.reindex(columns=list(dict.fromkeys([*columns_of(monitor), *new]))))
        added = [name for name in _in_use(monitor) if name not in before]
        say(f"added {listing(added) if added else 'no sensor'} from {file}")
    state.exchanged = [f"retire {name}" for name in lessons.retire]
    state.exchanged += [f"add {file}" for file in lessons.add]


def _in_use(monitor: FaultMonitor) -> list[str]:
    return [name for name in columns_of(monitor) if name not in monitor.unwatched_]


def _tolerate(pair: list[str], tables: list[pd.DataFrame], state: State) -> None:
    """Teach the period's rows, from the first table that has some, unless that has been done."""
    period = checked("--tolerate", [periods.period(pair, tables[0].index, "--tolerate")])
    key, done = " to ".join(pair), state.tolerated or {}
    parts = (table[within("--tolerate", period, table.index)] for table in tables)
    rows = next((part for part in parts if len(part)), None)
    if rows is None and key not in done:
        warn(f"--tolerate has {key}, but this file has no row then. Give the file that has.")
    if rows is not None and (key not in done or rows.index[-1] > done[key]):
        state.method.tolerate(rows.reindex(columns=columns_of(state.method)))
        say(f"tolerated {key}")
        state.tolerated = done | {key: rows.index[-1:].tolist()[0]}
