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
from tsnotes.jobs import stored
from tsnotes.jobs.checkpoints import Checkpoint
from tsnotes.jobs.ledger import Ledger
from tsnotes.jobs.notices import News, Notice
from tsnotes.jobs.staleness import Rhythm
from tsnotes.saving import files as saved

_ANYONE = 0o666  # a lock holds nothing, and the next run may be another user's


@dataclass
class State:
    """All that a job knows.

    Attributes
    ----------
    checkpoints : dict
        Of each series' detector, or of the monitor as "plant".
    told : dict
        The last notice of each event that a replay may find again, by id.
    unsent : list of News
        What could not be printed, as its reader had gone.
    tolerated : dict
        The last row taught of each period that ``--tolerate`` has named.
    ended : bool
        Whether the log has ever ended its last line.
    aliases, labelled : dict
        They keep each series under its first name.
    warned : list of str
        The warnings that still hold, and so are not given again.
    """

    command: str
    checkpoints: dict[str, Checkpoint] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)
    told: dict[str, Notice] = field(default_factory=dict)
    unsent: list[News] = field(default_factory=list)
    rhythm: Rhythm = field(default_factory=Rhythm)
    tolerated: dict[str, Any] = field(default_factory=dict)
    ended: bool = False
    aliases: dict[str, str] = field(default_factory=dict)
    labelled: dict[str, str] = field(default_factory=dict)
    warned: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, contents: dict[str, Any]) -> "State":
        """From the contents of a state file."""
        return cls(**stored.STATE.unpack(contents))

    def save(self, path: Path) -> None:
        """Replace the file in one step."""
        self.prune()
        saved.write(stored.STATE.pack(vars(self)), path.expanduser().resolve())

    def prune(self) -> None:
        """Forget the events that will never be found again."""
        self.told = {key: notice for key, notice in self.told.items() if self._may_recur(notice)}

    def _may_recur(self, notice: Notice) -> bool:
        """Whether an event is open, or a replay could find it again."""
        checkpoint, event = self.checkpoints.get(notice.source), notice.event
        if event.open or checkpoint is None:
            return event.open
        if checkpoint.through is None or event.end > checkpoint.through:
            return True
        return any(earlier.start == event.start for earlier in checkpoint.tracker.open)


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
    lock = FileLock(f"{path}.lock", mode=_ANYONE)
    try:
        lock.acquire(timeout=2)
    except Timeout:
        say(f"waiting for another run that is using {path}")
        lock.acquire()
    except PermissionError:
        raise PermissionError(
            f"{path}.lock cannot be written. Make its folder writable. If the lock is another "
            "user's, delete it while no job runs."
        ) from None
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
    return State.of(contents)
