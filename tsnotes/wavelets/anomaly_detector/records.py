"""Each channel's limits: its own past records, and a margin.

Nothing is assumed about a distribution. The past is kept as the highest, lowest and mean value of
each of 32 blocks of rows. Records fade with age, and none counts for much more than the third
best block's, so a rare extreme blinds nothing, while one that keeps coming back becomes normal.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.wavelets.anomaly_detector.channels import (
    COUNT,
    MEASURE,
    PAUSES,
    ROUGHNESS,
    SCALE,
    SPREAD,
    STEPS,
    VALUES,
)
from tsnotes.wavelets.anomaly_detector.contexts import UNDATED

_DELAY = 32  # rows between updates of the limits, so that an event does not raise its own
#: The rows before a channel has limits.
WARM_UP = 64
_BLOCKS = 32
_BLOCK_ROWS, _BLOCK_TIME = 256, DAY // 2  # a full block has at least both
_FADE = 1 / (2 * _BLOCKS * _BLOCK_ROWS)  # so a record has lost half when it is forgotten
_CAP, _CAP_FROM = 1.4, 6  # times the third best record, once there are so many blocks
_MARGIN = 0.15  # of the range
_YOUTH = 8.0  # the margin grows by this over the root of the separate windows seen
_WANDER = 0.5  # the margin also has this share of the spread of the blocks' means
_ROUNDING = 1e-12  # of the largest value: a smaller range is only arithmetic
_PATIENCE = 10  # equal values, beyond twice the longest pause, that make a stream frozen
_TINY, _LARGEST = 1e-200, 1e6
# A stream that stays rougher or smoother for this long has a new normal. Until three blocks have
# seen that, spread and roughness have no cap, and that of the rest grows in proportion. The margins
# are again those of a young stream.
_SLOWEST, _LASTING = STEPS - 1, 96

_NOW = np.dtype(
    [(name, "i8") for name in ("rows", "block", "length", "began", "rough", "changing", "since")]
    + [("pause", "f8"), ("cap", "f8")]
)


class State(NamedTuple):
    """All that the limits rest on. Arrays have one column a channel."""

    highs: Floats  # by block, as are the next three
    lows: Floats
    totals: Floats
    counts: Floats
    ages: Floats  # of each block, in rows of full blocks
    seen: Floats  # the rows in blocks that are forgotten
    limits: Floats  # the centre, and one over the distance to the upper and the lower limit
    now: Any


def new_state() -> State:
    """The state before any data."""
    shape, now = (_BLOCKS, COUNT), np.zeros(1, _NOW)
    now["pause"], now["cap"] = np.inf, _CAP
    extremes = np.full(shape, -np.inf), np.full(shape, np.inf)
    sums = np.zeros(shape), np.zeros(shape)
    return State(*extremes, *sums, np.zeros(_BLOCKS), np.zeros(COUNT), np.zeros((3, COUNT)), now)


@kernel
def score(measured: Floats, repeats: Ints, ticks: Ints, state: State) -> tuple[Floats, Bools]:
    """How far each channel is from its centre: 1 at its upper limit, and -1 at its lower.

    Also whether the stream has already stood still for twice its longest pause.
    """
    highs, lows, totals, counts, _, _, limits, _ = state
    out, still, now = np.empty(measured.shape), np.empty(len(measured), np.bool_), state.now[0]
    for t in range(len(measured)):
        block = now.block
        for c in range(COUNT):
            away = measured[t, c] - limits[0, c]
            away *= limits[1, c] if away > 0 else limits[2, c]
            out[t, c] = 0.0 if np.isnan(away) else min(max(away, -_LARGEST), _LARGEST)
        out[t, PAUSES] = min((repeats[t] - 1) / (now.pause + _PATIENCE), _LARGEST)
        still[t] = repeats[t] > now.pause
        for c in range(COUNT):
            value = measured[t, c]
            if not np.isnan(value):
                highs[block, c], lows[block, c] = (
                    max(highs[block, c], value),
                    min(lows[block, c], value),
                )
                totals[block, c] += value
                counts[block, c] += 1
        now.rough = now.rough + 1 if abs(out[t, _SLOWEST]) > 1 else 0
        if now.rough > _LASTING:
            ratio = (measured[t, _SLOWEST] + _TINY) / (limits[0, _SLOWEST] + _TINY)
            now.cap = _CAP * min(max(ratio, 1 / ratio), _LARGEST)
            now.changing, now.since = 3, now.rough
        now.began = now.began if now.length else ticks[t]
        now.rows, now.length, now.since = now.rows + 1, now.length + 1, now.since + 1
        if now.rows % _DELAY == 0:
            _set_limits(state)
            _age(state, ticks[t])
    return out, still


@kernel
def _set_limits(state: State) -> None:
    highs, lows, totals, counts, _, seen, limits, _ = state
    now, spare, floor = state.now[0], np.empty(_BLOCKS), _TINY
    for c in range(COUNT - 1, -1, -1):  # the values come before the channels that need their size
        used, rows = 0, seen[c]
        for b in range(_BLOCKS):
            if counts[b, c]:
                mean, j = totals[b, c] / counts[b, c], used
                while j and spare[j - 1] > mean:
                    spare[j], j = spare[j - 1], j - 1
                spare[j], used, rows = mean, used + 1, rows + counts[b, c]
        if rows < max(WARM_UP, 2 * SCALE[c]) or not used:
            limits[1, c] = limits[2, c] = 0.0
            continue
        centre = (spare[(used - 1) // 2] + spare[used // 2]) / 2
        up, down = _record(highs, c, centre, 1.0, state), _record(lows, c, centre, -1.0, state)
        if c == PAUSES:
            now.pause = 2 * (centre + up)
        if c == VALUES:
            floor = max(floor, _ROUNDING * (abs(centre) + up + down))
        margin = (
            max(up + down, floor)
            * _MARGIN
            * (1 + _YOUTH * np.sqrt(SCALE[c] / min(rows, now.since)))
        )
        margin += _WANDER * (spare[used - 1 - used // 4] - spare[used // 4])
        limits[0, c], limits[1, c], limits[2, c] = centre, 1 / (up + margin), 1 / (down + margin)


@kernel
def _record(extremes: Floats, c: int, centre: float, side: float, state: State) -> float:
    """How far a channel has gone on one side of its centre, after fading and the cap."""
    first, second, third, used = 0.0, 0.0, 0.0, 0
    for b in range(_BLOCKS):
        if np.isfinite(extremes[b, c]):
            far = max(side * (extremes[b, c] - centre), 0.0) * (1 - _FADE * state.ages[b])
            first, far = max(first, far), min(first, far)
            second, far = max(second, far), min(second, far)
            third, used = max(third, far), used + 1
    now = state.now[0]
    free = used < _CAP_FROM or (now.changing and SPREAD <= MEASURE[c] <= ROUGHNESS)
    return first if free else min(first, now.cap * third)


@kernel
def _age(state: State, tick: int) -> None:
    """Close the block if it is full. Early blocks are short, so that there soon are several."""
    now = state.now[0]
    brief = tick != UNDATED and now.began != UNDATED and 0 < tick - now.began < _BLOCK_TIME
    if now.length < now.rows / 8 and (now.length < _BLOCK_ROWS or brief):
        return
    for b in range(_BLOCKS):
        state.ages[b] += min(now.length, _BLOCK_ROWS)
    block = (now.block + 1) % _BLOCKS
    for c in range(COUNT):
        state.seen[c] += state.counts[block, c]
        state.highs[block, c], state.lows[block, c] = -np.inf, np.inf
        state.totals[block, c] = state.counts[block, c] = 0.0
    now.changing = max(now.changing - 1, 0)
    now.cap = now.cap if now.changing else _CAP
    now.block, now.length, state.ages[block] = block, 0, 0.0
