"""The loop over rows: judge the forecasts that fall due, learn, and forecast again."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.predictor.seasonal import bands, baselines, regression, screen
from tsnotes.predictor.seasonal.baselines import INPUTS
from tsnotes.predictor.seasonal.settings import Settings

#: The row's number; the rows since the start, since a real value, and of a run of outliers. Then
#: the last value or its stand-in, and how far those outliers lie from it.
_NOW = np.dtype(
    [(name, "i8") for name in ("t", "age", "gap", "outliers")]
    + [(name, "f8") for name in ("last", "offset")]
)


class State(NamedTuple):
    """Every array begins with the series. `_one` takes out one of them."""

    baselines: baselines.State
    regression: regression.State
    bands: bands.State
    screen: screen.State
    issued: Floats  # by origin: the forecast and its bounds, at each horizon
    real: Floats  # 1 for each origin whose value was observed
    recent: Floats  # a ring of the last period's values, outliers too
    now: Any


def layout(period: int, horizon: int) -> list[list[tuple[tuple[int, ...], Any]]]:
    """The shape and the type of one series' arrays, part by part."""
    shapes = (horizon, 3, horizon), (horizon,), (period,)
    parts = baselines.layout(period, horizon), regression.layout(horizon)
    own: list[Any] = [*((shape, float) for shape in shapes), ((1,), _NOW)]
    return [*parts, bands.layout(period, horizon), screen.layout(period), own]


def new_state(series: int, period: int, horizon: int) -> State:
    """The state before any data."""
    parts = layout(period, horizon)
    state = _assembled([[np.zeros((series, *shape), kind) for shape, kind in p] for p in parts])
    state.issued[:] = np.nan
    return state


def named(state: State, period: int, horizon: int) -> State:
    """A state of format 2, which has the same bytes, with its fields named."""
    parts = zip([*state[:4], state[4:]], layout(period, horizon), strict=True)
    pairs = (zip(arrays, kinds, strict=True) for arrays, kinds in parts)
    return _assembled([[a.view(kind).reshape(-1, *shape) for a, (shape, kind) in p] for p in pairs])


def _assembled(parts: list[list[Any]]) -> State:
    a, b, c, d, own = parts
    return State(baselines.State(*a), regression.State(*b), bands.State(*c), screen.State(*d), *own)


@inlined
def _one(state: State, i: int) -> State:
    a, b, c, d = state.baselines, state.regression, state.bands, state.screen
    return State(
        baselines.State(
            a.days[i], a.weeks[i], a.forecasts[i], a.residuals[i], a.summaries[i], a.moments[i]
        ),
        regression.State(b.sums[i], b.weights[i], b.errors[i], b.shares[i], b.totals[i]),
        bands.State(c.slots[i], c.volatility[i]),
        screen.State(d.bounds[i], d.repeats[i]),
        state.issued[i],
        state.real[i],
        state.recent[i],
        state.now[i],
    )


@kernel
def advance(values: Floats, strides: Ints, state: State, settings: Settings, out: Floats) -> None:
    """Forecast and learn each row, which lies `strides` places after the one before.

    The layers of `out` get the forecast, and its bounds if there is room. A stride of 0 is a time
    that has come before, and is not learned.
    """
    horizon = state.issued.shape[1]
    rows, found = np.zeros((INPUTS + 1, horizon)), np.zeros((len(regression.CANDIDATES), horizon))
    for i in range(values.shape[1]):
        one = _one(state, i)
        for r in range(len(values)):
            for _ in range(strides[r] - 1):
                _step(one, np.nan, settings, rows, found)
            latest = one.issued[(one.now[0].t - 1) % horizon, :, 0]
            for layer in range(len(out)):
                offset = one.now[0].offset
                out[layer, r, i] = (
                    latest[layer] + (offset, min(offset, 0.0), max(offset, 0.0))[layer]
                )
            if strides[r]:
                _step(one, values[r, i], settings, rows, found)


def ahead(state: State) -> Floats:
    """The latest forecasts and their bounds, by layer, horizon and series.

    A run of outliers may be a new level or an outage. The forecast expects it to last about as
    long again, and the bounds hold both.
    """
    now, issued = state.now[:, 0], state.issued
    latest = issued[np.arange(len(now)), (now["t"] - 1) % issued.shape[1]]
    offset, steps = now["offset"], np.arange(issued.shape[1])[:, None]
    lasting = np.maximum(now["outliers"], 1) / (np.maximum(now["outliers"], 1) + steps)
    shifts = np.broadcast_arrays(offset * lasting, np.minimum(offset, 0), np.maximum(offset, 0))
    found = np.moveaxis(latest, 0, 2)
    positive = (offset < 0) & (now["last"] + offset >= 0) & (found >= 0)
    return np.maximum(found + shifts, np.where(positive, 0, -np.inf))


