"""Even grids: the one that some labels keep to, and the one of a step that the user names."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.future import future_index
from tsnotes.core.clock.steps import usual_step
from tsnotes.core.tables import Ints

_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
_MOST_MISSED = 8  # steps that are marked within a series, and after it, for each of its labels


class Grid(NamedTuple):
    """Some labels on their grid.

    Attributes
    ----------
    labels : Index
        Of the grid, with its future.
    places : ndarray
        Where each given label stands on it; -1 if it is too far in the past.
    even : bool
        False if the labels keep to no calendar, and are simply taken one after another.
    """

    labels: pd.Index
    places: Ints
    even: bool


def fitted(index: pd.Index, steps: int) -> Grid:
    """The grid that these rising labels keep to, continued by so many `steps`."""
    rows, given = np.arange(len(index)), numbers(index)
    if isinstance(index, pd.DatetimeIndex) and index.freq is None:
        index = pd.DatetimeIndex(index, freq="infer")
    pauses = np.diff(given)
    even = len(np.unique(pauses)) <= 1 or (index.dtype.kind == "M" and index.freq is not None)
    if not even:
        back = min(int(1.3 * pauses.sum() / np.percentile(pauses, 25)), 50 * len(index)) + 10
        labels = future_index(index, steps, back)
        past = numbers(labels)[:-steps]
        places = np.searchsorted(past[:-1] + np.diff(past) / 2, given)
        places[given < past[0] - pauses.min() / 2] = -1
        kept = places[places >= 0]
        if len(kept) >= len(index) / 2 and len(np.unique(kept)) >= 0.9 * len(kept):
            return Grid(labels, places, True)
    return Grid(index.append(future_index(index, steps)), rows, even)


def grid(labels: pd.Index) -> pd.Index:
    """The labels, with those that their calendar skips."""
    whole, places, _ = fitted(labels, 1)
    between = whole[max(places[0], 0) : places[-1] + 1]
    return between if labels.isin(between).all() else labels


def numbers(index: pd.Index) -> Any:
    """Labels as numbers in the same order."""
    return index.asi8 if index.dtype.kind in "mMO" else index.to_numpy()


def with_missed(own: pd.Index, clock: pd.Index) -> pd.Index:
    """A series' `own` labels, and those of its table's `clock` at which it was due in vain.

    Only the clock shows that a series has stopped while others go on. A gap is marked at the
    series' own pace and at its end, so the cost follows the series and not the table.
    """
    if len(own) < 2:
        return own
    mine, ticks = numbers(own), numbers(clock)
    most, ends = _MOST_MISSED * len(own), np.append(mine[1:], ticks[-1] + 1)
    pace = max(usual_step(mine), np.ptp(mine) // most)
    counts = np.minimum((ends - mine - 1) // pace, most)
    counts[:-1][np.diff(mine) < 2 * pace] = 0  # late, but none is missed
    gaps = np.repeat(np.arange(len(own)), counts)
    steps = 1 + np.arange(len(gaps)) - (counts.cumsum() - counts)[gaps]
    due = ticks.searchsorted(mine[gaps] + steps * pace)
    lasts = ticks.searchsorted(ends[gaps]) - 1
    return clock[np.unique(np.r_[ticks.searchsorted(mine), np.minimum(due, lasts), lasts])]


@dataclass(frozen=True)
class Step:
    """A step of time: a fixed `length`, or else a `unit` of the calendar."""

    length: pd.Timedelta | None
    unit: str | None

    def starts(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The start of the step that holds each time. A week starts on Monday."""
        wall = times.tz_localize(None)
        cut = wall.floor(self.length) if self.length else wall.to_period(self.unit).start_time
        if self.length and self.length <= _HOUR:  # the hour that comes twice stays two
            return times - (wall - cut)
        summer = np.ones(len(cut), bool)
        return cut.as_unit(times.unit).tz_localize(times.tz, summer, "shift_forward")

    def grid(self, starts: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """These rising `starts` of steps, and those of all the steps between them."""
        fine = min(self.length, _HOUR) if self.length and self.length < _DAY else _DAY / 2
        times = pd.date_range(starts[0], starts[-1], freq=fine, unit=starts.unit)
        return self.starts(times).unique().union(starts)
