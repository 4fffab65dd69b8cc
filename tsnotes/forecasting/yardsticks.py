"""The simple rules that a planner would use without us, each with quantiles from its own errors."""

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.forecasting.cleaning import filled, recent

NAMES = "recent mean", "seasonal mean", "seasonal naive"
_SEASONS = 4
_FEWEST_ROWS = 8
_MOST_ROWS = 12


def forecasts(values: Floats, period: int, steps: int, levels: Floats) -> dict[str, Floats]:
    """Each rule's forecast, and then its quantiles, by step.

    The recent mean is of 8 to 12 rows, and of one season if that fits. The seasonal mean is of the
    last four values at the same point of the season, such as the last four Mondays.
    """
    y = filled(recent(values, period), period)
    if period >= len(y):
        period = 1
    recent_rows = min(max(period, _FEWEST_ROWS), _MOST_ROWS)
    rules = (
        _moving_mean(y, steps, levels, lag=1, count=recent_rows),
        _moving_mean(y, steps, levels, lag=period, count=_SEASONS),
        _moving_mean(y, steps, levels, lag=period, count=1),
    )
    return dict(zip(NAMES, rules, strict=True))


def _moving_mean(y: Floats, steps: int, levels: Floats, lag: int, count: int) -> Floats:
    """The forecast and quantiles by the mean of the last `count` values that lie `lag` apart."""
    padded = np.append(np.full(lag * (count - 1), np.nan), y)
    means = np.nanmean([padded[k * lag :][: len(y)] for k in range(count)], axis=0)
    forecast = means[-lag:][np.arange(steps) % lag]

    # The quantiles are of its past errors in the middle of the horizon, a whole number of lags on.
    middle = min(steps, len(y)) // 2
    reach = lag * max(middle // lag, 1)
    errors = y[reach:] - means[:-reach] if reach < len(y) else np.zeros(1)
    quantiles = forecast + np.quantile(errors, levels)[:, None]
    floor = 0 if y.min() >= 0 else -np.inf
    return np.vstack([forecast, np.maximum(quantiles, floor)])
