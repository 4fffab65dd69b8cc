"""The arguments that several commands share, and what they stand for."""

import glob
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import pandas as pd

import tsnotes
from tsnotes.commands.progress import working
from tsnotes.reading.clocks import Every

#: The exit status that means an event; 1 and 2 are errors.
FOUND = 3
_READING: dict[str, dict[str, Any]] = {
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
    for flag, settings in _READING.items():
        group.add_argument(f"--{flag}", **settings)


def add_out(parser: ArgumentParser) -> None:
    """Where the report goes."""
    name = parser.get_default("command")
    about = f"write {name}.csv and {name}.html"
    parser.add_argument("--out", type=Path, metavar="FOLDER", help=about)


def add_watching(parser: ArgumentParser) -> None:
    """What a scheduled job needs. Such a job does not stop for a few repeated times."""
    about = "keep what was learned in this file, and next time skip the rows already seen"
    parser.add_argument("--state", type=Path, metavar="FILE", help=about)
    about = f"exit with status {FOUND} if there is an event"
    parser.add_argument("--exit-code", action="store_true", help=about)
    about = "json and csv print an event again when it worsens or ends (text)"
    parser.add_argument("--format", choices=["text", "json", "csv"], default="text", help=about)
    about = "make it an event if the file has had no new row for so long, such as 15min or 2h"
    parser.add_argument("--stale", type=_duration, metavar="TIME", help=about)
    parser.set_defaults(duplicates="rare")
    add_out(parser)


def _duration(text: str) -> float:
    """In seconds."""
    with suppress(ValueError):
        if length := Every.parse(text).length:
            return float(length.total_seconds())
    raise ArgumentTypeError(f"give a length of time such as 90s, 15min, 2h or 7D, not {text!r}")


def note_events(arguments: Namespace, events: Sized) -> None:
    """Set the status that ``--exit-code`` asks for. Do so before printing, which may fail."""
    if arguments.exit_code and len(events) and not arguments.status:
        arguments.status = FOUND


def add_workers(parser: ArgumentParser) -> None:
    """More cores, or a cluster."""
    parser.add_argument("--jobs", type=int, default=1, help="workers; -1 is one a core (1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")


def given(arguments: Namespace, flags: Iterable[str]) -> dict[str, Any]:
    """Those of the flags that the user gave, as keywords."""
    names = (flag.replace("-", "_") for flag in flags)
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def input_paths(arguments: Namespace, files: list[Path] | None = None) -> list[Path]:
    """The files, with ~ and wildcards expanded where the shell has not, as on Windows."""
    paths = [pattern.expanduser() for pattern in files or arguments.files]
    found = ([] if path.exists() else sorted(glob.glob(str(path))) for path in paths)
    return [
        Path(one) for path, some in zip(paths, found, strict=True) for one in some or [str(path)]
    ]


def reading(arguments: Namespace) -> dict[str, Any]:
    """The flags that say how to read, as keywords of `read`."""
    return given(arguments, _READING)


def input_table(arguments: Namespace, files: list[Path] | None = None) -> pd.DataFrame:
    """The command's files, or these other `files`, read as the flags say."""
    with working("reading"):
        return tsnotes.read(input_paths(arguments, files), **reading(arguments))


def origin(arguments: Namespace, settings: dict[str, Any]) -> list[str]:
    """The lines of a report that say what it was made from."""
    names = ", ".join(path.name for path in input_paths(arguments)) or "that of the book"
    chosen = ", ".join(f"{name} {value}" for name, value in settings.items())
    return [f"Data: {names}.", f"Settings: {chosen}."] if settings else [f"Data: {names}."]


@contextmanager
def workers(arguments: Namespace) -> Iterator[dict[str, Any]]:
    """Join the cluster, if one is named, and give the keywords that spread a sweep."""
    if "jobs" not in arguments:
        yield {}
        return
    from tsnotes.core.parallel import cluster

    address = arguments.scheduler
    with cluster(address) if address else nullcontext():
        yield {"n_jobs": -1 if address else arguments.jobs, "progress": sys.stderr.isatty()}
