"""``tsnotes monitor``: watch a plant's sensors, and print one line an event."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import notices, state, teaching
from tsnotes.commands.feeding import Feed
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core.display import counted
from tsnotes.core.events import Event, gather
from tsnotes.reading import offsets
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
    with state.kept(arguments.state, "monitor") as kept, offsets.noted() as clock:
        feed, new, events = Feed(arguments, kept.place, clock), pd.DataFrame(), []
        notices.begin(arguments)
        if feed.read(teaching.columns_of(kept.method) if kept.method else []):
            needed = kept.method is None or arguments.tolerate
            monitor = teaching.taught(arguments, feed.whole() if needed else new, kept)
            new = feed.together(teaching.columns_of(monitor))
            new = teaching.readings(new, monitor, "the file", bool(arguments.column))
        if len(new):
            with working("watching"):
                blame = monitor.blame(new) if paths else None
                reports = monitor.run(new, explain=True)
            events = gather(reports, carried=Event(**kept.event) if kept.event else None)
            kept.event = vars(events[-1]) if events and events[-1].open else None
        if paths and len(new):
            from tsnotes.commands.reports import alarms  # matplotlib is slow to import

            origin = shared.origin(arguments, {"false alarms": monitor.false_alarms})
            page = alarms.page(new, reports, blame, events, monitor, origin + notes)
            files.save(paths, [files.as_csv(reports), page])
            say(f"wrote {paths[0]} and {paths[1]}")
        shared.note_events(arguments, events)
        lines = [f"{_line(event)}\n" for event in events]
        notices.tell(arguments, kept, lines, [notices.notice("plant", one) for one in events])
        notices.tell_if_stale(arguments, kept, feed.last)
        if paths and not len(new):
            notices.report_no_rows(paths, kept, shared.origin(arguments, {}) + notes)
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
