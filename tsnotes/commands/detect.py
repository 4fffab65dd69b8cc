"""``tsnotes detect``: watch every series of a file or a pipe, and print one line an event."""

import sys
from argparse import Namespace

from tsnotes.commands import arguments as shared
from tsnotes.commands import watching
from tsnotes.commands.interrupts import interruptible
from tsnotes.core.display import counted
from tsnotes.core.progress import say
from tsnotes.jobs.detection import Detection
from tsnotes.jobs.replay import replay
from tsnotes.jobs.state import kept
from tsnotes.jobs.watching import Tuning
from tsnotes.reading.problems import rows
from tsnotes.reports import idle
from tsnotes.reports.lines import event_lines, incident_lines, replay_table
from tsnotes.reports.tables import as_csv, labelled


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events as they are found. The state is saved only after they are out."""
    job = watching.job(arguments)
    tuning = shared.filled(Tuning, arguments)
    if arguments.incidents:
        if arguments.state or arguments.out:
            raise ValueError("--incidents replays the whole file, so leave out --state and --out.")
        return replay_table(replay(job, tuning, arguments.incidents))
    out = watching.target(arguments)
    if job.stale and job.files.is_stdin:
        raise ValueError("--stale looks at when a file has grown, so name the file.")
    with kept(job.state, "detect") as state:
        detection = Detection(job, tuning, state, reported=bool(out))
        count = _watch(arguments, detection)
        if not detection.is_live:
            watching.print_staleness(arguments, detection.feed, state)
        detection.warn_if_short()
        about = shared.origin(arguments, tuning.described()) + notes
        if out and (outputs := detection.outputs()):
            from tsnotes.reports import anomalies  # matplotlib is slow to import

            table, report = anomalies.report(outputs, detection.before.scalogram, about)
            out.write({"detect": as_csv(labelled(table))}, report)
        elif out:
            idle.write(out, state.place.history.newest, state.told.values(), about)
    if sys.stderr.isatty():
        events = counted(count, "incident" if arguments.group else "event")
        say(f"{events} in {rows(max(detection.seen.values(), default=0))}.")
    return ""


def _watch(arguments: Namespace, detection: Detection) -> int:
    """Print the events of each batch of rows, and return how many there were."""
    watching.print_heading(arguments)
    batches = detection.batches()
    if detection.is_live:
        batches = interruptible(batches, arguments)
    count = 0
    for batch in batches:
        events, news = detection.judge(batch)
        lines = incident_lines(events) if arguments.group else event_lines(events)
        watching.print_events(arguments, lines, news)
        detection.checkpoint(news)
        count += len(lines)
    return count
