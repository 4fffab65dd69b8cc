"""Estimators of an ARMA model's coefficients. Each works on data of unit size."""

import warnings
from collections.abc import Sequence

import numpy as np
import scipy  # its parts load on first use

from tsnotes.core.tables import Floats
from tsnotes.statistical import likelihood
from tsnotes.statistical.likelihood import NO_SEASON, Seasonal

METHODS = ("mle", "hannan-rissanen", "innovations")
_EDGE = 1 - 1e-6  # of the partials
_ROUGH, _FINE = 1e-9, 1e-15  # the tolerances of the cost: from every start, and from the best
_FLAT = 1e-8  # a gradient that ends a search
_NO_GAIN = 1e-4  # in the cost, from the rough search to the fine one
_CONVERGED, _LINE_SEARCH_STALLED = 0, 2  # statuses of L-BFGS-B
_CURVATURE_STEP = 1e-4
_INNOVATIONS_ORDER = 20

# Where the searches start.
_MOST_CORRELATION = 0.99
_REAL_ROOTS = (0.9, 0.98), (0.95, 0.7)  # inverse roots that nearly cancel: AR, MA
_AR_RADIUS, _MA_RADIUS = 0.9, 0.96  # of complex ones
_ANGLES = 16
_SEASONAL_AR, _SEASONAL_MA = 0.9, 0.6


def starts(p: int, q: int, columns: Floats) -> list[Floats]:
    """Partials to search from: white noise, a fitted autoregression, and near-cancelling roots.

    The likelihood has a local maximum wherever a pair of AR roots and a pair of MA roots almost
    cancel and fit one bump of the spectrum. Starts spread round the unit circle find those.
    """
    has_regression = len(columns) > 1
    series = columns[0] - columns[0].mean() if has_regression else columns[0]
    correlation = series[1:] @ series[:-1] / (series @ series)
    correlation = np.clip(correlation, -_MOST_CORRELATION, _MOST_CORRELATION)
    first_partial = correlation if p else -correlation  # those of an MA have the other sign
    partials = [np.zeros(p + q), _padded([first_partial], p + q)]

    models: list[tuple[list[float], list[float]]] = []
    if min(p, q) >= 1:
        for sign in (1, -1):
            models += [([sign * ar_root], [sign * ma_root]) for ar_root, ma_root in _REAL_ROOTS]
    if min(p, q) >= 2:
        for cosine in np.cos(np.pi * (np.arange(_ANGLES) + 0.5) / _ANGLES):
            models.append((_complex_pair(_AR_RADIUS, cosine), _complex_pair(_MA_RADIUS, cosine)))
    for ar, ma in models:
        ar_partials = likelihood.to_partials(_padded(ar, p))
        ma_partials = likelihood.to_partials(_padded(ma, q))
        partials.append(np.concatenate([ar_partials, ma_partials]))
    return partials


def _complex_pair(radius: float, cosine: float) -> list[float]:
    """The AR(2) whose inverse roots have this radius, and an angle with this cosine."""
    return [2 * radius * cosine, -(radius**2)]


def _padded(values: Sequence[float], length: int) -> Floats:
    """The values, cut or filled with zeros to this length."""
    return np.append(values, np.zeros(length))[:length]


def _seasonal_starts(p: int, q: int, columns: Floats, seasonal: Seasonal) -> list[Floats]:
    """Each of the `starts` with no season; and then, if the model has one, a season alone."""
    seasonal_p, seasonal_q, _ = seasonal

    def with_season(plain: Floats, ar: float, ma: float) -> Floats:
        parts = plain[:p], _padded([ar], seasonal_p), plain[p:], _padded([ma], seasonal_q)
        return np.concatenate(parts)

    plain_starts = starts(p, q, columns) if p + q else [np.zeros(0)]
    partials = [with_season(plain, 0, 0) for plain in plain_starts]
    if seasonal_p or seasonal_q:
        partials.append(with_season(np.zeros(p + q), _SEASONAL_AR, _SEASONAL_MA))
    return partials


