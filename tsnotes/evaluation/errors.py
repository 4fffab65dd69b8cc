"""Error measures.

Each takes the actual values and the forecasts, of one shape, and skips the rows where either is
missing. One series gives a number; a table gives one for each column.
"""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, Table, as_table


def paired(first: Data, second: Data, names: tuple[str, str]) -> tuple[Table, Floats]:
    """Check two data sets that must line up; return the first, and the values of the second."""
    a, b = as_table(first, names[0]), as_table(second, names[1])
    both = " and ".join(names)
    if a.values.shape != b.values.shape:
        raise ValueError(
            f"{both} have shapes {a.values.shape} and {b.values.shape}. Cut them to the same rows."
        )
    if a.labelled and b.labelled and not a.index.equals(b.index):
        raise ValueError(f"{both} have different row labels. Align them, or pass plain arrays.")
    if a.columns is None or b.columns is None or len(a.columns) == 1:
        return a, b.values
    if set(a.columns) != set(b.columns):
        raise ValueError(f"{both} have different columns. Rename them, or pass plain arrays.")
    return a, b.values[:, b.columns.get_indexer(a.columns)]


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


def grade(percent: float) -> str:
    """The word that Kashpruk's thesis gives to a percentage error. It ignores any baseline.

    Examples
    --------
    >>> [grade(percent) for percent in (9.9, 10, 20, 40, 41)]
    ['high', 'good', 'good', 'satisfactory', 'poor']
    """
    percent = checks.number("percent", percent)
    return ("high", "good", "satisfactory", "poor")[
        (percent >= 10) + (percent > 20) + (percent > 40)
    ]


def _mean(table: Table, losses: Floats) -> Any:
    if np.isnan(losses).all(axis=0).any():
        raise ValueError("actual and forecast have no row where both are known. Pass more data.")
    means = np.nanmean(losses, axis=0)
    if table.flat:
        return float(means[0])
    return pd.Series(means, table.columns) if table.labelled else means
