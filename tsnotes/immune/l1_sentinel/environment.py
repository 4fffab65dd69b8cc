"""The whole panel as the cells see it: every series' signals, and the age of its last event."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l1_sentinel import last_rows, sentinel, signals

_NEVER = 10**9


class View(NamedTuple):
    """Some rows of the panel, each array with the history that the cells need before them."""

    values: Floats  # by row and series, without history
    signals: Floats
    events: Bools
    ages: Ints

    def part(self, start: int, stop: int) -> "View":
        """The view of some of its rows."""
        rows = len(self.values)
        arrays: Any = (array[..., start : array.shape[-1] - rows + stop] for array in self[1:])
        return View(self.values[start:stop], *map(np.ascontiguousarray, arrays))


class Environment:
    """Runs the global transforms and L1 on every series. It does not depend on the base."""

    def __init__(self, series: int, window: int, tolerance: int, shift: int, margin: float) -> None:
        self._margin = margin
        self._signals, self._l1 = signals.new_state(series), sentinel.new_state(series)
        self._history = np.full((series, len(signals.SIGNALS), window + tolerance + shift), np.nan)
        self._ages = np.full((series, shift + 1), _NEVER)

    def advance(self, values: Floats) -> View:
        """Take in rows."""
        fresh = signals.advance(values, self._signals, True)
        events = sentinel.advance(np.ascontiguousarray(fresh[:, 0]), self._l1, self._margin) > 1
        rows = np.arange(len(values))
        ages = rows - np.maximum.accumulate(np.where(events, rows, -1 - self._ages[:, -1:]), axis=1)
        return View(
            values,
            last_rows.extend(self._history, fresh),
            events,
            last_rows.extend(self._ages, ages),
        )
