"""What keeps to the clock: what a signal did at this minute on most earlier days, and weeks."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, MINUTE
from tsnotes.core.compiled import inlined, pasted
from tsnotes.core.tables import Floats

_MINUTES, _DAYS, _WEEKS = DAY // MINUTE, 7, 4


class Calendar(NamedTuple):
    """Rings, by minute, of the signal and of what the day's part left over; NaN if unseen."""

    daily: Any
    weekly: Any


def new_calendar() -> Calendar:
    """The calendar before any data."""
    days = _DAYS + 1, 7 * _WEEKS + 1
    return Calendar(*(np.full(count * _MINUTES, np.nan, np.float32) for count in days))


@pasted
def expect(calendar: Calendar, minute: int, votes: Floats) -> tuple[float, float]:
    """The day's part of the signal at this minute, and the week's. `votes` is scratch space."""
    daily = _agreed(calendar.daily, minute, _MINUTES, _DAYS, votes)
    return daily, _agreed(calendar.weekly, minute, 7 * _MINUTES, _WEEKS, votes)


@pasted
def note(calendar: Calendar, signal: float, daily: float, span: tuple[int, int, int, int]) -> None:
    """Record a row, given its minute, the last row's, its usual length, and its minute's rows."""
    _record(calendar.daily, signal, span)
    _record(calendar.weekly, signal - daily, span)


@inlined
def _record(ring: Any, value: float, span: tuple[int, int, int, int]) -> None:
    minute, last, length, rows = span
    if rows > 1:
        ring[minute % len(ring)] += (value - ring[minute % len(ring)]) / rows
    for back in range(min(minute - last, len(ring))):
        ring[(minute - back) % len(ring)] = value if back <= 2 * length else np.nan


@inlined
def _agreed(ring: Any, minute: int, period: int, periods: int, votes: Floats) -> float:
    """How far from 0 about two thirds of the earlier periods went, and at least two of them."""
    count = 0
    for back in range(1, periods + 1):
        value, place = ring[(minute - back * period) % len(ring)], count
        if not np.isnan(value):
            while place and votes[place - 1] > value:
                votes[place], place = votes[place - 1], place - 1
            votes[place], count = value, count + 1
    low, high = votes[count // 3], votes[count - 1 - count // 3]
    agreed: float = min(max(0.0, low), high)
    return agreed if count > 1 else 0.0
