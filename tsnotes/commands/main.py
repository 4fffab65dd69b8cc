"""The ``tsnotes`` command: pick a command, run it, and turn what goes wrong into one line.

A command's module has ``run(arguments, notes)``, which returns the text to print and may set
``arguments.status``. Only the chosen one is imported, once its arguments have been parsed.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

import tsnotes
from tsnotes.commands.flags import chapters, others, planning, watching
from tsnotes.core import first_call
from tsnotes.core.progress import say

#: Each command: what declares its arguments, and what it is for.
_COMMANDS = {
    "forecast": (planning.forecast, "forecast every series in a table, with intervals"),
    "backtest": (planning.backtest, "score those forecasts on the last rows, beside simple rules"),
    "detect": (watching.detect, "report the unusual events in every series of a file or a pipe"),
    "monitor": (watching.monitor, "watch a plant's sensors for faults, and say which to blame"),
    "immune": (chapters.chapter, "do events shared by many series herald trend breaks?"),
    "wavelets": (chapters.chapter, "can a large move in the next window be foreseen?"),
    "regularities": (chapters.chapter, "is there a rule, and does it change?"),
    "predictor": (chapters.chapter, "do the adaptive predictors beat the naive forecast?"),
    "models": (chapters.chapter, "which statistical or soft model forecasts best?"),
    "read": (others.read, "print files as they are understood, as CSV"),
    "sample": (others.sample, "print a data set to try the commands on, as CSV"),
    "compile": (
        others.compile_,
        "compile every method now, as for an image, so that none starts slowly",
    ),
    "lab": (others.lab, "write your own copy of the book's notebooks, and open them in JupyterLab"),
    "book": (others.book, "write the book's sources into a folder, and build them there"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tsnotes: {message}. See '{self.prog} --help'.\n")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="tsnotes", description="Run time-series methods on your own files.")
    parser.add_argument("--version", action="version", version=tsnotes.__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (declare, about) in _COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about[0].upper() + about[1:])
        module = "chapters" if declare is chapters.chapter else name
        command.set_defaults(command=name, module=module, status=0)
        declare(command)
    return parser.parse_args(argv)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    notes: list[str] = []

    def note(message: Any, *_: Any, **__: Any) -> None:
        notes.append(str(message))
        say(message)

    arguments = argparse.Namespace(status=0)
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        command = import_module(f"tsnotes.commands.{arguments.module}")
        with warnings.catch_warnings(), first_call.announced():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = note
            text = command.run(arguments, notes)
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    except BrokenPipeError:  # as in `tsnotes read FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, MemoryError) as error:
        say(str(error) or "there is not enough memory.")
        return 1
    except Exception as error:
        say(f"{type(error).__name__}: {error}")
        return 1
    return int(arguments.status)
