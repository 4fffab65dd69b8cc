"""A creeping sensor's jump, which is followed after its baseline has adopted it.

If the sensor jumps back, its baseline goes back with it, so that the repair is not a new fault.
Levels are standardised, and measured from the mean of the row's mode.
"""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import inlined
from tsnotes.immune.fault_monitor.settings import SETTINGS

#: A departure, and how much of its size the baseline has `adopted`.
STATE = np.dtype([*departures.STATE.descr, ("adopted", "f8")])
_JUMP, _RETURN, _SIZING = SETTINGS.jump, SETTINGS.jump_back, SETTINGS.sizing
_SPIKE = 3.0  # times its recent distance; a spike counts as no more, or its end would be a return


@inlined
def look_for(jump: Any, baseline: float, offset: float, deviation: float, tick: int) -> None:
    """Begin a jump, if a reading's `offset` from its baseline is large enough."""
    if abs(offset) > _JUMP * deviation:
        departures.begin(jump, baseline, baseline + offset, tick)
        jump.adopted = 0.0


@inlined
def follow(jump: Any, baseline: float, offset: float, deviation: float) -> float:
    """Take the next reading of a sensor that is away, and say how far its baseline goes back."""
    side = np.sign(jump.size)
    distance = min(departures.distance(jump, baseline + offset), _SPIKE * jump.recent)
    departures.follow(jump, jump.origin + side * distance, _RETURN * deviation)
    if jump.away and jump.rows < _SIZING and distance > 0:
        jump.size += (side * distance - jump.size) / (jump.rows + 1)
    # Creep goes on during a jump, so the sensor may jump back to somewhere else than its origin.
    left_over = abs(offset + jump.adopted)
    if abs(offset) > max(_RETURN * deviation, 2 * left_over):
        jump.away = False
    is_undone = not jump.away and left_over < abs(offset)
    return float(jump.adopted) if is_undone else 0.0
