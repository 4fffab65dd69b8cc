"""Medium-term forecasts from a piecewise-linear trend that adapts sooner after an alarm."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.evaluation.errors import paired
from tsnotes.immune import breaks

#: An alarm that is fully trusted lowers the break test's threshold by this share.
RELIEF = 0.4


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
        self.false_alarms, self.relief = false_alarms, checks.number("relief", relief, 0, 0.9)

    def ahead(self, y: Data, horizon: int = 22, exog: Data | None = None) -> pd.DataFrame:
        """At each row, the ``forecast`` for `horizon` rows later. It needs no `fit`.

        The column ``delay`` is 0, except where a break was found: then it says how many rows ago
        the break was. The trend carries on through missing values of `y`, and the forecast is
        missing only before its first value.
        """
        series, horizon = as_series(y, "y"), checks.integer("horizon", horizon)
        alarms = None if exog is None else paired(y, exog, ("y", "exog"))[1]
        lines = self._lines(series.to_numpy(), None if alarms is None else np.nan_to_num(alarms))
        columns = {"forecast": _project(lines.T, horizon), "delay": lines[:, 4].astype(int)}
        return pd.DataFrame(columns, series.index)

    def _input_delay(self) -> int:
        return sys.maxsize  # no later alarm is needed

    def _lines(self, y: Floats, exog: Floats | None) -> Floats:
        alarms = None if exog is None else exog[: len(y), 0]
        if exog is not None and (exog.shape[1] > 1 or (exog < 0).any() or (exog > 1).any()):
            raise ValueError("exog must be one column of alarms: true or false, or from 0 to 1.")
        weights = np.zeros(len(y)) if alarms is None else lingering(alarms, breaks.LEAD)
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
    (last, slope, residual, memory), steps = line[:4], steps + line[5]
    return np.asarray(last + slope * steps + residual * (memory**steps - 1))


@kernel
def _follow(values: Floats, thresholds: Floats, state: breaks.State) -> Floats:
    """By row: the last value, slope, residual, its memory, a break's delay, and rows missing."""
    out = np.full((len(values), 6), np.nan)
    for row in range(len(values)):
        out[row, 4] = breaks.step(values[row], thresholds[row], state)
        if state.marks[0]:
            segment = state.values[: state.marks[0]]
            out[row, 0], out[row, 5] = segment[-1], state.marks[2]
            slope, residual, memory = fit_line(segment)
            out[row, 1], out[row, 2], out[row, 3] = slope, residual, memory
    return out


@kernel
def fit_line(segment: Floats) -> tuple[float, float, float]:
    """The slope by Prais and Winsten's method, the last residual, and the residuals' memory.

    The memory is the residuals' autocorrelation, corrected for its bias in short segments.
    """
    count, y = len(segment), segment - segment[0]
    if count < 3:
        return 0.0, 0.0, 0.0
    rest = breaks.without_line(y)
    memory = (rest[1:] * rest[:-1]).sum() / max((rest[:-1] ** 2).sum(), 1e-300)
    memory = min(max(memory + (2 + 4 * memory) / count, 0.0), 0.999)
    aa, ab, bb, ay, by = 1 - memory**2, 0.0, 0.0, 0.0, 0.0
    for i in range(1, count):
        a, b, value = 1 - memory, i - memory * (i - 1), y[i] - memory * y[i - 1]
        aa, ab, bb, ay, by = aa + a * a, ab + a * b, bb + b * b, ay + a * value, by + b * value
    slope = (aa * by - ab * ay) / (aa * bb - ab**2)
    return slope, y[-1] - (ay - ab * slope) / aa - slope * (count - 1), memory
