"""Whether values are still away from where they were, though a method has adopted their level.

A method begins a departure at an alarm, and follows it row by row. It ends when the values are
back, or when it has been held for a week. Until then the method says so in each row, and
`tsnotes.core.events` keeps the event open.
"""

from typing import Any

import numpy as np

from tsnotes.core.clock.times import UNDATED, WEEK
from tsnotes.core.compiled import inlined

#: For so long, or for so many rows if there are no times, a new level keeps its event open.
HOLD, HOLD_ROWS = WEEK, 2000
#: A departure is `away` from its `origin`. It began with a signed `size`, at a `tick`, so many
#: `rows` ago. `recent` is how far it has lately been, and `evidence` adds up the signs of a return.
STATE = np.dtype(
    [("away", "?"), ("tick", "i8"), ("rows", "i8")]
    + [(name, "f8") for name in ("origin", "size", "recent", "evidence")]
)
_FOLLOW = 16  # rows over which `recent` is averaged
_LEAST = 0.2  # of its first size; a departure that fades is over at half of this


@inlined
def begin(departure: Any, origin: float, value: float, tick: int) -> None:
    """Start to follow a `value` that has left its `origin`."""
    departure.away = True
    departure.origin = origin
    departure.size = value - origin
    departure.recent = abs(value - origin)
    departure.evidence = 0.0
    departure.tick = tick
    departure.rows = 0


@inlined
def distance(departure: Any, value: float) -> float:
    """How far a value is from the origin, on the side that it left by."""
    return float(np.sign(departure.size) * (value - departure.origin))


@inlined
def follow(departure: Any, value: float, noise: float, near: float = np.inf) -> None:
    """Take the next value. It is back once it is `near`, and has undone half its recent distance.

    That is a CUSUM test, whose limit is the `noise` that one healthy value may show. So a large
    departure ends on the row that is back, and a small one does not end by chance.
    """
    departure.rows += 1
    now = distance(departure, value)
    halfway = min(max(departure.recent, _LEAST * abs(departure.size)) / 2, near)
    departure.evidence = max(departure.evidence + halfway - now, 0.0)
    departure.recent += (now - departure.recent) / _FOLLOW
    if departure.evidence > noise:
        departure.away = False


@inlined
def is_due(departure: Any, tick: int) -> bool:
    """Whether it has been held for long enough. The first such row is its last."""
    if min(tick, departure.tick) == UNDATED:
        return bool(departure.rows >= HOLD_ROWS)
    return bool(tick - departure.tick >= HOLD)
