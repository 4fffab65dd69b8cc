"""Each channel's unit and threshold, learned from its peaks in earlier blocks of rows.

The threshold follows the tail of the highest peaks out to the rate that was asked for. But outages
that keep coming must not teach it to accept them, so for a lasting departure it has a ceiling that
only the calmest two thirds of the blocks decide. The unit is the threshold at the default rate, or
less where the tail is heavy, so that one wild day does not shrink every later score.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector import measures
from tsnotes.wavelets.anomaly_detector.measures import LEVEL, MEASURE, RAW, SCALE, SIDE, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS, Settings

_PEAK, _MEAN, _COUNT = 0, 1, len(MEASURE)
_OTHER_SIDE = np.arange(_COUNT) + SIDE * ((MEASURE < SPREAD) & ~RAW)
_CAPPED = (MEASURE < SPREAD) & (SCALE >= 8)
_WARM_UP = np.clip(SCALE, np.where(MEASURE, 4, 1), 8)  # in blocks


class State(NamedTuple):
    """The blocks' peaks and means, by channel, in a ring; and what is learned from them."""

    blocks: Floats  # minus infinity where there is none
    order: Any  # their places, from the highest down
    filling: Floats  # the present block's peak, total and count
    centre: Floats
    unit: Floats
    threshold: Floats
    rows: Ints  # in all, and since the calendar last forecast a jump


def new_state() -> State:
    """The state before any data."""
    blocks = np.full((2, _COUNT, SETTINGS.blocks), -np.inf)
    order = np.tile(np.arange(SETTINGS.blocks, dtype=np.int16), (2, _COUNT, 1))
    centre, unit, threshold = (np.full(_COUNT, np.inf) for _ in range(3))
    return State(blocks, order, np.zeros((3, _COUNT)), centre, unit, threshold, np.zeros(2, int))


def score(
    measured: Floats, fits: Any, pauses: Any, rate: float, state: State, settings: Settings
) -> tuple[Floats, Floats, Floats]:
    """How far each channel is above its centre: in its units, and as a share of its threshold.

    Then each row's noise: the unit or threshold of a single residual, or 0 until there is one.
    """
    out = np.zeros(measured.shape), np.zeros(measured.shape), np.zeros(len(measured))
    _score(measured, fits, pauses, rate, state, settings, _new_scratch(settings), out)
    return out


def learn(rate: float, done: int, reach: float, state: State, settings: Settings) -> None:
    """Set each channel's centre, unit and threshold, given the blocks `done`, and the swings."""
    _learn(rate, done, reach, state, settings, _new_scratch(settings))


def _new_scratch(settings: Settings) -> tuple[Floats, Floats]:
    """Room for four levels of each channel, and for one channel's blocks."""
    return np.empty((4, _COUNT)), np.empty(settings.blocks)


@in_place_kernel
def _score(
    measured: Floats,
    fits: Any,
    pauses: Any,
    rate: float,
    state: State,
    settings: Settings,
    scratch: tuple[Floats, Floats],
    out: tuple[Floats, Floats, Floats],
) -> None:
    blocks, _, filling, centre, unit, threshold, rows = state
    peak, total, count = filling[0], filling[1], filling[2]
    scores, excess, noise = out
    for t in range(len(fits)):
        fit = fits[t]
        if np.isnan(fit.value):
            continue
        if unit[0] < np.inf:
            noise[t] = max(min(unit[0], threshold[0]), _least(0, fit.least))
        rows[1] = 0 if abs(fit.expected) > unit[0] else rows[1] + 1
        for c in range(_COUNT):
            x = measured[t, c]
            if x > centre[c] and not _muted(c, fit, pauses[t].pace, rows, settings):
                least = _least(c, fit.least)
                scores[t, c] = (x - centre[c]) / max(unit[c], least)
                excess[t, c] = (x - centre[c]) / max(threshold[c], least)
            if not np.isnan(x):
                peak[c] = max(peak[c], x) if count[c] else x
                total[c], count[c] = total[c] + x, count[c] + 1
        rows[0] += 1
        if rows[0] % settings.block == 0:
            done = rows[0] // settings.block
            for c in range(_COUNT):
                known = count[c]
                blocks[_PEAK, c, done % settings.blocks] = peak[c] if known else -np.inf
                blocks[_MEAN, c, done % settings.blocks] = total[c] / known if known else -np.inf
                peak[c] = total[c] = count[c] = 0.0
            if done < 64 or done % 4 == 0:  # among many blocks, one more changes little
                _learn(rate, done, fit.reach, state, settings, scratch)


