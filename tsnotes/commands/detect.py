"""``tsnotes detect``: watch every series of a file or a pipe, and print one line an event."""

import sys
from argparse import Namespace

from tsnotes.commands import arguments as shared
from tsnotes.commands import watching
from tsnotes.commands.interrupts import interruptible
from tsnotes.commands.printing import Printer
from tsnotes.core.display import counted
from tsnotes.core.progress import say
from tsnotes.jobs.detection import Detection
from tsnotes.jobs.review import review
from tsnotes.jobs.state import kept
from tsnotes.jobs.tuning import Tuning
from tsnotes.reading.problems import rows
from tsnotes.reports.lines import replay_table
from tsnotes.reports.tables import as_csv, labelled


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events as they are found. The state is saved only after they are out."""
    job = watching.job(arguments)
    tuning = shared.filled(Tuning, arguments)
    if arguments.incidents:
        if arguments.state or arguments.out:
            raise ValueError("--incidents replays the whole file, so leave out --state and --out.")
        return replay_table(review(job, tuning, arguments.incidents))
    out = watching.target(arguments)
    if job.stale and job.files.is_stdin:
        raise ValueError("--stale looks at when a file has grown, so name the file.")
    with kept(job.state, "detect") as state, watching.warning_once(state, notes):
        detection = Detection(job, tuning, state, reported=bool(out))
        printer = Printer(arguments, state)
        _watch(arguments, detection, printer)
        watching.check_growth(arguments, detection.intake, printer)
        detection.warn_if_short()
        about = shared.origin(arguments, tuning.described()) + notes
        recording = detection.recording
        if out and recording and (outputs := recording.outputs()):
            from tsnotes.reports import anomalies  # matplotlib is slow to import

            found = {name: recording.events(name) for name in outputs}
            table, report = anomalies.report(outputs, found, recording.scalogram, about)
            out.write({"detect": as_csv(labelled(table))}, report)
        elif out:
            watching.write_idle(out, detection.intake, about)
    if sys.stderr.isatty():
        events = counted(printer.alerts, "incident" if arguments.group else "event")
        say(f"{events} in {rows(max(detection.seen.values(), default=0))}.")
    return ""


def _watch(arguments: Namespace, detection: Detection, printer: Printer) -> None:
    """Print the news of each batch of rows. A pipe is followed for as long as anyone reads that."""
    batches = detection.batches()
    if detection.is_live:
        batches = interruptible(batches, arguments)
    for batch in batches:
        printer.print(news := detection.judge(batch))
        detection.keep_up(news)
        if printer.is_unread:
            break
