"""The loop over rows: judge the forecasts that fall due, learn, and forecast again."""

import math
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.predictor.seasonal import bands, baselines, regression, screen
from tsnotes.predictor.seasonal.baselines import DAYS_A_WEEK, INPUTS, REGRESSION, YESTERDAY
from tsnotes.predictor.seasonal.settings import Settings

#: The row's number; the rows since the start, since a real value, and of a run of outliers. Then
#: the last value or its stand-in, and how far those outliers lie from it.
_NOW = np.dtype(
    [(name, "i8") for name in ("t", "age", "gap", "outliers")]
    + [(name, "f8") for name in ("last", "offset")]
)
_FORECAST, _LOWER, _UPPER = range(3)  # the layers of what is issued
_CACHE_LINE = 64  # bytes
_KEPT_OF_FIRST_WEEK = 0.05  # of the regressions' sums


class State(NamedTuple):
    """Every array begins with the series. `_of_series` takes out one of them."""

    baselines: baselines.State
    regression: regression.State
    bands: bands.State
    screen: screen.State
    issued: Floats  # by origin: the forecast and its bounds, at each horizon
    real: Floats  # 1 for each origin whose value was observed
    recent: Floats  # a ring of the last period's values, outliers too
    now: Any


class _Scratch(NamedTuple):
    """Room for one row's work. But for the last two, the last axis is the horizon."""

    inputs: Floats  # of the regressions, and then their target
    candidates: Floats  # their forecasts, or their errors
    due: Bools  # whether a forecast of this row was made from an observed value
    weights: Floats  # of this row in each regression
    weighted: Floats  # one input, times those
    factor: Floats  # Cholesky's
    ordered: Floats  # a period's values


def layout(period: int, horizon: int) -> list[list[tuple[tuple[int, ...], Any]]]:
    """The shape and the type of one series' arrays, part by part."""
    shapes = (horizon, 3, horizon), (horizon,), (period,)
    parts = baselines.layout(period, horizon), regression.layout(horizon)
    own: list[Any] = [*((shape, float) for shape in shapes), ((1,), _NOW)]
    return [*parts, bands.layout(period, horizon), screen.layout(period), own]


def new_state(series: int, period: int, horizon: int) -> State:
    """The state before any data."""
    parts = [
        [_aligned_zeros((series, *shape), kind) for shape, kind in part]
        for part in layout(period, horizon)
    ]
    state = _assembled(parts)
    state.issued[:] = np.nan
    return state


