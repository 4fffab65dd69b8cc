"""The simple rules that a planner would use without us, each with quantiles from its own errors."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.cleaning import filled, recent
from tsnotes.forecasting.history import Group, History

NAMES = "recent mean", "seasonal mean", "seasonal naive"
INFORMED = "plain regression"
_SEASONS = 4
_FEWEST_ROWS = 8
_MOST_ROWS = 12
#: The penalty on each effect, in rows. It only settles columns that say the same.
_RIDGE = 0.05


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
    return {name: _floored(layers, y) for name, layers in zip(NAMES, rules, strict=True)}


def informed(history: History, group: Group, picks: Ints, levels: Floats) -> Floats:
    """The forecast and quantiles of the rule that is given the inputs and the holidays.

    Least squares finds their effects and the season's, about a moving mean. The level is the mean
    of the last 12 rows without those effects.
    """
    past = np.flatnonzero(~np.isnan(history.values))
    coming = len(history.values) + picks
    period = group.period if len(past) >= 2 * group.period else 1
    y, columns = history.values[past], _columns(history, group)

    table = np.column_stack([y, columns[past]])
    swings = table - uniform_filter1d(table, period * -(-_MOST_ROWS // period), axis=0)
    seasons = pd.DataFrame(swings).groupby(past % period).mean()
    seasons = seasons.reindex(range(period), fill_value=0.0).to_numpy()
    target, design = np.hsplit(swings - seasons[past % period], [1])
    penalty = _RIDGE * np.eye(design.shape[1])
    slopes = np.linalg.solve(design.T @ design + penalty, design.T @ target[:, 0])

    season = seasons[:, 0] - seasons[:, 1:] @ slopes
    effects = columns @ slopes + season[np.arange(len(columns)) % period]
    level = _moving_mean(y - effects[past], len(picks), levels, lag=1, count=_MOST_ROWS)
    return _floored(level + effects[coming], y)


def seasonal_means(values: Floats, rows: Ints, period: int) -> Floats:
    """The mean of these known rows at each point of the season; or of all, where there is none."""
    counts = np.bincount(rows % period, minlength=period)
    sums = np.bincount(rows % period, values[rows], period)
    return np.where(counts, sums / np.maximum(counts, 1), values[rows].mean())


def _columns(history: History, group: Group) -> Floats:
    """By row: each number over its range, each category, each holiday, and any holiday."""
    columns = [np.zeros((len(history.days), 0))]
    for values, categories in zip(history.inputs.T, group.categories, strict=True):
        if categories:
            columns.append(values[:, None] == np.arange(categories))
        else:
            columns.append((values - values[0]) / (np.ptp(values) or 1))
    if group.holidays is not None:
        named = group.holidays.within(history.days, max(round(group.pace), 1))
        columns += [named, named.max(axis=1, initial=0)]
    return np.column_stack(columns)


def _floored(layers: Floats, y: Floats) -> Floats:
    """Nothing is forecast below 0 for a series that has never been there."""
    return np.maximum(layers, 0) if y.min() >= 0 else layers


def _moving_mean(y: Floats, steps: int, levels: Floats, lag: int, count: int) -> Floats:
    """The forecast and quantiles by the mean of the last `count` values that lie `lag` apart."""
    padded = np.append(np.full(lag * (count - 1), np.nan), y)
    means = np.nanmean([padded[k * lag :][: len(y)] for k in range(count)], axis=0)
    forecast = means[-lag:][np.arange(steps) % lag]

    # The quantiles are of its past errors in the middle of the horizon, a whole number of lags on.
    middle = min(steps, len(y)) // 2
    reach = lag * max(middle // lag, 1)
    errors = y[reach:] - means[:-reach] if reach < len(y) else np.zeros(1)
    return np.vstack([forecast, forecast + np.quantile(errors, levels)[:, None]])
