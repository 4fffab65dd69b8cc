"""The log-odds above which a row may alarm, for a rate of false alarms.

It follows the tail of the stream's own highest peaks out to that rate. An event teaches it little,
and its echo nothing. Outages that keep coming must not teach it to accept them, so it also has a
ceiling. That starts low, and rises a little way on a stream that keeps reaching it.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, pasted
from tsnotes.core.stored import Part
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector import peaks
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_PRIOR, _PRIOR_PEAKS = 1.1, 3  # a young tail's slope, and the peaks that this is worth
_SURPRISE = 1.5  # the most by which a peak counts as above the threshold
_STEEPEST = 3.0  # the most that one peak adds to the slope of the tail
_FEWEST = 12  # peaks that a tail is fitted to
_LEARNED = 6  # with ``recurring="learn"``, what so many blocks have reached is normal


class State(NamedTuple):
    """The `peaks` of the log-odds, the count of `rows`, and those left of an alarm's `echo`."""

    peaks: peaks.Peaks
    rows: Ints
    echo: Ints


STORED = Part(State, "rows echo", peaks=peaks.STORED)


def new_state() -> State:
    """The state before any data."""
    return State(peaks.new_peaks(1), np.zeros(1, np.int64), np.zeros(1, np.int64))


def follow(odds: Floats, rate: float, rest: int, learn: bool, state: State) -> Floats:
    """The threshold of each row. A row whose log-odds are NaN teaches nothing."""
    out = np.empty(len(odds))
    _follow(odds, rate, rest, learn, state, out)
    return out


@in_place_kernel
def _follow(odds: Floats, rate: float, rest: int, learn: bool, state: State, out: Floats) -> None:
    past, threshold = state.peaks, np.nan
    for t in range(len(odds)):
        if np.isnan(threshold):
            threshold = _level(past, rate, learn)
        out[t] = threshold
        if np.isnan(odds[t]):
            continue
        if learn:
            past.filling[0] = max(past.filling[0], odds[t])
        elif not state.echo[0]:
            past.filling[0] = max(past.filling[0], min(odds[t], threshold + _SURPRISE))
        if state.echo[0]:
            state.echo[0] -= 1
        elif odds[t] > threshold:
            state.echo[0] = rest
        state.rows[0] += 1
        if state.rows[0] % SETTINGS.block == 0:
            peaks.close_block(past, 0)
            threshold = np.nan


@pasted
def _level(past: peaks.Peaks, rate: float, learn: bool) -> float:
    count = min(past.counted[0], SETTINGS.blocks)
    rarity = np.log(SETTINGS.false_alarms / rate)
    level = SETTINGS.low_ceiling + SETTINGS.ceiling_slope * rarity / 2
    highest = SETTINGS.high_ceiling + SETTINGS.ceiling_slope * rarity
    if count >= _FEWEST:
        habitual = peaks.ranked(past, 0, SETTINGS.habit) + _SURPRISE
        ceiling = min(max(habitual, level), highest)
        level = min(_tail(past, count, rate), ceiling)
    if learn and count >= _FEWEST:
        level = max(level, peaks.ranked(past, 0, _LEARNED - 1) + _SURPRISE)
    return float(level)


@pasted
def _tail(past: peaks.Peaks, count: int, rate: float) -> float:
    """The level that is passed at this rate, if the highest peaks have an exponential tail."""
    due = rate * SETTINGS.block * SETTINGS.passes * (count + 1)  # peaks above that level
    rank = min(max(min(SETTINGS.tail, count // 4), int(2 * due)), count - 1)
    base, excess = peaks.ranked(past, 0, rank), _PRIOR * _PRIOR_PEAKS
    for higher in range(rank):
        excess += min(peaks.ranked(past, 0, higher) - base, _STEEPEST)
    return float(base + excess / (rank + _PRIOR_PEAKS) * np.log((rank + 1) / due))
