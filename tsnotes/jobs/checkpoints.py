"""A method with its tracker: packed at a checkpoint, or live and taking rows."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tsnotes.core.events import Tracker
from tsnotes.saving import snapshots


@dataclass
class Checkpoint:
    """Where a replay starts.

    Attributes
    ----------
    method : bytes or None
        Its snapshot, so that a run holds only one series' detector at a time. None for a new one.
    tracker : Tracker
        With the events that were open then.
    flags : dict
        Those that the rows since then are judged with: a detector's parameters, or the corrections
        that a monitor has had.
    through, reached
        The labels of the last row that it has taken, and of the last that a run has judged.
    """

    method: bytes | None = None
    tracker: Tracker = field(default_factory=Tracker)
    flags: dict[str, Any] = field(default_factory=dict)
    through: Any = None
    reached: Any = None


@dataclass
class Watch:
    """A `method` and its `tracker`, which have taken the rows `through` a label."""

    method: Any
    tracker: Tracker = field(default_factory=Tracker)
    through: Any = None

    @classmethod
    def restored(cls, checkpoint: Checkpoint) -> "Watch":
        """As it was at a checkpoint. The method is None if that had none."""
        method = checkpoint.method and snapshots.unpack(checkpoint.method)
        return cls(method, deepcopy(checkpoint.tracker), checkpoint.through)

    def keep_in(self, checkpoint: Checkpoint) -> None:
        """Move a checkpoint up to here."""
        checkpoint.method = snapshots.pack(self.method)
        checkpoint.tracker = deepcopy(self.tracker)
        checkpoint.through = self.through


def rows_through(label: Any, labels: pd.Index) -> int:
    """How many of some rising labels are no later than this one; none if it is None."""
    return 0 if label is None else int(labels.searchsorted(label, "right"))
