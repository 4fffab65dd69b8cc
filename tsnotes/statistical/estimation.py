"""Estimators of an ARMA model's coefficients. Each works on data of unit size."""

import warnings

import numpy as np
import scipy  # its parts load on first use

from tsnotes.core.tables import Floats
from tsnotes.statistical import likelihood
from tsnotes.statistical.likelihood import NO_SEASON, Seasonal

METHODS = ("mle", "hannan-rissanen", "innovations")
_EDGE = 1 - 1e-6  # of the partials
_ANGLES = 16


def starts(p: int, q: int, columns: Floats) -> list[Floats]:
    """Partials to search from: white noise, a fitted autoregression, and near-cancelling roots.

    The likelihood has a local maximum wherever a pair of AR roots and a pair of MA roots almost
    cancel and fit one bump of the spectrum. Starts spread round the unit circle find those.
    """
    series = columns[0] - columns[0].mean() if len(columns) > 1 else columns[0]
    first = np.clip(series[1:] @ series[:-1] / (series @ series), -0.99, 0.99)
    found = [np.zeros(p + q), np.eye(1, p + q)[0] * (first if p else -first)]
    pairs: list[tuple[list[float], list[float]]] = []
    if min(p, q) >= 1:
        pairs += [
            ([sign * a], [sign * b]) for sign in (1, -1) for a, b in ((0.9, 0.98), (0.95, 0.7))
        ]
    if min(p, q) >= 2:
        for cosine in np.cos(np.pi * (np.arange(_ANGLES) + 0.5) / _ANGLES):
            pairs.append(([2 * 0.9 * cosine, -(0.9**2)], [2 * 0.96 * cosine, -(0.96**2)]))
    for ar, ma in pairs:
        sides = (np.pad(side, (0, n - len(side))) for side, n in ((ar, p), (ma, q)))
        found.append(np.concatenate([likelihood.to_partials(side) for side in sides]))
    return found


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
    lags, errors, _ = seasonal
    if not p + q + lags + errors:
        return np.zeros(0), np.zeros(0), True

    def search(start: Floats, tolerance: float) -> scipy.optimize.OptimizeResult:
        return scipy.optimize.minimize(
            likelihood.cost_and_gradient,
            start,
            args=(columns, p, seasonal),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-_EDGE, _EDGE)] * len(start),
            options={"maxiter": iterations, "ftol": tolerance, "gtol": 1e-8},
        )

    plain = starts(p, q, columns) if p + q else [np.zeros(0)]
    guesses = [
        np.concatenate([start[:p], np.eye(1, lags)[0] * a, start[p:], np.eye(1, errors)[0] * b])
        for start, a, b in [(start, 0, 0) for start in plain]
        + ([(plain[0], 0.9, 0.6)] if lags + errors else [])
    ]
    rough = min((search(start, 1e-9) for start in guesses[:most]), key=lambda r: r.fun)
    best = search(rough.x, 1e-15)
    # Status 2 is a line search that can improve no further, as happens at this tolerance.
    settled = best.status == 0 or (best.status == 2 and rough.fun - best.fun < 1e-4)
    ar, ma = likelihood.coefficients(best.x, p, seasonal)
    return ar, ma, bool(settled and best.fun < 1e3)


def by_moments(series: Floats, p: int, q: int, method: str) -> tuple[Floats, Floats]:
    """The quick estimates of statsmodels, for a series whose mean has been taken out."""
    from statsmodels.tools.sm_exceptions import SingularMatrixWarning
    from statsmodels.tsa.arima.estimators import hannan_rissanen, innovations  # slow to import

    if method == "innovations":
        # The estimates settle only at an order well above q.
        order = max(q, min(20, len(series) // 4))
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

    count = len(columns) - 1

    def loglik(values: Floats) -> float:
        rest = columns[:1] - values[:count] @ columns[1:]
        ar, ma = np.split(values[count:], [p + seasonal[0]])
        return likelihood.profile(rest, *likelihood.polynomials(ar, ma, seasonal))[0]

    unknown = np.full((len(estimates),) * 2, np.nan)
    curvature = -approx_hess3(estimates, loglik, epsilon=1e-4) if len(estimates) else unknown
    if (
        not len(estimates)
        or not np.isfinite(curvature).all()
        or np.linalg.eigvalsh(curvature)[0] <= 0
    ):
        return unknown
    return np.linalg.inv(curvature)
