"""Each channel against its own past: the logarithm of its ratio to three summaries of its peaks."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, pasted
from tsnotes.core.stored import Part
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector import peaks
from tsnotes.wavelets.anomaly_detector.channels import (
    CHANNELS,
    COUNT,
    HOURLY,
    MEASURE,
    QUIETER,
    SCALE,
    SHARE,
)
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

SUMMARIES = "median", "95th percentile", "record"
MEDIAN, HIGH, RECORD = range(3)
#: The least that a ratio's logarithm can be. A channel that is silent has this too.
LOWEST = -1.0
_HIGHEST = 10.0
_NEEDED = np.clip(SCALE // 4, 2, 8)  # peaks, before a channel has a past
# No summary is below a floor: a share of the least change that means anything, or a plain number.
_HAS_UNIT = (MEASURE != QUIETER) & (MEASURE != SHARE)
_FLOOR = np.where(_HAS_UNIT, -np.log(4 * SCALE), np.where(MEASURE == SHARE, -4, -np.inf))
# A channel that looks to one side is often 0, so its floor is the median of one that looks to both.
_BOTH_SIDES = np.array(
    [
        CHANNELS.index(("off the usual day", scale)) if name in ("above", "below") else -1
        for name, scale in CHANNELS
    ]
)
_NOISE = int(np.flatnonzero(MEASURE == HOURLY)[0])


class State(NamedTuple):
    """The channels' `peaks`, their `summaries` (NaN while silent), and the count of `rows`.

    `least` is about the least change that means anything.
    """

    peaks: peaks.Peaks
    summaries: Floats
    rows: Ints
    least: Floats


STORED = Part(State, "summaries rows least", peaks=peaks.STORED)


def new_state() -> State:
    """The state before any data."""
    summaries = np.full((3, COUNT), np.nan)
    return State(peaks.new_peaks(COUNT), summaries, np.zeros(1, np.int64), np.zeros(1))


def compare(channels: Floats, predicted: Any, state: State) -> tuple[Any, Floats]:
    """The ratios, by row, summary and channel; and the noise that one healthy value may show."""
    out = np.full((len(channels), 3, COUNT), LOWEST, np.float32), np.full(len(channels), np.inf)
    logs = np.log(np.maximum(channels, 1e-110))
    _compare(logs, predicted, state, np.empty((3, COUNT)), out)
    return out


@in_place_kernel
def _compare(logs: Floats, predicted: Any, state: State, floored: Floats, out: Any) -> None:
    (ratios, noise), summaries, filling = out, state.summaries, state.peaks.filling
    least = floor = usual = np.nan
    for t in range(len(logs)):
        if np.isnan(predicted[t].value):
            continue
        if least != state.least[0]:
            least = state.least[0]
            floor = np.log(max(least, 1e-100))
            usual = _apply_floor(summaries, floor, floored)
        for c in range(COUNT):
            filling[c] = logs[t, c] if logs[t, c] > filling[c] else filling[c]
        for k in range(3):
            for c in range(COUNT):
                ratio = logs[t, c] - floored[k, c]
                ratio = ratio if ratio > LOWEST else LOWEST  # also if it is NaN
                ratios[t, k, c] = ratio if ratio < _HIGHEST else _HIGHEST
        noise[t] = SETTINGS.noise * usual
        # The floor follows a row behind, so that the first change in a constant has none.
        if not least / 2 <= predicted[t].least <= 1.25 * least:
            state.least[0] = predicted[t].least
        state.rows[0] += 1
        if state.rows[0] % SETTINGS.block == 0:
            _summarise(state.peaks, summaries)
            least = np.nan


@pasted
def _apply_floor(summaries: Floats, floor: float, floored: Floats) -> float:
    """Raise the summaries to their floors. Return the residual's median peak, if it is known."""
    for k in range(3):
        for c in range(COUNT):
            own = _FLOOR[c] + floor * _HAS_UNIT[c]
            if _BOTH_SIDES[c] >= 0:
                own = max(own, summaries[MEDIAN, _BOTH_SIDES[c]])
            floored[k, c] = own if summaries[k, c] < own else summaries[k, c]
    return np.inf if np.isnan(floored[MEDIAN, _NOISE]) else float(np.exp(floored[MEDIAN, _NOISE]))


@pasted
def _summarise(past: peaks.Peaks, summaries: Floats) -> None:
    for c in range(COUNT):
        count = peaks.close_block(past, c)
        if count >= _NEEDED[c]:
            caution = SETTINGS.youth / count
            summaries[MEDIAN, c] = peaks.ranked(past, c, count // 2) + caution
            high = max(count // 20, min(count // 5, 2))  # so that no one event sets it
            summaries[HIGH, c] = peaks.ranked(past, c, high) + caution
            summaries[RECORD, c] = peaks.ranked(past, c, 0) + caution
