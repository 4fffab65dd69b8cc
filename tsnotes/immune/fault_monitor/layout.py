"""Which of a plant's columns are sensors, settings or its run state, and in what order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.base import OnlineMethod
from tsnotes.core.display import listing
from tsnotes.core.panel.headers import respelled
from tsnotes.core.tables import Bools, Table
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
        labels = self._labels()
        return [labels[i] for i in self._retired]

    def _labels(self) -> list[Any]:
        return list(self._columns or range(self._width or 0))

    def _named(self, chosen: Bools) -> list[Any]:
        labels = self._labels()
        return [labels[i] for i in np.flatnonzero(chosen)]

    def _among(self, argument: str, names: Sequence[Any]) -> Bools:
        """Which of the columns are these."""
        labels = self._labels()
        names = respelled(names, labels) if names else names
        if unknown := [repr(name) for name in names if name not in labels]:
            raise ValueError(
                f"{argument} names {listing(unknown)}, but the columns are {listing(labels, 20)}."
            )
        chosen = np.zeros(len(labels), bool)
        chosen[[labels.index(name) for name in names]] = True
        return chosen

    def _roles(self) -> stream.Roles:
        is_running = self._among("running", as_names(self.running))
        others = self._among("settings", self.settings) | is_running
        others[list(self._retired)] = True
        if others.all():
            raise ValueError("Every column is a setting, so none is left to watch.")
        return stream.Roles(~others, None if self.running is None else int(is_running.argmax()))

    def _is_off(self, rows: Rows) -> Bools:
        running = self._roles().running
        if running is None:
            return np.zeros(len(rows.values), bool)
        return stream.is_off(rows.values[:, running])

    def _while_on(self, rows: Rows) -> Rows:
        """Blank where the plant is off, and in the run state's own column."""
        rows_on = rows.blanked(self._is_off(rows))
        rows_on.values[:, self._among("running", as_names(self.running))] = np.nan
        return rows_on

    def _respelled(self, table: Table) -> Table:
        """With the monitor's own names for the columns that differ from them only in case."""
        if table.columns is None or self._columns is None:
            return table
        names = respelled(table.columns.tolist(), self._columns)
        return replace(table, columns=pd.Index(names, dtype=object, tupleize_cols=False))

    def _rows(self, table: Table, name: str) -> Rows:
        """In the monitor's order of columns. A retired sensor need not be there."""
        if table.columns is not None and table.columns.tolist() == self._columns:
            return Rows.of(table.values, table.index)
        table = self._respelled(table)
        given = self._labels() if table.columns is None else table.columns
        if absent := [label for label in self.retired_ if label not in given]:
            blank = np.full((len(table.values), len(absent)), np.nan)
            columns = pd.Index([*given, *absent])
            table = replace(table, values=np.hstack([table.values, blank]), columns=columns)
        order = self._order(table, name)
        values = table.values if order is None else table.values[:, order]
        return Rows.of(values, table.index)


def as_names(names: Any) -> tuple[Any, ...]:
    """Of no column, one, or several."""
    if names is None:
        return ()
    return (names,) if isinstance(names, str) or not np.iterable(names) else tuple(names)
