"""From many channels to one alarm an event, with its scale and its kind.

An event opens when a channel that has been calm crosses its limit, and lasts while others cross
theirs. The channel that goes furthest names it. A spike stands out most at the finest scale and a
lasting change at a coarse one, because noise shrinks as it is averaged.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.wavelets.anomaly_detector import channels
from tsnotes.wavelets.anomaly_detector.channels import (
    ANY,
    CONTEXT,
    COUNT,
    MEASURE,
    PAUSES,
    SCALE,
    STEPS,
    VALUES,
)
from tsnotes.wavelets.anomaly_detector.contexts import DAILY

KINDS = (
    "spike",
    "level shift",
    "louder",
    "quieter",
    "frozen",
    "wrong for the time of day",
    "wrong for the day of the week",
)
_SPIKE, _SHIFT, _LOUDER, _QUIETER, _FROZEN, _TIME = range(6)
#: The quiet rows that close an event.
QUIET = 24
_CALM = 32  # a channel counts again after so many rows, and two windows, inside its limits
_HOLD = 256  # rows for which an unusual value keeps its event open, so that its end is not another
_BRIEF = 4  # rows; a longer departure is no spike
_WIDEST = SCALE.max()
#: For each spread, the level of the same context and scale.
_LEVEL_OF = np.array(
    [
        ((MEASURE == channels.LEVEL) & (context == CONTEXT) & (scale == SCALE)).argmax()
        for context, scale in zip(CONTEXT, SCALE, strict=True)
    ]
)

_EVENT = np.dtype(
    [(name, "i8") for name in ("age", "quiet", "shape", "scale", "stayed", "rhythm")]
    + [(name, "f8") for name in ("peak", "before", "jump", "last")]
    + [(name, "?") for name in ("sudden", "extreme", "frozen")]
)


class State(NamedTuple):
    """The rows for which each channel has been calm, and the latest event."""

    calm: Ints
    event: Any


def new_state() -> State:
    """The state before any data."""
    event = np.zeros(1, _EVENT)
    event["quiet"] = QUIET + _WIDEST
    return State(np.zeros(COUNT, np.int64), event)


@kernel
def follow(
    scores: Floats, measured: Floats, repeats: Ints, still: Bools, best: Ints, state: State
) -> tuple[Floats, Bools, Ints, Ints]:
    """Each row's score and alarm; and the open event's scale and kind, or 0 and -1."""
    calm, event, rows = state.calm, state.event[0], len(scores)
    highest, alarms = np.empty(rows), np.zeros(rows, np.bool_)
    scales, kinds = np.zeros(rows, np.int64), np.full(rows, -1)
    for t in range(rows):
        event.age, event.quiet = event.age + 1, event.quiet + 1
        top, top_new, active, value = 0.0, -1, False, measured[t, VALUES]
        for c in range(COUNT):
            size = abs(scores[t, c])
            if c != VALUES and (CONTEXT[c] == ANY or CONTEXT[c] == best[t]):
                top = max(top, size)
                if size > 1:
                    crossed = calm[c] >= _CALM + 2 * SCALE[c]
                    # A wide window that still holds the last event says nothing new.
                    alarms[t] |= crossed and event.quiet > max(QUIET, SCALE[c])
                    held = SCALE[c] == 1 and event.age < _HOLD and event.quiet <= QUIET
                    active |= crossed or held
                    fresh = crossed or event.quiet <= QUIET
                    if fresh and (
                        top_new < 0 or (size, SCALE[top_new]) > (abs(scores[t, top_new]), SCALE[c])
                    ):
                        top_new = c
            calm[c] = 0 if size > 1 else calm[c] + 1
        if alarms[t]:
            event.age, event.peak, event.stayed, event.rhythm = 0, 0.0, 0, best[t]
            event.before, event.jump = event.last, value - event.last
            event.sudden, event.extreme, event.frozen = abs(scores[t, STEPS]) > 1, False, still[t]
        highest[t], event.last = top, value
        event.quiet = 0 if active else event.quiet
        if event.quiet > QUIET:
            continue
        event.extreme |= abs(scores[t, VALUES]) > 1
        event.frozen |= scores[t, PAUSES] > 1
        if top_new >= 0 and abs(scores[t, top_new]) > event.peak:
            c = top_new
            event.peak, event.scale = abs(scores[t, c]), SCALE[c]
            one_sided = abs(measured[t, _LEVEL_OF[c]]) > 0.6 * measured[t, c]
            event.shape = _shape(c, scores[t, c], one_sided)
        if event.stayed == event.age and (value - event.before) / event.jump > 0.5:
            event.stayed += 1
        kinds[t], scales[t] = _kind(event), event.scale
        lasted = repeats[t] if event.frozen else event.stayed if kinds[t] != event.shape else 0
        while 2 * event.scale <= min(lasted, _WIDEST):
            event.scale = scales[t] = 2 * event.scale
    return highest, alarms, scales, kinds


@kernel
def _shape(channel: int, score: float, one_sided: bool) -> int:
    """What it means that this channel has gone furthest."""
    measure = MEASURE[channel]
    if measure == channels.PAUSE:
        return _FROZEN
    if measure == channels.ROUGHNESS or measure == channels.SPREAD:
        if score < 0:
            return _QUIETER
        if measure == channels.ROUGHNESS or not one_sided:
            return _LOUDER
    return _SPIKE if SCALE[channel] <= _BRIEF else _SHIFT


@kernel
def _kind(event: Any) -> int:
    if event.frozen:
        return _FROZEN
    lasted = event.shape == _SPIKE and event.sudden and event.stayed > 2 * _BRIEF
    shape = _SHIFT if lasted else event.shape
    ordinary = event.rhythm >= DAILY and not event.extreme  # a usual value, at an unusual time
    if ordinary and (shape == _SHIFT or (shape == _SPIKE and not event.sudden)):
        return int(_TIME + event.rhythm - DAILY)
    return int(shape)
