"""Consecutive rows of readings, with their times."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import Stamps
from tsnotes.core.tables import Bools, Floats, Ints


class Rows(NamedTuple):
    """The `values`, and each row's time: in `ticks`, and on the `walls`. Both may be `UNDATED`."""

    values: Floats
    ticks: Ints
    walls: Ints

    @classmethod
    def of(cls, values: Floats, index: pd.Index) -> "Rows":
        """With the times of this index, if it holds any."""
        stamps = Stamps.of(index)
        return cls(values, stamps.ticks.copy(), stamps.walls.copy())

    def split(self, kept: Bools) -> list["Rows"]:
        """Each unbroken stretch of the rows that are `kept`."""
        edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
        parts = (slice(start, stop) for start, stop in edges)
        return [Rows(self.values[part], self.ticks[part], self.walls[part]) for part in parts]
