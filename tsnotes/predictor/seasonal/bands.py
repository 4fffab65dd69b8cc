"""An interval for each horizon and time of day, which widens after a miss and narrows after a hit.

Its half-width is the recent size of such errors, times a stretch that is `adapted`.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import adapted
from tsnotes.core.tables import Bools, Floats

_MOST_SLOTS = 96  # times of day
_SIZE, _COUNT, _STRETCH = range(3)
_VISITS = 20  # over which a slot's size is averaged
_STEP = 0.3  # of the logarithm of a stretch, at a visit
_OWN_RANGE = 8.0  # of that logarithm, for one slot


class State(NamedTuple):
    """One series."""

    slots: Floats  # by horizon and time of day, with one more for all of the day
    storm: Floats  # the size of the one-step errors, over the last period and over many


def shapes(period: int, horizon: int) -> list[tuple[int, ...]]:
    """Those of the state's arrays."""
    return [(horizon, min(period, _MOST_SLOTS) + 1, 3), (2,)]


@inlined
def widths(state: State, t: int, gap: int, period: int, out: Floats) -> None:
    """The half-widths for the rows after `t`, which ends a `gap`; NaN where no error is known."""
    slots, count = state.slots, state.slots.shape[1] - 1
    storm = np.sqrt((state.storm[0] + state.storm[1] + 1e-300) / (2 * state.storm[1] + 1e-300))
    for step in range(len(out)):
        h, s = min(step + gap, len(out) - 1), (t + step + 1) % period * count // period
        size = slots[h, s, _SIZE] if slots[h, s, _COUNT] else slots[h, -1, _SIZE]
        stretch = np.exp(slots[h, -1, _STRETCH] + slots[h, s, _STRETCH])
        out[step] = size * storm * stretch if slots[h, -1, _COUNT] else np.nan


@inlined
def learn(
    state: State, t: int, value: float, issued: Floats, taught: Bools, period: int, level: float
) -> None:
    """Judge the forecasts of row `t` that were `issued`, at the horizons that are `taught`."""
    slots, storm, count = state.slots, state.storm, state.slots.shape[1] - 1
    s, pace = t % period * count // period, count / period
    for h in range(len(taught)):
        if taught[h]:
            o = (t - h - 1) % len(issued)
            error, lower, upper = abs(value - issued[o, 0, h]), issued[o, 1, h], issued[o, 2, h]
            missed, step = not lower <= value <= upper, 0.0 if np.isnan(lower) else _STEP
            if not slots[h, s, _COUNT]:
                slots[h, s, _SIZE] = slots[h, -1, _SIZE] if slots[h, -1, _COUNT] else error
            for k, rate, most in ((s, pace, _OWN_RANGE), (count, 1 / period, 1.0)):
                slots[h, k, _COUNT] += 1
                rows = min(1 + slots[h, k, _COUNT] / 4, _VISITS / rate)
                slots[h, k, _SIZE] += (error - slots[h, k, _SIZE]) / rows
                stretch = slots[h, k, _STRETCH]
                slots[h, k, _STRETCH] = adapted(stretch, missed, level, step * rate, most)
            if h == 0:
                storm[0] += (error - storm[0]) / min(slots[0, -1, _COUNT], period)
                storm[1] = slots[0, -1, _SIZE]
