"""When rows are due, and each sensor's readings. A gap or a blank that came once teaches nothing.

The rows keep to a timetable, which goes on learning. A sensor's silence is counted in rows: those
that its own timetable, which is learned from the healthy rows alone, says it should be in.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import pauses, timetable
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.clock.waits import PATIENCE
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import sensors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS


class Breaks(NamedTuple):
    """Whether each row comes after a `pause`, such as a night; and whether it is `late`."""

    pause: Bools
    late: Bools


def find(rows: Rows, off: Bools, excused: float, state: pauses.State) -> Breaks:
    """The breaks before these rows. None is late if the plant was `off`, or within `excused` ticks.

    Rows without times have no breaks, and the next row with a time begins a new run.
    """
    if not len(rows.ticks) or rows.ticks[0] == UNDATED:
        if len(rows.ticks) and state.clock["tick"][0] > UNDATED:
            for part, fresh in zip(state, pauses.restarted(state), strict=True):
                part[:] = fresh
        return Breaks(*np.zeros((2, len(rows.ticks)), bool))
    arrivals = _arrivals(rows, state)
    late = (arrivals["silent"] > 1) & ~off
    if excused and late.any():
        late &= arrivals["steps"] * arrivals["pace"] > excused
    return Breaks(late | (arrivals["steps"] > SETTINGS.pause), late)


def _arrivals(rows: Rows, state: pauses.State) -> Any:
    """The rows as one series, which has a value in each."""
    present = np.zeros((len(rows.ticks), 1))
    return pauses.watch(present, rows.ticks, rows.walls, state, SETTINGS.warm_up)[:, 0]


def of_rows(runs: Sequence[Rows]) -> pauses.State:
    """The step and the timetable of these healthy runs, ready for a new one."""
    state = pauses.new_state()
    for run in runs:
        if run.ticks[0] > UNDATED:
            _arrivals(run, state)
            state = pauses.restarted(state)
    return state


def longest_late(rows: Rows, state: pauses.State) -> float:
    """The longest gap among these rows that would raise an alarm, in ticks; 0 if none would."""
    late = find(rows, np.zeros(len(rows.ticks), bool), 0.0, pauses.restarted(state)).late
    return float(np.diff(rows.ticks)[late[1:]].max(initial=0))


def of_sensors(habits: sensors.Habits, runs: Sequence[Rows], chosen: Bools) -> sensors.Habits:
    """With the timetable of each `chosen` sensor, and the blank rows after which it is silent."""
    read = ~np.isnan(np.concatenate([run.values for run in runs]))
    walls = np.concatenate([run.walls for run in runs])
    used = np.flatnonzero(chosen & ~np.isnan(habits.scale))
    usual = np.ones(len(chosen))
    for i in used[~read[:, used].all(axis=0)]:
        usual[i] = sensors.usual_length(np.diff(np.flatnonzero(read[:, i])))
    timetables = habits.timetable.copy()
    rests_long = usual > SETTINGS.pause
    if rests_long.any() and walls.max() > UNDATED:
        timetables[rests_long] = _timetables(runs, rests_long)
        for i in np.flatnonzero(rests_long):
            due_rows = due_so_far(timetables[i], walls)[read[:, i]]
            usual[i] = sensors.usual_length(np.diff(due_rows))
    most_blank = habits.most_blank.copy()
    most_blank[used] = np.maximum(PATIENCE * usual[used], SETTINGS.least_silence)
    return habits._replace(most_blank=most_blank, timetable=timetables)


def _timetables(runs: Sequence[Rows], chosen: Bools) -> Any:
    state = pauses.new_state(int(chosen.sum()))
    for run in runs:
        if run.ticks[0] > UNDATED:
            pauses.watch(run.values[:, chosen], run.ticks, run.walls, state, SETTINGS.warm_up)
            state = pauses.restarted(state)
    return state.arrivals["timetable"]


def due_so_far(votes: Any, walls: Ints) -> Floats:
    """At each row, how many have been due by the `votes` of a timetable."""
    if votes.min() >= 0:
        return np.arange(1.0, len(walls) + 1)
    week = np.array([timetable.is_due(votes, slot) for slot in range(timetable.WEEKLY)])
    due = week[walls // timetable.SLOT % timetable.WEEKLY] | (walls == UNDATED)
    return np.asarray(due.cumsum(), float)
