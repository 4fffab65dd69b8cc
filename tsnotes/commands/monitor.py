"""``tsnotes monitor``: watch a plant's sensors, and print one line an event."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns, state
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core import checks
from tsnotes.core.display import counted, listing
from tsnotes.core.events import Event, gather
from tsnotes.immune import FaultMonitor
from tsnotes.reading.problems import rows, warn


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes monitor today.csv --healthy march.csv --state plant.state"
    shared.add_files(parser, "a sensor; repeat it for several; by default all", prices=False)
    healthy = parser.add_mutually_exclusive_group()
    about = "a run of healthy rows; repeat it for several"
    healthy.add_argument("--healthy", type=Path, action="append", metavar="FILE", help=about)
    about = "or else: the rows up to this time, or row number, are healthy"
    healthy.add_argument("--healthy-until", metavar="TIME", help=about)
    about = "the share of healthy rows that may be in alarm (0.01)"
    parser.add_argument("--false-alarms", type=float, metavar="SHARE", help=about)
    about = "tolerate no slow change: every lasting change is a lasting alarm"
    parser.add_argument("--no-creep", action="store_true", help=about)
    about = "a known fault, and a run of it; repeat it for several"
    twice: Any = {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "FILE")}
    parser.add_argument("--remember", help=about, **twice)
    shared.add_watching(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events. That is done here, since the state may be saved only afterwards."""
    others = [*(arguments.healthy or []), *(Path(file) for _, file in arguments.remember)]
    paths = state.report_paths(arguments, others)
    with state.kept(arguments.state, "monitor") as kept:
        frame = state.whole_rows(arguments)
        monitor = _monitor(arguments, frame, kept)
        new = kept.unseen(frame)
        readings = _readings(new, monitor, "the file", bool(arguments.column))
        with working("watching"):
            blame = monitor.blame(readings) if paths else None
            reports = monitor.run(readings)
        carried = Event(**kept.event) if kept.event and len(new) else None
        events = gather(reports, carried=carried)
        if paths and len(new):
            from tsnotes.commands.reports import alarms  # matplotlib is slow to import

            origin = shared.origin(arguments, {"false alarms": monitor.false_alarms})
            page = alarms.page(readings, reports, blame, events, monitor, origin + notes)
            files.save(paths, [files.as_csv(reports), page])
            say(f"wrote {paths[0]} and {paths[1]}")
        sys.stdout.buffer.write("".join(f"{_line(event)}\n" for event in events).encode())
        sys.stdout.flush()
        if len(new):
            kept.event = vars(events[-1]) if events and events[-1].open else None
        kept.saw(new)
    if arguments.exit_code and events:
        arguments.status = shared.FOUND
    if sys.stderr.isatty():
        say(f"{counted(len(events), 'event')} in {rows(len(new))}.")
    return ""


def _line(event: Event) -> str:
    sensors = ", ".join(" ".join(str(sensor).split()) for sensor in event.sensors)
    line = f"{event.start} to {event.end}  peak {event.peak:.2f}  sensors {sensors}"
    if event.fault:
        line += f"  fault {event.fault}"
    return f"{line}  still open" if event.open else line


def _monitor(arguments: Namespace, frame: pd.DataFrame, kept: state.State) -> FaultMonitor:
    """The state's monitor, or else a new one; taught any faults that it does not know."""
    rate = arguments.false_alarms
    if kept.method is None:
        rate = checks.number("--false-alarms", 0.01 if rate is None else rate, 0, 0.5, strict=True)
        if arguments.healthy:
            runs = [shared.input_table(arguments, [file]) for file in arguments.healthy]
        elif arguments.healthy_until:
            runs = [_until(frame, arguments.healthy_until)]
            kept.saw(runs[0])
            if len(runs[0]) == len(frame):
                warn("Every row is within --healthy-until, so none was watched.")
        else:
            raise ValueError("Say what is healthy, with --healthy FILE or --healthy-until TIME.")
        names = list(dict.fromkeys(name for one in runs for name in one))
        used = columns.find_columns(pd.DataFrame(columns=names), arguments.column) or names
        with working("learning"):
            kept.method = FaultMonitor(rate, creep=not arguments.no_creep)
            kept.method.fit([one.reindex(columns=used) for one in runs])
        if unwatched := kept.method.unwatched_:
            warn(f"Too few healthy readings to watch {listing(unwatched)}.")
    elif rate not in (None, kept.method.false_alarms) or (arguments.no_creep and kept.method.creep):
        warn("The state file has other settings, and they stand. Delete it to fit again.")
    monitor: FaultMonitor = kept.method
    known = monitor.faults_
    for name, file in arguments.remember:
        if name not in known:
            run = shared.input_table(arguments, [Path(file)])
            monitor.remember(name, _readings(run, monitor, file, bool(arguments.column)))
    return monitor


def _until(frame: pd.DataFrame, text: str) -> pd.DataFrame:
    """The rows up to a time, or up to a row's number from 0 where there are no times."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    try:
        last: Any = pd.to_datetime(text, format="ISO8601") if dated else int(text)
    except ValueError:
        example = (
            "a time such as 2024-03-31T18:00" if dated else "a row number, as there are no times"
        )
        raise ValueError(f"--healthy-until must be {example}, not {text!r}.") from None
    if dated and last.tz is None:
        last = last.tz_localize(frame.index.tz, ambiguous=False, nonexistent="shift_forward")
    elif dated:
        last = last.tz_convert(frame.index.tz)
    return frame[frame.index <= last]


def _readings(frame: pd.DataFrame, monitor: FaultMonitor, name: str, chosen: bool) -> pd.DataFrame:
    """The monitor's columns of `frame`. One that is absent counts as a sensor that dropped out."""
    sensors = monitor.sensors_
    absent = [sensor for sensor in sensors if sensor not in frame]
    if len(absent) == len(sensors):
        raise ValueError(f"None of the healthy data's sensors is in {name}: {listing(sensors)}.")
    if absent:
        warn(f"No readings of {listing(absent)} in {name}.")
    if not chosen and (extra := [column for column in frame if column not in sensors]):
        warn(f"Not in the healthy data, and so not watched: {listing(extra)}.")
    return frame.reindex(columns=sensors)
