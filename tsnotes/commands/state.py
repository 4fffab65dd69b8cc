"""``--state FILE``: what a scheduled command keeps from one run to the next.

A run holds a lock from reading the file to replacing it, and replaces it only after its events are
out. So a run that is killed is simply done again: an event may be printed twice, but none is lost.
"""

import glob
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from tsnotes.commands import arguments as shared
from tsnotes.commands.history import History
from tsnotes.commands.places import Place
from tsnotes.commands.progress import say
from tsnotes.commands.reports import files
from tsnotes.saving import files as saved


@dataclass
class State:
    """A method in mid-stream, the `place` that it has reached, and what has been told.

    `event` is the monitor's open event, or the detectors' latest incident. `going` has each series'
    open event, and `told` the last notice of each open event, by id. `offset` is the first one that
    the file's times had, in minutes from UTC. `tolerated` has the last row taught of each period
    that ``--tolerate`` has named, and `exchanged` the last run's ``--retire`` and ``--add``.
    """

    command: str
    method: Any = None
    place: Place = field(default_factory=Place)
    event: dict[str, Any] | None = None
    going: dict[str, dict[str, Any]] = field(default_factory=dict)
    told: dict[str, dict[str, Any]] = field(default_factory=dict)
    offset: int | None = None
    tolerated: dict[str, Any] | None = None
    exchanged: list[str] | None = None

    def save(self, path: Path) -> None:
        """Replace the file in one step."""
        place = vars(self.place) | {"history": vars(self.place.history)}
        saved.write(vars(self) | {"place": place}, path.expanduser().resolve())


def report_paths(arguments: Namespace, others: Iterable[Path] = ()) -> list[Path]:
    """The files that ``--out`` asks for, which may be neither an input nor the state."""
    if not arguments.out:
        return []
    inputs = shared.input_paths(arguments, [*arguments.files, *others])
    paths = files.targets(arguments.out.expanduser(), arguments.command, inputs)
    if arguments.state and arguments.state.expanduser().resolve() in [p.resolve() for p in paths]:
        raise ValueError("--state names a file of the report. Give it another name.")
    return paths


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
        state.save(path)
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
    if place := contents.pop("place", None):
        return State(**contents, place=Place(**place | {"history": History(**place["history"])}))
    # Formats 1 and 2 kept one position for all series: the last row seen, and its values.
    label, values = contents.pop("label", None), contents.pop("values", None)
    if values is None:
        return State(**contents)
    last = pd.DataFrame([values], [label], dtype=float)
    place = Place(History(last, since=label))
    place.skip(label, list(values))
    return State(**contents, place=place)
