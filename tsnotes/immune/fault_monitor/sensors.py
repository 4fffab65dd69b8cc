"""What each sensor does on its own when healthy, and whether it is coarse, frozen or silent now."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import timetable
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.clock.waits import PATIENCE
from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import resolution
from tsnotes.immune.fault_monitor.settings import SETTINGS

FEWEST = 25  # healthy readings; a sensor with fewer is not watched
FROZEN, SILENT = 1, 2
_TOLD = SETTINGS.told
_RUNGS = 9  # resolutions: the healthy one, and then 1/128, 1/64… 1 deviation
_ROUNDING = 1 / 8  # its variance is 1/12 of a squared step, but its errors also persist
_FURTHEST = 1e6  # deviations
_STATE = np.dtype(
    [("value", "f8"), ("resolution", "f8"), ("repeats", "i8"), ("blank", "i8"), *resolution.FIELDS]
)


class Habits(NamedTuple):
    """One entry a sensor.

    Attributes
    ----------
    centre, scale : ndarray
        Its healthy mean and deviation. NaN if it is not in use.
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
    noise: Floats
    resolution: Floats
    most_repeats: Floats
    rests: Floats
    most_blank: Floats
    timetable: Any

    def standardised(self, values: Floats) -> Floats:
        """In deviations from the healthy mean."""
        return np.clip((values - self.centre) / self.scale, -_FURTHEST, _FURTHEST)


def new_state(sensors: int) -> Any:
    """A record for each sensor, before its first reading."""
    state = np.zeros(sensors, _STATE)
    state["value"], state["decimal"], state["step"] = np.nan, np.inf, np.inf
    return state


def blank_habits(sensors: int) -> Habits:
    """Those of sensors that are not in use."""
    return Habits(
        centre=np.full(sensors, np.nan),
        scale=np.full(sensors, np.nan),
        noise=np.ones(sensors),
        resolution=np.full(sensors, np.nan),
        most_repeats=np.full((sensors, _RUNGS), np.inf),
        rests=np.full((sensors, 3), np.nan),
        most_blank=np.full(sensors, np.inf),
        timetable=np.zeros((sensors, timetable.SIZE), np.int8),
    )


def without_glitches(values: Floats) -> Floats:
    """With NaN for a sensor's rare readings far beyond all its others, which would blind it."""
    table, share = pd.DataFrame(values), 1 / len(values) + 0.0025
    low = table.quantile(share, interpolation="higher").to_numpy()
    high = table.quantile(1 - share, interpolation="lower").to_numpy()
    return np.where(is_far(values, low, high, 1.0) & (high > low), np.nan, values)


def learn(values: Floats) -> Habits:
    """The habits of the sensors in these healthy rows, but for their blanks: see `gaps`."""
    habits = blank_habits(values.shape[1])
    for i, column in enumerate(values.T):
        rows = np.flatnonzero(~np.isnan(column))
        if len(rows) < FEWEST:
            continue
        read = column[rows]
        moves = np.sign(np.diff(read))
        if abs(moves.sum()) >= max(0.95 * np.count_nonzero(moves), 4 * FEWEST):
            continue  # a counter leaves any range that it is taught
        levels, counts = np.unique(read, return_counts=True)
        # A sensor that never moved may yet show a last digit, taken as a hundredth of its value.
        scale = read.std() if len(levels) > 1 else abs(read[0]) / 100 or 1e-12
        habits.centre[i], habits.scale[i] = read.mean(), scale
        habits.resolution[i] = resolution.last_decimal(read, 1e-4 * scale)
        if len(levels) > 1:
            rounding = SETTINGS.rounding * np.diff(levels).min() / scale
            habits.noise[i] = SETTINGS.noise**2 + rounding**2
        if len(levels) > 3:  # a switch is never frozen
            habits.rests[i] = levels[0], levels[-1], _idle_value(read, levels, counts)
            usual = _usual_repeats(read, scale, habits.rests[i])
            habits.most_repeats[i] = np.where(usual, PATIENCE * (usual + 1), np.inf)
    # A dead band that the healthy data has too is already in the detectors.
    noise = inspect(values, np.zeros(len(values), bool), habits, new_state(values.shape[1]))[0]
    band = np.sqrt(np.quantile(np.where(noise < np.inf, noise, 0), 0.9, axis=0) / _ROUNDING)
    return habits._replace(resolution=np.maximum(habits.resolution, 2 * band * habits.scale))


def _idle_value(read: Floats, levels: Floats, counts: Ints) -> float:
    """A value that the sensor keeps coming back to, or mostly has; or else its lowest."""
    commonest, count = levels[counts.argmax()], counts.max()
    if count <= max(0.05 * len(read), 2 * np.sort(counts)[-2]):
        return float(levels[0])
    visits = np.count_nonzero(np.diff(read == commonest, prepend=False, append=False)) // 2
    is_habit = visits > 1 or count > SETTINGS.idle * len(read)
    return float(commonest if is_habit else levels[0])


def usual_length(lengths: Any, rows: float | None = None) -> float:
    """The longest of these pauses that has recurred, so that one or two long ones do not count.

    Two do count if they fill much of the `rows`, as two nights do. Those are by default their sum.
    """
    longest = np.sort(lengths)[::-1][: SETTINGS.recurs]
    rows = lengths.sum() if rows is None else rows
    if len(longest) > 1 and longest[1] > SETTINGS.habitual * rows:
        return float(longest[1])
    return float(longest[longest > 0].min() if longest.any() else 0)


