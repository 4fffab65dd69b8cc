"""Is the plant away from health? Control charts at several speeds turn residuals into one score.

At each speed, every squared residual is smoothed. The sensors are combined in a 4-norm, which lets
one loud sensor stand out among hundreds, and many faint ones add up. Each such level has two
thresholds: a high one to open an event, and a lower one to keep it in alarm.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.clock.times import UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.departures import is_due
from tsnotes.core.events import QUIET
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.settings import SETTINGS

#: The rates of false alarms for which thresholds are kept.
RATES = np.geomspace(1e-12, 0.5, 120)
#: The `quiet` rows since the last alarm, and the `age` of its event in rows. The event has gone
#: unaccepted for so many `rows`, since a `tick`.
EVENT = np.dtype([(name, "i8") for name in ("quiet", "age", "rows", "tick")])
_LOG_RATES = np.log(RATES)
_DECILES_APART = 2.56  # deviations, from a normal distribution's first decile to its last


class Charts(NamedTuple):
    """By speed: the `weights` of a new row, and the `thresholds` for each of `RATES`.

    To open an event, the chart of single rows must pass its threshold by the share `opening`. A
    slower chart varies less, and needs less.

    Any residual may `drift` so far in one row. If that is 0, no new level is ever accepted.
    """

    weights: Floats
    thresholds: Floats
    opening: float
    drift: float


class State(NamedTuple):
    """The `smoothed` squares, and the latest `event`.

    Each residual also has its `drift`, and its `calm` drift outside alarms.
    """

    smoothed: Floats
    event: Any
    drift: Floats
    calm: Floats


class Scored(NamedTuple):
    """Of each row: its score, and its event's age, or 0 if there is none.

    Also whether its event has lasted long enough to be `accepted` here, and its `levels` by speed.
    """

    scores: Floats
    ages: Ints
    accepted: Bools
    levels: Floats


def new_state(speeds: int, sensors: int) -> State:
    """With no event, as if the residuals had been of their usual size."""
    event = np.array([(QUIET + 1, 0, 0, UNDATED)], EVENT)
    return State(np.ones((speeds, sensors)), event, *np.zeros((2, sensors)))


def at_rate(thresholds: Floats, rate: float) -> Any:
    """Of thresholds whose last axis goes by `RATES`, those for this rate."""
    place = np.interp(np.log(rate), _LOG_RATES, np.arange(len(RATES)))
    below = min(int(place), len(RATES) - 2)
    return thresholds[..., below : below + 2] @ [below + 1 - place, place - below]


def limits(charts: Charts, rate: float) -> Floats:
    """By speed, the thresholds that open an event; and then those that keep it in alarm."""
    holding = at_rate(charts.thresholds, rate)
    # Beyond the knee a level is a logarithm, so the same factor adds no more.
    extra = charts.opening * np.sqrt(charts.weights) * np.minimum(holding, SETTINGS.knee)
    return np.array([holding + extra, holding])


def learn(unseen: Floats, fold: Ints, speeds: Floats, creep: bool) -> Charts:
    """From the residuals of healthy rows that were held out by `fold`."""
    drift = min(SETTINGS.drift / len(unseen), SETTINGS.fastest_drift) if creep else 0.0
    charts = Charts(1 / speeds, np.empty((0, 0)), SETTINGS.opening, drift)
    scored = score(
        residuals=np.array(unseen, order="C"),
        floors=np.zeros(len(unseen)),
        off=np.zeros(len(unseen), bool),
        ticks=np.full(len(unseen), UNDATED),
        charts=charts,
        limits=np.full((2, len(speeds)), np.inf),
        state=new_state(len(speeds), unseen.shape[1]),
    )
    return charts._replace(thresholds=_thresholds(scored.levels.T, fold, charts.weights))


def normal_level(weights: Floats, chance: Any) -> Floats:
    """What the smoothed square of a normal residual passes with this chance; a row a speed."""
    freedom = (2 / weights - 1)[:, None]
    return np.asarray(special.chdtri(freedom, chance) / freedom)


def _thresholds(levels: Floats, fold: Ints, weights: Floats) -> Floats:
    """The highest of three: a log-normal prediction, one normal sensor, and what was seen."""
    chances = RATES / len(weights)
    # A slow chart has few independent values, and so a threshold that is less sure.
    count = np.maximum(levels.shape[1] / (2 / weights - 1), 3)[:, None]
    reach = -special.stdtrit(count - 1, chances) * np.sqrt((count + 1) / (count - 1))
    logs = np.log(np.maximum(levels, SETTINGS.noise))
    low, middle, high = np.quantile(logs, [0.1, 0.5, 0.9], axis=1, keepdims=True)
    predicted = np.exp(np.minimum(middle + reach * (high - low) / _DECILES_APART, 50))
    modelled = softened(np.maximum(predicted, normal_level(weights, chances)))
    # The second highest fold, so that no one bad stretch of the history sets a threshold.
    by_fold = [np.quantile(levels[:, fold == k], 1 - chances, axis=1).T for k in np.unique(fold)]
    seen = np.sort(by_fold, axis=0)[-2:][0]
    return np.asarray(np.maximum(modelled, seen) * (1 + 1 / count))


@inlined
def softened(square: Any) -> Any:
    """Beyond the knee, a square counts by its logarithm."""
    knee = SETTINGS.knee
    return np.minimum(square, knee * (1 + np.log(np.maximum(square / knee, 1.0))))


def score(
    residuals: Floats,
    floors: Floats,
    off: Bools,
    ticks: Ints,
    charts: Charts,
    limits: Floats,
    state: State,
) -> Scored:
    """Score each row at no less than its floor, or at 0 if `off`. Take drift out of `residuals`."""
    rows, sensors = residuals.shape
    out = Scored(
        scores=np.array(floors),
        ages=np.zeros(rows, np.int64),
        accepted=np.zeros(rows, bool),
        levels=np.empty((rows, len(charts.weights))),
    )
    _score(residuals, off, ticks, charts, limits, state, np.empty(sensors), np.empty(sensors), out)
    return out


@in_place_kernel
def _score(
    residuals: Floats,
    off: Bools,
    ticks: Ints,
    charts: Charts,
    limits: Floats,
    state: State,
    raw: Floats,
    squares: Floats,
    out: Scored,
) -> None:
    event = state.event[0]
    for t in range(len(residuals)):
        is_open = event.quiet <= QUIET
        event.rows += 1
        _remove_drift(residuals[t], state, raw, squares)
        if is_open and charts.drift and not off[t] and is_due(event, ticks[t]):
            _accept(state, squares, ticks[t])
            out.accepted[t] = True

        for speed, weight in enumerate(charts.weights):
            limit = limits[1 if is_open else 0, speed]
            level = _smooth(state.smoothed[speed], squares, weight, SETTINGS.wind_up * limit)
            out.levels[t, speed] = level
            out.scores[t] = 0.0 if off[t] else max(out.scores[t], level / limit)

        is_alarm = out.scores[t] > 1
        if is_alarm and not is_open:
            event.age = event.rows = 0
            event.tick = ticks[t]
        event.quiet = 0 if is_alarm else min(event.quiet + 1, QUIET + 1)
        event.age = event.age + 1 if event.quiet <= QUIET else 0
        out.ages[t] = event.age
        _follow_drift(raw, state, charts.drift, SETTINGS.loud * limits[1, -1], is_alarm)


@pasted
def _accept(state: State, squares: Floats, tick: int) -> None:
    """Clear the charts, and start the wait afresh."""
    for i in range(len(squares)):
        squares[i] = 1.0
        state.drift[i] = state.calm[i]
        for speed in range(len(state.smoothed)):
            state.smoothed[speed, i] = 1.0
    state.event[0].rows = 0
    state.event[0].tick = tick


@pasted
def _remove_drift(residuals: Floats, state: State, raw: Floats, squares: Floats) -> None:
    """Drift during an alarm may be creep or the fault, so both readings of it are allowed."""
    for i in range(len(raw)):
        raw[i] = residuals[i]
        low = min(state.drift[i], state.calm[i])
        high = max(state.drift[i], state.calm[i])
        residuals[i] -= min(max(raw[i], low), high)
        squares[i] = 1.0 if np.isnan(raw[i]) else residuals[i] ** 2
    for i in range(len(raw)):
        if squares[i] > SETTINGS.knee:
            squares[i] = softened(squares[i])


@pasted
def _smooth(smoothed: Floats, squares: Floats, weight: float, most: float) -> float:
    """Take a row's squares into one chart, and give its level. The chart is then held at `most`."""
    for i in range(len(squares)):
        smoothed[i] += weight * (squares[i] - smoothed[i])
    level = _four_norm(smoothed)
    if level > most:
        for i in range(len(squares)):
            smoothed[i] *= most / level
    return float(level)


@pasted
def _four_norm(values: Floats) -> float:
    """In four sums, which the processor can work on side by side."""
    a = b = c = d = 0.0
    for i in range(len(values) // 4):
        a += values[4 * i] ** 4
        b += values[4 * i + 1] ** 4
        c += values[4 * i + 2] ** 4
        d += values[4 * i + 3] ** 4
    for i in range(len(values) // 4 * 4, len(values)):
        a += values[i] ** 4
    return float(np.sqrt(np.sqrt(a + b + c + d)))


@pasted
def _follow_drift(raw: Floats, state: State, most: float, loud: float, is_alarm: bool) -> None:
    slowest = state.smoothed[-1]
    rate = 1 / SETTINGS.drift_follow
    for i in range(len(raw)):
        step = min(max(rate * (raw[i] - state.drift[i]), -most), most)
        state.drift[i] += step if (slowest[i] < loud) & ~np.isnan(raw[i]) else 0.0
    if not is_alarm:
        for i in range(len(raw)):
            step = min(max(rate * (raw[i] - state.calm[i]), -most), most)
            state.calm[i] += step if (slowest[i] < loud) & ~np.isnan(raw[i]) else 0.0
