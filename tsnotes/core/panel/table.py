"""Series in one long table, whose cost follows its rows and not its times and series."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats, Ints

#: The empty cells that giving each series a column may add.
MOST_EMPTY_CELLS = 100_000_000


def numbered(keys: pd.DataFrame) -> Ints:
    """The number of each row's series, from 0 in order of appearance."""
    if not keys.shape[1]:
        return np.zeros(len(keys), np.int64)
    plain = keys.set_axis(range(keys.shape[1]), axis=1).reset_index(drop=True)
    groups = plain.groupby(list(plain), sort=False, dropna=False, observed=True)
    return np.asarray(groups.ngroup())


def grouped(keys: pd.DataFrame) -> list[tuple[tuple[Any, ...], Ints]]:
    """Each distinct row of `keys`, in order of appearance, and where it stands."""
    groups = _rows_of(numbered(keys))
    firsts = keys.iloc[[rows[0] for rows in groups]].itertuples(index=False, name=None)
    return list(zip(firsts, groups, strict=True))


def _rows_of(series: Ints) -> list[Ints]:
    order = np.argsort(series, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(series[order])) + 1)


@dataclass(frozen=True)
class Panel:
    """A row for each series and time that has one.

    Attributes
    ----------
    values : DataFrame
        A column for each measure.
    times : Index
        Of each row.
    series : ndarray
        Of each row, as a position in `keys`.
    keys : DataFrame
        A row for each series. A table that is not long is one series, with no column here.
    """

    values: pd.DataFrame
    times: pd.Index
    series: Ints
    keys: pd.DataFrame

    @classmethod
    def of(cls, values: pd.DataFrame, times: pd.Index, keys: pd.DataFrame) -> Self:
        """From the `keys` of each row."""
        series = numbered(keys)
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(series), prepend=-1))
        return cls(values, times, series, keys.iloc[firsts].reset_index(drop=True))

    @property
    def is_long(self) -> bool:
        """Whether keys tell its series apart."""
        return bool(self.keys.shape[1])

    @cached_property
    def clock(self) -> pd.Index:
        """The times at which any series has a row, oldest first."""
        return self.times.unique().sort_values()

    @cached_property
    def rows(self) -> list[Ints]:
        """Those of each series."""
        return _rows_of(self.series)

    def repeats(self) -> int:
        """The number of rows whose series and time an earlier row has."""
        ticks, distinct = self.times.factorize(use_na_sentinel=False)
        return len(ticks) - len(pd.unique(self.series * len(distinct) + ticks))

    def empty_cells(self, chosen: Ints) -> int:
        """How many cells `spread` would add."""
        rows = np.bincount(self.series)[chosen].sum()
        return int(len(self.clock) * len(chosen) - rows) * int(self.values.shape[1])

    def spread(self, chosen: Ints, zeros: bool) -> Floats:
        """The values by the `clock`, the `chosen` series and the measure. No row may repeat.

        With `zeros`, a series that has begun is 0 where it has no row.
        """
        rows = np.flatnonzero(np.isin(self.series, chosen))
        places = self.clock.get_indexer(self.times)[rows]
        columns = pd.Index(chosen).get_indexer(self.series[rows])
        wide = np.full((len(self.clock), len(chosen), self.values.shape[1]), np.nan)
        if zeros:
            has_row = np.zeros(wide.shape[:2], bool)
            has_row[places, columns] = True
            wide[np.logical_or.accumulate(has_row)] = 0.0
        wide[places, columns] = self.values.to_numpy(float)[rows]
        return wide
