"""Whether a series has a season, and its shape. Place 0 of a season is that of the first row."""

import numpy as np
from scipy import special

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats

_CHANCE = 0.01  # of finding a season where there is none


def shape(y: Floats, period: int, ratios: bool) -> Floats | None:
    """The `pattern`, shrunk by the share of it that is noise; None if there is no clear season."""
    ratio, p_value = significance(y, period, ratios)
    if p_value >= _CHANCE:
        return None
    return np.asarray(ratios + (pattern(y, period, ratios) - ratios) * (1 - 1 / ratio))


def significance(y: Floats, period: int, logs: bool) -> tuple[float, float]:
    """The `evidence` for a season and its p-value, which is 1 for less than two seasons."""
    if period < 2 or len(y) < max(2 * period, period + 4):
        return 0.0, 1.0
    ratio = evidence(np.log(y) if logs else y, period)
    return ratio, float(special.fdtrc(period - 1, len(y) - period - 3, ratio))


@kernel
def pattern(y: Floats, period: int, ratios: bool) -> Floats:
    """Each place's mean departure from a centred moving average, given two seasons or more.

    They are `ratios` that average 1, or else differences that average 0.
    """
    half, sums, counts = period // 2, np.zeros(period), np.zeros(period)
    for t in range(half, len(y) - half):
        total = -(y[t - half] + y[t + half]) / 2 if period % 2 == 0 else 0.0
        for k in range(t - half, t + half + 1):
            total += y[k]
        sums[t % period] += y[t] * period / total if ratios else y[t] - total / period
        counts[t % period] += 1
    mean = 0.0
    for k in range(period):
        sums[k] /= counts[k]
        mean += sums[k] / period
    for k in range(period):
        sums[k] = sums[k] / mean if ratios else sums[k] - mean
    return sums


@kernel
def evidence(y: Floats, period: int) -> float:
    """The F ratio for adding a mean for each place to a regression on time and the last value.

    Unlike the autocorrelation at `period`, it sees a clean season in two cycles, and under a trend.
    """
    spare = len(y) - period - 3
    without, within = _unexplained(y, 1), _unexplained(y, period)
    if spare < 1 or without <= 1e-11 * len(y):
        return 0.0
    return float(max(without - within, 0.0) / (period - 1) / (max(within, 1e-12 * without) / spare))


@kernel
def _unexplained(y: Floats, period: int) -> float:
    """The sum of squared residuals of that regression, for `y` scaled to variance 1."""
    means, counts = np.zeros((period, 3)), np.zeros(period)
    for t in range(1, len(y)):
        counts[t % period] += 1
        for k, value in enumerate((float(t), y[t - 1], y[t])):
            means[t % period, k] += (value - means[t % period, k]) / counts[t % period]
    tt = tx = ty = xx = xy = yy = 0.0
    for t in range(1, len(y)):
        mean = means[t % period]
        time, last, now = t - mean[0], y[t - 1] - mean[1], y[t] - mean[2]
        tt, tx, ty = tt + time * time, tx + time * last, ty + time * now
        xx, xy, yy = xx + last * last, xy + last * now, yy + now * now
    xx, xy, yy = xx - tx * tx / tt, xy - tx * ty / tt, yy - ty * ty / tt
    variance = y.var()
    if not variance > 0:
        return 0.0
    return float((yy - xy * xy / xx if xx > 1e-11 * variance * len(y) else yy) / variance)
