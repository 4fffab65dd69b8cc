"""The healthy runs as one array, and the account of which of their rows were used."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import periods
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.training import BREAK

COLUMNS = ["run", "start", "end", "rows", "use", "sensor"]
_HEALTHY, _EXCLUDED = -1, -2


class Records(NamedTuple):
    """The runs' `values`, with blank rows before each and for those `excluded`; their labels."""

    values: Floats
    excluded: list[Bools]
    indexes: list[pd.Index]

    @classmethod
    def of(cls, runs: list[Floats], indexes: list[pd.Index], exclude: Any) -> "Records":
        """Periods to `exclude` are times, or else row labels."""
        checked, excluded, parts = periods.checked("exclude", exclude), [], []
        for run, index in zip(runs, indexes, strict=True):
            excluded.append(periods.within("exclude", checked, index))
            parts += [np.full((BREAK, run.shape[1]), np.nan)]
            parts += [np.where(excluded[-1][:, None], np.nan, run)]
        if checked and not any(rows.any() for rows in excluded):
            warnings.warn("No healthy row lies in the periods to exclude.", stacklevel=3)
        return cls(np.concatenate(parts), excluded, indexes)

    def stretches(self, faulty: Ints, names: list[Any]) -> list[tuple[Any, ...]]:
        """The `COLUMNS` of each stretch, given the sensor for which a row was left out, or -1."""
        found, place = [], 0
        for run, (index, excluded) in enumerate(zip(self.indexes, self.excluded, strict=True)):
            place += BREAK + len(index)
            uses = np.where(excluded, _EXCLUDED, faulty[place - len(index) : place])
            firsts = np.flatnonzero(np.diff(uses, prepend=-3)).tolist()
            for first, stop in zip(firsts, [*firsts[1:], len(uses)], strict=False):
                use = {_HEALTHY: "healthy", _EXCLUDED: "excluded"}.get(uses[first], "left out")
                sensor = names[uses[first]] if uses[first] >= 0 else None
                start, end = index[[first, stop - 1]].tolist()
                found.append((run, start, end, stop - first, use, sensor))
        return found
