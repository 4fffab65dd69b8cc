"""Breaks of a linear trend, by a sequential likelihood ratio of two lines against one.

Residuals about a trend are autocorrelated, so each value is regressed on the one before as well as
on time. At every sample the test tries each earlier moment of the segment as the start of a second
line. When the best ratio passes a threshold, a new segment starts at that moment.

Missing rows are cut out, together with the drift that they hid, so that a gap in a line is no jump.
A repeated value is taken for a stale price, and its row for one in which no time passed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, Ints, as_series

LONGEST = 250  # a longer segment forgets its start
OLD_LINE, NEW_LINE = 10, 5  # the fewest samples on each side of a break
#: An alarm may come this many samples before the break that it heralds.
LEAD = 22
#: Thresholds, and the breaks a sample that each finds in a million steps of a Gaussian walk.
THRESHOLDS = (12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 25.0, 28.0, 32.0)
RATES = (0.0427, 0.0315, 0.0211, 0.0138, 0.00887, 0.00551, 0.00268, 0.00123, 0.000425)
FALSE_ALARMS = 0.004
_PARAMETERS = 5  # of the two-line model; subtracted so that short segments are no jumpier
# For n samples: one over the sum of squares of a constant, and of the centred times.
_SIZES = np.maximum(np.arange(LONGEST + 1.0), 2)
_MEAN, _SLOPE = 1 / _SIZES, 12 / (_SIZES**3 - _SIZES)


class State(NamedTuple):
    """The present segment."""

    values: Floats
    rows: Ints  # the row of each value
    marks: Ints  # the segment's length, the rows so far, and those missing since its last value


def new_state() -> State:
    """The state before any data."""
    return State(np.zeros(LONGEST), np.zeros(LONGEST, np.int64), np.zeros(3, np.int64))


def threshold_for(false_alarms: float) -> float:
    """The threshold at which a Gaussian random walk gives `false_alarms` breaks a sample."""
    rate = checks.number("false_alarms", false_alarms, RATES[-1], RATES[0])
    return float(np.interp(-np.log(rate), -np.log(RATES), THRESHOLDS))


def trend_breaks(series: Data, false_alarms: float = FALSE_ALARMS) -> pd.DataFrame:
    """Find the breaks of a series' linear trend. Each is found from the data up to its detection.

    Parameters
    ----------
    series : Series, array or list
        Oldest first. The trend carries on through missing values. Repeated values are skipped as
        stale, so an exactly flat stretch is not a new trend.
    false_alarms : float
        Breaks a sample that a Gaussian random walk would give; the default is one in 250.

    Returns
    -------
    DataFrame
        One row a break: the label of the last sample on the old line (``at``), and of the sample
        that revealed the break (``detected``).

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(0, 0.3, 100)
    >>> (found,) = trend_breaks(abs(np.arange(100) - 60) + noise).itertuples()
    >>> found.at, found.detected
    (59, 66)
    """
    checked = as_series(series)
    at, detected = break_rows(checked.to_numpy(), false_alarms)
    return pd.DataFrame({"at": checked.index[at], "detected": checked.index[detected]})


def break_rows(values: Floats, false_alarms: float = FALSE_ALARMS) -> tuple[Ints, Ints]:
    """`trend_breaks`, as positions."""
    delays = advance(values, np.full(len(values), threshold_for(false_alarms)), new_state())
    detected = np.flatnonzero(delays)
    return detected - delays[detected], detected


@kernel
def advance(values: Floats, thresholds: Floats, state: State) -> Ints:
    """Take in values. Return for each how many rows ago the break that it revealed was, or 0."""
    delays = np.zeros(len(values), np.int64)
    for row in range(len(values)):
        delays[row] = step(values[row], thresholds[row], state)
    return delays


@kernel
def step(value: float, threshold: float, state: State) -> int:
    """`advance`, for one value."""
    values, rows, marks = state
    length, row, gap = marks
    marks[1] += 1
    if np.isnan(value):
        marks[2] += length > 0
        return 0
    if length and value == values[length - 1]:
        return 0
    if gap:
        drift, marks[2] = gap * (value - values[0]) / (length + gap), 0
        for i in range(length):
            values[i] += drift
    if length == LONGEST:
        _drop(state, 1)
        length -= 1
    values[length], rows[length], marks[0] = value, row, length + 1
    ratio, place = best_split(values[: length + 1])
    # While the latest allowed moment is the best, the break may be later still: wait and see.
    if ratio <= threshold or place == length - NEW_LINE:
        return 0
    _drop(state, place)
    return int(row - rows[0])


@kernel
def _drop(state: State, count: int) -> None:
    values, rows, marks = state
    marks[0] -= count
    for i in range(np.uint64(marks[0])):
        values[i], rows[i] = values[i + np.uint64(count)], rows[i + np.uint64(count)]


@kernel
def without_line(values: Floats) -> Floats:
    """The residuals about the least-squares line."""
    count, total, tilt = len(values), 0.0, 0.0
    middle, out = (count - 1) / 2, np.empty(count)
    for i in range(count):
        out[i] = values[i] - values[0]
        total, tilt = total + out[i], tilt + (i - middle) * out[i]
    for i in range(count):
        out[i] -= total * _MEAN[count] + (i - middle) * tilt * _SLOPE[count]
    return out


@kernel
def best_split(segment: Floats) -> tuple[float, int]:
    """Twice the largest log likelihood ratio, and the last sample on the old line there."""
    count = len(segment) - 1
    if count < OLD_LINE + NEW_LINE:
        return 0.0, 0
    # Taking out one line changes no fit, and makes each of the four running sums end at zero.
    y, x = without_line(segment[1:]), without_line(segment[:-1])
    yy = xy = xx = 0.0
    for i in range(count):
        yy, xy, xx = yy + y[i] * y[i], xy + x[i] * y[i], xx + x[i] * x[i]
    floor = count * (1e-12 * max(abs(segment[0]), abs(segment[-1]))) ** 2 + 1e-12 * yy + 1e-300
    one_line = yy - xy * (xy / (xx + floor))
    sum_y = sum_x = tilt_y = tilt_x = 0.0
    best, place = one_line, 0
    for i in range(count - NEW_LINE):
        sum_y, tilt_y = sum_y + y[i], tilt_y + i * y[i]
        sum_x, tilt_x = sum_x + x[i], tilt_x + i * x[i]
        old, new = np.uint64(i + 1), np.uint64(count - i - 1)
        means, first, second = _MEAN[old] + _MEAN[new], _SLOPE[old], _SLOPE[new]
        a, b = tilt_y - i / 2 * sum_y, tilt_x - i / 2 * sum_x
        c, d = a - count / 2 * sum_y, b - count / 2 * sum_x
        left_yy = yy - means * sum_y * sum_y - first * a * a - second * c * c
        left_xy = xy - means * sum_x * sum_y - first * a * b - second * c * d
        left_xx = xx - means * sum_x * sum_x - first * b * b - second * d * d
        two_lines = left_yy - left_xy * (left_xy / (max(left_xx, 0.0) + floor))
        if two_lines < best and i + 1 >= OLD_LINE:
            best, place = two_lines, i + 1
    return (count - _PARAMETERS) * np.log(max(one_line, floor) / max(best, floor)), place
