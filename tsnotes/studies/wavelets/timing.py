"""Which clock a series keeps, and which windows suit its step and its length."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Ints
from tsnotes.studies.wavelets.study import WINDOWS
from tsnotes.wavelets.moves import TIE, next_moves

#: The scorecard needs twelve windows in each half of the data.
FEWEST_WINDOWS = 24
_FEWEST_CYCLES = 3  # for a rhythm, as in the context detector
_FEWEST_WEEKS = 10  # for each hour of the week to have a slot, with as many rows in it
_SHORTEST = 4  # a shorter window has hardly any details to compare
_SECOND, _MINUTE, _HOUR, _DAY = (pd.Timedelta(1, unit) for unit in ("s", "min", "h", "D"))
_UNITS = {_SECOND: "seconds", _MINUTE: "minutes", _HOUR: "hours", _DAY: "days", 7 * _DAY: "weeks"}


class Cycle(NamedTuple):
    """A turn of the calendar, cut into slots."""

    name: str
    length: pd.Timedelta
    slot: str
    slot_length: pd.Timedelta
    field: str  # the attribute of a DatetimeIndex that numbers the slots


#: In order of preference.
_CYCLES = (
    Cycle("day", _DAY, "hour", _HOUR, "hour"),
    Cycle("week", 7 * _DAY, "day", _DAY, "day_of_week"),
    Cycle("year", 365 * _DAY, "month", 365 * _DAY / 12, "month"),
    Cycle("hour", _HOUR, "minute", _MINUTE, "minute"),
    Cycle("minute", _MINUTE, "second", _SECOND, "second"),
)


class Clock(NamedTuple):
    """How a series keeps time.

    Attributes
    ----------
    slots : ndarray of int
        Each row's place in the cycle, such as its hour of the day. Without a cycle, all are 0.
    cycle : Cycle or None
        None if the series has no timestamps, or none that repeat a cycle.
    rows : int
        The rows in a usual cycle; in a day, if the slots are hours.
    slots_a_row : float
        The step, in slots.
    unit : str
        What a window is counted in, such as "minutes" or "rows".
    """

    slots: Ints
    cycle: Cycle | None = None
    rows: int = 1
    slots_a_row: float = 1.0
    unit: str = "rows"

    @property
    def name(self) -> str:
        """What the slots are, as it stands in a sentence."""
        return f"{self.cycle.slot} of the {self.cycle.name}" if self.cycle else "whole series"


def clock_of(series: pd.Series) -> Clock:
    """The first of a day, a week, a year, an hour and a minute that can show a rhythm.

    A window of half-hourly or hourly rows soon spans days, and then weekends matter. So if there
    are enough weeks, such rows get a slot for each hour of the week.
    """
    times = series.index
    timeless = Clock(np.zeros(len(series), np.int64))
    if not isinstance(times, pd.DatetimeIndex):
        return timeless
    step = times.unique().diff().median()
    unit = _UNITS.get(step, "rows")
    for cycle in _CYCLES:
        if 1.5 * step < cycle.length <= (times[-1] - times[0]) / _FEWEST_CYCLES:
            rows = int(((times - times[0]) // cycle.length).value_counts().median())
            slots = getattr(times, cycle.field).to_numpy()
            weeks = (times[-1] - times[0]).days // 7
            if cycle.name == "day" and step >= _HOUR / 2 and weeks >= _FEWEST_WEEKS:
                slots = slots + 24 * times.day_of_week.to_numpy()
                cycle = cycle._replace(name="week")
            return Clock(slots, cycle, rows, step / cycle.slot_length, unit)
    return timeless._replace(unit=unit)


def can_score(series: pd.Series, window: int) -> bool:
    """Whether each half has enough windows for the scorecard, with both large and small moves."""
    if len(series) < FEWEST_WINDOWS * window:
        return False
    moves = next_moves(series, window).abs().to_numpy()
    cut = len(series) // 2
    last = window - 1 + window * np.arange(len(moves))
    early = last + window < cut
    late = last >= cut
    large = moves > np.median(moves[early]) * (1 + TIE)
    return all(0 < large[half].mean() < 1 for half in (early, late))


def windows_to_score(closes: Iterable[pd.Series], window: int) -> list[int]:
    """The paper's five windows and `window`. Shorter ones replace any that cannot be scored."""
    closes = list(closes)
    sizes = sorted({_SHORTEST, 8, 16, *WINDOWS})
    usable = [size for size in sizes if all(can_score(series, size) for series in closes)]
    return sorted({window, *usable[-len(WINDOWS) :]})


def windows_round(clock: Clock, window: int, scored: Iterable[int]) -> list[int]:
    """A dozen or so windows, evenly spaced up to a whole cycle, and those `scored` among them."""
    wanted = max(clock.rows, window, 6 * _SHORTEST)
    longest = max(min(wanted, len(clock.slots) // FEWEST_WINDOWS), window)
    spacing = 2 ** int(np.log2(max(longest / 11, 1)))
    even = range(max(spacing, _SHORTEST), longest + 1, spacing)
    return sorted({window, *even, *(size for size in scored if size <= longest)})
