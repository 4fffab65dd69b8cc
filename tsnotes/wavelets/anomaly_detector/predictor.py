"""What was expected of each value: by an adaptive one-step predictor, and by the day and the week.

The predictor regresses each step on the last values and on three slower means, by least squares
with forgetting. Its errors go into a calendar, so a nightly job is forecast, however brief or
large. A second calendar holds the seasonal *swing* of the value round its slowest mean.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import calendar
from tsnotes.core.clock.times import DAY, MINUTE, UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.numerics import fill, ridge
from tsnotes.core.stored import Part, Typed
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_SPANS = 32, 128, 512  # of the means
_RECENT, _REFIT = 1024, 32  # rows that are kept, and between two fits
# The days that may disagree: with an error, and with a swing, which must outlast a week's outage.
_ERROR_DISSENT, _SWING_DISSENT = 1 / 3, 0.45
_CHECKS = 360  # minutes between two looks for a change of the clocks
NOW = np.dtype(
    [
        ("rows", "i8"),
        ("minute", "i8"),  # of the last row, and how many `visits` that has had
        ("visits", "i8"),
        ("bridged", "i8"),  # lags that a long gap has left made up
        ("gap_row", "i8"),  # the row after the last long gap
        ("shift", "i8"),  # minutes from the log's clock to the one that its people keep
        ("energy", "f8"),  # about the median of the regression's rows
        ("doubt", "f8"),  # how far it may have moved in the last gap
        ("swing", "f8"),  # the last row's
        ("reach", "f8"),  # the largest swing of late, and the lowest
        ("trough", "f8"),
        ("gain", "f8"),  # above 0 if the swings halve the variance
    ]
)
ROW = np.dtype(
    [
        ("value", "f8"),  # unwrapped; NaN if there is none
        ("usual", "f8"),  # the forecast
        ("residual", "f8"),  # less any leeway
        ("steps", "i8"),  # since the last value
        ("is_adrift", "?"),  # a gap has spoilt the forecast
        ("is_fresh", "?"),  # it comes after a long gap, and such gaps are rare
        ("least", "f8"),  # the smallest change that means anything
        ("minute", "i8"),  # of the day; -1 without times
        ("swing", "f8"),
        ("weekly", "f8"),  # the week's part of the swing
        ("yesterday", "f8"),  # the swing that there was a day ago, or NaN
        ("is_first_day", "?"),  # so any level may be the day's doing
        ("is_seasonal", "?"),  # the value would be usual at some time of the day or the week
    ]
)


class State(NamedTuple):
    """The regression, a ring of recent values less their swings, and the two calendars."""

    inputs: Floats  # the last values, newest first, and then the means
    moments: Floats
    weights: Floats
    recent: Floats
    errors: Any
    swings: Any
    now: Any


STORED = Part(
    State,
    "inputs moments weights recent errors swings",
    now=Typed(NOW, "rows minute visits bridged gap_row shift energy doubt swing reach trough gain"),
)


def new_state() -> State:
    """The state before any data."""
    size = SETTINGS.lags + len(_SPANS)
    regression = np.zeros(size), np.zeros((size, size)), np.zeros(size - 1)
    calendars = calendar.new_calendar(), calendar.new_calendar()
    return State(*regression, np.zeros(_RECENT), *calendars, np.zeros(1, NOW))


def predict(values: Floats, pauses: Any, walls: Ints, wrap: float, days: int, state: State) -> Any:
    """A `ROW` for each value.

    `walls` are the wall clock's ticks, `wrap` is a full turn or 0, and so many `days` are recalled.
    """
    out = np.zeros(len(values), ROW)
    scratch = np.empty(len(state.inputs)), np.empty(state.moments.shape), calendar.new_votes()
    _predict(values.copy(), pauses, walls, wrap, days, state, scratch, out)
    return out


@in_place_kernel
def _predict(
    values: Floats,
    pauses: Any,
    walls: Ints,
    wrap: float,
    days: int,
    state: State,
    scratch: tuple[Floats, Floats, Any],
    out: Any,
) -> None:
    inputs, moments, weights, recent, errors, swings, _ = state
    x, factor, votes = scratch
    now = state.now[0]
    for t in range(len(values)):
        row, value, pace = out[t], values[t], pauses[t].pace
        row.value = value
        if np.isnan(value):
            continue
        if not now.rows:
            fill(inputs, value)
            fill(recent, value)
        last, mean = inputs[0], inputs[-1]
        forecast = _forecast(inputs, weights, x)
        is_clocked = walls[t] > UNDATED and 0 < pace < 2 * DAY
        minute, length = walls[t] // MINUTE + now.shift, int(min(pace, DAY) // MINUTE)
        steps, expected = pauses[t].steps, 0.0
        row.minute, row.yesterday = -1, np.nan
        if is_clocked:
            if not now.minute:  # no earlier row was clocked
                now.minute = minute - length
            steps = max(steps, (abs(minute - now.minute) - 1) * MINUTE / pace)
            expected = _recall(row, errors, swings, minute - length // 2, days, votes)
        row.steps = max(round(min(steps, _RECENT)), 1)
        is_adrift = row.steps > 1 or now.bridged > 0
        row.usual = forecast + expected
        if is_adrift:
            row.usual = (last if now.bridged else forecast) + row.swing - now.swing
        now.bridged = max(now.bridged - 1, 0)
        if row.steps > SETTINGS.long_gap and now.rows - now.gap_row > SETTINGS.rare_gap:
            now.bridged = SETTINGS.lags
        if row.steps > SETTINGS.long_gap:
            now.gap_row = now.rows
        if wrap:
            value = row.value = value - wrap * np.rint((value - row.usual) / wrap)
        leeway = SETTINGS.leeway * abs(expected)
        if row.steps > 1:  # unseen, it may have moved as far from its swing as it lately has
            now.doubt = _range(recent, now.rows, min(8 * row.steps, _RECENT))
        if is_adrift:
            leeway += 2 * SETTINGS.leeway * abs(row.swing - now.swing)
            leeway += now.doubt if row.steps > 1 else now.doubt / 4
        row.residual = np.sign(value - row.usual) * max(abs(value - row.usual) - leeway, 0.0)
        row.least = max(pauses[t].resolution, np.sqrt(now.energy) / 100, now.reach / 50)
        row.is_adrift = is_adrift
        row.is_first_day = walls[t] > UNDATED and now.rows * pace < DAY
        row.is_fresh = now.bridged == SETTINGS.lags

        if is_clocked:
            error = np.nan if is_adrift else value - forecast
            _note(errors, swings, error, value - mean, minute, length, now)
            row.is_seasonal = _follow_season(value - mean, row.swing, now)
        if not is_adrift:
            x[-1] = value - last - expected
            _learn(moments, x, now)
        recent[now.rows % _RECENT] = value - row.swing
        now.rows += 1
        now.swing = row.swing
        for step in range(1, row.steps):  # a straight line bridges a gap
            _push(inputs, last + (value - row.residual - last) * step / row.steps, now)
        _push(inputs, value, now)
        if now.rows % _REFIT == 0:
            _refit(moments, factor, weights, now.rows)


@pasted
def _forecast(inputs: Floats, weights: Floats, x: Floats) -> float:
    """The next value. `x` gets the inputs as the regression takes them: less the last value."""
    forecast = inputs[0]
    for k in range(len(weights)):
        x[k] = inputs[k + 1] - inputs[0]
        forecast += weights[k] * x[k]
    return float(forecast)


@pasted
def _recall(row: Any, errors: Any, swings: Any, minute: int, days: int, votes: Any) -> float:
    """Fill in the row's swing, and return the error that is expected at this minute."""
    daily, row.weekly = calendar.expect(swings, minute, days, _SWING_DISSENT, votes)
    row.swing = daily + row.weekly
    row.yesterday = calendar.at(swings, minute - calendar.MINUTES)
    row.minute = minute % calendar.MINUTES
    daily, weekly = calendar.expect(errors, minute, days, _ERROR_DISSENT, votes)
    return daily + weekly


