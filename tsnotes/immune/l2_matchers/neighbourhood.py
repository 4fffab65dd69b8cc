"""Which series are near the base: a slow average of city-block distances, from the past alone."""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

MEMORY = 250
_FEWEST = 20  # days with news in both series, before a distance is trusted


def new_state(series: int) -> Floats:
    """For each series: its mean distance, the days behind that, and the rows since any news."""
    return np.zeros((series, 3))


@kernel
def advance(increments: Floats, base: int, state: Floats) -> None:
    """Take in scaled increments, by series and row. Only days with news in both series count."""
    for i in range(len(increments)):
        distance, days, idle = state[i]
        for row in range(increments.shape[1]):
            own, other = increments[base, row], increments[i, row]
            idle = 0.0 if abs(other) > 0 else idle + 1
            if abs(own) > 0 and abs(other) > 0:
                days += 1
                distance += (min(abs(own - other), 10.0) - distance) / min(days, MEMORY)
        state[i, 0], state[i, 1], state[i, 2] = distance, days, idle


def nearest(state: Floats, base: int, count: int, window: int, favour: Floats | float) -> Ints:
    """The nearest series, leaving out those that are too new, or have not changed for a window.

    Each distance is first divided by the series' `favour`.
    """
    distance, days, idle = state.T
    usable = np.flatnonzero((days >= _FEWEST) & (idle < window) & (np.arange(len(state)) != base))
    return usable[np.argsort((distance / favour)[usable], kind="stable")[:count]]
