"""The breaks between rows. The rows keep to a timetable, which goes on learning."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.tables import Bools, Ints
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS


class Breaks(NamedTuple):
    """Each row's time in `ticks`, and whether a row was `skipped` before it.

    A `pause`, such as a night, is a longer break. A row is `late` if the break was not usual.
    """

    ticks: Ints
    skipped: Bools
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
        return Breaks(rows.ticks, *np.zeros((3, len(rows.ticks)), bool))
    arrivals = pauses.watch(*as_one_series(rows), state, SETTINGS.warm_up)[:, 0]
    steps = arrivals["steps"]
    late = (arrivals["silent"] > 1) & ~off
    if excused:
        late &= steps * arrivals["pace"] > excused
    return Breaks(rows.ticks, steps > SETTINGS.skip, late | (steps > SETTINGS.pause), late)


def as_one_series(rows: Rows) -> Rows:
    """With a value in each row, so that only the times count."""
    return rows._replace(values=np.zeros((len(rows.ticks), 1)))


def learn(runs: Sequence[Rows]) -> pauses.State:
    """The step and the timetable of each column of these healthy runs, ready for a new run."""
    state = pauses.new_state(runs[0].values.shape[1])
    for run in runs:
        if run.ticks[0] > UNDATED:
            pauses.watch(*run, state, SETTINGS.warm_up)
            state = pauses.restarted(state)
    return state


def longest_late(rows: Rows, state: pauses.State) -> float:
    """The longest gap among these rows that would raise an alarm, in ticks; 0 if none would."""
    late = find(rows, np.zeros(len(rows.ticks), bool), 0.0, pauses.restarted(state)).late
    return float(np.diff(rows.ticks)[late[1:]].max(initial=0))
