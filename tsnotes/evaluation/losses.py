"""What each single forecast costs, on plain arrays that are not checked.

`errors` averages these over a user's series, and `replay` over the rows of a backtest.
"""

import numpy as np

from tsnotes.core.tables import Floats


def seasonal_change(values: Floats, period: int) -> float:
    """The mean absolute change over one season, by which MASE divides; NaN if none is known."""
    changes = np.abs(values[period:] - values[:-period])
    count = np.isfinite(changes).sum()
    return float(np.nansum(changes) / count) if count else np.nan


def error_scale(values: Floats, period: int) -> float:
    """A positive stand-in for `seasonal_change`, so that every series of a table can be scored.

    If the series never changes over a season, it is the change over a row, or else its size, or 1.
    """
    for lag in (period, 1):
        change = seasonal_change(values, lag)
        if change > 0:
            return change
    return float(np.nanmax(np.abs(values))) or 1.0


def pinball(errors: Floats, levels: Floats | float) -> Floats:
    """The pinball loss of quantiles at these `levels`. An error is the value less the quantile."""
    return np.maximum(levels * errors, (levels - 1) * errors)


def inside(actual: Floats, lower: Floats, upper: Floats) -> Floats:
    """1 for a value within its bounds, 0 for one outside, and NaN if any is missing."""
    is_inside = (lower <= actual) & (actual <= upper)
    is_missing = np.isnan(actual) | np.isnan(lower) | np.isnan(upper)
    return np.where(is_missing, np.nan, is_inside)


def winkler(actual: Floats, lower: Floats, upper: Floats, level: float) -> Floats:
    """An interval's width, plus 2 / (1 - level) times the distance of a value outside it."""
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return np.asarray(upper - lower + 2 / (1 - level) * outside)