@pasted
def _note(
    errors: Any, swings: Any, error: float, swing: float, minute: int, length: int, now: Any
) -> None:
    """Write a row into the calendars, and now and then see whether the clocks have changed."""
    now.visits = now.visits + 1 if minute == now.minute else 1
    calendar.note(errors, error, minute, now.minute, length, now.visits)
    calendar.note(swings, swing, minute, now.minute, length, now.visits)
    change = 0
    if minute // _CHECKS > now.minute // _CHECKS and 0 < length <= 60:
        change = calendar.clock_change(swings, minute, length)
    now.shift += change
    now.minute = minute + change


@pasted
def _follow_season(offset: float, swing: float, now: Any) -> bool:
    """Keep the range of the swings. Return whether this `offset` from the mean lies within it."""
    is_within = now.gain > 0 and now.trough - now.reach / 8 < offset < 1.25 * now.reach
    kept = 1 - 1 / SETTINGS.horizon
    now.reach = max(abs(swing), kept * now.reach)
    now.trough = min(swing, kept * now.trough)
    gain = offset**2 - 2 * (offset - swing) ** 2
    now.gain += (min(max(gain, -(now.reach**2)), now.reach**2) - now.gain) / _SPANS[-1]
    return bool(is_within)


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
def _refit(moments: Floats, factor: Floats, weights: Floats, rows: int) -> None:
    """Solve the regression, with strong shrinkage while the rows are few, and forget a little."""
    ridge(moments, 1.0001 + 0.1 * (len(weights) / rows) ** 2, 0.0, factor, weights)
    for j in range(len(moments)):
        for k in range(j + 1):
            moments[j, k] *= 1 - _REFIT / SETTINGS.horizon


@pasted
def _learn(moments: Floats, x: Floats, now: Any) -> None:
    """Add a row to the regression. The wilder it is than the median row, the less it counts."""
    energy = 0.0
    for k in range(len(x)):
        energy += x[k] ** 2
    if energy > 0:
        rate = 1.02 + 4 / (now.rows + 1)
        now.energy = now.energy * (rate if energy > now.energy else 1 / rate) or energy
        weight = min(SETTINGS.outlier * now.energy / energy, 1.0) ** 2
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
