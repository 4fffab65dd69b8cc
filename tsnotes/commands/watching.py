"""What ``tsnotes detect`` and ``tsnotes monitor`` share: their job, and the printing of events."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from tsnotes.commands import arguments as shared
from tsnotes.commands.flags.watching import FOUND
from tsnotes.jobs.feeding import Feed, Job
from tsnotes.jobs.notices import FIELDS, Notice, staleness
from tsnotes.jobs.state import State
from tsnotes.reports.lines import csv_line, json_line, stale_line
from tsnotes.reports.targets import Target

_RECORDS = {"json": json_line, "csv": csv_line}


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


def print_heading(arguments: Namespace) -> None:
    """Print what comes before any event."""
    if arguments.format == "csv":
        _print([",".join(FIELDS[arguments.command]) + "\n"])


def print_events(arguments: Namespace, lines: list[str], news: list[Notice]) -> None:
    """Print the `lines` of text, or else the `news` as records.

    The status that ``--exit-code`` asks for is set first, as printing may fail.
    """
    if arguments.exit_code and lines and not arguments.status:
        arguments.status = FOUND
    if arguments.format in _RECORDS:
        fields = FIELDS[arguments.command]
        records = [{field: notice.get(field) for field in fields} for notice in news]
        lines = [_RECORDS[arguments.format](record) for record in records]
    _print(lines)


def print_staleness(arguments: Namespace, feed: Feed, state: State) -> None:
    """Tell once that no row has come for ``--stale``, and again when one has."""
    stale, news = staleness(feed, state)
    print_events(arguments, [stale_line(*stale)] if stale else [], news)


def _print(lines: list[str]) -> None:
    sys.stdout.buffer.write("".join(lines).encode())
    sys.stdout.flush()
