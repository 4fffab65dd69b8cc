"""Which of a plant's columns are sensors, settings or its run state, and in what order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.base import OnlineMethod
from tsnotes.core.display import listing
from tsnotes.core.tables import Bools, Floats, Table
from tsnotes.immune.fault_monitor import stream
from tsnotes.immune.fault_monitor.rows import Rows


class Layout(OnlineMethod):
    """The part of `FaultMonitor` that knows its columns."""

    settings: tuple[Any, ...]
    running: Any
    _retired: Sequence[int] = ()

    @property
    def retired_(self) -> list[Any]:
        """The sensors that have been retired."""
        return [self._labels()[i] for i in self._retired]

    def _labels(self) -> list[Any]:
        return list(self._columns or range(self._width or 0))

    def _named(self, chosen: Bools) -> list[Any]:
        return [label for label, is_chosen in zip(self._labels(), chosen, strict=True) if is_chosen]

    def _among(self, argument: str, names: Sequence[Any]) -> Bools:
        """Which of the columns are these."""
        labels = self._labels()
        if unknown := [repr(name) for name in names if name not in labels]:
            raise ValueError(
                f"{argument} names {listing(unknown)}, but the columns are {listing(labels, 20)}."
            )
        return np.array([label in names for label in labels] if names else [False] * len(labels))

    def _watched(self) -> Bools:
        others = self._among("settings", self.settings)
        others |= self._among("running", as_names(self.running))
        others[list(self._retired)] = True
        if others.all():
            raise ValueError("Every column is a setting, so none is left to watch.")
        return ~others

    def _is_off(self, values: Floats) -> Bools:
        if self.running is None:
            return np.zeros(len(values), bool)
        return stream.is_off(values[:, self._among("running", as_names(self.running)).argmax()])

    def _while_on(self, values: Floats) -> Floats:
        """Blank where the plant is off, and in the run state's own column."""
        running = self._among("running", as_names(self.running))
        if not running.any():
            return values
        return np.where(self._is_off(values)[:, None] | running, np.nan, values)

    def _arranged(self, table: Table, name: str) -> Floats:
        given = self._labels() if table.columns is None else table.columns
        if absent := [label for label in self.retired_ if label not in given]:
            blank = np.full((len(table.values), len(absent)), np.nan)
            columns = pd.Index([*given, *absent])
            table = replace(table, values=np.hstack([table.values, blank]), columns=columns)
        order = self._order(table, name)
        values = table.values if order is None else table.values[:, order]
        return np.require(values, requirements=["C", "W"])

    def _rows(self, table: Table, name: str) -> Rows:
        return Rows.of(self._arranged(table, name), table.index)


def as_names(names: Any) -> tuple[Any, ...]:
    """Of no column, one, or several."""
    if names is None:
        return ()
    return (names,) if isinstance(names, str) or not np.iterable(names) else tuple(names)
