"""The exact likelihood of an ARMA model, by the Kalman filter.

One evaluation takes microseconds, which is what makes a search from dozens of starts affordable.
The mean and any regression are solved for inside it, so the search is over the ARMA part alone.
"""

from typing import TypeAlias

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats

#: The seasonal lags P, the seasonal errors Q, and the period.
Seasonal: TypeAlias = tuple[int, int, int]
NO_SEASON = 0, 0, 1


@kernel
def from_partials(partials: Floats) -> Floats:
    """The stationary autoregression that has these partial autocorrelations."""
    out = partials.copy()
    for k in range(len(out)):
        for i in range((k + 1) // 2):  # array slices would take seconds longer to compile
            near, far = out[i], out[k - 1 - i]
            out[i], out[k - 1 - i] = near - out[k] * far, far - out[k] * near
    return out


def to_partials(coefficients: Floats) -> Floats:
    """The inverse of `from_partials`."""
    out = np.array(coefficients, float)
    for k in range(len(out) - 1, 0, -1):
        out[:k] = (out[:k] + out[k] * out[:k][::-1]) / (1 - out[k] ** 2)
    return out


@kernel
def kalman(columns: Floats, ar: Floats, ma: Floats) -> tuple[Floats, Floats, Floats]:
    """Filter each row of `columns`. Return the forecasts, their variances and the last states."""
    size, (count, rows) = max(len(ar), len(ma) + 1), columns.shape
    phi, theta = np.zeros(size), np.zeros(size + 1)
    phi[: len(ar)], theta[0], theta[1 : len(ma) + 1] = ar, 1.0, ma
    cover = _stationary_covariance(phi, theta)
    states, gain, settled = np.zeros((count, size + 1)), np.zeros(size + 1), False
    forecasts, variances = np.empty((count, rows)), np.ones(rows)
    for t in range(rows):
        if not settled:
            variances[t] = cover[0, 0]
            if not 0.999 < variances[t] < 1e10:  # so near a unit root that rounding has taken over
                variances[t] = np.nan
            settled = variances[t] - 1 < 1e-13 and t >= size
            for i in range(size + 1):
                gain[i] = theta[i] if settled else cover[i, 0] / variances[t]
            # The first state is observed exactly, so the next covariance is a shift of this one.
            for i in range(size):
                for j in range(size):
                    known = gain[i + 1] * gain[j + 1] * variances[t]
                    cover[i, j] = cover[i + 1, j + 1] - known + theta[i] * theta[j]
        for c in range(count):
            forecasts[c, t] = states[c, 0]
            error = columns[c, t] - states[c, 0]
            for i in range(size):
                states[c, i] = phi[i] * columns[c, t] + states[c, i + 1] + gain[i + 1] * error
    return forecasts, variances, states[:, :size]


@kernel
def _stationary_covariance(phi: Floats, theta: Floats) -> Floats:
    """Of the state, with a border of zeros. Its first row is solved for, and gives the rest."""
    size = len(phi)
    system, right = np.eye(size), np.zeros(size)
    for j in range(size):
        for k in range(size - j):
            right[j] += theta[k] * theta[j + k]
            system[j, 0] -= phi[k] * phi[j + k]
            if j + k + 1 < size:
                system[j, j + k + 1] -= phi[k]
            if k + 1 < size:
                system[j, k + 1] -= phi[j + k]
    first, cover = np.zeros(size + 1), np.zeros((size + 1, size + 1))
    first[:size] = solve(system, right)
    for i in range(size - 1, -1, -1):
        for j in range(size):
            own = phi[i] * phi[j] * first[0] + phi[i] * first[j + 1] + phi[j] * first[i + 1]
            cover[i, j] = own + theta[i] * theta[j] + cover[i + 1, j + 1]
    return cover


@kernel
def solve(matrix: Floats, right: Floats) -> Floats:
    """Gaussian elimination, in place. A singular system gives NaN where LAPACK would raise."""
    size = len(right)
    for k in range(size):
        pivot = k + np.argmax(np.abs(matrix[k:, k]))
        right[k], right[pivot] = right[pivot], right[k]
        for j in range(size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        for i in range(size):
            factor = matrix[i, k] / matrix[k, k] * (i != k)
            right[i] -= factor * right[k]
            for j in range(size):
                matrix[i, j] -= factor * matrix[k, j]
    return np.asarray(right / np.diag(matrix))


@kernel
def profile(columns: Floats, ar: Floats, ma: Floats) -> tuple[float, Floats, float]:
    """The log-likelihood of row 0 regressed on the other rows; the slopes; the noise variance."""
    forecasts, variances, _ = kalman(columns, ar, ma)
    count, rows = columns.shape
    gram, logs = np.zeros((count, count)), 0.0
    for t in range(rows):
        if variances[t] != 1:
            logs += np.log(variances[t])
        for i in range(count):
            weighted = (columns[i, t] - forecasts[i, t]) / variances[t]
            for j in range(count):
                gram[i, j] += weighted * (columns[j, t] - forecasts[j, t])
    slopes = solve(gram[1:, 1:].copy(), gram[0, 1:].copy())
    variance = max((gram[0, 0] - (slopes * gram[0, 1:]).sum()) / rows, 1e-24)
    return -(rows * (np.log(2 * np.pi * variance) + 1) + logs) / 2, slopes, variance


@kernel
def expand(coefficients: Floats, plain: int, period: int, sign: float) -> Floats:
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
    ar, q = p + seasonal[0], len(partials) - seasonal[1]
    return (
        np.concatenate((from_partials(partials[:p]), from_partials(partials[p:ar]))),
        -np.concatenate((from_partials(partials[ar:q]), from_partials(partials[q:]))),
    )


@kernel
def polynomials(ar: Floats, ma: Floats, seasonal: Seasonal) -> tuple[Floats, Floats]:
    """`expand` both sides."""
    p, q, period = len(ar) - seasonal[0], len(ma) - seasonal[1], seasonal[2]
    return expand(ar, p, period, -1.0), expand(ma, q, period, 1.0)


@kernel
def _cost(partials: Floats, columns: Floats, p: int, seasonal: Seasonal) -> float:
    ar, ma = coefficients(partials, p, seasonal)
    ar, ma = polynomials(ar, ma, seasonal)
    value = -profile(columns, ar, ma)[0]
    return value / columns.shape[1] if np.isfinite(value) else 1e3


@kernel
def cost_and_gradient(
    partials: Floats, columns: Floats, p: int, seasonal: Seasonal = NO_SEASON
) -> tuple[float, Floats]:
    """Minus the mean log-likelihood, by the partials of the AR and then of the MA polynomial."""
    gradient = np.empty(len(partials))
    for i in range(len(partials)):
        up, down = partials.copy(), partials.copy()
        step = min(1e-6, (1 - abs(partials[i])) / 100)
        up[i], down[i] = up[i] + step, down[i] - step
        gradient[i] = (_cost(up, columns, p, seasonal) - _cost(down, columns, p, seasonal)) / (
            2 * step
        )
    return _cost(partials, columns, p, seasonal), gradient
