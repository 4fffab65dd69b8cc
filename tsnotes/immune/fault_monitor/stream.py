"""A run: what it carries from row to row, and the stages that its rows pass."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.tables import Bools, Floats
from tsnotes.immune.fault_monitor import blame, charts, gaps, memory, residuals, sensors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.training import Model


class State(NamedTuple):
    """That of each stage; and whether the plant was `off` when it last said.

    `standing` is why each sensor is still away, if it is. `arrivals` has the rows' timetable.
    """

    sensors: Any
    residuals: residuals.State
    charts: charts.State
    blame: blame.State
    memory: memory.State
    off: Bools
    standing: Any
    arrivals: pauses.State


class Seen(NamedTuple):
    """Some rows, after the charts. The `residuals` have no drift, and are NaN for a setting.

    In a row that is `late`, the `status` of every sensor is silent.
    """

    judged: residuals.Judged
    noise: Floats
    status: Any
    residuals: Floats
    charges: Floats
    scores: Floats
    off: Bools
    late: Bools


def new_state(model: Model, arrivals: pauses.State | None = None) -> State:
    """Before a run's first row, keeping what is known of the `arrivals` of rows."""
    count = len(model.creep)
    return State(
        sensors=sensors.new_state(count),
        residuals=residuals.new_state(count),
        charts=charts.new_state(model.charts),
        blame=blame.new_state(count),
        memory=memory.new_state(count),
        off=np.zeros(1, bool),
        standing=np.zeros(count, np.int8),
        arrivals=pauses.new_state() if arrivals is None else pauses.restarted(arrivals),
    )


def widened(state: State, model: Model) -> State:
    """The same run, under a `model` that has gained sensors."""

    def filled(new: Any, old: Any) -> None:
        if isinstance(new, tuple):
            for pair in zip(new, old, strict=True):
                filled(*pair)
        else:
            new[..., : old.shape[-1]] = old

    filled(wider := new_state(model), state)
    kept = np.ones(len(model.creep), bool)
    wider.memory.signature[:] = memory.of_sensors(state.memory.signature[:, None], kept)[:, 0]
    return wider


def is_off(running: Floats, before: bool = False) -> Bools:
    """Whether a run-state column is 0. Where it is blank, its last value stands."""
    said = np.maximum.accumulate(np.where(np.isnan(running), -1, np.arange(len(running))))
    return np.where(said < 0, before, running[said] == 0)


def see(
    rows: Rows, model: Model, rate: float, watched: Bools, running: int | None, state: State
) -> Seen:
    """Take rows through the stages up to the charges, at this `rate` of false alarms."""
    values = rows.values
    off = stopped = np.zeros(len(values), bool)
    if running is not None and len(values):
        off = is_off(values[:, running], state.off[0])
        stopped = off | np.r_[state.off, off[:-1]]
        values, state.off[0] = np.where(off[:, None], np.nan, values), off[-1]
    habits = model.habits._replace(most_blank=np.where(watched, model.habits.most_blank, np.inf))
    noise, status = sensors.inspect(values, off, habits, state.sensors, rows.walls)
    breaks = gaps.find(rows, stopped, model.excused, state.arrivals)
    status[breaks.late] = sensors.SILENT * np.isfinite(habits.scale)
    judged = residuals.judge(
        habits.standardised(values),
        noise,
        model.detectors,
        model.creep,
        model.passage,
        state.residuals,
        ~watched,
        residuals.Timing(rows.ticks, breaks.pause, breaks.late),
    )
    left, nowhere = judged.residuals, np.empty((0, 0, 0))
    left[:, ~watched], status[:, ~watched] = np.nan, 0
    scores = charts.score(left, status, model.charts, model.charts.at(rate), state.charts, nowhere)
    scores[off] = 0
    charges = blame.charges(left, judged.departures, status)
    return Seen(judged, noise, status, left, charges, scores, off, breaks.late)
