"""What ``tsnotes detect`` and ``tsnotes monitor`` share: their job, and its report's place."""

import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tsnotes.commands import arguments as shared
from tsnotes.commands.printing import Printer
from tsnotes.jobs.intake import Intake, Job
from tsnotes.jobs.state import State
from tsnotes.reports import idle
from tsnotes.reports.targets import Target

_MOST_WARNED = 100  # warnings that are remembered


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


@contextmanager
def warning_once(state: State, notes: list[str]) -> Iterator[None]:
    """Give no warning again while it holds, as cron mails each one. The report's `notes` get all.

    One is forgotten when a run with new rows has had no cause for it.
    """
    show, present, given = warnings.showwarning, state.ledger.present, []

    def show_if_new(message: Any, *details: Any) -> None:
        given.append(str(message))
        if str(message) in state.warned:
            notes.append(str(message))
        else:
            show(message, *details)

    with warnings.catch_warnings():
        warnings.showwarning = show_if_new  # type: ignore[assignment]
        yield
    earlier = state.warned if state.ledger.present == present else []
    state.warned = list(dict.fromkeys([*earlier, *given]))[-_MOST_WARNED:]


def check_growth(arguments: Namespace, intake: Intake, printer: Printer) -> None:
    """Tell once that the file has stopped growing, and again when it goes on."""
    printer.print(intake.staleness())
    if intake.is_missing and not arguments.stale:
        arguments.status = 1


def write_idle(out: Target, intake: Intake, notes: list[str]) -> None:
    """Replace the report by one that says that no row was new."""
    still_open = [notice for notice in intake.state.told.values() if notice.event.open]
    idle.write(out, intake.last, [(notice.series, notice.event) for notice in still_open], notes)
