"""The `FaultMonitor` of formats 2 and 3. Each carries on as that of a steady plant.

That of format 2 regressed each sensor on all the others. It becomes a monitor with a single mode,
for its inverse covariance holds all that the detectors need. It knew nothing of gaps, so a sensor
is silent after 300 blank rows.

That of format 3 gave each detector a tolerance, which becomes part of the detector's spread.

The thresholds, the baselines and the open event carry over. Neither had curves, counters or a
calendar.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.immune.fault_monitor import changes, charts, curves, detectors, sensors, stream
from tsnotes.immune.fault_monitor.detectors import SPAN
from tsnotes.immune.fault_monitor.residuals import Judge
from tsnotes.immune.fault_monitor.training import Model

# Its remembered faults were residuals from all the sensors, and many inputs come close to those.
_INPUTS, _ROWS, _MOST_BLANK = 40, 1e6, 300
_OPENING = 0.0  # one threshold opened an event and kept it in alarm
_NO_JOBS = np.zeros(0, bool)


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


def from_format_3(fit: dict[str, Any], run: dict[str, Any]) -> tuple[Model, stream.State]:
    """The model and the state of the run."""
    tests = fit["charts"]
    tolerance = tests["tolerance"].max(axis=0)
    found = detectors.Detectors(**fit["detectors"])
    found = found._replace(spread=found.spread * np.sqrt(tolerance))
    model = _steady(
        sensors.unused(len(tolerance))._replace(**fit["habits"]),
        Judge(found, fit["creep"], float(fit["passage"]), drifts=False, jobs=_NO_JOBS),
        charts.Charts(tests["weights"], tests["thresholds"], _OPENING, tests["drift"]),
        fit["rows"],
        fit["found"],
    )

    state = stream.new_state(model)
    for name, column in run["sensors"].items():
        state.sensors[name] = column
    for name in ("window", "noise", "modes", "between"):
        getattr(state.residuals, name)[:] = run["residuals"][name]
    for name in ("baseline", "age"):
        state.residuals.baselines[name] = run["residuals"][name]
    state.charts.smoothed[:] = run["charts"]["smoothed"] / tolerance
    state.charts.drift[:] = run["charts"]["drift"] / np.sqrt(tolerance)
    state.charts.calm[:] = run["charts"]["calm"] / np.sqrt(tolerance)
    state.charts.event["age"] = run["memory"]["age"]
    state.charts.event["quiet"] = run["memory"]["quiet"]
    state.signature[:] = run["memory"]["signature"]
    state.blame.recent[:] = run["blame"]["recent"]
    state.blame.total[:] = run["blame"]["total"]
    state.off[:] = run["off"]
    return model, state


def _steady(
    habits: sensors.Habits, judge: Judge, tests: charts.Charts, rows: Any, found: int
) -> Model:
    count = len(habits.scale)
    return Model(habits, curves.straight(count), judge, tests, changes.unused(count), rows, found)


def from_format_2(
    fit: tuple[Any, ...], run: tuple[Any, ...], rate: float
) -> tuple[Model, stream.State]:
    """The model and the state of the run."""
    usual = Habits(*fit[0])
    cells = Cells(*fit[1])
    speeds = Speeds(*fit[2])
    old = _State(*run)
    count, used = len(usual.scale), ~np.isnan(usual.scale)
    habits = sensors.unused(count)._replace(centre=usual.centre, scale=usual.scale)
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
    tests = charts.Charts(speeds.rates, thresholds, _OPENING, speeds.tolerance)
    rows = np.array([round(6 / speeds.tolerance) if speeds.tolerance else 0])  # how drift was set
    model = _steady(
        habits, Judge(found, usual.creeps * 1.0, 0.0, drifts=False, jobs=_NO_JOBS), tests, rows, 1
    )

    state, (value, repeats, blank, seen, baseline, *_) = stream.new_state(model), old.habits
    state.sensors["value"], state.sensors["repeats"] = np.where(repeats, value, np.nan), repeats
    state.residuals.baselines["baseline"] = baseline
    state.residuals.baselines["age"] = np.where(seen, blank, np.inf)
    window = np.vstack([old.cells[::-1], np.full(count, np.nan)]).T.ravel()
    state.residuals.window[:] = np.nan_to_num(window)
    state.residuals.noise[:] = np.where(np.isnan(window), np.inf, 0)
    state.charts.smoothed[:] = old.speeds[:-2]
    state.charts.drift[:], state.charts.calm[:] = old.speeds[-2:]
    state.blame.recent[:], state.blame.total[:] = old.blame
    state.charts.event["age"], state.charts.event["quiet"] = old.memory[:2]
    state.signature[:] = old.memory[2:]
    return model, state
