"""How long a stream has been silent, or has stood still, against the longest that it has done."""

from typing import Any

import numpy as np

from tsnotes.core.clock.periods import Bounds
from tsnotes.core.clock.streams import spanned
from tsnotes.core.clock.times import MONTH, UNDATED
from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Floats, Ints

#: Lengths of time are in microseconds, or in rows if there are no times.
STATE = np.dtype(
    [(name, "i8") for name in ("rows", "values", "changes", "negatives", "tick", "repeats")]
    + [(name, "f8") for name in ("value", "resolution", "pace", "gap", "silence")]
    + [("longest_silence", "f8"), ("longest_repeat", "f8")]
)
#: Of each row: its value; two scores, above 1 if the pause is too long; the equal values so far, 0
#: if there is none; the steps since a fresh one; the usual step in time, and the least in value.
ROW = np.dtype(
    [(n, "f8") for n in ("value", "silent", "frozen", "repeats", "steps", "pace", "resolution")]
    + [("unsigned", "?")]  # no value has been negative
)
_PATIENCE = 4  # times the longest pause so far, and one step
_FADE = 1 / 2**14  # a row; a record also lasts some months, however many rows those hold


def watch(values: Floats, ticks: Ints, excused: Bounds, warm_up: int, state: Any) -> Any:
    """A `ROW` for each value. In the `excused` periods, values are dropped and silence is free."""
    values, ticks, shares = values.copy(), ticks.copy(), np.zeros(len(values))
    if len(excused.starts):
        places = np.r_[max(state["tick"][0], UNDATED // 2), ticks]
        if ticks[0] == UNDATED:
            places = state["rows"] + np.arange(-1, len(values))
        shares = excused.share(places[:-1], places[1:])
        values[excused.hold(places[1:])] = np.nan
    out = np.zeros(len(values), ROW)
    _watch(values, ticks, shares, warm_up, state, out)
    return out


@in_place_kernel
def _watch(
    values: Floats, ticks: Ints, excused: Floats, warm_up: int, state: Any, out: Any
) -> None:
    now = state[0]
    for t, value in enumerate(values):
        row, dated = out[t], now.values > 0 and min(ticks[t], now.tick) > UNDATED
        elapsed = max(ticks[t] - now.tick, 0) if dated else now.pace or 1.0
        now.rows, now.tick, now.gap = now.rows + 1, ticks[t], now.gap + elapsed
        now.silence += elapsed * (1 - excused[t])
        row.value, warm = value, now.values >= warm_up
        if warm and excused[t] < 1:
            row.silent = now.silence / _PATIENCE / (now.longest_silence + (now.pace or 1))
        if np.isnan(value):
            continue
        row.steps = now.gap
        if dated and now.gap:
            row.steps, now.pace = spanned(now.gap, now.pace)
        elif now.pace:
            row.steps /= now.pace
        kept = 1 - min(_FADE, (now.pace or MONTH) / (4 * MONTH))
        now.longest_silence = max(kept * now.longest_silence, now.silence if now.values else 0)
        allowed = _PATIENCE * (now.longest_repeat + 1)
        if now.values and value != now.value:
            if now.repeats > allowed:  # a frozen sensor has told us nothing
                row.steps += now.repeats
            now.changes += 1
            now.resolution = min(now.resolution or np.inf, abs(value - now.value))
            now.longest_repeat, now.repeats = max(kept * now.longest_repeat, now.repeats), 0
        now.values, now.repeats = now.values + 1, now.repeats + 1
        row.frozen = now.repeats / allowed if warm and now.changes >= 8 else 0.0
        row.repeats, row.pace, row.resolution = now.repeats, now.pace, now.resolution
        now.negatives += value < 0
        row.unsigned, now.value, now.gap, now.silence = not now.negatives, value, 0.0, 0.0
