"""The column, or the level of the index, that says when each row is."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.panel import headers
from tsnotes.core.panel.keys import find_keys

_MOST_REPEATED = 0.1  # the share of a series' steps


class Timed(NamedTuple):
    """A table without its `times`; its index's other `levels`; and the time's `title`, if any."""

    table: pd.DataFrame
    times: pd.Index
    levels: pd.DataFrame
    title: Hashable | None


def find_times(table: pd.DataFrame, holds_times: Callable[[pd.Series], bool]) -> Timed:
    """Take the times out of a DataFrame. `holds_times` says whether some cells are dates.

    They are a level of a MultiIndex; or else the first of: a column ds, an index of dates, a column
    of dates, a column of steps, and the index.
    """
    if isinstance(index := table.index, pd.MultiIndex):
        levels = index.to_frame(index=False, allow_duplicates=True)
        level = next((k for k in range(index.nlevels) if holds_times(levels.iloc[:, k])), -1)
        rest = np.delete(np.arange(index.nlevels), level)
        return Timed(table, index.get_level_values(level), levels.iloc[:, rest], None)
    title: Hashable | None = "ds" if "ds" in table else None
    if title is None and not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        dated = (title for title, column in table.items() if holds_times(column))
        title = next(dated, None)
        title = find_steps(table) if title is None else title
    if title is None:
        return Timed(table, index, pd.DataFrame(), None)
    return Timed(table.drop(columns=[title]), pd.Index(table[title]), pd.DataFrame(), title)


def find_steps(table: pd.DataFrame) -> Hashable | None:
    """In a long table without dates, the title of the column that numbers each series' steps."""
    titles: list[Hashable] = list(table)
    for title in filter(_may_count, titles):
        steps, rest = table[title], table.drop(columns=[title])
        if steps.dtype.kind in "iuf" and (steps % 1 == 0).all() and not steps.is_unique:
            keys = find_keys(rest, pd.Index(steps))
            is_long = 0 < len(keys) < rest.shape[1]
            if is_long and table.duplicated([*keys, title]).mean() < _MOST_REPEATED:
                return title
    return None


def _may_count(title: Hashable) -> bool:
    if not isinstance(title, str):
        return False
    return headers.is_counter(title) or headers.is_about_time(title) or title == "t"
