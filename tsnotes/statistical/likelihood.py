"""The exact likelihood of an ARMA model, by the Kalman filter.

One evaluation takes microseconds, which is what makes a search from dozens of starts affordable.
The mean and any regression are solved for inside it, so the search is over the ARMA part alone.
"""

from typing import TypeAlias

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats

#: The seasonal lags P, the seasonal errors Q, and the period.
Seasonal: TypeAlias = tuple[int, int, int]
NO_SEASON = 0, 0, 1
IMPOSSIBLE = 1e3  # the cost of coefficients whose likelihood cannot be computed

# A forecast's variance, in units of the noise's, falls towards 1. Outside these bounds the model is
# so near a unit root that rounding has taken over.
_LEAST_VARIANCE, _MOST_VARIANCE = 0.999, 1e10
_STEADY = 1e-13  # once the variance is this near 1, the gain no longer changes
_LEAST_NOISE = 1e-24  # a variance, which gives a perfect fit a finite likelihood
_STEP = 1e-6  # of the finite differences
_STEPS_TO_EDGE = 100  # a step is shortened until so many fit between a partial and ±1


@inlined
def _from_partials(partials: Floats) -> Floats:
    """The stationary autoregression that has these partial autocorrelations (Durbin-Levinson)."""
    out = partials.copy()
    for k in range(len(out)):
        # This is `out[:k] -= out[k] * out[:k][::-1]`, which would take seconds longer to compile.
        for i in range((k + 1) // 2):
            mirror = k - 1 - i
            near, far = out[i], out[mirror]
            out[i] = near - out[k] * far
            out[mirror] = far - out[k] * near
    return out


def to_partials(coefficients: Floats) -> Floats:
    """The inverse of `_from_partials`."""
    out = np.array(coefficients, float)
    for k in range(len(out) - 1, 0, -1):
        out[:k] = (out[:k] + out[k] * out[:k][::-1]) / (1 - out[k] ** 2)
    return out


@kernel
def kalman(columns: Floats, ar: Floats, ma: Floats) -> tuple[Floats, Floats, Floats]:
    """Filter each series. Return the one-step forecasts, their variances and the last states.

    `columns` is a table transposed: each of its rows is a series, and time runs along it. All share
    one variance for each time, in units of the noise's. It is NaN if rounding has taken over.

    The state is Harvey's: element 0 is the next value, and element i is what the past adds to the
    value i rows after that. One more element, always 0, lets the last be treated as the others.
    """
    count, rows = columns.shape
    size = max(len(ar), len(ma) + 1)
    phi = np.zeros(size)
    for i in range(len(ar)):
        phi[i] = ar[i]
    theta = np.zeros(size + 1)
    theta[0] = 1.0
    for i in range(len(ma)):
        theta[i + 1] = ma[i]

    covariance = _stationary_covariance(phi, theta)
    states = np.zeros((count, size + 1))
    gain = np.zeros(size + 1)
    forecasts = np.empty((count, rows))
    variances = np.ones(rows)
    steady = False
    for t in range(rows):
        if not steady:
            variance = covariance[0, 0]
            if not _LEAST_VARIANCE < variance < _MOST_VARIANCE:
                variance = np.nan
            variances[t] = variance
            steady = variance - 1 < _STEADY and t >= size
            for i in range(size + 1):
                gain[i] = theta[i] if steady else covariance[i, 0] / variance
            # The first state is observed exactly, so the next covariance is a shift of this one.
            for i in range(size):
                for j in range(size):
                    explained = gain[i + 1] * gain[j + 1] * variance
                    covariance[i, j] = covariance[i + 1, j + 1] - explained + theta[i] * theta[j]
        for column in range(count):
            value = columns[column, t]
            forecasts[column, t] = states[column, 0]
            error = value - states[column, 0]
            for i in range(size):
                states[column, i] = phi[i] * value + states[column, i + 1] + gain[i + 1] * error
    return forecasts, variances, states[:, :size]


@inlined
def _stationary_covariance(phi: Floats, theta: Floats) -> Floats:
    """The covariance P of the state before any data, with a border of zeros.

    A step must leave it unchanged, which means that

        P[i, j] = φ[i] φ[j] P[0, 0] + φ[i] P[0, j+1] + φ[j] P[0, i+1] + θ[i] θ[j] + P[i+1, j+1].

    Summed down each diagonal, that is a linear system for the first row, which gives the rest.
    """
    size = len(phi)
    system = np.eye(size)
    right = np.zeros(size)
    for j in range(size):
        for k in range(size - j):
            right[j] += theta[k] * theta[j + k]
            system[j, 0] -= phi[k] * phi[j + k]
            if j + k + 1 < size:
                system[j, j + k + 1] -= phi[k]
            if k + 1 < size:
                system[j, k + 1] -= phi[j + k]
    solution = _solve(system, right)
    first = np.zeros(size + 1)
    for j in range(size):
        first[j] = solution[j]
    covariance = np.zeros((size + 1, size + 1))
    for i in range(size - 1, -1, -1):
        for j in range(size):
            from_ar = phi[i] * phi[j] * first[0] + phi[i] * first[j + 1] + phi[j] * first[i + 1]
            covariance[i, j] = from_ar + theta[i] * theta[j] + covariance[i + 1, j + 1]
    return covariance


@inlined
def _solve(matrix: Floats, right: Floats) -> Floats:
    """Gauss-Jordan elimination, in place. A singular system gives NaN where LAPACK would raise."""
    size = len(right)
    for k in range(size):
        pivot = k + np.argmax(np.abs(matrix[k:, k]))
        right[k], right[pivot] = right[pivot], right[k]
        for j in range(size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        if matrix[k, k] == 0:
            return np.full(size, np.nan)
        for i in range(size):
            if i == k:
                continue
            factor = matrix[i, k] / matrix[k, k]
            right[i] -= factor * right[k]
            for j in range(size):
                matrix[i, j] -= factor * matrix[k, j]
    for k in range(size):
        right[k] /= matrix[k, k]
    return right


@kernel
def profile(columns: Floats, ar: Floats, ma: Floats) -> tuple[float, Floats, float]:
    """The log-likelihood of row 0 regressed on the other rows; the slopes; the noise variance.

    The filter's errors are independent, so weighted least squares on them gives the best slopes.
    """
    forecasts, variances, _ = kalman(columns, ar, ma)
    count, rows = columns.shape
    gram = np.zeros((count, count))
    log_determinant = 0.0
    for t in range(rows):
        if variances[t] != 1:  # most are, and a logarithm is slow
            log_determinant += np.log(variances[t])
        for i in range(count):
            weighted_error = (columns[i, t] - forecasts[i, t]) / variances[t]
            for j in range(count):
                gram[i, j] += weighted_error * (columns[j, t] - forecasts[j, t])
    slopes = _solve(gram[1:, 1:].copy(), gram[0, 1:].copy())
    explained = (slopes * gram[0, 1:]).sum()
    noise = max((gram[0, 0] - explained) / rows, _LEAST_NOISE)
    loglik = -(rows * (np.log(2 * np.pi * noise) + 1) + log_determinant) / 2
    return loglik, slopes, noise


@inlined
def _multiply_out(coefficients: Floats, plain: int, period: int, sign: float) -> Floats:
    """The one polynomial that the first `plain` coefficients and the seasonal rest multiply to.

    `sign` is -1 for an autoregression, and 1 for a moving average.
    """
    out = np.zeros(plain + (len(coefficients) - plain) * period)
    for i in range(plain):
        out[i] = coefficients[i]
    for j in range(plain, len(coefficients)):
        lag = (j - plain + 1) * period
        out[lag - 1] += coefficients[j]
        for i in range(plain):
            out[lag + i] += sign * coefficients[i] * coefficients[j]
    return out


@kernel
def coefficients(partials: Floats, p: int, seasonal: Seasonal) -> tuple[Floats, Floats]:
    """The AR and the MA coefficients, each plain and then seasonal, from partials in that order."""
    seasonal_p, seasonal_q, _ = seasonal
    ma_start = p + seasonal_p
    seasonal_ma_start = len(partials) - seasonal_q
    ar = _from_partials(partials[:p])
    seasonal_ar = _from_partials(partials[p:ma_start])
    ma = _from_partials(partials[ma_start:seasonal_ma_start])
    seasonal_ma = _from_partials(partials[seasonal_ma_start:])
    return np.concatenate((ar, seasonal_ar)), -np.concatenate((ma, seasonal_ma))


@kernel
def polynomials(ar: Floats, ma: Floats, seasonal: Seasonal) -> tuple[Floats, Floats]:
    """The coefficients of the plain ARMA model that a seasonal one multiplies out to."""
    seasonal_p, seasonal_q, period = seasonal
    p = len(ar) - seasonal_p
    q = len(ma) - seasonal_q
    return _multiply_out(ar, p, period, -1.0), _multiply_out(ma, q, period, 1.0)


@inlined
def _cost(partials: Floats, columns: Floats, p: int, seasonal: Seasonal) -> float:
    ar, ma = coefficients(partials, p, seasonal)
    ar, ma = polynomials(ar, ma, seasonal)
    loglik, _, _ = profile(columns, ar, ma)
    return -loglik / columns.shape[1] if np.isfinite(loglik) else IMPOSSIBLE


@kernel
def cost_and_gradient(
    partials: Floats, columns: Floats, p: int, seasonal: Seasonal = NO_SEASON
) -> tuple[float, Floats]:
    """Minus the mean log-likelihood, by the partials of the AR and then of the MA polynomial."""
    gradient = np.empty(len(partials))
    for i in range(len(partials)):
        step = min(_STEP, (1 - abs(partials[i])) / _STEPS_TO_EDGE)
        up, down = partials.copy(), partials.copy()
        up[i] += step
        down[i] -= step
        rise = _cost(up, columns, p, seasonal) - _cost(down, columns, p, seasonal)
        gradient[i] = rise / (2 * step)
    return _cost(partials, columns, p, seasonal), gradient
