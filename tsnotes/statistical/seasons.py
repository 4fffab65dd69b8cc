"""Whether a series has a season, and its shape. Place 0 of a season is that of the first row."""

import numpy as np
from scipy import special

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats

_CHANCE = 0.01  # of finding a season where there is none
_LOST_ROWS = 3  # degrees of freedom: the first row, and the slopes on time and on the last value
_NOTHING = 1e-11  # a smaller share of the variance is only rounding
_LEAST_LEFT = 1e-12  # the share that a perfect season is taken to leave, so that F is finite
_TIME, _LAST, _NOW = range(3)  # the variables of the regression


def shape(y: Floats, period: int, ratios: bool) -> Floats | None:
    """The `pattern`, shrunk by the share of it that is noise; None if there is no clear season."""
    f_ratio, p_value = significance(y, period, ratios)
    if p_value >= _CHANCE:
        return None
    neutral = 1.0 if ratios else 0.0
    signal_share = 1 - 1 / f_ratio
    return np.asarray(neutral + (pattern(y, period, ratios) - neutral) * signal_share)


def significance(y: Floats, period: int, logs: bool) -> tuple[float, float]:
    """The `evidence` for a season and its p-value, which is 1 for less than two seasons."""
    freedom = len(y) - period - _LOST_ROWS
    if period < 2 or len(y) < 2 * period or freedom < 1:
        return 0.0, 1.0
    f_ratio = evidence(np.log(y) if logs else y, period)
    return f_ratio, float(special.fdtrc(period - 1, freedom, f_ratio))


@kernel
def pattern(y: Floats, period: int, ratios: bool) -> Floats:
    """Each place's mean departure from a centred moving average, given two seasons or more.

    They are `ratios` that average 1, or else differences that average 0.
    """
    half = period // 2
    departures = np.zeros(period)
    counts = np.zeros(period)
    for t in range(half, len(y) - half):
        total = 0.0  # of the season that is centred on t
        if period % 2 == 0:  # its two ends are the same place, and so count by half
            total = -(y[t - half] + y[t + half]) / 2
        for k in range(t - half, t + half + 1):
            total += y[k]
        place = t % period
        departures[place] += y[t] * period / total if ratios else y[t] - total / period
        counts[place] += 1
    mean = 0.0
    for place in range(period):
        departures[place] /= counts[place]
        mean += departures[place] / period
    for place in range(period):
        departures[place] = departures[place] / mean if ratios else departures[place] - mean
    return departures


@kernel
def evidence(y: Floats, period: int) -> float:
    """The F ratio for adding a mean for each place to a regression on time and the last value.

    Unlike the autocorrelation at `period`, it sees a clean season in two cycles, and under a trend.
    """
    freedom = len(y) - period - _LOST_ROWS
    without_season = _unexplained(y, np.int64(1))  # a plain 1 would be compiled separately
    with_season = _unexplained(y, period)
    if freedom < 1 or without_season <= _NOTHING * len(y):
        return 0.0
    explained = max(without_season - with_season, 0.0) / (period - 1)
    noise = max(with_season, _LEAST_LEFT * without_season) / freedom
    return float(explained / noise)


@inlined
def _unexplained(y: Floats, period: int | np.int64) -> float:
    """The sum of squared residuals of that regression, for `y` scaled to variance 1.

    Each place's mean is taken out of the three variables; then time; and then the last value.
    """
    variance = y.var()
    if not variance > 0:
        return 0.0
    means = np.zeros((period, 3))
    counts = np.zeros(period)
    for t in range(1, len(y)):
        place = t % period
        counts[place] += 1
        means[place, _TIME] += (t - means[place, _TIME]) / counts[place]
        means[place, _LAST] += (y[t - 1] - means[place, _LAST]) / counts[place]
        means[place, _NOW] += (y[t] - means[place, _NOW]) / counts[place]

    time_time = time_last = time_now = last_last = last_now = now_now = 0.0  # sums of products
    for t in range(1, len(y)):
        place = t % period
        time = t - means[place, _TIME]
        last = y[t - 1] - means[place, _LAST]
        now = y[t] - means[place, _NOW]
        time_time += time * time
        time_last += time * last
        time_now += time * now
        last_last += last * last
        last_now += last * now
        now_now += now * now

    last_last -= time_last * time_last / time_time
    last_now -= time_last * time_now / time_time
    now_now -= time_now * time_now / time_time
    if last_last > _NOTHING * variance * len(y):
        now_now -= last_now * last_now / last_last
    return float(now_now / variance)
