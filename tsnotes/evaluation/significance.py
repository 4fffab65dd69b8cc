"""Significance tests that allow for dependence in time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.evaluation.errors import paired


class Significance(NamedTuple):
    """A test statistic and its p-value."""

    statistic: float
    pvalue: float


def diebold_mariano(
    errors_a: Data,
    errors_b: Data,
    horizon: int = 1,
    *,
    loss: str = "squared",
    lags: int | None = None,
) -> Significance:
    """Test whether two forecasts are equally accurate, with the small-sample correction.

    Parameters
    ----------
    errors_a, errors_b : Series, array or list
        Errors on the same rows. Rows where either is missing are skipped.
    horizon : int
        How many steps ahead the forecasts were. The losses may be correlated that far. If that
        gives a negative variance, Bartlett's weights are used, which cannot.
    loss : {"squared", "absolute"}
        What an error costs.
    lags : int, optional
        Allow for correlation up to this lag, with Bartlett's weights (Newey and West). Use it
        when large errors come in clusters, as they do in markets.

    Returns
    -------
    Significance
        A negative statistic favours `errors_a`. The p-value is two-sided. Equal losses give 0
        and 1; losses that differ by a constant give an infinite statistic and 0.

    Examples
    --------
    >>> result = diebold_mariano([0, 1, 2, 3, 4, 5], [0, 2, 3, 3, 5, 6])
    >>> round(result.statistic, 4), round(result.pvalue, 5)
    (-2.4905, 0.05513)
    """
    horizon = checks.integer("horizon", horizon)
    power = 2 if checks.choice("loss", loss, ("squared", "absolute")) == "squared" else 1
    reach = horizon - 1
    if lags is not None:
        reach = max(checks.integer("lags", lags, 0), reach)
    _, b = paired(errors_a, errors_b, ("errors_a", "errors_b"))
    a = as_series(errors_a, "errors_a").to_numpy()
    gaps = np.abs(a) ** power - np.abs(b[:, 0]) ** power
    gaps = gaps[~np.isnan(gaps)]
    n = len(gaps)
    checks.enough("errors_a", n, reach + 2, "to compare the forecasts")
    if np.ptp(gaps) == 0:
        sign = float(np.sign(gaps[0]))
        return Significance(sign * np.inf, 0.0) if sign else Significance(0.0, 1.0)

    gaps /= np.abs(gaps).max()
    variance = _long_run_variance(gaps, reach, bartlett=lags is not None)
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    statistic = float(gaps.mean() * np.sqrt(correction * n / variance))
    return Significance(statistic, float(2 * special.stdtr(n - 1, -abs(statistic))))


def _long_run_variance(values: Floats, reach: int, bartlett: bool) -> float:
    """The sum of the autocovariances up to lag `reach` on either side.

    They get Bartlett's weights if that is asked for, or if the plain sum is not positive.
    """
    n = len(values)
    centred = values - values.mean()
    covariances = np.array([centred[lag:] @ centred[: n - lag] for lag in range(reach + 1)]) / n
    variance = 2 * covariances.sum() - covariances[0]
    if bartlett or variance <= 0:
        weights = 1 - np.arange(reach + 1) / (reach + 1)
        variance = 2 * covariances @ weights - covariances[0]
    return float(variance)


def whiteness(errors: Data, lags: int = 20) -> Significance:
    """Test that errors are uncorrelated at lags 1 to `lags`, even if their size varies.

    This is the Box-Pierce test with each autocovariance divided by its own standard error. The
    usual form assumes a constant variance, and on market data rejects far too often. Missing
    values are skipped in pairs, and constant errors give 0 and 1.
    """
    lags = checks.integer("lags", lags)
    series = as_series(errors, "errors")
    checks.enough("errors", series.count(), 2 * lags + 1, f"to test {lags} lags")
    if series.min() == series.max():
        return Significance(0.0, 1.0)
    centred = (series - series.mean()).fillna(0).to_numpy()
    centred = centred / np.abs(centred).max()
    products = (centred[lag:] * centred[:-lag] for lag in range(1, lags + 1))
    statistic = float(sum(p.sum() ** 2 / (p @ p) for p in products if p.any()))
    return Significance(statistic, float(special.chdtrc(lags, statistic)))


def holm(pvalues: ArrayLike) -> Floats:
    """Correct p-values for the number of tests, by Holm's method. NaN stays NaN.

    Examples
    --------
    >>> holm([0.01, 0.04, 0.03])
    array([0.03, 0.06, 0.06])
    """
    from statsmodels.stats.multitest import multipletests  # slow to import

    adjusted = np.array(pvalues, dtype=float)
    tested = ~np.isnan(adjusted)
    if tested.any():
        adjusted[tested] = multipletests(adjusted[tested], method="holm")[1]
    return adjusted
