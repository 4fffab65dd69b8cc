"""What keeps to the clock: what a signal did at this minute on most earlier days, and weeks.

A calendar is a ring that has the signal at each minute of the last four weeks, or NaN.
"""

from typing import Any

import numpy as np

from tsnotes.core.clock.times import DAY, MINUTE
from tsnotes.core.compiled import inlined

MINUTES, DAYS = DAY // MINUTE, 28
_SIZE = (DAYS + 1) * MINUTES
_VOTES = 32  # at least `DAYS`, and a length that compiles to SIMD
_HOUR = 60


def new_calendar() -> Any:
    """The calendar before any data."""
    return np.full(_SIZE, np.nan, np.float32)


def new_votes() -> Any:
    """Scratch space for `expect`."""
    return np.empty(_VOTES, np.float32)


@inlined
def at(calendar: Any, minute: int) -> float:
    """The signal at a minute, or NaN."""
    return float(calendar[minute % _SIZE])


@inlined
def expect(
    calendar: Any, minute: int, days: int, dissent: float, votes: Any
) -> tuple[float, float]:
    """The day's part of the signal at this minute, by so many `days`; and the week's part.

    Each is how far from 0 all the earlier periods went, but for a share that may `dissent`.
    """
    count = _gather(calendar, minute, MINUTES, days, 0.0, votes)
    daily = _agreed(votes, count, dissent)
    count = _gather(calendar, minute, 7 * MINUTES, DAYS // 7, daily, votes)
    return daily, _agreed(votes, count, 1 / 3)


@inlined
def note(calendar: Any, signal: float, minute: int, last: int, length: int, visits: int) -> None:
    """Record a row, given the `last` row's minute, its usual `length`, and its minute's rows."""
    if visits > 1:
        calendar[minute % _SIZE] += (signal - calendar[minute % _SIZE]) / visits
    place = minute % _SIZE
    for back in range(min(minute - last, _SIZE)):
        calendar[place] = signal if back <= 2 * length else np.nan
        place = place - 1 if place else _SIZE - 1


@inlined
def clock_change(calendar: Any, minute: int, length: int) -> int:
    """An hour, with its sign, if the last day fits the week before far better so; or else 0.

    That happens when people change their clocks, and their log does not. The day is then forgotten.
    """
    # An hour is left off each end, so that no shift wins by pushing an outage out of the day.
    least, change = _misfit(calendar, minute - MINUTES + _HOUR, minute - _HOUR, length, 0) / 4, 0
    for shift in (-_HOUR, _HOUR):
        misfit = _misfit(calendar, minute - MINUTES, minute, length, shift)
        if misfit < least:
            least, change = misfit, shift
    if change:
        for back in range(-_HOUR, MINUTES):
            calendar[(minute - back) % _SIZE] = np.nan
    return change


@inlined
def _misfit(calendar: Any, first: int, stop: int, length: int, shift: int) -> float:
    """The mean square of some minutes' difference from a week earlier; NaN if little is known."""
    total, count, tried = 0.0, 0, 0
    for then in range(first, stop, max(length, 1)):
        difference = at(calendar, then) - at(calendar, then - 7 * MINUTES + shift)
        tried += 1
        if not np.isnan(difference):
            total += difference**2
            count += 1
    return total / count if 4 * count > 3 * tried and count >= 12 else np.nan


@inlined
def _gather(calendar: Any, minute: int, period: int, periods: int, less: float, votes: Any) -> int:
    """Put the earlier periods' values, `less` something, first among the `votes`. Count them."""
    for k in range(_VOTES):
        votes[k] = np.inf
    count, place = 0, minute % _SIZE
    for _ in range(periods):
        place = place - period if place >= period else place - period + _SIZE
        vote = calendar[np.uint64(place)] - np.float32(less)
        votes[np.uint64(count)] = np.inf if np.isnan(vote) else vote
        count += not np.isnan(vote)
    return count


@inlined
def _agreed(votes: Any, count: int, dissent: float) -> float:
    """The value nearest to 0 that two votes at least have reached, and all but the dissenters."""
    if count < 2:
        return 0.0
    dissenters = int(dissent * count + 1e-9)
    above = below = 0
    for j in range(count):
        above += votes[j] > 0
        below += votes[j] < 0
    if max(above, below) < count - dissenters:  # they do not even agree on the sign
        return 0.0
    # So many votes lie below the one that is sought.
    rank = dissenters if above > below else count - 1 - dissenters
    found = np.float32(-np.inf)
    for j in range(count):
        vote, lower = votes[j], np.int32(0)
        for k in range(_VOTES):
            lower = np.int32(lower + np.int32(votes[k] < vote))
        found = vote if (lower <= rank) & (vote > found) else found
    return float(found)
