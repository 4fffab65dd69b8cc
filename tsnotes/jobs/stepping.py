"""A job's ``--every``: the kept readings are cut into steps afresh in each run."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tsnotes.core.tables import Ints
from tsnotes.reading.clocks import Every


@dataclass
class Stepping:
    """How readings become the rows that are judged. Without `every`, they stay as they are.

    Attributes
    ----------
    every, duplicates : str or None
        As in `tsnotes.read`.
    long : bool
        Whether each line of the log holds one series alone, so that it has no blanks.
    begun : list of str
        The series that have had a reading. In a long log, they sum to 0 where they have none.
    complete : list of str
        Those that have had a step without a blank. As in `read`, a blank makes their sum unknown.
    """

    every: str | None = None
    duplicates: str | None = None
    long: bool = False
    begun: list[str] = field(default_factory=list)
    complete: list[str] = field(default_factory=list)

    def starts(self, times: pd.Index) -> pd.Index:
        """The label of the step that holds each time."""
        return Every.parse(self.every).starts(times) if self.every else times


def table(rows: pd.DataFrame, stepping: Stepping) -> pd.DataFrame:
    """The rows in steps. The last one may be unfinished."""
    if not stepping.every or rows.empty:
        return rows
    every, how = Every.parse(stepping.every), stepping.duplicates
    starts = every.starts(rows.index)
    if how != "sum":
        steps = rows.groupby(starts).agg(how if how in ("first", "last") else "mean")
        return every.filled(steps, False)
    sums = rows.groupby(starts).sum(min_count=1)
    if stepping.long:
        sums = every.filled(sums, False)
        return sums.fillna(0).where(sums.notna().cummax() | sums.columns.isin(stepping.begun))
    has_blank = rows.isna().groupby(starts).any()
    is_complete = ~has_blank.iloc[:-1].all() | sums.columns.isin(stepping.complete)
    stepping.complete = list(sums.columns[is_complete])
    return every.filled(sums.mask(has_blank & is_complete), True)


def finished(times: pd.Index, counts: Ints, labels: pd.Index, stepping: Stepping) -> Ints:
    """How many of the steps with these `labels` are finished, by each of some `counts` of rows.

    A step is finished once its last row is due and has come, or else when a later one has.
    """
    if not stepping.every:
        return counts
    pace = (times[1:] - times[:-1]).min() if len(times) > 1 else pd.Timedelta(0)
    nexts = times.append(times[-1:] + pace)[counts]
    return np.asarray(labels.searchsorted(stepping.starts(nexts)))
