"""Put each series on an even grid, so that a skipped month is a gap and a weekend is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import grids
from tsnotes.core.clock.steps import seasons, usual_step
from tsnotes.core.clock.times import DAY, dates, day_numbers, ticks
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.tables.layouts import Raw

# A series shows its own calendar if it has so many values, and they fill such a share of it.
_SELF_EVIDENT = (4, 1.0), (8, 0.9), (50, 0.6)
_HOUR = pd.Timedelta(hours=1)


@dataclass(eq=False)
class Timeline:
    """The fields of a `grids.Grid` that series share, and what its calendar says."""

    labels: pd.Index
    places: Ints
    even: bool = True

    @cached_property
    def seasons(self) -> tuple[int, ...]:
        """The periods that the calendar suggests, shortest first; none if it suggests nothing."""
        return seasons(self.labels) if self.even or isinstance(self.labels, pd.PeriodIndex) else ()

    @cached_property
    def days(self) -> Ints:
        """The day of each label, since 1970; zeros if they are not dates."""
        times = dates(self.labels)
        return np.zeros(len(self.labels), np.int64) if times is None else day_numbers(times)

    @cached_property
    def pace(self) -> float:
        """The mean number of days from one label to the next; 0 without a calendar."""
        if not self.even or (times := dates(self.labels)) is None or len(times) < 2:
            return 0.0
        return float(np.ptp(ticks(times[[0, -1]])) / DAY / (len(times) - 1))


class Placed(NamedTuple):
    """A series on its grid, from its first value to its last, which is just before `stop`.

    People keep to the wall clock, so the grid of hourly or faster data in a time zone does too.
    Then `zoned` is the true time of the last value.
    """

    name: Any
    values: Floats
    timeline: Timeline
    stop: int
    remarks: tuple[str, ...]
    zoned: pd.Timestamp | None = None

    def future(self, steps: int) -> tuple[pd.Index, Ints]:
        """The next labels, and the step of the grid, from 0, at which each stands."""
        labels = self.timeline.labels
        if self.zoned is None:
            return labels[self.stop : self.stop + steps], np.arange(steps)
        # A clock change takes away an hour of the grid, or passes through one twice.
        first = labels.searchsorted(labels[self.stop - 1] - _HOUR)
        rows = pd.Series(np.arange(first, len(labels)) - self.stop, labels[first:])
        both = pd.concat(
            rows.tz_localize(self.zoned.tz, ambiguous=np.full(len(rows), summer), nonexistent="NaT")
            for summer in (True, False)
        )
        later = both[(both.index > self.zoned) & ~both.index.duplicated()].sort_index()[:steps]
        return later.index, np.maximum(later.to_numpy(), 0)

    def gaps(self) -> int:
        """The number of missing values."""
        missing = np.flatnonzero(np.isnan(self.values))
        if self.zoned is None or not len(missing):
            return len(missing)
        times, winter = self.history().index[missing], np.zeros(len(missing), bool)
        return int(
            times.tz_localize(self.zoned.tz, ambiguous=winter, nonexistent="NaT").notna().sum()
        )

    def history(self) -> pd.Series:
        """The values with their labels."""
        return pd.Series(
            self.values, self.timeline.labels[self.stop - len(self.values) : self.stop]
        )


def place(series: Sequence[Raw], steps: int, align: bool = False) -> list[Placed]:
    """Each series on its own calendar or, if it is too thin to show one, on the table's.

    With `align`, all are on the table's, and end with its last value.
    """
    paces = [_zoned_pace(one) for one in series]
    plain = [_by_the_wall(one) if pace else one for one, pace in zip(series, paces, strict=True)]
    calendars = _Calendars(plain, steps + max(_HOUR // pace if pace else 0 for pace in paces))
    placed = [_place(one, calendars, align) for one in plain]
    for row in np.flatnonzero([pace is not None for pace in paces]).tolist():
        one = series[row]
        placed[row] = placed[row]._replace(zoned=one.index[~np.isnan(one.values)][-1])
    return _aligned(placed) if align else placed


def _aligned(series: list[Placed]) -> list[Placed]:
    if len({one.timeline for one in series}) > 1:
        raise ValueError("align needs one calendar for all the series. Forecast each kind apart.")
    last = max((one for one in series if len(one.values)), key=lambda one: one.stop)
    gaps = (np.full(last.stop - one.stop if len(one.values) else 0, np.nan) for one in series)
    return [
        one._replace(values=np.append(one.values, gap), stop=last.stop, zoned=last.zoned)
        for one, gap in zip(series, gaps, strict=True)
    ]


def futures(series: Sequence[Placed], steps: int) -> list[tuple[pd.Index, Ints]]:
    """Each series' `Placed.future`. Those that are alike share one."""
    keys = [
        (one.timeline, one.stop, one.zoned, str(getattr(one.zoned, "tz", ""))) for one in series
    ]
    found = {key: one.future(steps) for key, one in dict(zip(keys, series, strict=True)).items()}
    return [found[key] for key in keys]


