"""Medium-term forecasts from a piecewise-linear trend that adapts sooner after an alarm."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.evaluation.errors import paired
from tsnotes.immune import breaks

#: An alarm that is fully trusted lowers the break test's threshold by this share.
RELIEF = 0.4
_FEWEST_FOR_SLOPE = 3
_MOST_MEMORY = 0.999  # at 1, the line's level would be undetermined
_TINY = 1e-300
# The columns of a table of lines: the last value, the slope, the last residual, its memory, the
# rows since a break that this row revealed, and the rows missing since the last value.
_COLUMNS = 6
_LAST, _SLOPE, _RESIDUAL, _MEMORY, _DELAY, _GAP = range(_COLUMNS)


class PiecewiseTrend(Forecaster):
    """Extrapolate the line of the present segment, fitted by generalised least squares.

    Segments end at the breaks that `trend_breaks` finds. The residuals are taken to be AR(1), and
    the latest one fades over the forecast. ``exog`` is optional: one alarm a row, true or false,
    or a weight from 0 to 1. For 22 samples after an alarm, the break test needs less evidence.
    Repeated values are skipped as stale: after a flat stretch, the forecast resumes the old trend.

    Parameters
    ----------
    false_alarms : float
        As in `trend_breaks`.
    relief : float
        The share by which an alarm lowers the test's threshold.

    Examples
    --------
    >>> PiecewiseTrend().fit(np.arange(30)).forecast(2)
    array([30., 31.])
    """

    takes_exog = "optional"

    def __init__(self, false_alarms: float = breaks.FALSE_ALARMS, relief: float = RELIEF) -> None:
        breaks.threshold_for(false_alarms)
        self.false_alarms = false_alarms
        self.relief = checks.number("relief", relief, 0, 0.9)

    def ahead(self, y: Data, horizon: int = 22, exog: Data | None = None) -> pd.DataFrame:
        """At each row, the ``forecast`` for `horizon` rows later. It needs no `fit`.

        The column ``delay`` is 0, except where a break was found: then it says how many rows ago
        the break was. The trend carries on through missing values of `y`, and the forecast is
        missing only before its first value.
        """
        series = as_series(y, "y")
        horizon = checks.integer("horizon", horizon)
        alarms = None if exog is None else paired(y, exog, ("y", "exog"))[1]
        lines = self._lines(series.to_numpy(), None if alarms is None else np.nan_to_num(alarms))
        columns = {"forecast": _project(lines.T, horizon), "delay": lines[:, _DELAY].astype(int)}
        return pd.DataFrame(columns, series.index)

    def _input_delay(self) -> int:
        return sys.maxsize  # no later alarm is needed

    def _lines(self, y: Floats, exog: Floats | None) -> Floats:
        weights = np.zeros(len(y))
        if exog is not None:
            is_out_of_range = (exog < 0).any() or (exog > 1).any()
            if exog.shape[1] > 1 or is_out_of_range:
                raise ValueError(
                    "exog must be one column of alarms: true or false, or from 0 to 1."
                )
            weights = lingering(exog[: len(y), 0], breaks.LEAD)
        thresholds = breaks.threshold_for(self.false_alarms) * (1 - self.relief * weights)
        return _follow(y, thresholds, breaks.new_state())

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        self._lines(y, exog)  # there are no parameters, but the alarms are checked

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return np.append(np.nan, _project(self._lines(y, exog).T, 1))[: len(y)]

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return _project(self._lines(y, exog)[-1], np.arange(1, steps + 1))


def lingering(alarms: Floats, rows: int) -> Floats:
    """The largest of each value and the `rows` before it."""
    padded = np.concatenate([np.zeros(rows + 1), alarms])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, rows + 1)[1:].max(axis=1))


def _project(line: Floats, steps: Any) -> Floats:
    """The forecast `steps` rows on: the last value follows the slope, and its residual fades."""
    elapsed = steps + line[_GAP]
    fading = line[_RESIDUAL] * (line[_MEMORY] ** elapsed - 1)
    return np.asarray(line[_LAST] + line[_SLOPE] * elapsed + fading)


@kernel
def _follow(values: Floats, thresholds: Floats, state: breaks.State) -> Floats:
    """The table of lines: that of the present segment, after each row."""
    lines = np.full((len(values), _COLUMNS), np.nan)
    for row in range(len(values)):
        lines[row, _DELAY] = breaks.step(values[row], thresholds[row], state)
        length = state.marks[breaks.LENGTH]
        if length == 0:
            continue
        segment = state.values[:length]
        slope, residual, memory = fit_line(segment)
        lines[row, _LAST] = segment[-1]
        lines[row, _SLOPE] = slope
        lines[row, _RESIDUAL] = residual
        lines[row, _MEMORY] = memory
        lines[row, _GAP] = state.marks[breaks.GAP]
    return lines


@kernel
def fit_line(segment: Floats) -> tuple[float, float, float]:
    """The slope by Prais and Winsten's method, the last residual, and the residuals' memory.

    Taking `memory` times the row before from each row leaves independent errors. That turns the
    constant into `a`, the time into `b` and y into `value`, which is then regressed on both.
    """
    count = len(segment)
    if count < _FEWEST_FOR_SLOPE:
        return 0.0, 0.0, 0.0
    y = segment - segment[0]
    memory = _memory(breaks.without_line(y))

    # The sums of products. The first row is only scaled, and its time and value are 0.
    aa = 1 - memory**2
    ab = bb = ay = by = 0.0
    a = 1 - memory
    for i in range(1, count):
        b = i - memory * (i - 1)
        value = y[i] - memory * y[i - 1]
        aa += a * a
        ab += a * b
        bb += b * b
        ay += a * value
        by += b * value
    slope = (aa * by - ab * ay) / (aa * bb - ab**2)
    intercept = (ay - ab * slope) / aa
    return slope, y[-1] - intercept - slope * (count - 1), memory


@inlined
def _memory(residuals: Floats) -> float:
    """The residuals' autocorrelation, corrected for its bias in short segments."""
    squares = max((residuals[:-1] ** 2).sum(), _TINY)
    correlation: float = (residuals[1:] * residuals[:-1]).sum() / squares
    bias = (2 + 4 * correlation) / len(residuals)
    return min(max(correlation + bias, 0.0), _MOST_MEMORY)
