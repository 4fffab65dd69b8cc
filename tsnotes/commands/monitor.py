"""``tsnotes monitor``: watch a plant's sensors, and print one line an event."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from tsnotes.commands import arguments as shared
from tsnotes.commands import state, teaching
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core.display import counted
from tsnotes.core.events import Event, gather
from tsnotes.reading.problems import rows


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes monitor today.csv --healthy march.csv --state plant.state"
    shared.add_files(parser, "a sensor; repeat it for several; by default all", prices=False)
    shared.add_watching(parser)
    teaching.add_arguments(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events. That is done here, since the state may be saved only afterwards."""
    others = [*(arguments.healthy or []), *arguments.add]
    paths = state.report_paths(arguments, others + [Path(file) for _, file in arguments.remember])
    with state.kept(arguments.state, "monitor") as kept:
        frame = state.whole_rows(arguments)
        monitor = teaching.taught(arguments, frame, kept)
        new = kept.unseen(frame)
        readings = teaching.readings(new, monitor, "the file", bool(arguments.column))
        with working("watching"):
            blame = monitor.blame(readings) if paths else None
            reports = monitor.run(readings, explain=True)
        carried = Event(**kept.event) if kept.event and len(new) else None
        events = gather(reports, carried=carried)
        if paths and len(new):
            from tsnotes.commands.reports import alarms  # matplotlib is slow to import

            origin = shared.origin(arguments, {"false alarms": monitor.false_alarms})
            page = alarms.page(readings, reports, blame, events, monitor, origin + notes)
            files.save(paths, [files.as_csv(reports), page])
            say(f"wrote {paths[0]} and {paths[1]}")
        shared.note_events(arguments, events)
        sys.stdout.buffer.write("".join(f"{_line(event)}\n" for event in events).encode())
        sys.stdout.flush()
        if len(new):
            kept.event = vars(events[-1]) if events and events[-1].open else None
        kept.saw(new)
    if sys.stderr.isatty():
        say(f"{counted(len(events), 'event')} in {rows(len(new))}.")
    return ""


def _line(event: Event) -> str:
    sensors = ", ".join(" ".join(str(sensor).split()) for sensor in event.sensors)
    line = f"{event.start} to {event.end}  peak {event.peak:.2f}  sensors {sensors}"
    if event.fault:
        line += f"  fault {event.fault}"
    if event.kind not in (None, "disagrees"):
        line += f"  {event.kind}"
    return f"{line}  still open" if event.open else line
