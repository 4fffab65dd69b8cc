"""``tsnotes monitor``: watch a plant's sensors, and print one line an event."""

import sys
from argparse import Namespace

from tsnotes.commands import arguments as shared
from tsnotes.commands import watching
from tsnotes.commands.printing import Printer
from tsnotes.core.display import counted
from tsnotes.core.progress import say
from tsnotes.jobs.intake import Intake
from tsnotes.jobs.monitoring import Monitoring
from tsnotes.jobs.state import kept
from tsnotes.jobs.teaching import Lessons
from tsnotes.reading.problems import rows
from tsnotes.reports.tables import as_csv, labelled


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events. That is done here, since the state may be saved only afterwards."""
    job = watching.job(arguments)
    lessons = shared.filled(Lessons, arguments)
    out = watching.target(arguments, lessons.files())
    with kept(job.state, "monitor") as state, watching.warning_once(state, notes):
        intake = Intake(job, state)
        monitoring = Monitoring(intake, lessons, reported=bool(out))
        printer = Printer(arguments, state)
        printer.print(monitoring.judge())
        watching.check_growth(arguments, intake, printer)
        if out and (found := monitoring.findings):
            from tsnotes.reports import alarms  # matplotlib is slow to import

            about = shared.origin(arguments, {"false alarms": found.monitor.false_alarms}) + notes
            report = alarms.report(
                found.readings, found.outputs, found.blame, found.events, found.monitor, about
            )
            out.write({"monitor": as_csv(labelled(found.outputs))}, report)
        elif out:
            watching.write_idle(out, intake, shared.origin(arguments, {}) + notes)
    if sys.stderr.isatty():
        say(f"{counted(printer.alerts, 'event')} in {rows(monitoring.new_rows)}.")
    return ""
