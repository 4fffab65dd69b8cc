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
    for h in range(len(state.slots)):
        for slot in state.slots[h]:
            slot.error, slot.count, slot.log_factor = 0.0, 0.0, 0.0


@inlined
def widths(state: State, t: int, gap: int, period: int, out: Floats) -> None:
    """The half-widths for the rows after `t`, which ends a `gap`; NaN where no error is known."""
    slots, count, errors = state.slots, state.slots.shape[1] - 1, state.volatility[0]
    volatility = np.sqrt((errors.recent + errors.usual + 1e-300) / (2 * errors.usual + 1e-300))
    for step in range(len(out)):
        h = min(step + gap, len(out) - 1)
        own, pooled = slots[h, (t + step + 1) % period * count // period], slots[h, count]
        error = own.error if own.count else pooled.error
        factor = np.exp(pooled.log_factor + own.log_factor)
        out[step] = error * volatility * factor if pooled.count else np.nan


@inlined
def learn(
    state: State, t: int, value: float, issued: Floats, due: Bools, period: int, settings: Settings
) -> None:
    """Judge the forecasts of row `t` that were `issued`, at the horizons that are `due`."""
    slots, count, errors = state.slots, state.slots.shape[1] - 1, state.volatility[0]
    s, pace = t % period * count // period, count / period
    for h in range(len(due)):
        if due[h]:
            o, own, pooled = (t - h - 1) % len(issued), slots[h, s], slots[h, count]
            error, lower, upper = abs(value - issued[o, 0, h]), issued[o, 1, h], issued[o, 2, h]
            missed, step = not lower <= value <= upper, 0.0 if np.isnan(lower) else settings.step
            if not own.count:
                own.error = pooled.error if pooled.count else error
            for k, rate, most in ((s, pace, settings.widest), (count, 1 / period, 1.0)):
                slot = slots[h, k]
                slot.count += 1
                slot.error += (error - slot.error) / min(1 + slot.count / 4, settings.visits / rate)
                slot.log_factor = adapted(
                    slot.log_factor, missed, settings.level, step * rate, most
                )
            if h == 0:
                errors.recent += (error - errors.recent) / min(pooled.count, period)
                errors.usual = pooled.error
