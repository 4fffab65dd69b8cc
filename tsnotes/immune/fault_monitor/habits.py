"""What each sensor does on its own when healthy: its level, its grain, its creep and its pauses."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.compiled import kernel
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats

FEWEST = 25  # healthy readings; a sensor with fewer is not watched
_FOLLOW = 30.0  # rows over which the baseline of a creeping sensor follows it
_PACE = 8.0  # deviations; further away is an excursion, which a baseline is slow to follow
_ACCEPT = 60.0  # rows; a lasting excursion is followed ever faster, and is over in a few times this
_STALE = 300  # rows of absence, after which a baseline starts afresh
_BLUR = 0.2  # deviations; how far a moving baseline may be out after a gap
_WILD = 1e6  # deviations


class Habits(NamedTuple):
    """One entry a sensor.

    Attributes
    ----------
    centre, scale : ndarray
        Its healthy level, and its deviation from that or from its baseline. NaN if it is unwatched.
    grain : ndarray
        The smallest step that it can show, in deviations.
    creeps : ndarray
        Whether its range is unknown, as it wandered or never moved. It then has a moving baseline.
    patience : ndarray
        The equal readings in a row after which it counts as frozen.
    rest : ndarray
        A value at which it was seen to stay, as when a flow is off; or NaN.
    """

    centre: Floats
    scale: Floats
    grain: Floats
    creeps: Bools
    patience: Floats
    rest: Floats


def new_state(sensors: int) -> Floats:
    """By sensor: the last reading, its repeats, the rows since, and five for the baseline."""
    return np.zeros((8, sensors))


def without_glitches(runs: list[Floats]) -> list[Floats]:
    """With NaN for a sensor's rare readings far beyond all its others, which would blind it."""
    whole = pd.DataFrame(np.concatenate(runs))
    share = 1 / len(whole) + 0.0025
    low = whole.quantile(share, interpolation="higher").to_numpy()
    high = whole.quantile(1 - share, interpolation="lower").to_numpy()
    return [np.where(is_far(run, low, high, 1.0) & (high > low), np.nan, run) for run in runs]


def learn(runs: list[Floats], *, creep: bool = True) -> Habits:
    """The habits of the sensors in these healthy runs."""
    sensors = runs[0].shape[1]
    centre, scale, step, rest = np.full((4, sensors), np.nan)
    creeps, patience = np.zeros(sensors, bool), np.full(sensors, np.inf)
    for i in range(sensors):
        values = np.concatenate([run[:, i] for run in runs])
        values = values[~np.isnan(values)]
        if len(values) < FEWEST:
            continue
        levels = np.unique(values)
        # A sensor that never moved may yet show a last digit, taken as a hundredth of its value.
        step[i] = np.diff(levels).min() if len(levels) > 1 else abs(values[0]) / 100 or 1e-12
        centre[i], scale[i] = values.mean(), max(values.std(), step[i])
        creeps[i] = creep and (len(levels) == 1 or _creeps(values, sum(map(len, runs))))
        # A coarse sensor rests for long, and rightly, once its level is far from a step.
        if len(levels) > 3 and not (creeps[i] and len(levels) < len(values) / 30):
            patience[i], rest[i] = _pauses(values)
    if creeps.any():
        rough = Habits(centre, scale, step, creeps, patience, rest)
        moves = np.concatenate([departures(run, rough, new_state(sensors))[0] for run in runs])
        spread = np.sqrt(np.nanmean(moves[:, creeps] ** 2, axis=0))
        scale[creeps] = np.maximum(scale[creeps] * spread, step[creeps])
    return Habits(centre, scale, np.maximum(step / scale, _BLUR * creeps), creeps, patience, rest)


def _creeps(values: Floats, rows: int) -> bool:
    """Whether five parts of the readings differ far more than the five pieces of each explain."""
    pieces = np.array([piece.mean() for piece in np.array_split(values, 25)]).reshape(5, 5)
    needed = 8 * max(300 / rows, 1)  # short pieces are alike by mere autocorrelation
    return bool(5 * pieces.mean(axis=1).var(ddof=1) > needed * pieces.var(axis=1, ddof=1).mean())


def _pauses(values: Floats) -> tuple[float, float]:
    """The `patience` and the `rest` of a sensor."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan))
    lengths, levels = np.diff(starts, append=len(values)), values[starts]
    rest = levels[lengths.argmax()]
    others = lengths[levels != rest].max(initial=0)
    at_an_end = rest in (levels.min(), levels.max()) and len(np.unique(levels)) > 20
    if lengths.max() < 2 * others + 10 and not (at_an_end and (values == rest).mean() > 0.05):
        rest, others = np.nan, lengths.max()
    lively = others <= max(len(values) / 25, 6) or len(levels) > 0.8 * len(values)
    return 4 * others + 4 if others and lively else np.inf, rest


@kernel
def departures(values: Floats, habits: Habits, state: Floats) -> tuple[Floats, Bools]:
    """Each reading's distance from its sensor's level, in deviations; and whether it is frozen."""
    out, frozen = np.empty(values.shape), np.zeros(values.shape, np.bool_)
    centre, scale, _, creeps, patience, rest = habits
    last, repeats, absent, seen = state[0], state[1], state[2], state[3]
    baseline, home, away, pace = state[4], state[5], state[6], state[7]
    for t in range(len(values)):
        for i in range(values.shape[1]):
            out[t, i] = (values[t, i] - centre[i]) / scale[i]
        for i in range(values.shape[1]):
            value, distance = values[t, i], out[t, i]
            if np.isnan(distance):
                absent[i] += 1
                baseline[i] += pace[i]  # it is taken to creep on
                continue
            repeats[i] = repeats[i] + 1 if value == last[i] else 1
            last[i], frozen[t, i] = value, repeats[i] > patience[i] and value != rest[i]
            if creeps[i]:
                level = distance
                if not seen[i] or absent[i] > _STALE:
                    baseline[i], home[i], seen[i], away[i] = level, level, 0, 0
                gone = abs(level - baseline[i])
                if gone > _PACE and abs(level - home[i]) < max(_PACE / 2, gone / 4):
                    # An excursion has ended, and must not alarm twice.
                    baseline[i] = level - _FOLLOW * pace[i]
                distance = level - baseline[i]
                # `away` counts the rows of an excursion, and below zero those of calm.
                if abs(distance) <= _PACE:
                    away[i] = min(away[i], 0) - 1
                else:
                    home[i] = baseline[i] if away[i] < -_FOLLOW else home[i]
                    away[i] = max(away[i], 0) + 1
                absent[i], seen[i] = 0, min(seen[i] + 1, _FOLLOW)
                most = _PACE / seen[i] * np.exp((away[i] / _ACCEPT) ** 2) if away[i] > 0 else 0.0
                baseline[i] += min(max(distance, -most), most) if most else distance / seen[i]
                pace[i] += ((0.0 if most else distance / _FOLLOW) - pace[i]) / _FOLLOW
            out[t, i] = min(max(distance, -_WILD), _WILD)
    return out, frozen
