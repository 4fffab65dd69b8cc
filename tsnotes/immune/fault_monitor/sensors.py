"""The checks of single sensors: whether each is coarse, frozen or silent now."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import timetable
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import resolution
from tsnotes.immune.fault_monitor.settings import SETTINGS

FROZEN, SILENT = 1, 2
RUNGS = 9  # resolutions: the healthy one, and then 1/128, 1/64… 1 deviation
ROUNDING = 1 / 8  # its variance is 1/12 of a squared step, but its errors also persist
#: A sensor's last `value`, its `repeats`, the rows that it has been `blank` and `frozen`, and its
#: present `resolution` with the evidence for it.
STATE = np.dtype(
    [
        *((name, "f8") for name in ("value", "resolution")),
        *((name, "i8") for name in ("repeats", "blank", "frozen")),
        *resolution.FIELDS,
    ]
)
_FURTHEST = 1e6  # deviations


class Habits(NamedTuple):
    """What each sensor does on its own when healthy.

    Attributes
    ----------
    centre, scale : ndarray
        Its mean and deviation, or those of a counter's rate. NaN if it is not in use.
    direction : ndarray
        The way in which a counter counts, 1 or -1; 0 for any other sensor.
    noise : ndarray
        The least variance that a detector must allow it, in squared deviations.
    resolution : ndarray
        That of the healthy data.
    most_repeats : ndarray
        The equal readings after which it is frozen, at each resolution.
    rests : ndarray
        Its lowest, its highest and its idle value. It may stay near those, as when a flow is off.
    most_blank : ndarray
        The missing readings after which it is silent. Only those that were due are counted.
    timetable : ndarray
        When its readings are due, as `tsnotes.core.clock.timetable` has it.
    """

    centre: Floats
    scale: Floats
    direction: Floats
    noise: Floats
    resolution: Floats
    most_repeats: Floats
    rests: Floats
    most_blank: Floats
    timetable: Any

    def standardised(self, values: Floats) -> Floats:
        """In deviations from the healthy mean."""
        out = np.empty(values.shape)
        _standardise(np.ascontiguousarray(values), self.centre, self.scale, out)
        return out


class Inspected(NamedTuple):
    """Of each reading: the variance that its export adds, which is infinite if it is missing.

    Its `status` is `FROZEN`, `SILENT` or 0. `alarming` is the same, while that raises an alarm.
    """

    noise: Floats
    status: Any
    alarming: Any


@in_place_kernel
def _standardise(values: Floats, centre: Floats, scale: Floats, out: Floats) -> None:
    for t in range(len(values)):
        for i in range(len(centre)):
            value = (values[t, i] - centre[i]) / scale[i]
            out[t, i] = np.copysign(_FURTHEST, value) if abs(value) > _FURTHEST else value


def unused(sensors: int) -> Habits:
    """The habits of sensors that are not in use."""
    return Habits(
        centre=np.full(sensors, np.nan),
        scale=np.full(sensors, np.nan),
        direction=np.zeros(sensors),
        noise=np.ones(sensors),
        resolution=np.full(sensors, np.nan),
        most_repeats=np.full((sensors, RUNGS), np.inf),
        rests=np.full((sensors, 3), np.nan),
        most_blank=np.full(sensors, np.inf),
        timetable=np.zeros((sensors, timetable.SIZE), np.int8),
    )


def new_state(sensors: int) -> Any:
    """A record for each sensor, before its first reading."""
    state = np.zeros(sensors, STATE)
    state["value"] = np.nan
    state["decimal"] = state["step"] = np.inf
    return state


def alone(values: Floats, habits: Habits) -> Inspected:
    """`inspect` for a run of its own, with no times, in which the plant is on."""
    rows, sensors = values.shape
    off, walls = np.zeros(rows, bool), np.full(rows, UNDATED)
    return inspect(np.array(values, float, order="C"), off, walls, habits, new_state(sensors))


def inspect(
    values: Floats, off: Bools, walls: Ints, habits: Habits, state: Any, *, drifts: bool = False
) -> Inspected:
    """Check each reading, given whether the plant was `off`, and the time on the `walls`.

    One sensor's silence alarms only briefly, so that it hides no later fault. So does a freeze, if
    the plant `drifts`. The silence of half the sensors alarms for as long as it lasts.
    """
    out = Inspected(np.zeros(values.shape), *np.zeros((2, *values.shape), np.int8))
    coarser = resolution.next_decimal(habits.resolution)
    rounded = resolution.of_rows(values, coarser)
    half = np.isfinite(habits.most_blank).sum() / 2
    frozen_alarms = float(SETTINGS.brief) if drifts else np.inf
    _inspect(values, off, walls, rounded, coarser, half, frozen_alarms, habits, state, out)
    return out


@inlined
def is_resting(value: float, rests: Floats, slack: float) -> bool:
    """Whether a sensor may stay at this value."""
    nearest = min(abs(value - rests[0]), abs(value - rests[1]), abs(value - rests[2]))
    return bool(nearest <= slack + SETTINGS.near_rest * (rests[1] - rests[0]))


@in_place_kernel
def _inspect(
    values: Floats,
    off: Bools,
    walls: Ints,
    rounded: Floats,
    coarser: Floats,
    half: float,
    frozen_alarms: float,
    habits: Habits,
    state: Any,
    out: Inspected,
) -> None:
    for t in range(len(values)):
        silent = frozen = 0
        for i, sensor in enumerate(state):
            value = values[t, i]
            if np.isnan(value) or np.isnan(habits.scale[i]):
                out.noise[t, i] = np.inf
                _take_blank(sensor, off[t], walls[t], habits.most_blank[i], habits.timetable[i])
                silent += sensor.blank > habits.most_blank[i]
            else:
                out.noise[t, i] = _take_reading(i, value, rounded[t], coarser[i], habits, state)
            frozen += sensor.frozen
        if not silent and not frozen:
            continue
        for i, sensor in enumerate(state):
            overdue = sensor.blank - habits.most_blank[i]
            if overdue > 0:
                out.status[t, i] = SILENT
                if not off[t] and (overdue <= SETTINGS.brief or silent >= half):
                    out.alarming[t, i] = SILENT
            elif sensor.frozen:
                out.status[t, i] = FROZEN
                if out.noise[t, i] < np.inf and sensor.frozen <= frozen_alarms:
                    out.alarming[t, i] = FROZEN


@pasted
def _take_blank(sensor: Any, is_off: bool, wall: int, most_blank: float, votes: Any) -> None:
    """Count a missing reading, if it was due. Only a silence or a freeze outlasts a stop."""
    is_silent = sensor.blank > most_blank
    if is_off:
        sensor.blank = sensor.blank if is_silent else 0
        sensor.repeats = sensor.repeats if sensor.frozen else 0
    elif is_silent or wall == UNDATED or timetable.is_due(votes, wall // timetable.SLOT):
        sensor.blank += 1


@pasted
def _take_reading(
    i: int, value: float, rounded: float, coarser: float, habits: Habits, state: Any
) -> float:
    """Count a reading's repeats, and give the variance that its export adds."""
    sensor, scale, healthy = state[i], habits.scale[i], habits.resolution[i]
    if value != sensor.value:
        known = max(rounded, healthy)
        sensor.resolution = resolution.after_change(sensor, value, coarser, known, scale)
        sensor.value = value
        sensor.repeats = 0
    sensor.repeats += 1
    sensor.blank = 0

    step = max(sensor.resolution, rounded)
    is_coarse = resolution.is_coarser(step, healthy)
    is_frozen = False
    if sensor.repeats > habits.most_repeats[i, 0]:
        rung = int(max(np.ceil(np.log2(step / scale)) + RUNGS - 1, 1)) if is_coarse else 0
        is_frozen = (
            rung < RUNGS
            and sensor.repeats > habits.most_repeats[i, rung]
            and not is_resting(value, habits.rests[i], step / 2)
            and not resolution.may_be_held(state, i, habits.resolution)
        )
    sensor.frozen = sensor.frozen + 1 if is_frozen else 0
    return float((step / scale) ** 2 * ROUNDING) if is_coarse else 0.0
