"""``tsnotes read``: print files as they are understood."""

from argparse import Namespace

from tsnotes.commands import columns
from tsnotes.commands.arguments import files
from tsnotes.core.progress import say, working
from tsnotes.reading import suspect_rows
from tsnotes.reading.names import find_columns
from tsnotes.reports.tables import as_csv, labelled


def run(arguments: Namespace, notes: list[str]) -> str:
    """The table as CSV."""
    frame = files(arguments).table()
    used = find_columns(frame, arguments.column) or list(frame)
    with working("writing"):
        if not arguments.suspects and len(suspects := suspect_rows(frame, used)):
            say(f"{columns.describe_suspects(suspects)} Pass --suspects drop to leave them out.")
        return as_csv(labelled(columns.screened(frame, used, arguments.suspects or "keep")))
