"""The simple rules that a planner would use without us, each with quantiles from its own errors."""

from collections.abc import Iterator

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.forecasting.cleaning import filled, recent

NAMES = "recent mean", "seasonal mean", "seasonal naive"
_SEASONS, _FEWEST_ROWS, _MOST_ROWS = 4, 8, 12


def forecasts(
    values: Floats, period: int, steps: int, levels: Floats
) -> Iterator[tuple[str, Floats]]:
    """Each rule's forecast, and then its quantiles, by step.

    The recent mean is of 8 to 12 rows, and of one season if that fits. The seasonal mean is of the
    last four values at the same point of the season, such as the last four Mondays.
    """
    y = filled(recent(values, period), period)
    period = period if period < len(y) else 1
    rules = (1, min(max(period, _FEWEST_ROWS), _MOST_ROWS)), (period, _SEASONS), (period, 1)
    for name, (lag, count) in zip(NAMES, rules, strict=True):
        padded = np.append(np.full(lag * (count - 1), np.nan), y)
        means = np.nanmean([padded[k * lag :][: len(y)] for k in range(count)], axis=0)
        centre = means[-lag:][np.arange(steps) % lag]
        reach = lag * max(min(steps // 2, len(y) // 2) // lag, 1)  # the middle of the horizon
        errors = y[reach:] - means[:-reach] if reach < len(y) else np.zeros(1)
        quantiles = centre + np.quantile(errors, levels)[:, None]
        yield name, np.vstack([centre, np.maximum(quantiles, 0 if y.min() >= 0 else -np.inf)])
