"""The residuals of an adaptive one-step predictor that knows the day and the week.

It regresses each step on the last values and on three slower means, by least squares with
forgetting. Its errors go into a calendar, so a nightly job is forecast, however brief or large. A
second calendar holds the seasonal swing of the value round its slowest mean.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.calendar import Calendar, expect, new_calendar, note
from tsnotes.core.clock.times import DAY, MINUTE, UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.numerics import fill, ridge
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS, Settings

_SPANS, _RECENT, _REFIT = (32, 128, 512), 1024, 32
NOW = np.dtype(
    [(name, "i8") for name in ("rows", "minute", "visits")]
    + [(name, "f8") for name in ("energy", "swing", "reach", "trough", "gain")]
)
#: Of each row: the value, unwrapped; the forecast, and the calendar's part of it; the residual; the
#: least step that counts; the slowest mean; the swing round it, its weekly part, and its extremes.
ROW = np.dtype(
    [(name, "f8") for name in ("value", "usual", "expected", "residual", "least")]
    + [(name, "f8") for name in ("mean", "swing", "weekly", "reach", "trough")]
)


class State(NamedTuple):
    """The regression, a ring of recent values less their swings, and the two calendars."""

    inputs: Floats  # the last values, newest first, and then the means
    moments: Floats
    weights: Floats
    recent: Floats
    errors: Calendar
    swings: Calendar
    now: Any


def new_state() -> State:
    """The state before any data."""
    size = SETTINGS.lags + len(_SPANS)
    regression = np.zeros(size), np.zeros((size, size)), np.zeros(size - 1)
    return State(*regression, np.zeros(_RECENT), new_calendar(), new_calendar(), np.zeros(1, NOW))


def predict(pauses: Any, walls: Ints, wrap: float, state: State, settings: Settings) -> Any:
    """A `ROW` for each row. `walls` are the wall clock's ticks, and `wrap` a full turn, or 0."""
    out = np.zeros(len(pauses), ROW)
    scratch = np.empty(len(state.inputs)), np.empty(state.moments.shape), np.zeros(8)
    _predict(pauses, walls, wrap, state, settings, scratch, out)
    return out


@in_place_kernel
def _predict(
    pauses: Any,
    walls: Ints,
    wrap: float,
    state: State,
    settings: Settings,
    scratch: tuple[Floats, Floats, Floats],
    out: Any,
) -> None:
    inputs, moments, weights, recent, errors, swings, _ = state
    x, factor, votes = scratch
    now, size = state.now[0], len(weights)
    for t in range(len(pauses)):
        value = np.nan if pauses[t].frozen > 1 else pauses[t].value  # a freeze teaches nothing
        row, steps, pace = out[t], pauses[t].steps, pauses[t].pace
        row.value, row.least = value, max(pauses[t].resolution, np.sqrt(now.energy) / 100)
        if np.isnan(value):
            continue
        if not now.rows:
            fill(inputs, value)
            fill(recent, value)
        last, forecast, row.mean = inputs[0], inputs[0], inputs[-1]
        for k in range(size):
            x[k] = inputs[k + 1] - last
            forecast += weights[k] * x[k]
        minute, length = walls[t] // MINUTE, int(min(pace, DAY) // MINUTE)
        clocked, daily_error, daily_swing = walls[t] > UNDATED and 0 < pace < 2 * DAY, 0.0, 0.0
        if clocked:  # look in the middle of this row's stretch of time, in case times jitter
            daily_error, weekly_error = expect(errors, minute - length // 2, votes)
            daily_swing, row.weekly = expect(swings, minute - length // 2, votes)
            row.expected, row.swing = daily_error + weekly_error, daily_swing + row.weekly
            steps = max(steps, (abs(minute - now.minute) - 1) * MINUTE / pace)
        steps = max(round(min(steps, _RECENT)), 1)
        row.usual = forecast + (row.expected if steps == 1 else row.swing - now.swing)
        if wrap:
            value = row.value = value - wrap * np.rint((value - row.usual) / wrap)
        leeway = settings.leeway * abs(row.expected)
        if steps > 1:  # unseen, it may have moved as far from its swing as it lately has
            leeway += _range(recent, now.rows, min(8 * steps, _RECENT))
        row.residual = np.sign(value - row.usual) * max(abs(value - row.usual) - leeway, 0.0)
        if clocked:
            now.visits = now.visits + 1 if minute == now.minute else 1
            span = minute, now.minute, length, now.visits
            note(errors, value - forecast if steps == 1 else np.nan, daily_error, span)
            note(swings, value - row.mean, daily_swing, span)
            row.reach = 1.25 * now.reach if now.gain > 0 else 0.0  # if swings halve the variance
            now.reach = max(abs(row.swing), now.reach * (1 - 1 / settings.horizon))
            row.trough = now.trough = min(row.swing, now.trough * (1 - 1 / settings.horizon))
            gain = (value - row.mean) ** 2 - 2 * (value - row.mean - row.swing) ** 2
            now.gain += (min(max(gain, -(now.reach**2)), now.reach**2) - now.gain) / _SPANS[-1]
        if steps == 1:
            x[size] = value - last - row.expected
            _learn(moments, x, now, settings.outlier)
        recent[now.rows % _RECENT] = value - row.swing
        now.rows, now.minute, now.swing = now.rows + 1, minute, row.swing
        for step in range(1, steps):  # a straight line bridges a gap
            _push(inputs, last + (value - row.residual - last) * step / steps, now)
        _push(inputs, value, now)
        if now.rows % _REFIT == 0:  # shrinkage is strong while the rows are few
            ridge(moments, 1.0001 + 0.1 * (size / now.rows) ** 2, 0.0, factor, weights)
            _fade(moments, 1 - _REFIT / settings.horizon)


@pasted
def _range(ring: Floats, rows: int, count: int) -> float:
    """Of the last `count` values in a ring that has taken so many `rows`."""
    low, high = np.inf, -np.inf
    for back in range(1, count + 1):
        value = ring[(rows - back) % _RECENT]
        low = min(low, value)
        high = max(high, value)
    return high - low


@pasted
def _fade(moments: Floats, keep: float) -> None:
    for j in range(len(moments)):
        for k in range(j + 1):
            moments[j, k] *= keep


@pasted
def _learn(moments: Floats, x: Floats, now: Any, outlier: float) -> None:
    """Add a row to the regression. The wilder it is than the median row, the less it counts."""
    energy = 0.0
    for k in range(len(x)):
        energy += x[k] ** 2
    if energy > 0:
        rate = 1.02 + 4 / (now.rows + 1)
        now.energy = now.energy * (rate if energy > now.energy else 1 / rate) or energy
        weight = min(outlier * now.energy / energy, 1.0) ** 2
        for j in range(len(x)):
            weighted = weight * x[j]
            for k in range(j + 1):
                moments[j, k] += weighted * x[k]


@inlined
def _push(inputs: Floats, value: float, now: Any) -> None:
    lags, most = len(inputs) - len(_SPANS), 4 * np.sqrt(now.energy) or np.inf
    for k in range(lags - 1, 0, -1):
        inputs[k] = inputs[k - 1]
    inputs[0] = value
    for k, span in enumerate(_SPANS):  # a wild value would linger in a mean, so it is clipped
        inputs[lags + k] += min(max(value - inputs[lags + k], -most), most) / min(now.rows, span)
