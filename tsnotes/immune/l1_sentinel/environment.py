"""The whole panel as the cells see it: every series' signals, and the age of its last event."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l1_sentinel import last_rows, sentinel, signals

_NEVER = 10**9  # the age of a series that has had no event


class View(NamedTuple):
    """Some rows of the panel, each array with the history that the cells need before them."""

    values: Floats  # by row and series, without history
    signals: Floats  # by series, kind and row
    events: Bools  # by series and row, without history
    ages: Ints  # by series and row: the rows since the last event

    def part(self, start: int, stop: int) -> "View":
        """The view of some of its rows."""
        later_rows = len(self.values) - stop

        def cut(array: np.ndarray) -> np.ndarray:
            return np.ascontiguousarray(array[..., start : array.shape[-1] - later_rows])

        return View(self.values[start:stop], cut(self.signals), cut(self.events), cut(self.ages))


class Environment:
    """Runs the global transforms and L1 on every series. It does not depend on the base."""

    def __init__(self, series: int, window: int, tolerance: int, shift: int, margin: float) -> None:
        self._margin = margin
        self._signals = signals.new_state(series)
        self._l1 = sentinel.new_state(series)
        self._history = np.full((series, len(signals.SIGNALS), window + tolerance + shift), np.nan)
        self._ages = np.full((series, shift + 1), _NEVER)

    def advance(self, values: Floats) -> View:
        """Take in rows."""
        scaled = signals.advance(values, self._signals, scaled=True)
        increments = np.ascontiguousarray(scaled[:, signals.INCREMENTS])
        events = sentinel.advance(increments, self._l1, self._margin) > 1
        rows = np.arange(len(values))
        earlier_event = -1 - self._ages[:, -1:]  # its row, counted from the first of these
        latest_event = np.maximum.accumulate(np.where(events, rows, earlier_event), axis=1)
        ages = rows - latest_event
        return View(
            values,
            last_rows.extend(self._history, scaled),
            events,
            last_rows.extend(self._ages, ages),
        )