@inlined
def _is_resting(value: float, rests: Floats, slack: float) -> bool:
    nearest = min(abs(value - rests[0]), abs(value - rests[1]), abs(value - rests[2]))
    return bool(nearest <= slack + 0.02 * (rests[1] - rests[0]))


def longest_repeats(read: Floats, scale: float, rests: Floats) -> Floats:
    """The few longest runs of equal readings that an export would have shown, longest first.

    There is a row for each resolution.
    """
    longest = np.zeros((_RUNGS, SETTINGS.recurs))
    _count_repeats(read, scale, rests, longest)
    return longest


def _usual_repeats(read: Floats, scale: float, rests: Floats) -> Floats:
    """At each resolution. A hold that fills much of the rows has recurred if a rest was as long."""
    longest = longest_repeats(read, scale, rests)
    usual = np.array([usual_length(runs, len(read)) for runs in longest])
    habitual = SETTINGS.habitual * len(read)
    if longest.max() > habitual:
        with_rests = longest_repeats(read, scale, np.full(len(rests), np.nan))
        twice = np.minimum(longest[:, 0], with_rests[:, 1])
        usual = np.where(twice > habitual, twice, usual)
    return np.maximum.accumulate(usual)


@in_place_kernel
def _count_repeats(read: Floats, scale: float, rests: Floats, longest: Floats) -> None:
    for rung in range(_RUNGS):
        band = scale * 2.0 ** (rung + 1 - _RUNGS) if rung else 0.0
        start = 0
        for t in range(1, len(read) + 1):
            if t < len(read) and abs(read[t] - read[start]) <= band:
                continue
            if t - start > longest[rung, -1] and not _is_resting(read[start], rests, band):
                _keep_longest(longest[rung], t - start)
            start = t


@inlined
def _keep_longest(longest: Floats, length: int) -> None:
    """Put a length in its place among these falling ones, and drop the last."""
    place = len(longest) - 1
    while place and longest[place - 1] < length:
        longest[place] = longest[place - 1]
        place -= 1
    longest[place] = length


def inspect(
    values: Floats, off: Bools, habits: Habits, state: Any, walls: Ints | None = None
) -> tuple[Floats, Any]:
    """The variance that the export adds to each reading; and `FROZEN`, `SILENT` or 0.

    A missing reading has infinite variance. One sensor's silence is told once, so that it hides no
    later fault. That of half the sensors is told for as long as it lasts. Without the rows'
    times on the `walls`, every reading is due.
    """
    noise, status = np.zeros(values.shape), np.zeros(values.shape, np.int8)
    coarser = 10.0 ** (np.floor(np.log10(habits.resolution) + 1e-9) + 1)
    shared = resolution.of_rows(values, coarser)
    half = np.isfinite(habits.most_blank).sum() / 2
    walls = np.full(len(values), UNDATED) if walls is None else walls
    _inspect(values, off, walls, shared, coarser, half, habits, state, noise, status)
    return noise, status


@in_place_kernel
def _inspect(
    values: Floats,
    off: Bools,
    walls: Ints,
    shared: Floats,
    coarser: Floats,
    half: float,
    habits: Habits,
    state: Any,
    noise: Floats,
    status: Any,
) -> None:
    _, scale, _, healthy, most_repeats, rests, most_blank, timetables = habits
    for t in range(len(values)):
        silent = 0
        for i in range(len(state)):
            now, value = state[i], values[t, i]
            if np.isnan(value) or np.isnan(scale[i]):
                is_silent = now.blank > most_blank[i]
                if off[t]:  # only a silence or a freeze outlasts a stop
                    now.blank *= is_silent
                    now.repeats *= now.repeats > most_repeats[i, 0]
                elif is_silent or walls[t] == UNDATED:
                    now.blank += 1
                else:
                    now.blank += timetable.is_due(timetables[i], walls[t] // timetable.SLOT)
                noise[t, i] = np.inf
                silent += now.blank > most_blank[i] and not off[t]
                continue
            if value != now.value:
                known = max(shared[t], healthy[i])
                now.resolution = resolution.after_change(now, value, coarser[i], known, scale[i])
                now.repeats = 0
            now.value, now.repeats, now.blank = value, now.repeats + 1, 0
            step = max(now.resolution, shared[t])
            if step > 1.01 * healthy[i]:
                noise[t, i] = (step / scale[i]) ** 2 * _ROUNDING
            if now.repeats > most_repeats[i, 0] and not _is_resting(value, rests[i], step / 2):
                rung = max(np.ceil(np.log2(step / scale[i])) + _RUNGS - 1, 1) if noise[t, i] else 0
                if rung < _RUNGS and now.repeats > most_repeats[i, int(rung)]:
                    status[t, i] = 0 if resolution.may_be_held(state, i, healthy) else FROZEN
        for i in range(len(state) if silent else 0):
            overdue = state[i].blank - most_blank[i]
            if overdue > 0 and (overdue <= _TOLD or silent >= half):
                status[t, i] = SILENT
