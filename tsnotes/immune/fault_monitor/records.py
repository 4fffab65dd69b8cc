"""The healthy runs as one table, and the account of which of their rows were used."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import periods
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Bools, Ints
from tsnotes.immune.fault_monitor.rows import Rows, stretches
from tsnotes.immune.fault_monitor.settings import SETTINGS

COLUMNS = ["run", "start", "end", "rows", "use", "sensor"]
_BREAK = 2 * int(SETTINGS.stale)  # blank rows that keep two runs apart
_HEALTHY, _EXCLUDED = -1, -2
_LISTED = 3  # stretches in a warning


class Records(NamedTuple):
    """The runs' `rows`, with blank ones before each and for those `excluded`; their labels."""

    rows: Rows
    excluded: list[Bools]
    indexes: list[pd.Index]

    @classmethod
    def of(cls, runs: list[Rows], indexes: list[pd.Index], exclude: Any) -> "Records":
        """Periods to `exclude` are times, or else row labels."""
        checked = periods.checked("exclude", exclude)
        excluded = [periods.within("exclude", checked, index) for index in indexes]
        if checked and not any(rows.any() for rows in excluded):
            warnings.warn("No healthy row lies in the periods to exclude.", stacklevel=3)
        undated = np.full(_BREAK, UNDATED)
        blank = Rows(np.full((_BREAK, runs[0].values.shape[1]), np.nan), undated, undated)
        parts = [blank] * (2 * len(runs))
        parts[1::2] = map(Rows.blanked, runs, excluded)
        return cls(Rows._make(map(np.concatenate, zip(*parts, strict=True))), excluded, indexes)

    def by_run(self, column: Any) -> list[Any]:
        """A column of all the rows, cut into the runs."""
        stops = np.cumsum([_BREAK + len(index) for index in self.indexes])
        return [part[_BREAK:] for part in np.split(column, stops[:-1])]

    def stretches(self, faulty: Ints, names: list[Any]) -> list[tuple[Any, ...]]:
        """The `COLUMNS` of each stretch, given the sensor for which a row was left out, or -1."""
        found = []
        for run, blamed in enumerate(self.by_run(faulty)):
            uses = np.where(self.excluded[run], _EXCLUDED, blamed)
            firsts = np.flatnonzero(np.diff(uses, prepend=np.nan)).tolist()
            for first, stop in zip(firsts, [*firsts[1:], len(uses)], strict=False):
                use = {_HEALTHY: "healthy", _EXCLUDED: "excluded"}.get(uses[first], "left out")
                sensor = names[uses[first]] if uses[first] >= 0 else None
                start, end = self.indexes[run][[first, stop - 1]].tolist()
                found.append((run, start, end, stop - first, use, sensor))
        return found

    def warn(self, found: list[tuple[Any, ...]], once: Bools) -> None:
        """Of the stretches `found` that were left out, and of ways of running seen only `once`."""
        if left_out := [stretch for stretch in found if stretch[-1] is not None]:
            where = [f"{start} to {end} ({sensor})" for _, start, end, _, _, sensor in left_out]
            count = sum(rows for _, _, _, rows, _, _ in left_out)
            warnings.warn(
                f"Left out {counted(count, 'row')} of the healthy data that look faulty: "
                f"{listing(where, _LISTED)}. If they were normal, tolerate them.",
                stacklevel=3,
            )
        where = [
            f"{index[part.start]} to {index[part.stop - 1]}"
            for index, flags in zip(self.indexes, self.by_run(once), strict=True)
            for part in stretches(flags)
            if SETTINGS.stretch < part.stop - part.start < len(index)  # a whole run was meant so
        ]
        if where:
            warnings.warn(
                f"The healthy data runs in another way from {listing(where, _LISTED)}, and never "
                "does so again. That is now taken as normal. If it was a fault, exclude it.",
                stacklevel=3,
            )
