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
from tsnotes.core.compiled import inlined, kernel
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
_MEAN = 1 / _SIZES
_SLOPE = 12 / (_SIZES**3 - _SIZES)
_ROUNDING, _TINY = 1e-12, 1e-300
#: The places in `State.marks`.
LENGTH, ROWS_SEEN, GAP = range(3)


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
    >>> (turn,) = trend_breaks(abs(np.arange(100) - 60) + noise).itertuples()
    >>> turn.at, turn.detected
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
    marks[ROWS_SEEN] += 1
    if np.isnan(value):
        if length > 0:
            marks[GAP] += 1
        return 0
    is_stale = length > 0 and value == values[length - 1]
    if is_stale:
        return 0
    if gap > 0:  # move the segment by the drift that the gap hid
        drift = gap * (value - values[0]) / (length + gap)
        for i in range(length):
            values[i] += drift
        marks[GAP] = 0
    if length == LONGEST:
        _drop(state, 1)
    newest = marks[LENGTH]
    values[newest] = value
    rows[newest] = row
    marks[LENGTH] += 1

    ratio, split = best_split(values[: newest + 1])
    # While the latest allowed moment is the best, the break may be later still: wait and see.
    may_be_later = split == newest - NEW_LINE
    if ratio <= threshold or may_be_later:
        return 0
    _drop(state, split)
    return int(row - rows[0])


@kernel
def _drop(state: State, count: int) -> None:
    """Forget the segment's first `count` values."""
    values, rows, marks = state
    marks[LENGTH] -= count
    for i in range(np.uint64(marks[LENGTH])):  # an unsigned index needs no check for wrapping
        values[i] = values[i + np.uint64(count)]
        rows[i] = rows[i + np.uint64(count)]


@kernel
def without_line(values: Floats) -> Floats:
    """The residuals about the least-squares line."""
    count = len(values)
    middle = (count - 1) / 2
    residuals = np.empty(count)
    total = moment = 0.0
    for i in range(count):
        residuals[i] = values[i] - values[0]
        total += residuals[i]
        moment += (i - middle) * residuals[i]
    for i in range(count):
        residuals[i] -= total * _MEAN[count] + (i - middle) * moment * _SLOPE[count]
    return residuals


@kernel
def best_split(segment: Floats) -> tuple[float, int]:
    """Twice the largest log likelihood ratio, and the last sample on the old line there.

    `y` is each value and `x` the one before it. A model's error is what remains of the squares of
    `y` when its lines are taken out of both, and `y` is then regressed on `x`. What a line takes
    out follows from two running sums: of the values, and of the values times time (the moment).

    The second result is a place in `segment`, and 0 if no split helps. `y[i]` is `segment[i + 1]`.
    """
    count = len(segment) - 1
    if count < OLD_LINE + NEW_LINE:
        return 0.0, 0
    # Taking out one line changes no fit, and makes each of the four running sums end at zero. So
    # the sums over the new line are those over the old one, with the sign changed.
    y, x = without_line(segment[1:]), without_line(segment[:-1])
    yy = xy = xx = 0.0
    for i in range(count):
        yy += y[i] * y[i]
        xy += x[i] * y[i]
        xx += x[i] * x[i]
    level = max(abs(segment[0]), abs(segment[-1]))
    floor = count * (_ROUNDING * level) ** 2 + _ROUNDING * yy + _TINY  # less is rounding error
    one_line_error = _unexplained(yy, xy, xx, floor)

    least_error = one_line_error
    split = 0
    sum_y = sum_x = moment_y = moment_x = 0.0
    for i in range(count - NEW_LINE):  # the old line ends at y[i]
        sum_y += y[i]
        sum_x += x[i]
        moment_y += i * y[i]
        moment_x += i * x[i]
        # Each line's moments about its own middle. The two middles are count / 2 apart.
        old_y, old_x = moment_y - i / 2 * sum_y, moment_x - i / 2 * sum_x
        new_y, new_x = old_y - count / 2 * sum_y, old_x - count / 2 * sum_x
        old_size, new_size = np.uint64(i + 1), np.uint64(count - i - 1)
        means = _MEAN[old_size] + _MEAN[new_size]
        old_slope, new_slope = _SLOPE[old_size], _SLOPE[new_size]
        # The sums of products that remain without both means, the old slope and the new slope.
        rest_yy = yy - means * sum_y * sum_y - old_slope * old_y * old_y - new_slope * new_y * new_y
        rest_xy = xy - means * sum_x * sum_y - old_slope * old_y * old_x - new_slope * new_y * new_x
        rest_xx = xx - means * sum_x * sum_x - old_slope * old_x * old_x - new_slope * new_x * new_x
        error = _unexplained(rest_yy, rest_xy, rest_xx, floor)
        if error < least_error and i + 1 >= OLD_LINE:
            least_error = error
            split = i + 1
    ratio = max(one_line_error, floor) / max(least_error, floor)
    return (count - _PARAMETERS) * np.log(ratio), split


@inlined
def _unexplained(yy: float, xy: float, xx: float, floor: float) -> float:
    """The squared error of regressing y on x, from their sums of products."""
    return yy - xy * (xy / (max(xx, 0.0) + floor))
