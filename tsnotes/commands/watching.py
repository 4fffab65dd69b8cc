"""What ``tsnotes detect`` and ``tsnotes monitor`` share: their job, and its report's place."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from tsnotes.commands import arguments as shared
from tsnotes.commands.printing import Printer
from tsnotes.jobs.intake import Intake, Job
from tsnotes.reports import idle
from tsnotes.reports.targets import Target


def job(arguments: Namespace) -> Job:
    """The job that the flags describe."""
    return Job(shared.files(arguments), arguments.column, arguments.state, arguments.stale)


def target(arguments: Namespace, other_inputs: Iterable[Path] = ()) -> Target | None:
    """Where ``--out`` points, if it is given. That may be neither an input nor the state."""
    if not arguments.out:
        return None
    out = Target.folder(arguments.out, arguments.command)
    out.require_free(shared.files(arguments).others([*arguments.files, *other_inputs]).paths())
    written = (out.first.resolve(), out.page.resolve())
    if arguments.state and arguments.state.expanduser().resolve() in written:
        raise ValueError("--state names a file of the report. Give it another name.")
    return out


def check_growth(arguments: Namespace, intake: Intake, printer: Printer) -> None:
    """Tell once that the file has stopped growing, and again when it goes on."""
    printer.print(intake.staleness())
    if intake.is_missing and not arguments.stale:
        arguments.status = 1


def write_idle(out: Target, intake: Intake, notes: list[str]) -> None:
    """Replace the report by one that says that no row was new."""
    still_open = [notice for notice in intake.state.told.values() if notice.event.open]
    idle.write(out, intake.last, [(notice.series, notice.event) for notice in still_open], notes)
