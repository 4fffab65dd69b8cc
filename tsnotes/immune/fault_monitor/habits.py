"""What each sensor does on its own in the healthy rows. A pause that came once teaches nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import timetable
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.clock.waits import PATIENCE
from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import counters, gaps, resolution, sensors
from tsnotes.immune.fault_monitor.rows import Rows, stretches
from tsnotes.immune.fault_monitor.sensors import RUNGS, Habits
from tsnotes.immune.fault_monitor.settings import SETTINGS

_FINEST = 1e-4  # deviations; a finer resolution is of no account
_TINY = 1e-12


def without_glitches(values: Floats) -> Floats:
    """With NaN for a sensor's rare readings far beyond all its others, which would blind it."""
    table = pd.DataFrame(values)
    share = 1 / np.isfinite(values).any(axis=1).sum() + SETTINGS.glitches
    low = table.quantile(share, interpolation="higher").to_numpy()
    high = table.quantile(1 - share, interpolation="lower").to_numpy()
    return np.where(is_far(values, low, high, 1.0) & (high > low), np.nan, values)


def learn(rows: Rows) -> tuple[Habits, Floats]:
    """The sensors' habits, but for their blanks; and the rows, standardised."""
    values = without_glitches(rows.values)
    habits = sensors.unused(values.shape[1])
    habits.direction[:] = [counters.direction(one[~np.isnan(one)]) for one in values.T]
    rates = rows.as_rates(values, habits.direction)
    if habits.direction.any():
        rates = np.where(habits.direction, without_glitches(rates), rates)
    for i in np.flatnonzero(np.isfinite(rates).sum(axis=0) >= SETTINGS.fewest).tolist():
        _learn_scale(rates[~np.isnan(rates[:, i]), i], i, habits)
        readings = values[~np.isnan(values[:, i]), i]
        habits.resolution[i] = resolution.last_decimal(readings, _FINEST * habits.scale[i])
        _learn_repeats(readings, i, habits)
    # A dead band that the healthy data has too is already in the detectors.
    noise = sensors.alone(values[np.isfinite(values).any(axis=1)], habits).noise
    band = np.sqrt(np.quantile(np.where(noise < np.inf, noise, 0), 0.9, axis=0) / sensors.ROUNDING)
    np.maximum(habits.resolution, 2 * band * habits.scale, out=habits.resolution)
    return habits, habits.standardised(rates)


def _learn_scale(readings: Floats, sensor: int, habits: Habits) -> None:
    """A constant, and a counter's rate, may yet show a last digit."""
    steps = np.diff(np.unique(readings))
    last_digit = SETTINGS.last_digit * abs(readings.mean())
    scale = readings.std() if len(steps) else last_digit or _TINY
    rounding = SETTINGS.rounding * steps.min() if len(steps) else scale
    if habits.direction[sensor]:
        rounding = max(rounding, last_digit)
        scale = max(scale, rounding)
    habits.centre[sensor] = readings.mean()
    habits.scale[sensor] = scale
    habits.noise[sensor] = SETTINGS.noise**2 + (rounding / scale) ** 2


def _learn_repeats(readings: Floats, sensor: int, habits: Habits) -> None:
    levels, counts = np.unique(readings, return_counts=True)
    if len(levels) <= SETTINGS.switch:
        return
    if not habits.direction[sensor]:
        habits.rests[sensor] = levels[0], levels[-1], _idle_value(readings, levels, counts)
    scale = habits.scale[sensor]
    longest = longest_repeats(readings, scale, habits.rests[sensor])
    usual = np.array([usual_length(runs, len(readings)) for runs in longest])
    habitual = SETTINGS.habitual * len(readings)
    if longest.max() > habitual:  # such a hold has recurred if a rest was as long
        with_rests = longest_repeats(readings, scale, np.full(3, np.nan))
        twice = np.minimum(longest[:, 0], with_rests[:, 1])
        usual = np.where(twice > habitual, twice, usual)
    usual = np.maximum.accumulate(usual)
    habits.most_repeats[sensor] = np.where(usual, PATIENCE * (usual + 1), np.inf)


def _idle_value(readings: Floats, levels: Floats, counts: Ints) -> float:
    """A value within its range that the sensor keeps coming back to; or else its lowest."""
    runner_up, commonest = 1 + np.argsort(counts[1:-1])[-2:]
    share = counts[commonest] / len(readings)
    stands_out = share > SETTINGS.resting and counts[commonest] > 2 * counts[runner_up]
    if stands_out and (share > SETTINGS.idle or len(stretches(readings == levels[commonest])) > 1):
        return float(levels[commonest])
    return float(levels[0])


def usual_length(lengths: Any, rows: float) -> float:
    """The longest of these pauses that has recurred, so that one or two long ones do not count.

    Two do count if they fill much of the `rows`, as two nights do.
    """
    longest = np.sort(lengths)[::-1][: SETTINGS.recurs]
    if len(longest) > 1 and longest[1] > SETTINGS.habitual * rows:
        return float(longest[1])
    return float(longest[longest > 0].min() if longest.any() else 0)


def longest_repeats(readings: Floats, scale: float, rests: Floats) -> Floats:
    """At each resolution, the few longest runs of equal readings that an export would show."""
    longest = np.zeros((RUNGS, SETTINGS.recurs))
    _count_repeats(readings, scale, rests, longest)
    return longest


@in_place_kernel
def _count_repeats(readings: Floats, scale: float, rests: Floats, longest: Floats) -> None:
    for rung in range(RUNGS):
        band = scale * 2.0 ** (rung + 1 - RUNGS) if rung else 0.0
        start = 0
        for t in range(1, len(readings) + 1):
            if t < len(readings) and abs(readings[t] - readings[start]) <= band:
                continue
            is_long = t - start > longest[rung, -1]
            if is_long and not sensors.is_resting(readings[start], rests, band):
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


def learn_blanks(habits: Habits, runs: Sequence[Rows], chosen: Bools) -> None:
    """Set the timetable of each `chosen` sensor, and the blank rows after which it is silent."""
    read = ~np.isnan(np.concatenate([run.values for run in runs]))
    walls = np.concatenate([run.walls for run in runs])

    def usual_wait(sensor: int) -> float:
        waits = np.diff(due_so_far(habits.timetable[sensor], walls)[read[:, sensor]])
        return usual_length(waits, waits.sum())

    used = np.flatnonzero(chosen & ~np.isnan(habits.scale)).tolist()
    resting = [i for i in used if usual_wait(i) > SETTINGS.pause]
    if resting:
        state = gaps.learn([run._replace(values=run.values[:, resting]) for run in runs])
        habits.timetable[resting] = state.arrivals["timetable"]
    for i in used:
        habits.most_blank[i] = max(PATIENCE * usual_wait(i), SETTINGS.least_silence)


def due_so_far(votes: Any, walls: Ints) -> Floats:
    """At each row, how many have been due by the `votes` of a timetable."""
    if votes.min() >= 0:
        return np.arange(1.0, len(walls) + 1)
    week = np.array([timetable.is_due(votes, slot) for slot in range(timetable.WEEKLY)])
    due = week[walls // timetable.SLOT % timetable.WEEKLY] | (walls == UNDATED)
    return np.asarray(due.cumsum(), float)
