"""A counter, such as a totaliser, leaves any range that it is taught. So its rate is watched."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats
from tsnotes.immune.fault_monitor.settings import SETTINGS

#: A counter's last `total`, and the rows that have `waited` since.
STATE = np.dtype([("total", "f8"), ("waited", "f8")])


def new_state(sensors: int) -> Any:
    """A record for each sensor, before its first reading."""
    return np.full(sensors, np.array((np.nan, 0), STATE))


def direction(readings: Floats) -> float:
    """1 if the readings count up, -1 if they count down, and 0 if they are no counter's."""
    moves = np.sign(np.diff(readings))
    is_counter = abs(moves.sum()) >= max(SETTINGS.one_way * np.abs(moves).sum(), SETTINGS.counted)
    return float(np.sign(moves.sum())) if is_counter else 0.0


def as_rates(values: Floats, directions: Floats, skipped: Bools, state: Any) -> Floats:
    """The rows, with each counter's change per row in place of its total.

    That is unknown after a reset, and where rows were `skipped` since the last reading.
    """
    if not directions.any():
        return values
    rates = np.array(values, order="C")
    _difference(rates, directions, skipped, state)
    return rates


@in_place_kernel
def _difference(values: Floats, directions: Floats, skipped: Bools, state: Any) -> None:
    for t in range(len(values)):
        for i, counter in enumerate(state):
            if not directions[i]:
                continue
            if skipped[t]:
                counter.total = np.nan
            counter.waited += 1
            total = values[t, i]
            if not np.isnan(total):
                rate = (total - counter.total) / counter.waited
                values[t, i] = rate if rate * directions[i] >= 0 else np.nan
                counter.total = total
                counter.waited = 0