@inlined
def _step(one: State, value: float, settings: Settings, rows: Floats, found: Floats) -> None:
    now, period, horizon = one.now[0], len(one.recent), len(one.issued)
    t, real = now.t, not np.isnan(value)
    if not (real or now.age):
        return
    one.recent[t % period] = value
    outlier = real and now.age >= period and screen.is_outlier(one.screen, t, value, settings)
    now.outliers = now.outliers + 1 if outlier else 0 if real else now.outliers + (now.outliers > 0)
    if real and not outlier:
        _judge(one, value, settings, rows, found)
        screen.accept(one.screen, value, now.age == 0, settings)
        now.last, now.gap, now.offset = value, 0, 0.0
    else:
        now.gap += 1
        back = min(now.gap, horizon, now.age)
        now.last = screen.within(one.screen, one.issued[(t - back) % horizon, 0, back - 1])
        now.offset = (
            value - now.last if outlier and now.outliers > settings.patience else now.offset
        )
    baselines.take(one.baselines, t, now.age, now.last, now.gap == 0, settings)
    one.real[t % horizon], now.age = now.gap == 0, now.age + 1
    if now.age == period or (outlier and now.outliers >= period):
        _restart(one, settings)
    elif now.age % period == 0:
        # Until the weekly baselines have had a day of their own, the inputs mean something else.
        keep = 0.05 if now.age == 8 * period else 1 - 1 / min(settings.memory, 2 + now.age / period)
        regression.refresh(one.regression, period, keep, settings)
    _issue(one, settings, rows, found)
    now.t += 1


@inlined
def _restart(one: State, settings: Settings) -> None:
    """Make the baselines from the last period alone. What the regression has learned is kept."""
    now, period = one.now[0], len(one.recent)
    now.last = screen.clean(one.recent)
    baselines.clear(one.baselines)
    bands.clear(one.bands)
    one.screen.repeats[:], one.real[:] = 0.0, 0.0
    now.age, now.outliers, now.gap, now.offset = period, 0, 0, 0.0
    screen.accept(one.screen, now.last, True, settings)
    for age in range(period):
        t = now.t - period + 1 + age
        real = not np.isnan(one.recent[t % period])
        now.last = one.recent[t % period] if real else now.last
        screen.accept(one.screen, now.last, False, settings)
        baselines.take(one.baselines, t, age, now.last, real, settings)
    one.real[now.t % len(one.real)] = 1.0


@inlined
def _judge(one: State, value: float, settings: Settings, rows: Floats, found: Floats) -> None:
    """Learn from every forecast of this row."""
    now, period, horizon = one.now[0], len(one.recent), len(one.issued)
    due = np.zeros(horizon, np.bool_)
    for h in range(min(horizon, now.age - period + 1)):
        due[h] = one.real[(now.t - h - 1) % horizon]
    bands.learn(one.bands, now.t, value, one.issued, due, period, settings)
    baselines.inputs(one.baselines, now.t, True, rows, found, settings)
    for h in range(horizon):
        rows[INPUTS, h] = value - found[0, h]
    regression.correct(one.regression, rows, found)
    found -= value
    regression.learn(one.regression, rows, found, due, period, now.age - period + 1, settings)


@inlined
def _issue(one: State, settings: Settings, rows: Floats, found: Floats) -> None:
    """Forecast every horizon from this row."""
    now, period, shares = one.now[0], len(one.recent), one.regression.shares
    issued, floor = one.issued[now.t % len(one.issued)], screen.floor(one.screen)
    baselines.inputs(one.baselines, now.t, False, rows, found, settings)
    regression.correct(one.regression, rows, found)
    bands.widths(one.bands, now.t, now.gap, period, issued[1])
    for h in range(len(one.issued)):
        forecast, half = found[2, h], settings.normal * issued[1, h]
        for c in range(len(found)):
            forecast += shares[c, h] * (found[c, h] - found[2, h])
        forecast = now.last if now.age < period else forecast
        for layer, bound in enumerate((forecast, forecast - half, forecast + half)):
            issued[layer, h] = floor if bound < floor else bound
