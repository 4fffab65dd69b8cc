"""The offsets from UTC that a file's times had, which its table no longer shows."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, ticks
from tsnotes.core.tables import Ints


class Offsets:
    """Each time at which the offset changed, and the minutes that it has been since."""

    def __init__(self) -> None:
        self._changes = pd.Series(dtype=np.int64)
        self._mixed = False
        self.otherwise = 0  # the offset of times that state none

    def add(self, cells: pd.Series, times: pd.Series) -> None:
        """Take note of some cells, and the times in UTC that they stand for."""
        known = times.dropna()
        endings = cells[known.index].str.rstrip().str[-6:]
        minutes = endings.map({ending: _minutes(ending) for ending in endings.unique()})
        seen = pd.Series(minutes.to_numpy(np.int64), ticks(pd.DatetimeIndex(known)))
        seen = pd.concat([self._changes, seen]).sort_index(kind="stable")
        self._changes = seen[seen.diff() != 0]
        # A clock does not change twice in a day. Such rows come from several places.
        self._mixed |= bool((np.diff(self._changes.index[1:]) < DAY).any())
        if self._mixed:
            self._changes = self._changes.iloc[:0]

    def at(self, index: pd.Index) -> Ints:
        """The offset at each of these times, in minutes."""
        if self._changes.empty or not isinstance(index, pd.DatetimeIndex):
            return np.full(len(index), self.otherwise)
        places = self._changes.index.searchsorted(ticks(index), "right") - 1
        return np.asarray(self._changes.to_numpy()[np.maximum(places, 0)])


_NOTED: ContextVar[Offsets | None] = ContextVar("offsets", default=None)


@contextmanager
def noted() -> Iterator[Offsets]:
    """The offsets of all that is read in this block."""
    token = _NOTED.set(found := Offsets())
    try:
        yield found
    finally:
        _NOTED.reset(token)


def note(cells: pd.Series, times: pd.Series) -> None:
    """Pass on a column of times, if they had offsets and those are being `noted`."""
    if (found := _NOTED.get()) is not None and times.dt.tz is not None:
        found.add(cells, times)


def _minutes(ending: str) -> int:
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", ending)
    return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0)) if found else 0
