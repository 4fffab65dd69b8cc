"""The arguments of the commands that run no method on a user's data."""

from argparse import ArgumentParser
from pathlib import Path

from tsnotes.commands.flags.shared import add_files


def read(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes read``."""
    parser.epilog = "Example: tsnotes read 2019.zip 2020.zip"
    add_files(parser, "a column to print; repeat it for several; by default all")


def sample(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes sample``."""
    parser.epilog = "Example: tsnotes sample demand | tsnotes forecast - --steps 48"
    about = (
        "demand: twelve weeks of half-hourly electricity; meter: three years of hourly; "
        "plant: 52 sensors of a simulated plant, whose fault begins in row 1120"
    )
    parser.add_argument("name", choices=["demand", "meter", "plant"], help=about)


def compile_(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes compile``: it has none."""
    parser.epilog = "For an image that will run on other processors, set NUMBA_CPU_NAME=generic."


def lab(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes lab``."""
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="for the copies; edited ones are kept"
    )
    parser.add_argument("--no-open", action="store_true", help="only write the copies")


def book(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes book``."""
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="new, empty, or holding an earlier copy"
    )
    parser.add_argument(
        "--no-run", action="store_true", help="use the stored results; takes seconds, not minutes"
    )
