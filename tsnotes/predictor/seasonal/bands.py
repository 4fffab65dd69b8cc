"""An interval for each horizon and time of day, which widens after a miss and narrows after a hit.

Its half-width is the recent mean absolute error there, times a factor that is `adapted`.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import adapted
from tsnotes.core.tables import Bools, Floats
from tsnotes.predictor.seasonal.settings import Settings

_MOST_SLOTS = 96  # times of day
_WIDEST_POOLED = 1.0  # the bound on the logarithm of the factor that all times of day share
_TINY = 1e-300  # keeps 0 / 0 away
_SLOT = np.dtype([(name, "f8") for name in ("error", "count", "log_factor")])
_VOLATILITY = np.dtype([(name, "f8") for name in ("recent", "usual")])


class State(NamedTuple):
    """One series."""

    slots: Any  # by horizon and time of day, with one more for all of the day
    volatility: Any  # the mean absolute one-step error, over the last day and over many


def layout(period: int, horizon: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    return [((horizon, min(period, _MOST_SLOTS) + 1), _SLOT), ((1,), _VOLATILITY)]


@inlined
def clear(state: State) -> None:
    """Forget the errors."""
    for h in range(state.slots.shape[0]):
        for time in range(state.slots.shape[1]):
            slot = state.slots[h, time]
            slot.error = 0.0
            slot.count = 0.0
            slot.log_factor = 0.0


@inlined
def widths(state: State, t: int, gap: int, period: int, out: Floats) -> None:
    """The half-widths for the rows after `t`, which ends a `gap`; NaN where no error is known."""
    times = state.slots.shape[1] - 1
    errors = state.volatility[0]
    volatility = np.sqrt((errors.recent + errors.usual + _TINY) / (2 * errors.usual + _TINY))
    for step in range(len(out)):
        h = min(step + gap, len(out) - 1)
        own = state.slots[h, _time_of_day(t + step + 1, period, times)]
        pooled = state.slots[h, times]
        error = own.error if own.count else pooled.error
        factor = np.exp(pooled.log_factor + own.log_factor)
        out[step] = error * volatility * factor if pooled.count else np.nan


@inlined
def learn(
    state: State, t: int, value: float, issued: Floats, due: Bools, period: int, settings: Settings
) -> None:
    """Judge the forecasts of row `t` that were `issued`, at the horizons that are `due`."""
    times = state.slots.shape[1] - 1
    time = _time_of_day(t, period, times)
    for h in range(len(due)):
        if not due[h]:
            continue
        origin = (t - h - 1) % len(issued)
        error = abs(value - issued[origin, 0, h])
        lower = issued[origin, 1, h]
        upper = issued[origin, 2, h]
        missed = not lower <= value <= upper
        step = 0.0 if np.isnan(lower) else settings.step

        own = state.slots[h, time]
        pooled = state.slots[h, times]
        if not own.count:
            own.error = pooled.error if pooled.count else error
        _visit(own, error, missed, step, times / period, settings.widest, settings)
        _visit(pooled, error, missed, step, 1 / period, _WIDEST_POOLED, settings)
        if h == 0:
            errors = state.volatility[0]
            errors.recent += (error - errors.recent) / min(pooled.count, period)
            errors.usual = pooled.error


@inlined
def _time_of_day(t: int, period: int, times: int) -> int:
    """Which of so many `times` of day row `t` falls in."""
    return t % period * times // period


@inlined
def _visit(
    slot: Any,
    error: float,
    missed: bool,
    step: float,
    share: float,
    most: float,
    settings: Settings,
) -> None:
    """Take an error into a slot, for which one row is this `share` of a day's visit."""
    slot.count += 1
    slot.error += (error - slot.error) / min(1 + slot.count / 4, settings.visits / share)
    slot.log_factor = adapted(slot.log_factor, missed, settings.level, step * share, most)
