"""``--state FILE``: what a scheduled command keeps from one run to the next.

A run holds a lock from reading the file to replacing it, and replaces it only after its events are
out. So a run that is killed is simply done again: an event may be printed twice, but none is lost.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tsnotes.core.files import remove_drafts
from tsnotes.core.progress import say
from tsnotes.jobs.history import History
from tsnotes.jobs.places import Place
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
        remove_drafts(path)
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
    place = contents.pop("place")
    place["history"] = History(**place["history"])
    return State(**contents, place=Place(**place))
