"""Control charts at several speeds, from the detectors' residuals to one score.

At each speed, every squared residual is smoothed, and divided by its detector's own tolerance. The
detectors are combined in a 4-norm, which lets one loud sensor stand out among hundreds, and many
faint ones add up. The score is the highest of these levels, each over its threshold.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

#: The rates of false alarms for which thresholds are kept.
RATES = np.geomspace(1e-12, 0.5, 120)
_KNEE, _WIND_UP = SETTINGS.knee, SETTINGS.wind_up
_FOLLOW, _FASTEST = 0.03, 0.04  # a drift's share of the residual, and its most deviations, a row
_NEAR = 0.7  # of the slowest threshold; a detector that is so near it has no drift followed
_STUCK = 2.0, 8.0  # the least score, and the residual, of a sensor that is frozen or silent


class Charts(NamedTuple):
    """By speed: the `weights` of a new row, each detector's `tolerance`, and the `thresholds`.

    Those are for each of `RATES`. Any residual may `drift` so far in one row.
    """

    weights: Floats
    tolerance: Floats
    thresholds: Floats
    drift: float

    def at(self, rate: float) -> Floats:
        """The threshold of each speed, for this rate of false alarms."""
        return np.array([np.interp(np.log(rate), np.log(RATES), one) for one in self.thresholds])


class State(NamedTuple):
    """The `smoothed` squares; each residual's `drift`, and its `calm` drift outside alarms."""

    smoothed: Floats
    drift: Floats
    calm: Floats


def new_state(charts: Charts) -> State:
    """As if the residuals had been of their usual size."""
    return State(np.ones(charts.tolerance.shape), *np.zeros((2, charts.tolerance.shape[1])))


def normal_level(weights: Floats, chance: Any) -> Floats:
    """What the smoothed square of a normal residual passes with this chance; a row a speed."""
    freedom = (2 / weights - 1)[:, None]
    return np.asarray(special.chdtri(freedom, chance) / freedom)


def learn(
    unseen: Floats, fold: Ints, watched: Bools, speeds: Floats, creep: bool, settings: Settings
) -> Charts:
    """Set tolerances and thresholds from the residuals of rows that were held out, by `fold`."""
    weights, drift = 1 / speeds, min(SETTINGS.drift / len(unseen), _FASTEST) * creep
    bare = Charts(weights, np.ones((len(speeds), unseen.shape[1])), np.empty((0, 0)), drift)
    smoothed = np.empty((len(unseen), *bare.tolerance.shape))
    fine, never = np.zeros(unseen.shape, np.int8), np.full(len(speeds), np.inf)
    score(unseen.copy(), fine, bare, never, new_state(bare), smoothed)

    tail, folds = 1 - settings.tolerance, np.unique(fold)
    ordered = (np.sort(smoothed[fold == k], axis=0) for k in folds)
    peaks = np.array([one[-int(tail * len(one)) - 1] for one in ordered])

    def tolerance(without: int) -> Floats:
        usual = _runner_up(peaks[folds != without]) / normal_level(weights, tail)
        return np.asarray(np.maximum(usual, 1))

    levels = np.empty((len(speeds), len(unseen)))
    for k in folds:
        shares = (smoothed[fold == k] / tolerance(k))[:, :, watched] ** 2
        levels[:, fold == k] = (shares**2).sum(axis=2).T ** 0.25
    return Charts(weights, tolerance(-1), _thresholds(levels, fold, weights), drift)


def _runner_up(by_fold: Floats) -> Floats:
    """The second highest, so that no one bad stretch of the history sets a limit."""
    return np.asarray(np.sort(by_fold, axis=0)[-2:][0])