def maximise(
    columns: Floats,
    p: int,
    q: int,
    most: int | None,
    iterations: int,
    seasonal: Seasonal = NO_SEASON,
) -> tuple[Floats, Floats, bool]:
    """The AR and MA coefficients of the best of all the searches, and whether it converged.

    Seasonal coefficients follow the plain ones of their side.
    """
    seasonal_p, seasonal_q, _ = seasonal
    if p + q + seasonal_p + seasonal_q == 0:
        return np.zeros(0), np.zeros(0), True

    def search(start: Floats, tolerance: float) -> scipy.optimize.OptimizeResult:
        return scipy.optimize.minimize(
            likelihood.cost_and_gradient,
            start,
            args=(columns, p, seasonal),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-_EDGE, _EDGE)] * len(start),
            options={"maxiter": iterations, "ftol": tolerance, "gtol": _FLAT},
        )

    results = [search(start, _ROUGH) for start in _seasonal_starts(p, q, columns, seasonal)[:most]]
    rough = min(results, key=lambda result: result.fun)
    best = search(rough.x, _FINE)
    # At so fine a tolerance, a line search often stalls because it is already at the optimum.
    stalled_at_optimum = best.status == _LINE_SEARCH_STALLED and rough.fun - best.fun < _NO_GAIN
    settled = best.status == _CONVERGED or stalled_at_optimum
    ar, ma = likelihood.coefficients(best.x, p, seasonal)
    return ar, ma, bool(settled and best.fun < likelihood.IMPOSSIBLE)


def by_moments(series: Floats, p: int, q: int, method: str) -> tuple[Floats, Floats]:
    """The quick estimates of statsmodels, for a series whose mean has been taken out."""
    from statsmodels.tools.sm_exceptions import SingularMatrixWarning
    from statsmodels.tsa.arima.estimators import hannan_rissanen, innovations  # slow to import

    if method == "innovations":
        # The estimates settle only at an order well above q.
        order = max(q, min(_INNOVATIONS_ORDER, len(series) // 4))
        fit = innovations.innovations(series, order, demean=False)[0][-1]
        return np.zeros(0), _invertible(fit.ma_params[:q])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SingularMatrixWarning)  # it solves those all the same
        try:
            fit = hannan_rissanen.hannan_rissanen(series, p, q, demean=False)[0]
        except ValueError:
            raise ValueError("y is too short for this estimator. Use method='mle'.") from None
    if not fit.is_stationary:
        raise ValueError("These estimates are not stationary. Difference y, or use method='mle'.")
    return fit.ar_params, _invertible(fit.ma_params)


def _invertible(ma: Floats) -> Floats:
    """The moving average with the same autocorrelations whose shocks are the one-step errors."""
    roots = np.roots(np.append(1, ma))
    outside = np.abs(roots) > 1
    roots[outside] = 1 / roots[outside].conj()
    return np.asarray(np.poly(roots)[1:].real, float) if outside.any() else ma


def covariance(
    columns: Floats, estimates: Floats, p: int, q: int, seasonal: Seasonal = NO_SEASON
) -> Floats:
    """The inverse curvature of the log-likelihood in (slopes, AR, MA); NaN where it has none."""
    from statsmodels.tools.numdiff import approx_hess3  # slow to import

    regressors = len(columns) - 1
    seasonal_p, _, _ = seasonal

    def loglik(values: Floats) -> float:
        slopes, ar, ma = np.split(values, [regressors, regressors + p + seasonal_p])
        residuals = columns[:1] - slopes @ columns[1:]
        return likelihood.profile(residuals, *likelihood.polynomials(ar, ma, seasonal))[0]

    if not len(estimates):
        return np.empty((0, 0))
    curvature = -approx_hess3(estimates, loglik, epsilon=_CURVATURE_STEP)
    at_maximum = np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature).min() > 0
    return np.linalg.inv(curvature) if at_maximum else np.full(curvature.shape, np.nan)
