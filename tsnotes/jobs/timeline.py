"""A log's times: the clock that they are kept on, and those that cannot be right."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import times as clock
from tsnotes.core.clock import zones
from tsnotes.core.clock.steps import usual_step
from tsnotes.core.tables import Bools, Ints

_LEAP = 10  # usual steps
_HOUR = pd.Timedelta(hours=1)


def places(index: pd.Index) -> Ints:
    """Each row's tick, or else its number."""
    return clock.ticks(index) if isinstance(index, pd.DatetimeIndex) else index.to_numpy()


def leaps(index: pd.Index) -> Ints:
    """The rows that come after a gap of many steps, which is longer than any before it."""
    gaps = np.diff(places(index))
    if len(gaps) < 2:
        return np.zeros(0, np.int64)
    is_record = gaps[1:] > np.maximum.accumulate(gaps)[:-1]
    return np.flatnonzero(is_record & (gaps[1:] > _LEAP * usual_step(places(index)))) + 2


def in_future(times: pd.DatetimeIndex, earlier: pd.DatetimeIndex) -> Bools:
    """Whether each time lies beyond a leap from the past to a day that has not yet come."""
    tomorrow = pd.Timestamp.now(times.tz) + pd.Timedelta(days=1)
    if times[-1] > tomorrow:
        every = earlier.union(times)
        first = (every <= tomorrow).sum()
        if first in leaps(every):
            return np.asarray(times >= every[first])
    return np.zeros(len(times), bool)


def on_one_clock(kept: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `kept` rows and the `new`, on a clock that fits both. Both have a zone."""
    pieces = zones.on_one_clock([rows.index.to_series() for rows in (kept, new)])
    return kept.tz_convert(pieces[0].dt.tz), new.tz_convert(pieces[0].dt.tz)


def like(kept: pd.DatetimeIndex, new: pd.DataFrame) -> tuple[pd.DataFrame, Any]:
    """Rows that have gained or lost their offset, as the `kept` ones are; and that offset."""
    zoned = new.index[:1] if kept.tz is None else kept[-1:]
    offset = zones.fixed(zones.offsets(zoned)[0])
    if kept.tz is None:
        return new.tz_localize(None).groupby(level=0).mean(), offset
    return new.tz_localize(offset), offset


def second_pass(kept: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A file that begins in the hour that autumn repeats cannot say in which pass; a job can."""
    later = new.index + _HOUR
    is_twice = later.tz_localize(None) == new.index.tz_localize(None)
    if not is_twice[0] or new.index[0] > kept.index[-1]:
        return new
    copies = new[:1].eq(kept.reindex_like(new[:1])).sum(axis=None)
    if 2 * copies > new[:1].count().sum() or later[is_twice].isin(new.index).any():
        return new
    return new.set_axis(new.index.where(~is_twice, later)).sort_index()
