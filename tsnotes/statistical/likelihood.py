"""The exact likelihood of an ARMA model, by the Kalman filter.

One evaluation takes microseconds, which is what makes a search from dozens of starts affordable.
The mean and any regression are solved for inside it, so the search is over the ARMA part alone.
"""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats


@kernel
def from_partials(partials: Floats) -> Floats:
    """The stationary autoregression that has these partial autocorrelations."""
    out = np.zeros(len(partials))
    for k, partial in enumerate(partials):
        out[:k] = out[:k] - partial * out[:k][::-1]
        out[k] = partial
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
def _cost(partials: Floats, columns: Floats, p: int) -> float:
    value = -profile(columns, from_partials(partials[:p]), -from_partials(partials[p:]))[0]
    return value / columns.shape[1] if np.isfinite(value) else 1e3


@kernel
def cost_and_gradient(partials: Floats, columns: Floats, p: int) -> tuple[float, Floats]:
    """Minus the mean log-likelihood, by the partials of the AR and then of the MA polynomial."""
    gradient = np.empty(len(partials))
    for i in range(len(partials)):
        up, down = partials.copy(), partials.copy()
        step = min(1e-6, (1 - abs(partials[i])) / 100)
        up[i], down[i] = up[i] + step, down[i] - step
        gradient[i] = (_cost(up, columns, p) - _cost(down, columns, p)) / (2 * step)
    return _cost(partials, columns, p), gradient
