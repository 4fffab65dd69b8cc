"""The `FaultMonitor` of format 2, which regressed each sensor on all the others.

It becomes a monitor with a single mode. Its inverse covariance holds all that the detectors need.
Its thresholds, its baselines and its open event carry over. It knew nothing of gaps, so a sensor is
silent after 300 blank rows.

That of format 3 only gains what it did not keep: with nothing standing, and no calendar.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.stored import columns_of
from tsnotes.immune.fault_monitor import blame, charts, detectors, jumps, sensors, stream
from tsnotes.immune.fault_monitor.detectors import SPAN
from tsnotes.immune.fault_monitor.training import Model

# Its remembered faults were residuals from all the sensors, and many inputs come close to those.
_INPUTS, _ROWS, _MOST_BLANK = 40, 1e6, 300


class Habits(NamedTuple):
    """By sensor. The `grain` was its least step, and `patience` the repeats that it was allowed."""

    centre: Any
    scale: Any
    grain: Any
    creeps: Any
    patience: Any
    rest: Any


class Cells(NamedTuple):
    """The inverse covariance of this row and the last two, and each residual's deviation."""

    inverse: Any
    spread: Any


class Speeds(NamedTuple):
    """Each chart's weight and threshold, each sensor's usual square, and the drift in one row."""

    rates: Any
    limits: Any
    usual: Any
    tolerance: float


class _State(NamedTuple):
    """Each stage's state, as the rows of one array."""

    habits: Any
    cells: Any
    speeds: Any
    blame: Any
    memory: Any


def from_format_3(model: dict[str, Any], run: dict[str, Any]) -> None:
    """Add the fields of format 4 to the stored model and run."""
    count = len(model["creep"])
    model["excused"] = 0.0
    model["habits"]["timetable"] = sensors.blank_habits(count).timetable
    run["arrivals"] = pauses.STORED.plain(pauses.new_state())
    run["standing"] = np.zeros(count, np.int8)
    run["residuals"]["jumps"] = columns_of(np.zeros(count, jumps.STATE))
    run["blame"] = blame.new_state(count)._asdict() | run["blame"]


def succeed(fit: tuple[Any, ...], run: tuple[Any, ...], rate: float) -> tuple[Model, stream.State]:
    """The model and the state of the run."""
    usual = Habits(*fit[0])
    cells = Cells(*fit[1])
    speeds = Speeds(*fit[2])
    old = _State(*run)
    count, used = len(usual.scale), ~np.isnan(usual.scale)
    habits = sensors.blank_habits(count)._replace(centre=usual.centre, scale=usual.scale)
    habits.noise[used], habits.most_blank[used] = usual.grain[used] ** 2 / 12, _MOST_BLANK
    # Only a sensor that never repeated itself is known to have been exported finely.
    habits.resolution[:] = np.where(usual.patience > 8, 0.25, 1e-4) * usual.scale
    habits.most_repeats[:, :-2], habits.rests[:] = usual.patience[:, None], usual.rest[:, None]

    order = np.arange(SPAN * count).reshape(SPAN, count).T.ravel()
    covariance = np.linalg.inv(cells.inverse)[np.ix_(order, order)]
    near, size = detectors.candidates(covariance[::SPAN, ::SPAN]), min(_INPUTS + 1, len(order))
    found = detectors.of_one_mode(covariance, np.zeros(len(order)), near, _ROWS, size)
    spread = cells.spread * np.sqrt(np.diag(cells.inverse)[:count])
    found = found._replace(spread=np.where(used, spread, np.nan)[None])

    chances = np.append(charts.RATES, rate) / len(speeds.rates)
    normal = charts.normal_level(speeds.rates, chances)
    limits = np.where(speeds.rates == 1, charts.softened(speeds.limits), speeds.limits)
    thresholds = limits[:, None] * normal[:, :-1] / normal[:, -1:]
    tests = charts.Charts(
        speeds.rates, np.ones((len(thresholds), count)), thresholds, speeds.tolerance
    )
    rows = np.array([round(6 / speeds.tolerance) if speeds.tolerance else 0])  # how drift was set
    model = Model(habits, found, tests, usual.creeps * 1.0, 0.0, rows, 1)

    state, (value, repeats, blank, seen, baseline, *_) = stream.new_state(model), old.habits
    state.sensors["value"], state.sensors["repeats"] = np.where(repeats, value, np.nan), repeats
    state.residuals.baseline[:], state.residuals.age[:] = baseline, np.where(seen, blank, np.inf)
    window = np.vstack([old.cells[::-1], np.full(count, np.nan)]).T.ravel()
    state.residuals.window[:] = np.nan_to_num(window)
    state.residuals.noise[:] = np.where(np.isnan(window), np.inf, 0)
    state.charts.smoothed[:], (state.charts.drift[:], state.charts.calm[:]) = (
        old.speeds[:-2],
        old.speeds[-2:],
    )
    state.blame.recent[:], state.blame.total[:] = old.blame
    state.memory.age[:], state.memory.quiet[:] = old.memory[:2]
    state.memory.signature[:] = old.memory[2:]
    return model, state
