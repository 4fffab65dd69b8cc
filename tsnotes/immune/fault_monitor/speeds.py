"""Tests at three speeds, from each cell's surprise to one score.

At each speed, every sensor's squared surprise is smoothed, and the sensors are combined in a
4-norm. That lets one loud sensor stand out among hundreds, and many faint ones
add up. The score is the largest of the three, each over its own limit.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Bools, Floats

_KNEE = 16.0  # the slow tests take logs of larger squares, so that a spike leaves no long trail
# Healthy rows cannot rule out a drift of a few deviations over their own length, so a cell's
# surprise may drift that fast. It is followed at this rate, but hardly once it nears the limit.
_DRIFT, _FASTEST_DRIFT, _FOLLOW, _LOUD = 6.0, 0.04, 0.03, 0.7
_WIND_UP = 1.5  # limits; a slow test is held here, so that it clears soon after a long fault
_FROZEN = 10.0  # the least surprise of a frozen sensor, in limits of the fastest test


class Speeds(NamedTuple):
    """Each test's rate and limit; each sensor's usual square; the drift allowed in one row."""

    rates: Floats
    limits: Floats
    usual: Floats
    tolerance: float


def new_state(speeds: Speeds) -> Floats:
    """The smoothed squares at each speed; each sensor's drift, and that outside alarms."""
    return np.vstack(
        [np.tile(speeds.usual, (len(speeds.rates), 1)), np.zeros((2, len(speeds.usual)))]
    )


def learn(surprises: Floats, false_alarms: float, rates: Floats, *, creep: bool) -> Speeds:
    """Set the limits from healthy surprises that the cells had not been fitted to."""
    counts = np.maximum((~np.isnan(surprises)).sum(axis=0), 1)
    usual = np.minimum(np.nansum(surprises**2, axis=0) / counts, 1)
    tolerance = min(_DRIFT / len(surprises), _FASTEST_DRIFT) * creep
    unlimited = Speeds(rates, np.full(len(rates), np.inf), usual, tolerance)
    unfrozen = np.zeros(surprises.shape, bool)
    levels = test(surprises.copy(), unfrozen, unlimited, new_state(unlimited))[1]
    chance = false_alarms / len(rates)
    limits = [_limit(level, rate, chance) for level, rate in zip(levels.T, rates, strict=True)]
    return unlimited._replace(limits=np.array(limits))


def _limit(levels: Floats, rate: float, chance: float) -> float:
    """The level that new healthy rows pass with this `chance`: the most cautious of three views."""
    logs, span = np.log(np.maximum(levels, 1e-3)), (2 - rate) / rate
    # A slow test has few independent values, and so a limit that is less sure.
    count = max(len(logs) / span, 3)
    sure = special.stdtrit(count - 1, 1 - chance) * np.sqrt((count + 1) / (count - 1))
    bulk = logs.mean() + logs.std() * sure
    top = max(chance, 0.05)
    knee = np.quantile(logs, 1 - top)
    tail = knee + (logs[logs >= knee] - knee).mean() * np.log(top / chance)
    one_sensor = special.chdtri(span, chance) / span
    return float(max(np.exp(bulk), np.exp(tail), one_sensor) * (1 + 1 / count))


@kernel
def test(surprises: Floats, frozen: Bools, speeds: Speeds, state: Floats) -> tuple[Floats, Floats]:
    """The score of each row, and the level of each test. Drift is taken out of `surprises`."""
    (rows, sensors), (rates, limits, usual, tolerance) = surprises.shape, speeds
    scores, levels = np.zeros(rows), np.empty((rows, len(rates)))
    raw, squares, softened = np.empty(sensors), np.empty(sensors), np.empty(sensors)
    slowest, drift, held = state[-3], state[-2], state[-1]
    stuck, loud = np.sqrt(_FROZEN * limits[0]), _LOUD * limits[-1]
    for t in range(rows):
        for i in range(sensors):
            raw[i] = surprises[t, i]
        for i in range(sensors):
            # Drift during an alarm may be creep or the fault, so both readings of it are allowed.
            low, high = min(drift[i], held[i]), max(drift[i], held[i])
            surprise = raw[i] - min(max(raw[i], low), high)
            surprises[t, i] = max(abs(surprise), stuck) if frozen[t, i] else surprise
        for i in range(sensors):
            square, rest = surprises[t, i] ** 2, usual[i]
            squares[i] = softened[i] = rest if np.isnan(raw[i]) else square
        for i in range(sensors):
            if squares[i] > _KNEE:
                softened[i] = _KNEE * (1 + np.log(squares[i] / _KNEE))
        for k in range(len(rates)):
            rate, total = rates[k], 0.0
            for i in range(sensors):
                taken = softened[i] if rate < 1 else squares[i]
                state[k, i] = (1 - rate) * state[k, i] + rate * taken
            for i in range(sensors):
                total += state[k, i] ** 4
            levels[t, k] = np.sqrt(np.sqrt(total))
            score = levels[t, k] / limits[k]
            scores[t] = max(scores[t], score)
            if score > _WIND_UP and rate < 1:
                for i in range(sensors):
                    state[k, i] *= _WIND_UP / score
        calm = 0.0 if scores[t] > 1 else 1.0
        for i in range(sensors):
            most = 0.0 if np.isnan(raw[i]) else tolerance * (0.05 if slowest[i] > loud else 1.0)
            towards = 0.0 if np.isnan(raw[i]) else raw[i]
            drift[i] += min(max((towards - drift[i]) * _FOLLOW, -most), most)
            held[i] += min(max((towards - held[i]) * _FOLLOW, -most), most) * calm
    return scores, levels