def _zoned_pace(one: Raw) -> pd.Timedelta | None:
    """The pace of a series that is in a time zone, if it is from a minute to an hour."""
    if getattr(one.index, "tz", None) is None or np.count_nonzero(~np.isnan(one.values)) < 3:
        return None
    pace = pd.Timedelta(usual_step(one.index.asi8), one.index.unit)
    return pace if _HOUR / 60 <= pace <= _HOUR else None


def _by_the_wall(one: Raw) -> Raw:
    wall = pd.Series(one.values, one.index.tz_localize(None))
    wall = wall.groupby(level=0).mean() if wall.index.has_duplicates else wall.sort_index()
    return one._replace(values=wall.to_numpy(), index=wall.index)


class _Calendars:
    """The timelines of one table. Most series share theirs, so each is worked out once."""

    def __init__(self, series: Sequence[Raw], steps: int) -> None:
        self._series, self._steps = series, steps
        self._own: dict[Any, Timeline] = {}
        self._whole: dict[Any, pd.Index] = {}

    def of(self, index: pd.Index) -> Timeline:
        key = index.dtype, getattr(index, "freq", None), grids.numbers(index).tobytes()
        if key not in self._own:
            self._own[key] = Timeline(*grids.fitted(index, self._steps))
        return self._own[key]

    def whole(self, like: pd.Index) -> pd.Index:
        """Every label in the table that is of this type."""
        if like.dtype not in self._whole:
            same = {id(s.index): s.index for s in self._series if s.index.dtype == like.dtype}
            first, *rest = same.values()
            self._whole[like.dtype] = first.append(rest).unique().sort_values() if rest else first
        return self._whole[like.dtype]


def _place(one: Raw, calendars: _Calendars, align: bool) -> Placed:
    known = ~np.isnan(one.values)
    if not known.any():  # it gets the dates that follow the table
        line = calendars.of(calendars.whole(one.index))
        return Placed(one.name, np.zeros(0), line, line.places.max(initial=-1) + 1, one.remarks)
    values, index = (
        (one.values, one.index) if known.all() else (one.values[known], one.index[known])
    )
    line = calendars.of(index)
    places = line.places
    evident = any(len(places) >= n and _share(places) >= share for n, share in _SELF_EVIDENT)
    if align or not (line.even and evident):
        whole = calendars.whole(index)
        shared = calendars.of(whole)
        there = shared.places[np.searchsorted(grids.numbers(whole), grids.numbers(index))]
        fits = shared.even and there[0] >= 0 and _share(there) >= min(1 / 3, _share(places))
        if fits or (align and there[-1] >= 0):
            line, places = shared, there
    values, places = values[places >= 0], places[places >= 0]
    grid = values
    if not np.array_equal(places - places[0], np.arange(len(places))):
        counts = np.bincount(places - places[0])
        grid = np.bincount(places - places[0], values) / np.where(counts, counts, np.nan)
    remarks = one.remarks if line.even else (*one.remarks, "uneven times, taken as consecutive")
    return Placed(one.name, grid, line, int(places[-1]) + 1, remarks)


def _share(places: Ints) -> float:
    """Of the rows from the first place to the last, those that are taken."""
    return float((places >= 0).sum() / (places[-1] - max(places[0], 0) + 1))
