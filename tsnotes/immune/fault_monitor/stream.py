"""A run: what it carries from row to row, and the stages that its rows pass."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.tables import Bools, Floats
from tsnotes.immune.fault_monitor import (
    blame,
    changes,
    charts,
    counters,
    curves,
    gaps,
    memory,
    residuals,
    sensors,
)
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.training import Model

_STUCK_SCORE, _STUCK_RESIDUAL = 2.0, 8.0  # of a sensor that is frozen or silent


class State(NamedTuple):
    """That of each stage; and whether the plant was `off` when it last said.

    `variance` is that of each sensor's recent changes. In the present event, the sensors have a
    mean `shift` and a `signature`. A sensor is `standing` if it was blamed for a jump that lasts.
    `arrivals` has the rows' timetable.
    """

    sensors: Any
    counters: Any
    residuals: residuals.State
    variance: Floats
    shift: Floats
    charts: charts.State
    blame: blame.State
    signature: Floats
    off: Bools
    standing: Bools
    arrivals: pauses.State


class Roles(NamedTuple):
    """Which columns are `watched`, and which one is the run state, if any."""

    watched: Bools
    running: int | None


class Seen(NamedTuple):
    """What each stage made of some rows. The residuals have no drift, and are NaN for a setting."""

    inspected: sensors.Inspected
    judged: residuals.Judged
    changes: Floats
    scored: charts.Scored
    charges: Floats
    off: Bools


def new_state(model: Model, arrivals: pauses.State | None = None) -> State:
    """Before a run's first row, keeping what is known of the `arrivals` of rows."""
    count = len(model.habits.scale)
    return State(
        sensors=sensors.new_state(count),
        counters=counters.new_state(count),
        residuals=residuals.new_state(count),
        variance=model.changes.variance.copy(),
        shift=np.zeros(count),
        charts=charts.new_state(len(model.charts.weights), count),
        blame=blame.new_state(count),
        signature=np.zeros(3 * count),
        off=np.zeros(1, bool),
        standing=np.zeros(count, bool),
        arrivals=pauses.new_state() if arrivals is None else pauses.restarted(arrivals),
    )


def widened(state: State, model: Model) -> State:
    """The same run, under a `model` that has gained sensors."""

    def fill(new: Any, old: Any) -> None:
        if isinstance(new, tuple):
            for pair in zip(new, old, strict=True):
                fill(*pair)
        else:
            new[..., : old.shape[-1]] = old

    fill(wider := new_state(model), state)
    kept = np.ones(len(wider.standing), bool)
    wider.signature[:] = memory.of_sensors(state.signature[:, None], kept)[:, 0]
    return wider


def release(state: State, chosen: Bools) -> None:
    """These sensors are no longer away."""
    state.residuals.baselines["away"][chosen] = False
    state.sensors["frozen"][chosen] = state.sensors["blank"][chosen] = 0
    state.standing[chosen] = False


def is_off(running: Floats, before: bool = False) -> Bools:
    """Whether a run-state column is 0. Where it is blank, its last value stands."""
    said = np.maximum.accumulate(np.where(np.isnan(running), -1, np.arange(len(running))))
    return np.where(said < 0, before, running[said] == 0)


def see(rows: Rows, model: Model, rate: float, roles: Roles, state: State) -> Seen:
    """Take rows through the stages up to the charges, at this `rate` of false alarms."""
    watched, drifts = roles.watched, model.judge.drifts
    off = stopped = np.zeros(len(rows.values), bool)
    if roles.running is not None and len(off):
        off = is_off(rows.values[:, roles.running], state.off[0])
        stopped = off | np.append(state.off, off[:-1])
        state.off[0] = off[-1]
        rows = rows.blanked(off)
    breaks = gaps.find(rows, stopped, model.excused, state.arrivals)

    habits = model.habits._replace(most_blank=np.where(watched, model.habits.most_blank, np.inf))
    inspected = sensors.inspect(rows.values, off, rows.walls, habits, state.sensors, drifts=drifts)
    noise, stuck = inspected.noise, inspected.alarming
    stuck[breaks.late] = sensors.SILENT * np.isfinite(habits.scale)
    stuck[:, ~watched] = inspected.status[:, ~watched] = 0

    rates = counters.as_rates(rows.values, habits.direction, breaks.skipped | off, state.counters)
    values = habits.standardised(rates)
    curves.straighten(values, noise, model.curves)
    if habits.direction.any():
        noise[np.isnan(rates)] = np.inf
    judged = residuals.judge(values, noise, breaks, model.judge, ~watched, state.residuals)
    judged.residuals[:, ~watched] = np.nan

    # Has something just changed?
    sudden, floors = np.zeros(values.shape), np.zeros(len(values))
    if drifts:
        sudden, levels = changes.measure(judged, watched, model.changes.variance, state.variance)
        floors = (levels / charts.at_rate(model.changes.thresholds, rate)).max(axis=1)
    if is_any_stuck := stuck.any():
        floors = np.maximum(floors, _STUCK_SCORE * stuck.any(axis=1))

    # Is the plant away from health?
    limits = charts.limits(model.charts, rate)
    scored = charts.score(
        judged.residuals, floors, off, rows.ticks, model.charts, limits, state.charts
    )
    if is_any_stuck:
        judged.residuals[stuck > 0] = _STUCK_RESIDUAL
    trust = SETTINGS.trust if drifts else 1.0
    charges = blame.charges(judged.residuals, judged.departures, sudden, trust)
    return Seen(inspected, judged, sudden, scored, charges, off)