@pasted
def _muted(c: int, fit: Any, pace: float, rows: Ints, settings: Settings) -> bool:
    """Whether the clock explains this channel. On the first day, any level may be its doing."""
    if MEASURE[c] == measures.PATTERN:
        return bool(rows[1] < settings.sequence * (SCALE[c] + 2))
    foreseen = RAW[c] and SIDE[c] * (fit.value - fit.mean - 1.2 * fit.swing) < 0
    return bool(MEASURE[c] == LEVEL and (foreseen or 0 < rows[0] * pace < DAY))


@pasted
def _least(c: int, resolution: float) -> float:
    """The smallest threshold that means anything, for a stream that has no noise."""
    if MEASURE[c] < SPREAD:
        return float(max(resolution / (2 + SCALE[c] / 16), 1e-150))
    return float(max(np.sqrt(resolution) / 4, 1e-150)) if MEASURE[c] == SPREAD else 0.05


@pasted
def _learn(
    rate: float,
    done: int,
    reach: float,
    state: State,
    settings: Settings,
    scratch: tuple[Floats, Floats],
) -> None:
    blocks, order, _, centre, unit, threshold, _ = state
    levels, falling = scratch
    default, asked, steady, ceiling = levels[0], levels[1], levels[2], levels[3]
    for c in range(_COUNT):
        default[c] = asked[c] = steady[c] = ceiling[c] = np.inf
        count = _sort(blocks[_MEAN, c], order[_MEAN, c], falling)
        if count < _WARM_UP[c]:
            continue
        centre[c] = 0.0 if MEASURE[c] == LEVEL and not RAW[c] else falling[count // 2]
        wander = falling[count // 3] - falling[count - 1 - count // 3]
        _sort(blocks[_PEAK, c], order[_PEAK, c], falling)
        peaks, lately = falling[:count], np.inf
        for k in range(count):
            peaks[k] = np.maximum(peaks[k] - centre[c], wander)
        for back in range(3):  # what each of the last blocks has reached is the new normal
            lately = min(lately, blocks[_PEAK, c, (done - back) % settings.blocks] - centre[c])
        caution = settings.caution[MEASURE[c]] * (1 + (1 + SCALE[c] / 16) / count)  # more if young
        default[c] = max(caution * _tail(peaks, settings.false_alarms, settings), 1.2 * lately)
        asked[c] = max(caution * _tail(peaks, rate, settings), 1.2 * lately)
        steady[c] = settings.units[MEASURE[c]] * max(peaks[count // 20], lately)
        if _CAPPED[c]:
            ceiling[c] = settings.ceiling * max(peaks[count // 3], lately, reach / 100)
    for c in range(_COUNT):
        other = _OTHER_SIDE[c]
        threshold[c] = min(max(asked[c], settings.balance * asked[other]), ceiling[c])
        unit[c] = min(max(default[c], settings.balance * default[other]), ceiling[c])
        unit[c] = min(unit[c], max(steady[c], steady[other]))


@inlined
def _tail(peaks: Floats, rate: float, settings: Settings) -> float:
    """The level that one channel passes at its share of `rate`. The `peaks` fall."""
    share = rate / (settings.chances * -np.log10(10 * rate))
    due = share * settings.block * (len(peaks) + 1)  # among so many blocks
    rank = min(max(min(settings.tail, len(peaks) // 6), int(2 * due)), len(peaks) - 1)
    if peaks[rank] <= 0:
        return 0.0
    slopes = 0.0
    for k in range(rank):
        slopes += np.minimum(peaks[k] / peaks[rank] - 1, settings.steepest)
    slope = (slopes + 2 * settings.prior) / (rank + 2)
    # Half way from an exponential tail to a power law.
    return float(peaks[rank] * (1 + slope * np.log((rank + 1) / due) / 2) ** 2)


@inlined
def _sort(values: Floats, order: Any, out: Floats) -> int:
    """Sort by insertion, as `order` is nearly right already. Return how many values are finite."""
    count = 0
    for k in range(len(order)):
        place, value, j = order[k], values[order[k]], k
        while j and out[j - 1] < value:
            out[j], order[j], j = out[j - 1], order[j - 1], j - 1
        out[j], order[j], count = value, place, count + (value > -np.inf)
    return count
