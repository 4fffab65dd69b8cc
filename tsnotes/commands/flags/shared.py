"""The arguments that several commands share."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

#: The keywords of `read`.
READING: dict[str, dict[str, Any]] = {
    "dates": {"choices": ["dmy", "mdy", "ymd"], "help": "the order of a date such as 01/02/03"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, . or ,"},
    "separator": {
        "metavar": "MARK",
        "type": lambda s: s.replace(r"\t", "\t"),
        "help": "between cells",
    },
    "encoding": {"help": "such as cp1250"},
    "missing": {"metavar": "MARK", "action": "append", "help": "one more mark for a missing value"},
    "duplicates": {
        "choices": ["first", "last", "mean", "sum", "rare"],
        "help": "which value a repeated time gets",
    },
    "zone": {"help": "of local times, such as Europe/Warsaw"},
    "every": {"metavar": "STEP", "help": "one row for each step, such as 15min, h, D, W or M"},
    "join": {"choices": ["rows", "columns"], "help": "files end to end, or side by side"},
    "sheet": {"help": "of a spreadsheet"},
}


def add_files(
    parser: ArgumentParser, column: str, *, optional: bool = False, prices: bool = True
) -> None:
    """The files, how to read them, and ``--column``, whose help is `column`."""
    about = "text, JSON, spreadsheet or Parquet, packed or not; - is standard input"
    if optional:
        about += "; without one, the book's data"
    parser.add_argument(
        "files", nargs="*" if optional else "+", type=Path, metavar="FILE", help=about
    )
    parser.add_argument("--column", action="append", default=[], metavar="NAME", help=column)
    if prices:
        about = "what to do with rows whose price cannot be right, such as 0"
        parser.add_argument("--suspects", choices=["drop", "keep"], help=about)
    group = parser.add_argument_group("reading files (needed only when an error asks)")
    for flag, settings in READING.items():
        group.add_argument(f"--{flag}", **settings)


def add_out(parser: ArgumentParser) -> None:
    """Where the report goes."""
    name = parser.get_default("command")
    about = f"write {name}.csv and {name}.html"
    parser.add_argument("--out", type=Path, metavar="FOLDER", help=about)


def add_workers(parser: ArgumentParser) -> None:
    """More cores, or a cluster."""
    parser.add_argument("--jobs", type=int, default=1, help="workers; -1 is one a core (1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
