"""The loop over rows: judge the forecasts that fall due, learn, and forecast again."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.predictor.seasonal import bands, guides, regression, screen
from tsnotes.predictor.seasonal.guides import INPUTS

_NOW = np.dtype(
    [(name, "i8") for name in ("t", "age", "gap", "held")]
    + [(name, "f8") for name in ("last", "offset")]
)
_PATIENCE = 2  # wild values in a row that are ignored; later ones may be a new level


class Settings(NamedTuple):
    """The periods remembered; the intervals' level, and their normal width in mean errors."""

    memory: float
    level: float
    normal: float


class State(NamedTuple):
    """Every array begins with the series. `_one` takes out one of them."""

    guides: guides.State
    regression: regression.State
    bands: bands.State
    screen: screen.State
    issued: Floats  # by origin: the forecast and its bounds, at each horizon
    real: Floats  # whether each origin's value was
    held: Floats  # a ring of the last period's values, wild or not
    now: Any


def shapes(period: int, horizon: int) -> list[list[tuple[int, ...]]]:
    """Those of one series' arrays, part by part."""
    own: list[tuple[int, ...]] = [(horizon, 3, horizon), (horizon,), (period,)]
    parts = guides.shapes(period, horizon), regression.shapes(horizon)
    return [*parts, bands.shapes(period, horizon), screen.shapes(period), own]


def new_state(series: int, period: int, horizon: int) -> State:
    """The state before any data."""
    a, b, c, d, own = ([np.zeros((series, *s)) for s in part] for part in shapes(period, horizon))
    own[0][:] = np.nan
    parts = guides.State(*a), regression.State(*b), bands.State(*c), screen.State(*d)
    return State(*parts, own[0], own[1], own[2], np.zeros((series, 1), _NOW))


@inlined
def _one(state: State, i: int) -> State:
    a, b, c, d = state.guides, state.regression, state.bands, state.screen
    return State(
        guides.State(a[0][i], a[1][i], a[2][i], a[3][i], a[4][i], a[5][i]),
        regression.State(b[0][i], b[1][i], b[2][i], b[3][i], b[4][i]),
        bands.State(c[0][i], c[1][i]),
        screen.State(d[0][i], d[1][i]),
        state.issued[i],
        state.real[i],
        state.held[i],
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

    A run of wild values may be a new level or an outage. The forecast expects it to last about as
    long again, and the bounds hold both.
    """
    now, issued = state.now[:, 0], state.issued
    latest = issued[np.arange(len(now)), (now["t"] - 1) % issued.shape[1]]
    offset, steps = now["offset"], np.arange(issued.shape[1])[:, None]
    lasting = np.maximum(now["held"], 1) / (np.maximum(now["held"], 1) + steps)
    shifts = np.broadcast_arrays(offset * lasting, np.minimum(offset, 0), np.maximum(offset, 0))
    found = np.moveaxis(latest, 0, 2)
    positive = (offset < 0) & (now["last"] + offset >= 0) & (found >= 0)
    return np.maximum(found + shifts, np.where(positive, 0, -np.inf))


@inlined
def _step(one: State, value: float, settings: Settings, rows: Floats, found: Floats) -> None:
    now, period, horizon = one.now[0], len(one.held), len(one.issued)
    t, real = now.t, not np.isnan(value)
    if not (real or now.age):
        return
    one.held[t % period] = value
    wild = real and now.age >= period and screen.is_wild(one.screen, t, value)
    now.held = now.held + 1 if wild else 0 if real else now.held + (now.held > 0)
    if real and not wild:
        _judge(one, value, settings, rows, found)
        screen.accept(one.screen, value, now.age == 0)
        now.last, now.gap, now.offset = value, 0, 0.0
    else:
        now.gap += 1
        back = min(now.gap, horizon, now.age)
        now.last = screen.within(one.screen, one.issued[(t - back) % horizon, 0, back - 1])
        now.offset = value - now.last if wild and now.held > _PATIENCE else now.offset
    guides.take(one.guides, t, now.age, now.last, now.gap == 0)
    one.real[t % horizon], now.age = now.gap == 0, now.age + 1
    if now.age == period or (wild and now.held >= period):
        _begin(one)
    elif now.age % period == 0:
        # Until the weekly guides have had a day of their own, the inputs mean something else.
        keep = 0.05 if now.age == 8 * period else 1 - 1 / min(settings.memory, 2 + now.age / period)
        regression.refresh(one.regression, period, keep)
    _issue(one, settings, rows, found)
    now.t += 1


@inlined
def _begin(one: State) -> None:
    """Make the guides from the last period alone. What the regression has learned is kept."""
    now, period = one.now[0], len(one.held)
    now.last = screen.tame(one.held)
    one.guides.days[:], one.guides.weeks[:], one.guides.swing[:] = 0.0, 0.0, 0.0
    one.screen.strikes[:], one.real[:], one.bands.slots[:] = 0.0, 0.0, 0.0
    now.age, now.held, now.gap, now.offset = period, 0, 0, 0.0
    screen.accept(one.screen, now.last, True)
    for age in range(period):
        t = now.t - period + 1 + age
        real = not np.isnan(one.held[t % period])
        now.last = one.held[t % period] if real else now.last
        screen.accept(one.screen, now.last, False)
        guides.take(one.guides, t, age, now.last, real)
    one.real[now.t % len(one.real)] = 1.0


@inlined
def _judge(one: State, value: float, settings: Settings, rows: Floats, found: Floats) -> None:
    """Learn from every forecast of this row."""
    now, period, horizon = one.now[0], len(one.held), len(one.issued)
    taught = np.zeros(horizon, np.bool_)
    for h in range(min(horizon, now.age - period + 1)):
        taught[h] = one.real[(now.t - h - 1) % horizon]
    bands.learn(one.bands, now.t, value, one.issued, taught, period, settings.level)
    guides.inputs(one.guides, now.t, True, rows, found)
    for h in range(horizon):
        rows[INPUTS, h] = value - found[0, h]
    regression.correct(one.regression, rows, found)
    found -= value
    regression.learn(one.regression, rows, found, taught, period, now.age - period + 1)


@inlined
def _issue(one: State, settings: Settings, rows: Floats, found: Floats) -> None:
    """Forecast every horizon from this row."""
    now, period, shares = one.now[0], len(one.held), one.regression.shares
    issued, floor = one.issued[now.t % len(one.issued)], screen.floor(one.screen)
    guides.inputs(one.guides, now.t, False, rows, found)
    regression.correct(one.regression, rows, found)
    bands.widths(one.bands, now.t, now.gap, period, issued[1])
    for h in range(len(one.issued)):
        forecast, half = found[2, h], settings.normal * issued[1, h]
        for c in range(len(found)):
            forecast += shares[c, h] * (found[c, h] - found[2, h])
        forecast = now.last if now.age < period else forecast
        for layer, bound in enumerate((forecast, forecast - half, forecast + half)):
            issued[layer, h] = floor if bound < floor else bound
