"""The moving baseline of a sensor that creeps, and its jumps.

A baseline adopts a jump, so that the next fault shows. The jump is followed all the same. If the
sensor jumps back, its baseline goes back with it, and the repair is not a new fault. The baseline
of any other sensor moves only when a level is accepted. Levels are standardised, and a sensor's
*offset* is its distance from its baseline.
"""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats
from tsnotes.immune.fault_monitor.settings import SETTINGS

#: A departure, and how much of its size the baseline has `adopted`. Then the `baseline`, and its
#: `age`: the rows that have passed without a reading. A jump is measured `from_peers` or not, and
#: `carried` is where their baselines had the sensor when it began.
STATE = np.dtype(
    [
        *departures.STATE.descr,
        ("from_peers", "?"),
        *((name, "f8") for name in ("adopted", "carried", "baseline", "age")),
    ]
)
_SPIKE = 3.0  # times its recent distance; a spike counts as no more, or its end would be a return


def new_state(sensors: int) -> Any:
    """A record for each sensor. Its first reading will be its baseline."""
    state = np.zeros(sensors, STATE)
    state["age"] = np.inf
    return state


def offsets(levels: Floats, creep: Floats, follow: float) -> Floats:
    """Those of a run's `levels`, with no jump followed. A sensor with no `creep` keeps its own."""
    out = np.array(levels, order="C")
    _subtract(out, creep, follow, new_state(len(creep)))
    return out


@in_place_kernel
def _subtract(levels: Floats, creep: Floats, follow: float, state: Any) -> None:
    for t in range(len(levels)):
        for i, sensor in enumerate(state):
            if creep[i]:
                offset = levels[t, i] - sensor.baseline
                is_first = is_stale(sensor) and not np.isnan(offset)
                levels[t, i] = 0.0 if is_first else offset
                move(sensor, offset, creep[i], follow)


@inlined
def is_stale(sensor: Any) -> bool:
    """Whether the baseline is too old to judge by, so that the next reading replaces it."""
    return bool(sensor.age > SETTINGS.stale)


@inlined
def move(sensor: Any, offset: float, deviation: float, follow: float) -> None:
    """Move the baseline towards a reading, or let it age if the `offset` is NaN."""
    if np.isnan(offset):
        sensor.age += 1
        return
    share, most = min((sensor.age + 1) / follow, 1.0), SETTINGS.leap * deviation
    if is_stale(sensor):
        share, most = 1.0, np.inf
    sensor.baseline += share * min(max(offset, -most), most)
    if sensor.away:
        sensor.adopted += share * min(max(sensor.size - sensor.adopted, -most), most)
    sensor.age = 0


@inlined
def look_for_jump(sensor: Any, offset: float, deviation: float, tick: int) -> None:
    """Begin a jump, if the offset is large enough."""
    if abs(offset) > SETTINGS.jump * deviation:
        departures.begin(sensor, sensor.baseline, sensor.baseline + offset, tick)
        sensor.adopted = 0.0


@inlined
def follow_jump(sensor: Any, offset: float, deviation: float, explained: float) -> float:
    """Take the next reading of a sensor that is away, and say how far its baseline goes back.

    So much of its baseline's movement since the jump is `explained` by its peers.
    """
    side = np.sign(sensor.size)
    noise = SETTINGS.jump_back * deviation
    level = sensor.baseline - explained + offset
    distance = min(departures.distance(sensor, level), _SPIKE * sensor.recent)
    departures.follow(sensor, sensor.origin + side * distance, noise)
    if sensor.away and sensor.rows < SETTINGS.sizing and distance > 0:
        sensor.size += (side * distance - sensor.size) / (sensor.rows + 1)
    # Creep goes on during a jump, so the sensor may jump back to somewhere else than its origin.
    offset_if_undone = abs(offset + sensor.adopted)
    if abs(offset) > max(noise, 2 * offset_if_undone):
        sensor.away = False
    if sensor.away or offset_if_undone >= abs(offset):
        return 0.0
    sensor.baseline -= sensor.adopted
    return float(sensor.adopted)
