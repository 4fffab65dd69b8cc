"""``tsnotes monitor``: watch a plant's sensors, and print one line an event."""

import sys
from argparse import Namespace

from tsnotes.commands import arguments as shared
from tsnotes.commands import watching
from tsnotes.core.display import counted
from tsnotes.core.progress import say
from tsnotes.jobs import monitoring
from tsnotes.jobs.feeding import Feed
from tsnotes.jobs.state import kept
from tsnotes.jobs.teaching import Lessons
from tsnotes.reading.problems import rows
from tsnotes.reports import idle
from tsnotes.reports.lines import fault_line
from tsnotes.reports.tables import as_csv, labelled


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events. That is done here, since the state may be saved only afterwards."""
    job = watching.job(arguments)
    lessons = shared.filled(Lessons, arguments)
    out = watching.target(arguments, lessons.files())
    with kept(job.state, "monitor") as state:
        feed = Feed(job, state.place)
        watching.print_heading(arguments)
        readings, outputs, blame, events, news = monitoring.judge(
            feed, lessons, state, reported=bool(out)
        )
        if out and len(readings):
            from tsnotes.reports import alarms  # matplotlib is slow to import

            about = shared.origin(arguments, {"false alarms": state.method.false_alarms}) + notes
            report = alarms.report(readings, outputs, blame, events, state.method, about)
            out.write({"monitor": as_csv(labelled(outputs))}, report)
        watching.print_events(arguments, [fault_line(event) for event in events], news)
        watching.print_staleness(arguments, feed, state)
        if out and not len(readings):
            about = shared.origin(arguments, {}) + notes
            idle.write(out, state.place.history.newest, state.told.values(), about)
    if sys.stderr.isatty():
        say(f"{counted(len(events), 'event')} in {rows(len(readings))}.")
    return ""