def _aligned_zeros(shape: tuple[int, ...], kind: Any) -> Any:
    """Zeros that start on a line of the processor's cache, where sums run a third faster."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(kind).reshape(shape)


def _assembled(parts: list[list[Any]]) -> State:
    of_baselines, of_regression, of_bands, of_screen, own = parts
    return State(
        baselines.State(*of_baselines),
        regression.State(*of_regression),
        bands.State(*of_bands),
        screen.State(*of_screen),
        *own,
    )


def ahead(state: State) -> Floats:
    """The latest forecasts and their bounds, by layer, horizon and series.

    A run of outliers may be a new level or an outage. The forecast expects it to last about as
    long again, and the bounds hold both.
    """
    now = state.now[:, 0]
    horizon = state.issued.shape[1]
    by_series = state.issued[np.arange(len(now)), (now["t"] - 1) % horizon]
    latest = np.moveaxis(by_series, 0, 2)

    offset = now["offset"]
    run = np.maximum(now["outliers"], 1)
    lasting = run / (run + np.arange(horizon)[:, None])
    shifts = np.broadcast_arrays(offset * lasting, np.minimum(offset, 0), np.maximum(offset, 0))
    stays_positive = (offset < 0) & (now["last"] + offset >= 0) & (latest >= 0)
    return np.maximum(latest + shifts, np.where(stays_positive, 0, -np.inf))


def advance(values: Floats, strides: Ints, state: State, settings: Settings, out: Floats) -> None:
    """Forecast and learn each row, which lies `strides` places after the one before.

    The layers of `out` get the forecast, and its bounds if there is room. A stride of 0 is a time
    that has come before, and is not learned.
    """
    horizon = state.issued.shape[1]
    scratch = _Scratch(
        inputs=_aligned_zeros((INPUTS + 1, horizon), float),
        candidates=np.zeros((len(regression.CANDIDATES), horizon)),
        due=np.empty(horizon, bool),
        weights=np.empty(horizon),
        weighted=_aligned_zeros((horizon,), float),
        factor=np.empty((INPUTS + 1, INPUTS + 1)),
        ordered=np.empty(state.recent.shape[1]),
    )
    _advance(values, strides, state, settings, scratch, out)


@in_place_kernel
def _advance(
    values: Floats, strides: Ints, state: State, settings: Settings, scratch: _Scratch, out: Floats
) -> None:
    for column in range(values.shape[1]):
        series = _of_series(state, column)
        for row in range(len(values)):
            if strides[row] == 0:
                _report(series.issued, series.now[0], out, row, column)
            for place in range(strides[row]):
                value = np.nan  # of a skipped place
                if place == strides[row] - 1:
                    _report(series.issued, series.now[0], out, row, column)
                    value = values[row, column]
                has_begun = series.now[0].age > 0 or not np.isnan(value)
                if has_begun:
                    _step(series, value, settings, scratch)


@pasted
def _of_series(state: State, i: int) -> State:
    """The state of series `i`, as views."""
    days, weeks, forecasts, residuals, summaries, moments = state.baselines
    sums, weights, errors, shares, totals = state.regression
    return State(
        baselines.State(days[i], weeks[i], forecasts[i], residuals[i], summaries[i], moments[i]),
        regression.State(sums[i], weights[i], errors[i], shares[i], totals[i]),
        bands.State(state.bands.slots[i], state.bands.volatility[i]),
        screen.State(state.screen.bounds[i], state.screen.repeats[i]),
        state.issued[i],
        state.real[i],
        state.recent[i],
        state.now[i],
    )


@inlined
def _report(issued: Floats, now: Any, out: Floats, row: int, column: int) -> None:
    """Write the forecast of the next row. It follows a run of outliers; the bounds hold both."""
    origin = (now.t - 1) % len(issued)
    out[_FORECAST, row, column] = issued[origin, _FORECAST, 0] + now.offset
    if len(out) > 1:
        out[_LOWER, row, column] = issued[origin, _LOWER, 0] + min(now.offset, 0.0)
        out[_UPPER, row, column] = issued[origin, _UPPER, 0] + max(now.offset, 0.0)


@pasted
def _step(series: State, value: float, settings: Settings, scratch: _Scratch) -> None:
    """Take one value, which is NaN if it is missing, and forecast from it."""
    now = series.now[0]
    period = len(series.recent)
    series.recent[now.t % period] = value

    observed = not np.isnan(value)
    outlier = False
    if observed and now.age >= period:
        outlier = screen.is_outlier(series.screen, now.t, value, settings)
    trusted = observed and not outlier
    if trusted:
        _judge(series, value, settings, scratch)
        screen.accept(series.screen, value, now.age == 0, settings)
        _stand_at(now, value)
    else:
        _bridge(series, value, outlier, settings)
    baselines.take(series.baselines, now.t, now.age, now.last, trusted, settings)
    series.real[now.t % len(series.real)] = trusted
    now.age += 1

    is_new_level = outlier and now.outliers >= period
    if now.age == period or is_new_level:
        _restart(series, settings, scratch.ordered)
    elif now.age % period == 0:
        keep = _share_to_keep(now.age, period, settings.memory)
        regression.refresh(series.regression, period, keep, settings, scratch.factor)
    _issue(series, settings, scratch)
    now.t += 1


@inlined
def _stand_at(now: Any, value: float) -> None:
    """Take a value as the last, which ends any gap and any run of outliers."""
    now.last = value
    now.gap = 0
    now.outliers = 0
    now.offset = 0.0


@pasted
def _bridge(series: State, value: float, outlier: bool, settings: Settings) -> None:
    """Let its forecast stand in for a value that is missing or an outlier."""
    now = series.now[0]
    horizon = len(series.issued)
    now.gap += 1
    if outlier or now.outliers > 0:  # a missing value prolongs a run of outliers
        now.outliers += 1
    back = min(min(now.gap, horizon), now.age)
    forecast = series.issued[(now.t - back) % horizon, _FORECAST, back - 1]
    now.last = screen.within(series.screen, forecast)
    if outlier and now.outliers > settings.patience:
        now.offset = value - now.last


@inlined
def _share_to_keep(age: int, period: int, memory: float) -> float:
    """How much of their sums the regressions keep at the end of a period."""
    # Until the weekly baselines have had a day of their own, the inputs mean something else.
    if age == (DAYS_A_WEEK + 1) * period:
        return _KEPT_OF_FIRST_WEEK
    return 1 - 1 / min(memory, 2 + age / period)


@pasted
def _restart(series: State, settings: Settings, ordered: Floats) -> None:
    """Make the baselines from the last period alone. What the regression has learned is kept."""
    now = series.now[0]
    period = len(series.recent)
    _stand_at(now, screen.clean(series.recent, ordered))
    now.age = period
    baselines.clear(series.baselines)
    bands.clear(series.bands)
    screen.clear(series.screen)
    screen.accept(series.screen, now.last, True, settings)
    for age in range(period):
        t = now.t - period + 1 + age
        value = series.recent[t % period]
        observed = not np.isnan(value)
        if observed:
            now.last = value
        screen.accept(series.screen, now.last, False, settings)
        baselines.take(series.baselines, t, age, now.last, observed, settings)
    for origin in range(len(series.real)):
        series.real[origin] = 0.0
    series.real[now.t % len(series.real)] = 1.0


@pasted
def _judge(series: State, value: float, settings: Settings, scratch: _Scratch) -> None:
    """Learn from every forecast of this row."""
    now = series.now[0]
    period = len(series.recent)
    horizon = len(series.issued)
    inputs, candidates, due, weights, weighted, _, _ = scratch
    origins = now.age - period + 1  # since the first period

    baselines.inputs(series.baselines, now.t, True, inputs, candidates, settings)
    for h in range(horizon):
        due[h] = h < origins and series.real[(now.t - h - 1) % horizon] > 0
        inputs[INPUTS, h] = value - candidates[REGRESSION, h]
    bands.learn(series.bands, now.t, value, series.issued, due, period, settings)
    regression.correct(series.regression.weights, inputs, candidates)
    for h in range(horizon):
        weights[h] = 0.0
        if due[h]:
            regression.score(series.regression, h, candidates, value, period, origins, settings)
            weights[h] = regression.weigh(series.regression, h, inputs, period, origins, settings)
    regression.accumulate(series.regression.sums, inputs, weights, weighted)


@pasted
def _issue(series: State, settings: Settings, scratch: _Scratch) -> None:
    """Forecast every horizon from this row."""
    now = series.now[0]
    period = len(series.recent)
    issued = series.issued[now.t % len(series.issued)]
    floor = screen.floor(series.screen)
    candidates = scratch.candidates

    baselines.inputs(series.baselines, now.t, False, scratch.inputs, candidates, settings)
    regression.correct(series.regression.weights, scratch.inputs, candidates)
    errors = issued[_LOWER]  # each is read before its place is written
    bands.widths(series.bands, now.t, now.gap, period, errors)
    for h in range(len(errors)):
        forecast = now.last
        if now.age >= period:
            forecast = _blend(candidates, series.regression.shares, h)
        half_width = settings.normal * errors[h]
        issued[_FORECAST, h] = _at_least(forecast, floor)
        issued[_LOWER, h] = _at_least(forecast - half_width, floor)
        issued[_UPPER, h] = _at_least(forecast + half_width, floor)


@inlined
def _blend(candidates: Floats, shares: Floats, h: int) -> float:
    """The candidates' weighted mean. Until they have shares, it is the value one period ago."""
    forecast: float = candidates[YESTERDAY, h]
    for candidate in range(len(candidates)):
        forecast += shares[candidate, h] * (candidates[candidate, h] - candidates[YESTERDAY, h])
    return forecast


@inlined
def _at_least(value: float, floor: float) -> float:
    """The larger of the two, but NaN stays NaN."""
    return floor if value < floor else value
