"""Measures of a fit, computed from its residuals, as Kashpruk's thesis defines them."""

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, as_series


def information_criteria(residuals: Data, parameters: int) -> pd.Series:
    """The ``aic`` and ``bic`` of equations 4.20 and 4.21, which are per observation.

    Lower is better. They rank least-squares fits to the same rows as the usual forms do.
    """
    errors = as_series(residuals, "residuals").dropna()
    count = len(errors)
    parameters = checks.integer("parameters", parameters, 0)
    if not errors.any():
        raise ValueError("residuals are all zero or missing, so their logarithm is undefined.")
    fit = np.log((errors**2).mean())
    return pd.Series({"aic": 2, "bic": np.log(count)}) * parameters / count + fit


def residual_autocorrelation(residuals: Data, lags: int | None = None) -> pd.Series:
    """Equation 4.22, from lag 0 to `lags`: by default a third of the residuals, as in the thesis.

    Missing values are skipped in pairs. A lag whose terms are all zero gives 0.
    """
    errors = as_series(residuals, "residuals")
    checks.enough("residuals", errors.count(), 3, "for a correlation")
    lags = errors.count() // 3 if lags is None else checks.integer("lags", lags, 0, len(errors) - 2)
    centred = (errors - errors.mean()).to_numpy()
    values = [_correlation(centred, lag) for lag in range(lags + 1)]
    return pd.Series(values, name="autocorrelation").rename_axis("lag")


def _correlation(centred: Floats, lag: int) -> float:
    pairs = np.array([centred[: len(centred) - lag], centred[lag:]])
    earlier, later = pairs[:, ~np.isnan(pairs).any(axis=0)]
    norms = np.linalg.norm(earlier) * np.linalg.norm(later)
    return float(earlier @ later / (norms or 1))
