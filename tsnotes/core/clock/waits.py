"""How long the wait for something usually is, learned so that one long wait teaches nothing.

The usual wait is the lower median of the longest waits of the last nine blocks of waits. A wait is
too long at four times the usual one and a step. Only the part of it that was due, by a `timetable`,
is counted.
"""

from typing import Any

import numpy as np

from tsnotes.core.clock import timetable
from tsnotes.core.clock.times import UNDATED, WEEK
from tsnotes.core.clock.timetable import SLOT
from tsnotes.core.compiled import inlined

PATIENCE = 4
KEPT = 9  # blocks, and waits that have recurred
BLOCK = 64  # waits
YOUNG_BLOCK, YOUNG_BLOCKS = 16, 4  # the first are short, so that a warm-up has several
_MEAN_OF = 32  # waits
_RECURRED = 3  # times, before a long wait can be normal
#: The present wait has a `length`, of which some was `due`, `since` a tick of the wall clock.
#: `mean` and `step` are the clipped means of earlier lengths, and of their due parts. `peak` is the
#: longest wait of the `filled` ones in this block, and `peaks` has those of the earlier `blocks`.
#: `longs` has the last long waits that may become normal, and `voted` is the timetable's last slot.
STATE = np.dtype(
    [(name, "f8") for name in ("length", "due", "mean", "step", "usual", "peak", "usual_long")]
    + [(name, "i8") for name in ("since", "voted", "count", "filled", "blocks", "long_count")]
    + [("peaks", "f8", (KEPT,)), ("longs", "f8", (KEPT,)), ("timetable", "i1", (timetable.SIZE,))]
)


@inlined
def limit(wait: Any) -> float:
    """The most due time that may pass."""
    return float(PATIENCE * (wait.usual + wait.step))


@inlined
def score(wait: Any, allow_long: bool) -> float:
    """Above 1 if the present wait is too long. With `allow_long`, not if such waits recur."""
    share = wait.due / limit(wait)
    if allow_long and wait.long_count >= _RECURRED:
        share = min(share, wait.length / (PATIENCE * wait.usual_long))
    return float(share)


@inlined
def is_long(wait: Any, wall: int) -> bool:
    """Whether the present wait stands out from most, due or not."""
    if not wait.count or wait.length <= PATIENCE * wait.mean:
        return False
    fills_a_slot = wait.since > UNDATED and wall - wait.since > SLOT
    return bool(fills_a_slot or wait.length > limit(wait))


@inlined
def keep_long(wait: Any) -> None:
    """Count the present wait among the long ones that recur. The second longest is the usual."""
    wait.longs[wait.long_count % KEPT] = wait.length
    wait.long_count += 1
    kept = min(wait.long_count, KEPT)
    wait.usual_long = ranked(wait.longs, kept, max(kept - 2, 0))


@inlined
def end(wait: Any, wall: int, lead: float) -> None:
    """Learn from the wait that ends at this tick. Its last `lead` ticks belong to the new row."""
    if wait.length > 0:
        long = is_long(wait, wall)
        if wait.count and min(wall, wait.since) > UNDATED:
            _vote(wait, wall, lead, long)
        _learn(wait, max(wait.due, wait.step) if long else wait.length)
    if wall > UNDATED and (wait.since == UNDATED or not wait.count):
        wait.voted = wall // SLOT  # only a part of this slot has been seen
    wait.length = 0.0
    wait.due = 0.0
    wait.since = wall


@inlined
def clipped_mean(mean: float, value: float, count: int) -> float:
    """A running mean after its `count`-th value. No one value moves it far, not even the first."""
    if count == 1 or (count == 2 and mean > PATIENCE * value):
        return value
    if value == mean:
        return mean
    return mean + (min(value, PATIENCE * mean) - mean) / min(count, _MEAN_OF)


@inlined
def _vote(wait: Any, wall: int, lead: float, long: bool) -> None:
    slot = wall // SLOT
    first = max(wait.voted + 1, wait.since // SLOT)
    last = (wall - int(lead) - 1) // SLOT if long else slot - 1
    if first <= last and wall - wait.since < WEEK:
        timetable.vote(wait.timetable, first, last, -1 if long else 1)
        if long:
            timetable.vote(wait.timetable, last + 1, slot - 1, 1)
    wait.voted = min(max(wait.voted, last, slot - 1), slot)


@inlined
def _learn(wait: Any, due: float) -> None:
    wait.count += 1
    wait.mean = clipped_mean(wait.mean, wait.length, wait.count)
    wait.step = clipped_mean(wait.step, due, wait.count)
    wait.peak = max(wait.peak, due)
    wait.filled += 1
    if not wait.blocks:
        wait.usual = wait.peak
    if wait.filled >= (YOUNG_BLOCK if wait.blocks < YOUNG_BLOCKS else BLOCK):
        wait.peaks[wait.blocks % KEPT] = wait.peak
        wait.blocks += 1
        wait.peak = 0.0
        wait.filled = 0
        kept = min(wait.blocks, KEPT)
        wait.usual = ranked(wait.peaks, kept, (kept - 1) // 2)


@inlined
def ranked(values: Any, count: int, rank: int) -> float:
    """Of the first `count` values, the one that has `rank` others before it in rising order.

    It sorts nothing and makes no array, so it suits only a few values.
    """
    found = -np.inf
    for j in range(count):
        below = 0
        for k in range(count):
            below += values[k] < values[j]
        if below <= rank:
            found = max(found, values[j])
    return found
