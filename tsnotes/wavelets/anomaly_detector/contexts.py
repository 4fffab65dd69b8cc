"""What is usual for a row: lately, at its time of day, and at its time of the week.

Each is a median, so that an event leaves no echo a day or a week later.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, MINUTE
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

LATELY, DAILY, WEEKLY = range(3)
#: In place of a timestamp.
UNDATED = np.iinfo(np.int64).min
_ROWS, _REFRESH = 128, 32  # "lately" is the median of so many rows, found afresh so often
_SLOT = 30 * MINUTE
_SLOTS = DAY // _SLOT
_VISITS = 5  # to a slot, that are remembered
_RATE = 0.002  # at which each context's mean error is followed
_BETTER = 0.9  # a longer rhythm is preferred if its error is below this share

_NOW = np.dtype(
    [(name, "i8") for name in ("rows", "slot", "count")]
    + [(name, "f8") for name in ("lately", "daily", "weekly", "opposite", "total")]
)


class State(NamedTuple):
    """The last rows; each slot's last means and its visits; the errors; and the present slot."""

    recent: Floats
    means: Floats  # the day's slots, then the week's
    visits: Ints
    errors: Floats  # of the three contexts, and of the daily one read half a day off
    now: Any


def new_state() -> State:
    """The state before any data."""
    now = np.zeros(1, _NOW)
    now["slot"] = UNDATED
    slots = 8 * _SLOTS
    return State(
        np.zeros(_ROWS), np.zeros((slots, _VISITS)), np.zeros(slots, np.int64), np.zeros(4), now
    )


@kernel
def depart(values: Floats, ticks: Ints, state: State) -> tuple[Floats, Ints]:
    """Each value less each usual one, or NaN until that is known; and which has fitted best."""
    recent, means, visits, errors, _ = state
    now, spare, rows = state.now[0], np.empty(_VISITS), len(values)
    sizes, best = np.empty((rows, 3)), np.empty(rows, np.int64)
    for t, value in enumerate(values):
        if now.rows % _REFRESH == 0 or now.rows < _REFRESH:
            now.lately = np.median(recent[: min(now.rows, _ROWS)]) if now.rows else value
        slot = UNDATED if ticks[t] == UNDATED else ticks[t] // _SLOT
        if slot != now.slot or not now.rows:
            if now.slot != UNDATED:
                for place in (now.slot % _SLOTS, _SLOTS + now.slot % (7 * _SLOTS)):
                    means[place, visits[place] % _VISITS] = now.total / now.count
                    visits[place] += 1
            now.slot, now.total, now.count = slot, 0.0, 0
            now.daily = now.weekly = now.opposite = np.nan
            if slot != UNDATED:
                now.daily = _usual(means, visits, slot % _SLOTS, now.lately, spare)
                now.weekly = _usual(means, visits, _SLOTS + slot % (7 * _SLOTS), now.daily, spare)
                now.opposite = _usual(
                    means, visits, (slot + _SLOTS // 2) % _SLOTS, now.lately, spare
                )
        # On a wandering series the last days fit best merely by being nearer, at any hour.
        daily = errors[DAILY] < _BETTER * min(errors[LATELY], _BETTER * errors[3])
        chosen = DAILY if daily else LATELY
        chosen = WEEKLY if errors[WEEKLY] < _BETTER * errors[chosen] else chosen
        sizes[t, 0], sizes[t, 1], sizes[t, 2] = (
            value - now.lately,
            value - now.daily,
            value - now.weekly,
        )
        error = 0.0
        for k in range(3):  # a context that is not yet known errs as the one before it
            error = error if np.isnan(sizes[t, k]) else abs(sizes[t, k])
            errors[k] += (error - errors[k]) * _RATE
            if k == DAILY:
                off = error if np.isnan(now.opposite) else abs(value - now.opposite)
                errors[3] += (off - errors[3]) * _RATE
        while np.isnan(sizes[t, chosen]):
            chosen -= 1
        best[t], recent[now.rows % _ROWS] = chosen, value
        now.rows, now.total, now.count = now.rows + 1, now.total + value, now.count + 1
    return sizes, best


@kernel
def _usual(means: Floats, visits: Ints, place: int, umpire: float, spare: Floats) -> float:
    """The median of a slot's last visits, or NaN. If there are only two, `umpire` is the third."""
    count = min(visits[place], _VISITS)
    if count < 2:
        return np.nan
    size = max(count, 3)
    for k in range(size):
        value, j = means[place, k] if k < count else umpire, k
        while j and spare[j - 1] > value:
            spare[j], j = spare[j - 1], j - 1
        spare[j] = value
    return float(spare[(size - 1) // 2] + spare[size // 2]) / 2
