"""The monitor of ``tsnotes monitor``: fitted and corrected as the flags say.

A scheduled job may repeat its flags, so no correction is made twice.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import periods
from tsnotes.commands.columns import find_columns
from tsnotes.commands.progress import say, working
from tsnotes.commands.state import State
from tsnotes.core import checks
from tsnotes.core.clock.periods import checked, within
from tsnotes.core.display import listing
from tsnotes.immune import FaultMonitor
from tsnotes.reading.problems import warn

_MANY: Any = {"action": "append", "default": []}
_PERIODS: Any = {"nargs": 2, "metavar": ("START", "END"), **_MANY}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags that fit and correct the monitor."""
    group = parser.add_argument_group("what is healthy", "With --state, only the first run fits.")
    healthy = group.add_mutually_exclusive_group()
    about = "a run of healthy rows; repeat it for several"
    healthy.add_argument("--healthy", type=Path, action="append", metavar="FILE", help=about)
    about = "or else: the rows up to this time, or row number, are healthy"
    healthy.add_argument("--healthy-until", metavar="TIME", help=about)
    about = "ISO times, or row numbers, between which the healthy rows were not; repeatable"
    group.add_argument("--exclude", help=about, **_PERIODS)
    about = "a run state: rows where it is 0 neither teach nor alarm"
    group.add_argument("--running", metavar="COLUMN", help=about)
    about = "tolerate no slow drift, and never accept a new level"
    group.add_argument("--no-creep", action="store_true", help=about)

    about = "These keep the fit, so any run may give them. All but the first can be repeated."
    group = parser.add_argument_group("corrections", about)
    about = "the share of healthy rows that may be in alarm (0.01)"
    group.add_argument("--false-alarms", type=float, metavar="SHARE", help=about)
    about = "a set point or the like, which explains the sensors but never alarms"
    group.add_argument("--setting", metavar="COLUMN", help=about, **_MANY)
    group.add_argument("--tolerate", help="a period of the file that was normal", **_PERIODS)
    about = "a known fault, and a run of it"
    group.add_argument("--remember", nargs=2, metavar=("NAME", "FILE"), help=about, **_MANY)
    about = "healthy rows with new sensors, which are watched from now on"
    group.add_argument("--add", type=Path, metavar="FILE", help=about, **_MANY)
    group.add_argument("--retire", metavar="COLUMN", help="a sensor to do without", **_MANY)


def taught(arguments: Namespace, frame: pd.DataFrame, kept: State) -> FaultMonitor:
    """The state's monitor, or else a new one; with any corrections that it has not had."""
    if arguments.false_alarms is not None:
        checks.number("--false-alarms", arguments.false_alarms, 0, 0.5, strict=True)
    runs = [] if kept.method else _fit(arguments, frame, kept)
    monitor: FaultMonitor = kept.method
    _adjust(arguments, monitor)
    _exchange(arguments, kept)
    for pair in arguments.tolerate:
        _tolerate(pair, [frame, *(run for run in runs if run.index.dtype.kind == "M")], kept)
    known = monitor.faults_
    for name, file in arguments.remember:
        if name not in known:
            run = shared.input_table(arguments, [Path(file)])
            monitor.remember(name, readings(run, monitor, file, bool(arguments.column)))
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


def _found(names: list[str], wanted: list[str]) -> list[str]:
    return find_columns(pd.DataFrame(columns=names), wanted)


def _fit(arguments: Namespace, frame: pd.DataFrame, kept: State) -> list[pd.DataFrame]:
    """Give the state a monitor, and return the healthy runs."""
    if arguments.healthy:
        runs = [shared.input_table(arguments, [file]) for file in arguments.healthy]
    elif arguments.healthy_until:
        runs = [periods.until(frame, arguments.healthy_until)]
        if len(runs[0]):
            kept.place.skip(runs[0].index[-1], list(frame))
        if len(runs[0]) == len(frame):
            warn("Every row is within --healthy-until, so none was watched.")
    else:
        raise ValueError("Say what is healthy, with --healthy FILE or --healthy-until TIME.")
    names = list(dict.fromkeys(name for one in runs for name in one))
    settings = _found(names, arguments.setting)
    running = _found(names, [arguments.running] if arguments.running else [])
    used = list(dict.fromkeys([*(_found(names, arguments.column) or names), *settings, *running]))
    exclude = [periods.period(pair, runs[0].index, "--exclude") for pair in arguments.exclude]
    monitor = FaultMonitor(
        arguments.false_alarms or 0.01,
        settings=settings,
        running=next(iter(running), None),
        creep=not arguments.no_creep,
    )
    with working("learning"):
        kept.method = monitor.fit([one.reindex(columns=used) for one in runs], exclude)
    if unwatched := monitor.unwatched_:
        warn(f"Not watched, as counters or for want of healthy readings: {listing(unwatched)}.")
    return runs


def _adjust(arguments: Namespace, monitor: FaultMonitor) -> None:
    names = [*columns_of(monitor), *monitor.retired_]
    running = _found(names, [arguments.running]) if arguments.running else [monitor.running]
    if running != [monitor.running] or (arguments.no_creep and monitor.creep):
        warn("The state file was fitted with other flags, and they stand. Delete it to fit again.")
    if arguments.false_alarms not in (None, monitor.false_alarms):
        monitor.adjust(false_alarms=arguments.false_alarms)
    if arguments.setting:
        settings = dict.fromkeys([*monitor.settings, *_found(names, arguments.setting)])
        monitor.adjust(settings=list(settings))


def _exchange(arguments: Namespace, kept: State) -> None:
    """Retire sensors, and then add some. Flags that the last run had too have been dealt with."""
    monitor, done = kept.method, kept.exchanged or []
    for name in arguments.retire:
        if f"retire {name}" not in done:
            monitor.retire(found := _found([*columns_of(monitor), *monitor.retired_], [name]))
            say(f"retired {listing(found)}")
    for file in arguments.add:
        if f"add {file}" in done and set(done) >= {f"retire {name}" for name in arguments.retire}:
            continue
        table, before = shared.input_table(arguments, [file]), _in_use(monitor)
        chosen = _found(list(table), arguments.column) or list(table)
        if new := [name for name in chosen if name not in before and table[name].count()]:
            monitor.add(table.reindex(columns=list(dict.fromkeys([*columns_of(monitor), *new]))))
        added = [name for name in _in_use(monitor) if name not in before]
        say(f"added {listing(added) if added else 'no sensor'} from {file}")
    kept.exchanged = [f"retire {name}" for name in arguments.retire]
    kept.exchanged += [f"add {file}" for file in arguments.add]


def _in_use(monitor: FaultMonitor) -> list[str]:
    return [name for name in columns_of(monitor) if name not in monitor.unwatched_]


def _tolerate(pair: list[str], tables: list[pd.DataFrame], kept: State) -> None:
    """Teach the period's rows, from the first table that has some, unless that has been done."""
    period = checked("--tolerate", [periods.period(pair, tables[0].index, "--tolerate")])
    key, done = " to ".join(pair), kept.tolerated or {}
    parts = (table[within("--tolerate", period, table.index)] for table in tables)
    rows = next((part for part in parts if len(part)), None)
    if rows is None and key not in done:
        warn(f"--tolerate has {key}, but this file has no row then. Give the file that has.")
    if rows is not None and (key not in done or rows.index[-1] > done[key]):
        kept.method.tolerate(rows.reindex(columns=columns_of(kept.method)))
        say(f"tolerated {key}")
        kept.tolerated = done | {key: rows.index[-1:].tolist()[0]}
