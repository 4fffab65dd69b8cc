"""Error measures.

Each takes the actual values and the forecasts, of one shape, and skips the rows where either is
missing. One series gives a number; a table gives one for each column.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, Table, as_table
from tsnotes.evaluation import losses


def paired(first: Data, second: Data, names: tuple[str, str]) -> tuple[Table, Floats]:
    """Check two data sets that must line up; return the first, and the values of the second."""
    a = as_table(first, names[0])
    b = as_table(second, names[1])
    both = " and ".join(names)
    if a.values.shape != b.values.shape:
        raise ValueError(
            f"{both} have shapes {a.values.shape} and {b.values.shape}. Cut them to the same rows."
        )
    if a.labelled and b.labelled and not a.index.equals(b.index):
        raise ValueError(f"{both} have different row labels. Align them, or pass plain arrays.")
    return a, _in_column_order(a, b, both)


def _in_column_order(a: Table, b: Table, both: str) -> Floats:
    """The values of `b`, with its columns in the order of those of `a`."""
    if a.columns is None or b.columns is None or len(a.columns) == 1:
        return b.values
    if set(a.columns) != set(b.columns):
        raise ValueError(f"{both} have different columns. Rename them, or pass plain arrays.")
    return b.values[:, b.columns.get_indexer(a.columns)]


def residuals(actual: Data, forecast: Data, *, relative: bool = False) -> tuple[Table, Floats]:
    """The checked actual values, and actual minus forecast, divided by the actual if `relative`."""
    table, forecasts = paired(actual, forecast, ("actual", "forecast"))
    errors = table.values - forecasts
    if relative:
        zero = (table.values == 0) & ~np.isnan(errors)
        table.refuse("actual", zero, "A relative error is undefined there; use an absolute one.")
        errors = errors / np.abs(table.values)
    return table, errors


def mse(actual: Data, forecast: Data) -> Any:
    """Mean squared error."""
    table, errors = residuals(actual, forecast)
    return _mean(table, errors**2)


def rmse(actual: Data, forecast: Data) -> Any:
    """Root mean squared error.

    Examples
    --------
    >>> rmse([1, 2, 3], [None, 5, 0])
    3.0
    """
    return mse(actual, forecast) ** 0.5


def mad(actual: Data, forecast: Data) -> Any:
    """Mean absolute deviation of the forecasts from the actual values."""
    table, errors = residuals(actual, forecast)
    return _mean(table, np.abs(errors))


def mape(actual: Data, forecast: Data) -> Any:
    """Mean absolute percentage error, in percent. An actual value of 0 is refused."""
    table, errors = residuals(actual, forecast, relative=True)
    return 100 * _mean(table, np.abs(errors))


def rmspe(actual: Data, forecast: Data) -> Any:
    """Root mean squared percentage error, in percent. An actual value of 0 is refused."""
    table, errors = residuals(actual, forecast, relative=True)
    return 100 * _mean(table, errors**2) ** 0.5


def smape(actual: Data, forecast: Data) -> Any:
    """Symmetric MAPE, from 0 to 200: each error over the mean size of value and forecast."""
    table, errors = residuals(actual, forecast)
    sizes = np.abs(table.values) + np.abs(table.values - errors)
    return 200 * _mean(table, np.abs(errors) / np.where(sizes == 0, 1, sizes))


def wape(actual: Data, forecast: Data) -> Any:
    """Weighted absolute percentage error: the absolute errors, in percent of the values' total.

    Unlike `mape` it allows values of 0, unless all are. `AutoForecaster.backtest` gives it as a
    fraction, the ``error share``.
    """
    table, errors = residuals(actual, forecast)
    size = _mean(table, np.where(np.isnan(errors), np.nan, np.abs(table.values)))
    if np.any(size == 0):
        raise ValueError("actual is 0 throughout, so no share of it is defined. Use mad.")
    return 100 * _mean(table, np.abs(errors)) / size


def mase(actual: Data, forecast: Data, past: Data, period: int = 1) -> Any:
    """Mean absolute scaled error: `mad`, over the mean absolute change of the `past` in a season.

    Below 1, the forecasts missed by less than the seasonal naive forecast did in the past.

    Parameters
    ----------
    actual, forecast : Series, DataFrame, array or list
    past : Series, DataFrame, array or list
        The rows that the model was fitted to, with the columns of `actual`.
    period : int
        The rows in a season; 1 if there is none.

    Examples
    --------
    >>> mase([10, 12], [9, 12], past=[2, 4, 6, 8])
    0.25
    """
    table, errors = residuals(actual, forecast)
    period = checks.integer("period", period)
    history = as_table(past, "past")
    if history.values.shape[1] != table.values.shape[1]:
        raise ValueError("actual and past have different columns. Pass the past of each series.")
    columns = _in_column_order(table, history, "actual and past").T
    scales = np.array([losses.seasonal_change(column, period) for column in columns])
    if not (scales > 0).all():
        raise ValueError(
            f"past shows no change over a period of {period}, so there is nothing to scale the "
            "errors by. Pass more of it or a shorter period, or use mad."
        )
    return _mean(table, np.abs(errors) / scales)


def pinball_loss(actual: Data, forecast: Data, quantile: float) -> Any:
    """The mean pinball loss of forecasts of one `quantile`, such as 0.9.

    A unit too low costs `quantile`, and a unit too high 1 - `quantile`. The ``quantile loss`` of
    `AutoForecaster.backtest` is twice this, averaged over the deciles and scaled as `mase` is.

    Examples
    --------
    >>> pinball_loss([10, 10], [8, 12], quantile=0.75)
    1.0
    """
    table, errors = residuals(actual, forecast)
    return _mean(table, losses.pinball(errors, checks.fraction("quantile", quantile)))


def coverage(actual: Data, lower: Data, upper: Data) -> Any:
    """The share of the values that lie between their bounds, or on one."""
    table, lows, highs = _bounded(actual, lower, upper)
    return _mean(table, losses.inside(table.values, lows, highs), "its bounds")


def interval_score(actual: Data, lower: Data, upper: Data, level: float) -> Any:
    """Winkler's score of intervals that should hold the share `level` of values; lower is better.

    It is the mean width, plus 2 / (1 - `level`) times the distance of a value that falls outside.

    Examples
    --------
    >>> interval_score([5, 9], [4, 4], [8, 8], level=0.5)
    6.0
    """
    table, lows, highs = _bounded(actual, lower, upper)
    level = checks.fraction("level", level)
    return _mean(table, losses.winkler(table.values, lows, highs, level), "its bounds")


def grade(percent: float) -> str:
    """The word that Kashpruk's thesis gives to a percentage error. It ignores any baseline.

    Examples
    --------
    >>> [grade(percent) for percent in (9.9, 10, 20, 40, 41)]
    ['high', 'good', 'good', 'satisfactory', 'poor']
    """
    percent = checks.number("percent", percent)
    if percent < 10:
        return "high"
    if percent <= 20:
        return "good"
    return "satisfactory" if percent <= 40 else "poor"


def _bounded(actual: Data, lower: Data, upper: Data) -> tuple[Table, Floats, Floats]:
    """The checked actual values, and the values of their bounds."""
    table, lows = paired(actual, lower, ("actual", "lower"))
    _, highs = paired(actual, upper, ("actual", "upper"))
    replace(table, values=lows).refuse("lower", lows > highs, "That is above upper; swap them.")
    return table, lows, highs


def _mean(table: Table, costs: Floats, other: str = "forecast") -> Any:
    """The mean of each column, labelled as the table is."""
    if np.isnan(costs).all(axis=0).any():
        raise ValueError(f"actual and {other} have no row where both are known. Pass more data.")
    means = np.nanmean(costs, axis=0)
    if table.flat:
        return float(means[0])
    return pd.Series(means, table.columns) if table.labelled else means
