"""``tsnotes read``: print files as they are understood."""

from argparse import ArgumentParser, Namespace

from tsnotes.commands import columns
from tsnotes.commands.arguments import add_files, input_table
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports.files import as_csv
from tsnotes.reading import suspect_rows


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes read 2019.zip 2020.zip"
    add_files(parser, "a column to print; repeat it for several; by default all")


def run(arguments: Namespace, notes: list[str]) -> str:
    """The table as CSV."""
    frame = input_table(arguments)
    used = columns.find_columns(frame, arguments.column) or list(frame)
    with working("writing"):
        if not arguments.suspects and len(found := suspect_rows(frame, used)):
            say(f"{columns.describe_suspects(found)} Pass --suspects drop to leave them out.")
        return as_csv(columns.screened(frame, used, arguments.suspects or "keep"))