def _thresholds(levels: Floats, fold: Ints, weights: Floats) -> Floats:
    """The highest of three: a log-normal prediction, one normal sensor, and the quantile."""
    logs, chances = np.log(np.maximum(levels, 1e-3)), RATES / len(weights)
    # A slow chart has few independent values, and so a threshold that is less sure.
    count = np.maximum(levels.shape[1] / (2 / weights - 1), 3)[:, None]
    reach = -special.stdtrit(count - 1, chances) * np.sqrt((count + 1) / (count - 1))
    low, middle, high = np.quantile(logs, [0.1, 0.5, 0.9], axis=1, keepdims=True)
    predicted = np.exp(np.minimum(middle + (high - low) / 2.56 * reach, 50))
    modelled = softened(np.maximum(predicted, normal_level(weights, chances)))
    seen = [np.quantile(levels[:, fold == k], 1 - chances, axis=1).T for k in np.unique(fold)]
    return np.asarray(np.maximum(modelled, _runner_up(np.array(seen))) * (1 + 1 / count))


@inlined
def softened(square: Any) -> Any:
    """Beyond the knee, a square counts by its logarithm."""
    return np.minimum(square, _KNEE * (1 + np.log(np.maximum(square / _KNEE, 1.0))))


@inlined
def _towards(gap: float, most: float) -> float:
    return min(max(gap * _FOLLOW, -most), most)


def score(
    residuals: Floats, status: Any, charts: Charts, thresholds: Floats, state: State, kept: Floats
) -> Floats:
    """The score of each row. Drift is taken out of `residuals`.

    `kept` gets the smoothed squares of as many rows as it has room for.
    """
    scores = np.zeros(len(residuals))
    scratch = np.empty((3, residuals.shape[1]))
    _score(residuals, status, charts, thresholds, state, kept, scratch, scores)
    return scores


@in_place_kernel
def _score(
    residuals: Floats,
    status: Any,
    charts: Charts,
    thresholds: Floats,
    state: State,
    kept: Floats,
    scratch: Floats,
    scores: Floats,
) -> None:
    (rows, sensors), (smoothed, drift, calm) = residuals.shape, state
    raw, squares, fourths = scratch[0], scratch[1], scratch[2]
    tolerance, near = charts.tolerance, _NEAR * thresholds[-1]
    weights, most, slowest = charts.weights, charts.drift, smoothed[-1]
    for t in range(rows):
        for i in range(sensors):
            raw[i] = residuals[t, i]
        for i in range(sensors):
            # Drift during an alarm may be creep or the fault, so both readings of it are allowed.
            low, high = min(drift[i], calm[i]), max(drift[i], calm[i])
            residuals[t, i] = raw[i] - min(max(raw[i], low), high)
        for i in range(sensors):
            square = residuals[t, i] ** 2
            squares[i] = 1.0 if np.isnan(square) else square
        for i in range(sensors):
            if squares[i] > _KNEE:
                squares[i] = softened(squares[i])
            if status[t, i]:
                scores[t], residuals[t, i] = _STUCK
        for k in range(len(weights)):
            weight, total = weights[k], 0.0
            for i in range(sensors):
                smoothed[k, i] = (1 - weight) * smoothed[k, i] + weight * squares[i]
            for i in range(sensors):
                fourths[i] = (smoothed[k, i] / tolerance[k, i]) ** 4
            for i in range(sensors):
                total += fourths[i]
            level = np.sqrt(np.sqrt(total)) / thresholds[k]
            scores[t] = max(scores[t], level)
            for i in range(sensors if t < len(kept) else 0):
                kept[t, k, i] = smoothed[k, i]
            for i in range(sensors if level > _WIND_UP and weight < 1 else 0):
                smoothed[k, i] *= _WIND_UP / level
        for i in range(sensors):
            free = (slowest[i] < near * tolerance[-1, i]) & ~np.isnan(raw[i])
            drift[i] += _towards(raw[i] - drift[i], most) if free else 0.0
        for i in range(sensors if scores[t] <= 1 else 0):
            free = (slowest[i] < near * tolerance[-1, i]) & ~np.isnan(raw[i])
            calm[i] += _towards(raw[i] - calm[i], most) if free else 0.0
