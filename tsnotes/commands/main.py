"""The ``tsnotes`` command: arguments in, one library call, text out."""

import argparse
import glob
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import tsnotes

if TYPE_CHECKING:
    import pandas as pd

_CHAPTERS = {
    "immune": "do events shared by many series herald trend breaks?",
    "wavelets": "can a large move in the next window be foreseen?",
    "regularities": "is there a rule, and does it change?",
    "predictor": "do the adaptive predictors beat the naive forecast?",
    "models": "which statistical or soft model forecasts best?",
}
#: For each command: what ``--column`` names, and an example.
_USAGE = {
    "immune": ("the base, among the other series; repeat it for several", "*.csv --column gold"),
    "wavelets": ("the series; by default the close, or the only one", "bars.zip --window 64"),
    "regularities": ("the target; the other series are its inputs", "plant.csv --column co2"),
    "predictor": ("a series; repeat it for several; by default all", "prices.csv --out report"),
    "models": ("the series; by default the close, or the only one", "sales.xlsx --period 12"),
    "read": ("a column to print; repeat it for several; by default all", "2019.zip 2020.zip"),
}
#: Each chapter's own flags: the type, and the help. They are its scorecard's keywords.
_FLAGS: dict[str, dict[str, tuple[Any, str]]] = {
    "immune": {
        "horizon": (int, "rows ahead that the trend is extended (22)"),
        "cells": (int, "neighbours that vote (20)"),
        "quorum": (float, "share of them that must confirm (0.3)"),
    },
    "wavelets": {
        "window": (int, "rows in a window (32, or fewer in a short file)"),
        "wavelet": (str, "a name such as db2 or D4"),
        "max-gap": (str, "leave out windows that span a longer pause, such as 1h"),
    },
    "regularities": {
        "depth": (int, "the longest lag (2)"),
        "symbols": (str, "how values become symbols: direction (the default) or quantiles"),
    },
    "predictor": {
        "depth": (int, "lags of the paper's filter (5)"),
        "alpha": (float, "its smoothing (0.8)"),
    },
    "models": {
        "horizon": (int, "rows ahead to forecast (1)"),
        "period": (int, "rows in a season"),
        "order": (int, "lags; by default BIC chooses"),
        "last": (int, "use only so many of the last rows (5000)"),
    },
}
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
        "choices": ["first", "last", "mean"],
        "help": "which value a repeated time gets",
    },
    "join": {"choices": ["rows", "columns"], "help": "files end to end, or side by side"},
    "sheet": {"help": "of a spreadsheet"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tsnotes: {message}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tsnotes", description="Test five time-series methods on your own files.")
    parser.add_argument("--version", action="version", version=tsnotes.__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, question in {
        **_CHAPTERS,
        "read": "print files as they are understood, as CSV",
    }.items():
        column, example = _USAGE[name]
        command = commands.add_parser(
            name,
            help=question,
            description=question[0].upper() + question[1:],
            epilog=f"Example: tsnotes {name} {example}",
        )
        about = "text, spreadsheet, gzip or zip" + "; without one, the book's data" * (
            name != "read"
        )
        command.add_argument(
            "files", nargs="+" if name == "read" else "*", type=Path, metavar="FILE", help=about
        )
        command.add_argument("--column", action="append", default=[], metavar="NAME", help=column)
        command.add_argument(
            "--suspects",
            choices=["drop", "keep"],
            help="what to do with rows whose price cannot be right, such as 0",
        )
        if name != "read":
            command.add_argument(
                "--out", type=Path, metavar="FOLDER", help=f"write {name}.csv and {name}.html"
            )
            for flag, (kind, text) in {
                **_FLAGS[name],
                "seed": (int, "of the random draws (0)"),
            }.items():
                command.add_argument(
                    f"--{flag}", type=kind, help=text, metavar="N" if kind is int else None
                )
        if name == "models":
            command.add_argument(
                "--input", action="append", metavar="NAME", help="a column that drives the series"
            )
        if name in ("immune", "models"):
            command.add_argument(
                "--jobs", type=int, default=1, help="workers; -1 is one a core (1)"
            )
            command.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
        group = command.add_argument_group("reading files (needed only when an error asks)")
        for flag, settings in _READING.items():
            group.add_argument(f"--{flag}", **settings)
    about = "write the book's sources into a folder, and build them there"
    book = commands.add_parser("book", help=about, description=about.capitalize())
    book.add_argument(
        "folder", type=Path, metavar="FOLDER", help="new, empty, or holding an earlier copy"
    )
    book.add_argument(
        "--no-run", action="store_true", help="use the stored results; takes a minute, not ten"
    )
    return parser


def _given(arguments: argparse.Namespace, flags: Any) -> dict[str, Any]:
    names = (flag.replace("-", "_") for flag in flags)
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _paths(patterns: list[Path]) -> list[Path]:
    """The files, with ~ and wildcards expanded where the shell has not, as on Windows."""
    paths = [pattern.expanduser() for pattern in patterns]
    found = ([] if path.exists() else sorted(glob.glob(str(path))) for path in paths)
    return [
        Path(one) for path, some in zip(paths, found, strict=True) for one in some or [str(path)]
    ]


def _table(arguments: argparse.Namespace) -> "pd.DataFrame":
    from tsnotes.commands.progress import working

    with working("reading"):
        return tsnotes.read(_paths(arguments.files), **_given(arguments, _READING))


def _read(arguments: argparse.Namespace, _: list[str]) -> str:
    from tsnotes.commands import columns, progress
    from tsnotes.commands.reports import files

    frame = _table(arguments)
    used = list(dict.fromkeys(columns.find_column(frame, name) for name in arguments.column))
    used = used or list(frame)
    with progress.working("writing"):
        if not arguments.suspects and len(found := tsnotes.reading.suspect_rows(frame, used)):
            _say(f"{columns.describe_suspects(found)} Pass --suspects drop to leave them out.")
        return files.as_csv(columns.screened(frame, used, arguments.suspects or "keep"))


def _score(arguments: argparse.Namespace, notes: list[str]) -> str:
    from tsnotes.commands import chapters, progress
    from tsnotes.commands.reports import files
    from tsnotes.core.parallel import cluster

    name, inputs, out = arguments.command, _paths(arguments.files), arguments.out
    paths = files.targets(out.expanduser(), name, inputs) if out else []
    frame, columns = (_table(arguments), []) if inputs else chapters.example(name)
    options = _given(arguments, [*_FLAGS[name], "seed", "input"])
    origin = [f"Data: {', '.join(path.name for path in inputs) or 'that of the book'}."]
    origin += [f"Settings: {', '.join(f'{k} {v}' for k, v in options.items())}."] * bool(options)
    address = getattr(arguments, "scheduler", None)
    if "jobs" in arguments:
        options |= {"n_jobs": -1 if address else arguments.jobs, "progress": sys.stderr.isatty()}
    with cluster(address) if address else nullcontext(), progress.working("scoring"):
        report = chapters.run_chapter(
            name, frame, arguments.column or columns, arguments.suspects, **options
        )
    if paths:
        files.write(report, paths, origin + notes)
        _say(f"wrote {paths[0]} and {paths[1]}")
    return f"{report.title}\n\n{report.card}\n"


def _book(arguments: argparse.Namespace, _: list[str]) -> str:
    from tsnotes.commands import book

    return f"Open {book.build(arguments.folder, run=not arguments.no_run)}\n"


def _say(message: Any) -> None:
    from tqdm import tqdm  # it writes above any progress bar

    tqdm.write(f"tsnotes: {' '.join(str(message).split())}", sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = _parser().parse_args(argv)
    notes: list[str] = []

    def note(message: Any, *_: Any, **__: Any) -> None:
        notes.append(str(message))
        _say(message)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = note
            text = {"read": _read, "book": _book}.get(arguments.command, _score)(arguments, notes)
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    except BrokenPipeError:  # as in `tsnotes read FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, MemoryError) as error:
        _say(str(error) or "there is not enough memory.")
        return 1
    except Exception as error:
        _say(f"{type(error).__name__}: {error}")
        return 1
    return 0
