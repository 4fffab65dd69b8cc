"""``--state FILE``: what a scheduled command keeps from one run to the next.

A run holds a lock from reading the file to replacing it, and replaces it only after its events are
out. So a run that is killed is simply done again: an event may be printed twice, but none is lost.
"""

import glob
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from tsnotes.commands import arguments as shared
from tsnotes.commands.progress import say
from tsnotes.commands.reports import files
from tsnotes.core.saving import files as saved
from tsnotes.reading.problems import warn

_TEXT = (".csv", ".tsv", ".txt", ".log", ".dat")


@dataclass
class State:
    """A method in mid-stream, the `event` that is still open, and the last row that it saw.

    `offset` is the first one that the file's times had, in minutes from UTC. `tolerated` has
    the last row taught of each period that ``--tolerate`` has named, and `exchanged` the last run's
    ``--retire`` and ``--add``.
    """

    command: str
    method: Any = None
    event: dict[str, Any] | None = None
    label: Any = None
    values: dict[Any, float] | None = None
    offset: int | None = None
    tolerated: dict[str, Any] | None = None
    exchanged: list[str] | None = None

    def unseen(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows after the last one seen. Without times, the file must have only grown."""
        if self.values is None:
            return frame
        dated = isinstance(frame.index, pd.DatetimeIndex)
        if dated != isinstance(self.label, pd.Timestamp):
            raise ValueError(
                f"This file has {'times' if dated else 'no times'}, unlike the one that the state "
                "file has followed. Give it a --state of its own."
            )
        if not dated:
            seen = pd.Series(self.values, dtype=float)
            now = frame.reindex(index=[self.label], columns=seen.index).iloc[0]
            if not np.array_equal(now, seen, equal_nan=True):
                raise ValueError(
                    f"Row {self.label} is not what the state file last saw there, and without "
                    "times the new rows cannot be told. Only append to the file, or add times."
                )
        elif frame.index[-1] < self.label:
            warn(f"The file ends before {self.label}, which was already seen, so no row is new.")
        return frame[frame.index > self.label]

    def is_past(self, frame: pd.DataFrame) -> bool:
        """Whether all these rows come before the last one seen."""
        alike = isinstance(frame.index, pd.DatetimeIndex) == isinstance(self.label, pd.Timestamp)
        return alike and bool((frame.index < self.label).all())

    def saw(self, frame: pd.DataFrame) -> None:
        """Note that these rows have been dealt with."""
        if len(frame):
            self.label, self.values = frame.index[-1], frame.iloc[-1].to_dict()


def report_paths(arguments: Namespace, others: Iterable[Path] = ()) -> list[Path]:
    """The files that ``--out`` asks for, which may be neither an input nor the state."""
    if not arguments.out:
        return []
    inputs = shared.input_paths(arguments, [*arguments.files, *others])
    paths = files.targets(arguments.out.expanduser(), arguments.command, inputs)
    if arguments.state and arguments.state.expanduser().resolve() in [p.resolve() for p in paths]:
        raise ValueError("--state names a file of the report. Give it another name.")
    return paths


def whole_rows(arguments: Namespace) -> pd.DataFrame:
    """The command's table. With a state, a last row that is still being written is left out."""
    last = shared.input_paths(arguments)[-1]
    cut = arguments.state and being_written(last)
    frame = shared.input_table(arguments)
    if arguments.state and (cut or being_written(last)) and len(frame) > 1:
        warn(f"{last} stops in mid-line, so its last row waits for the next run.")
        return frame.iloc[:-1]
    return frame


def being_written(path: Path) -> bool:
    """Whether a text file has just changed and stops in mid-line, so its last row may be cut."""
    if path.suffix.lower() not in _TEXT or not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2, 0))
        return b"\n" not in file.read() and time.time() - path.stat().st_mtime < 60


@contextmanager
def kept(path: Path | None, command: str) -> Iterator[State]:
    """The state at `path`, or a new one. It is saved if the block ends well."""
    if path is None:
        yield State(command)
        return
    path = path.expanduser().resolve()
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give --state the name of a file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(f"{path}.lock")
    try:
        lock.acquire(timeout=2)
    except Timeout:
        say(f"waiting for another run that is using {path}")
        lock.acquire()
    try:
        for draft in path.parent.glob(f"{glob.escape(path.name)}.*.draft"):  # of a killed run
            draft.unlink()
        yield (state := _load(path, command))
        saved.write(vars(state), path)
    finally:
        lock.release()


def _load(path: Path, command: str) -> State:
    if not path.exists() or not path.stat().st_size:
        return State(command)
    contents = saved.read(path)
    if contents.get("command") != command:
        raise ValueError(
            f"{path} is not a state file of this command, and will not be replaced. Give "
            "--state another name."
        )
    return State(**contents)
