"""Consecutive rows of readings, with their times."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import Stamps
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import counters
from tsnotes.immune.fault_monitor.settings import SETTINGS


class Rows(NamedTuple):
    """The `values`, and each row's time: in `ticks`, and on the `walls`. Both may be `UNDATED`."""

    values: Floats
    ticks: Ints
    walls: Ints

    @classmethod
    def of(cls, values: Floats, index: pd.Index) -> "Rows":
        """With the times of this index, if it holds any."""
        stamps = Stamps.of(index)
        values = np.require(values, requirements=["C", "W"])
        return cls(values, stamps.ticks.copy(), stamps.walls.copy())

    def part(self, rows: Any) -> "Rows":
        """Some of the rows, by a slice or a mask."""
        return Rows(self.values[rows], self.ticks[rows], self.walls[rows])

    def split(self, kept: Bools) -> list["Rows"]:
        """Each unbroken stretch of the rows that are `kept`."""
        return [self.part(stretch) for stretch in stretches(kept)]

    def blanked(self, rows: Bools) -> "Rows":
        """With no readings in these rows."""
        return self._replace(values=np.where(rows[:, None], np.nan, self.values))

    def as_rates(self, values: Floats, directions: Floats) -> Floats:
        """`counters.as_rates` for `values` at these rows' times, as a run of their own."""
        steps = np.diff(self.ticks.astype(float), prepend=self.ticks[0])
        is_blank = np.isnan(values).all(axis=1)
        skipped = is_blank | (steps > SETTINGS.skip * np.median(steps[~is_blank]))
        return counters.as_rates(values, directions, skipped, counters.new_state(len(directions)))


def stretches(flags: Bools) -> list[slice]:
    """The runs of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, stop) for start, stop in edges.tolist()]
