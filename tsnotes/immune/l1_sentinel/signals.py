"""The global transforms, which turn each series into four causal diagnostic signals.

A missing or repeated value is a day without news: its signals are 0, and it teaches the scales
nothing. The next change has had longer to grow, and is shrunk to match. A value that differs from
the last by rounding error alone counts as repeated.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Data, Floats, Ints, as_table

SIGNALS = ("increments", "log increments", "low-pass", "trend errors")
INCREMENTS, LOG_INCREMENTS, SMOOTHED, TREND_ERRORS = range(len(SIGNALS))
#: The period of the long cycle, in samples: eight years of trading days.
PERIOD = 2088
HARMONICS = 3
#: A signal is ready once its scale rests on this many changes.
READY = 30
SCALE_MEMORY = 100
#: An event teaches the scales as so many deviations at most, or it would hide the next one.
CLIP = 3
#: The least-squares line through the last five values moves its end by these weights of the last
#: five increments, newest first.
LOW_PASS = (0.6, 0.4, 0.2, 0.0, -0.2)
#: A change is shrunk as if it had grown for this many rows at most.
LONGEST_HOLIDAY = 4
_ROUNDING = 1e-14  # of a value
_ANGLES = 2 * np.pi * np.outer(np.arange(PERIOD), np.arange(1, HARMONICS + 1)) / PERIOD
_WAVES = np.column_stack([np.ones(PERIOD), 2**0.5 * np.cos(_ANGLES), 2**0.5 * np.sin(_ANGLES)])


class State(NamedTuple):
    """What the signals remember. The first axis of each array is the series."""

    last: Floats  # the last known value
    age: Ints  # rows since the first
    idle: Ints  # rows since the last change
    ring: Floats  # one period of increments
    cycles: Floats  # their sums against a constant and the waves
    variance: Floats  # of each signal
    changes: Ints  # behind each variance


def new_state(series: int) -> State:
    """The state before any data."""
    return State(
        np.full(series, np.nan),
        np.zeros(series, np.int64),
        np.zeros(series, np.int64),
        np.zeros((series, PERIOD)),
        np.zeros((series, _WAVES.shape[1])),
        np.zeros((series, len(SIGNALS))),
        np.zeros((series, len(SIGNALS)), np.int64),
    )


def signal(data: Data, kind: str = "increments", *, scaled: bool = False) -> pd.DataFrame:
    """One global transform of every series. Each value uses only the data up to its row.

    Parameters
    ----------
    data : DataFrame, Series, array or list
        The series, oldest row first.
    kind : {"increments", "log increments", "low-pass", "trend errors"}
        "low-pass" is the change in a least-squares smoothing of the series. "trend errors" are
        the one-step errors of a linear trend plus three harmonics of a 2,088-sample cycle, fitted
        to the last period by generalised least squares with random-walk residuals.
    scaled : bool
        Divide by the signal's recent standard deviation, as the detector does.

    Returns
    -------
    DataFrame
        NaN where the signal does not exist yet, or a logarithm does not.

    Examples
    --------
    >>> signal([10, 11, 11, 13])[0].round(2).tolist()
    [nan, 1.0, 0.0, 1.41]
    """
    table = as_table(data)
    place = SIGNALS.index(checks.choice("kind", kind, SIGNALS))
    values = advance(table.values, new_state(table.values.shape[1]), bool(scaled))
    return pd.DataFrame(values[:, place].T, table.index, table.columns)


@kernel
def advance(values: Floats, state: State, scaled: bool) -> Floats:
    """Take in rows, and return the signals by series, kind and row."""
    rows, series = values.shape
    out = np.full((series, len(SIGNALS), rows), np.nan)
    raw = np.empty(len(SIGNALS))
    for i in range(series):
        ring, cycles = state.ring[i], state.cycles[i]
        variance, changes = state.variance[i], state.changes[i]
        last, age, idle = state.last[i], state.age[i], state.idle[i]
        for row in range(rows):
            value = values[row, i]
            is_repeated = abs(value - last) <= _ROUNDING * abs(last)
            if np.isnan(value) or is_repeated:
                value = last
            if np.isnan(last):  # the first value has no increment
                last = value
                continue
            step = value - last
            has_news = step != 0
            expected_step = _advance_trend(step, age % PERIOD, ring, cycles)
            raw[INCREMENTS] = step
            raw[LOG_INCREMENTS] = np.log1p(step / last) if value > 0 and last > 0 else np.nan
            raw[SMOOTHED] = _low_pass(ring, age % PERIOD)
            raw[TREND_ERRORS] = step - expected_step if age >= PERIOD else np.nan

            shrinkage = 1 / np.sqrt(min(idle + 1, LONGEST_HOLIDAY)) if has_news else 0.0
            for kind in range(len(SIGNALS)):
                size = raw[kind] * shrinkage
                is_ready = changes[kind] >= READY and variance[kind] > 0
                if not scaled:
                    out[i, kind, row] = size
                elif is_ready:
                    out[i, kind, row] = size / np.sqrt(variance[kind])
                if has_news and not np.isnan(size):
                    changes[kind] += 1
                    variance[kind] = _next_variance(variance[kind], size, changes[kind], is_ready)
            last = value
            age += 1
            idle = 0 if has_news else idle + 1
        state.last[i], state.age[i], state.idle[i] = last, age, idle
    return out


@inlined
def _advance_trend(step: float, place: int, ring: Floats, cycles: Floats) -> float:
    """Return the step that the trend and its cycles forecast, and then refit them with `step`.

    Over a whole period the waves are orthogonal, so least squares is a running sum: `step` comes
    in, and the step of a period ago, at the same `place` of the ring, goes out.
    """
    change = step - ring[place]
    ring[place] = step
    forecast = 0.0
    for wave in range(len(cycles)):
        forecast += cycles[wave] * _WAVES[place, wave]
        cycles[wave] += change * _WAVES[place, wave]
    return forecast / PERIOD


@inlined
def _low_pass(ring: Floats, newest: int) -> float:
    """The change in the smoothed series. A negative place wraps round the ring."""
    total = 0.0
    for lag, weight in enumerate(LOW_PASS):
        total += weight * ring[newest - lag]
    return total


@inlined
def _next_variance(variance: float, size: float, changes: int, clip: bool) -> float:
    """A running mean of squares: of all the changes at first, and then one that fades."""
    square = min(size**2, CLIP**2 * variance) if clip else size**2
    return variance + (square - variance) / min(changes, SCALE_MEMORY)
