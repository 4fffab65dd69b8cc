"""The paper's checks of its errors: equations 14 to 16."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.evaluation.errors import residuals


def running_mse(actual: Data, forecast: Data) -> Any:
    """The mean squared error up to each row (equation 14, which the paper calls RMSE).

    The result is shaped like `actual`. Rows without an error are skipped, so it is NaN only
    before the first one.

    Examples
    --------
    >>> running_mse([1, 2, 3], [None, 1, 6])
    array([nan,  1.,  5.])
    """
    table, errors = residuals(actual, forecast)
    return table.like(_running_mean(errors**2))


def running_mape(actual: Data, forecast: Data) -> Any:
    """The mean absolute percentage error up to each row, in percent (equation 15)."""
    table, errors = residuals(actual, forecast, relative=True)
    return table.like(100 * _running_mean(np.abs(errors)))


def error_autocovariance(errors: Data, lags: int = 20, *, normalise: bool = False) -> pd.Series:
    """Equation 16 in hindsight: the mean product of centred errors that are some rows apart.

    Parameters
    ----------
    errors : Series, array or list
        The errors of one series. Pairs with a missing value are skipped.
    lags : int
        The largest distance (the paper's *τ*).
    normalise : bool
        Divide by the value at lag 0, which gives the autocorrelation.

    Returns
    -------
    Series
        Indexed by lag, from 0.
    """
    lags = checks.integer("lags", lags, 0)
    series = as_series(errors, "errors")
    checks.enough("errors", series.count(), lags + 1, f"for {lags} lags")
    if normalise and series.min() == series.max():
        raise ValueError("errors are constant and have no autocorrelation. Use normalise=False.")
    centred = series - series.mean()
    products = [(centred * centred.shift(lag)).mean() for lag in range(lags + 1)]
    result = pd.Series(products, name=series.name).rename_axis("lag")
    if result.hasnans:
        raise ValueError(
            f"errors has no pair of known values at lag {result.isna().argmax()}. Ask for fewer "
            "lags, or drop the missing values."
        )
    return result / result[0] if normalise else result


def _running_mean(losses: Floats) -> Floats:
    counts = np.cumsum(~np.isnan(losses), axis=0)
    return np.nancumsum(losses, axis=0) / np.where(counts > 0, counts, np.nan)
