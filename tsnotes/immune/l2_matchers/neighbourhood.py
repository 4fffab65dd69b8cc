"""Which series are near the base: a slow average of city-block distances, from the past alone."""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

MEMORY = 250  # days
#: One day counts as so many deviations at most.
FARTHEST = 10.0
_FEWEST = 20  # days with news in both series, before a distance is trusted
_DISTANCE, _DAYS, _IDLE = range(3)  # the columns of the state


def new_state(series: int) -> Floats:
    """For each series: its mean distance, the days behind that, and the rows since any news."""
    return np.zeros((series, 3))


@kernel
def advance(increments: Floats, base: int, state: Floats) -> None:
    """Take in scaled increments, by series and row. Only days with news in both series count."""
    for i in range(len(increments)):
        distance, days, idle = state[i]
        for row in range(increments.shape[1]):
            base_step, step = increments[base, row], increments[i, row]
            has_news = abs(step) > 0  # NaN has none
            idle = 0.0 if has_news else idle + 1
            if has_news and abs(base_step) > 0:
                days += 1
                gap = min(abs(base_step - step), FARTHEST)
                distance += (gap - distance) / min(days, MEMORY)
        state[i, _DISTANCE], state[i, _DAYS], state[i, _IDLE] = distance, days, idle


def nearest(state: Floats, base: int, count: int, window: int, favour: Floats | float) -> Ints:
    """The nearest series, leaving out those that are too new, or have not changed for a window.

    Each distance is first divided by the series' `favour`.
    """
    distance, days, idle = state.T
    is_other = np.arange(len(state)) != base
    usable = np.flatnonzero(is_other & (days >= _FEWEST) & (idle < window))
    order = np.argsort((distance / favour)[usable], kind="stable")
    return usable[order[:count]]
