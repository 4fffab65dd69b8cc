"""The recursion of exponential smoothing, and the search for its parameters.

A model is one vector, `values`: α, β/α, γ/(1-α), φ, and then the state before the first row, which
is the level l, the slope b, and a season s for each place. With q = l + φ b, the forecast is q + s,
or q s if the season is one of `ratios`. Its error e then moves the state:

    l ← q + α e,    b ← φ b + β e,    s ← s + γ e,

where, for ratios, e is divided by s in the first two and by q in the third. The recursion carries
its own derivatives, so a Levenberg-Marquardt search needs about ten passes, not hundreds.
"""

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats

ALPHA, BETA, GAMMA, PHI, LEVEL, SLOPE, SEASON = range(7)
EXACT = 1e-22  # a mean squared error that is only rounding, for data of size 1


@kernel
def smooth(y: Floats, values: Floats, ratios: bool, forecasts: Floats, slopes: Floats) -> Floats:
    """Write each row's forecast, and its derivatives by as many values as `slopes` has columns.

    Returns `values` with the state after the last row, the next row's season first.
    """
    period, free = len(values) - SEASON, slopes.shape[1]
    alpha, phi, level, slope = values[ALPHA], values[PHI], values[LEVEL], values[SLOPE]
    beta, gamma = alpha * values[BETA], (1 - alpha) * values[GAMMA]
    seasons, place = values[SEASON:].copy(), 0
    by = np.zeros((2 + period, free))  # the derivatives of the level, the slope and each season
    for k in range(LEVEL, free):
        by[k - LEVEL, k] = 1.0
    for t in range(len(y)):
        base, season = level + phi * slope, seasons[place]
        forecasts[t] = base * season if ratios else base + season
        times_base, times_season = (season, base) if ratios else (1.0, 1.0)
        push, pull = (y[t] - forecasts[t]) / times_base, (y[t] - forecasts[t]) / times_season
        if free:
            push_by, pull_by = (y[t] / season**2, y[t] / base**2) if ratios else (1.0, 1.0)
            by[1, PHI] += slope / phi
            for k in range(free):
                by_slope, by_season = phi * by[1, k], by[2 + place, k]
                by_base = by[0, k] + by_slope
                slopes[t, k] = times_base * by_base + times_season * by_season
                by_push = -by_base - push_by * by_season
                by[0, k], by[1, k] = by_base + alpha * by_push, by_slope + beta * by_push
                by[2 + place, k] = by_season - gamma * (by_season + pull_by * by_base)
            by[0, ALPHA] += push
            by[1, ALPHA] += values[BETA] * push
            by[1, BETA] += alpha * push
            by[2 + place, ALPHA] -= values[GAMMA] * pull
            by[2 + place, GAMMA] += (1 - alpha) * pull
        level, slope = base + alpha * push, phi * slope + beta * push
        seasons[place] = season + gamma * pull
        place = place + 1 if place + 1 < period else 0
    last = values.copy()
    last[LEVEL], last[SLOPE] = level, slope
    for k in range(period):
        last[SEASON + k] = seasons[(place + k) % period]
    return last


@kernel
def project(last: Floats, steps: int, relative: bool, ratios: bool) -> tuple[Floats, Floats]:
    """The forecasts from a state, and their errors' deviations for noise of deviation 1.

    The deviations are exact if errors and season are additive, and otherwise of first order.
    """
    period, alpha, phi = len(last) - SEASON, last[ALPHA], last[PHI]
    beta, gamma = alpha * last[BETA], (1 - alpha) * last[GAMMA]
    forecasts, deviations = np.empty(steps), np.empty(steps)
    base, slope = last[LEVEL], last[SLOPE]
    # The covariances of the level (l), the slope (b) and each season (s).
    ll = lb = bb = 0.0
    ls, bs, ss = np.zeros(period), np.zeros(period), np.zeros(period)
    for h in range(steps):
        place, slope = h % period, phi * slope
        base, season = base + slope, last[SEASON + place]
        forecasts[h] = base * season if ratios else base + season
        ll, lb, bb = ll + phi * (2 * lb + phi * bb), phi * (lb + phi * bb), phi * phi * bb
        for k in range(period):
            ls[k], bs[k] = ls[k] + phi * bs[k], phi * bs[k]
        u, v = (season, base) if ratios else (1.0, 1.0)
        noise = forecasts[h] ** 2 if relative else 1.0
        deviations[h] = np.sqrt(u * u * ll + 2 * u * v * ls[place] + v * v * ss[place] + noise)
        a, b, c = alpha / u, beta / u, gamma / v
        ll, lb, bb = ll + a * a * noise, lb + a * b * noise, bb + b * b * noise
        ls[place] += a * c * noise
        bs[place] += b * c * noise
        ss[place] += c * c * noise
    return forecasts, deviations


@kernel
def search(
    y: Floats,
    values: Floats,
    low: Floats,
    high: Floats,
    relative: bool,
    ratios: bool,
    tolerance: float,
) -> tuple[Floats, float]:
    """Maximise the likelihood over the values that have bounds; return them and their `_cost`.

    It stops when a step gains less than `tolerance` in twice the log-likelihood.
    """
    forecasts, slopes, none = np.empty(len(y)), np.empty((len(y), len(low))), np.empty((0, 0))
    smooth(y, values, ratios, forecasts, none)
    best, size = _cost(y, forecasts, relative)
    damping = 1e-2
    for _ in range(200):
        if not EXACT < best < np.inf:
            break
        smooth(y, values, ratios, forecasts, slopes)
        system, before = _normal_equations(y, forecasts, slopes, relative, size), best
        while damping < 1e8:
            trial = _step(system, values, low, high, damping)
            smooth(y, trial, ratios, forecasts, none)
            cost, trial_size = _cost(y, forecasts, relative)
            if cost < best:
                values, best, size, damping = trial, cost, trial_size, max(damping / 5, 1e-7)
                break
            damping *= 8
        if (before - best) * len(y) <= tolerance * best:
            break
    return values, best


@inlined
def _cost(y: Floats, forecasts: Floats, relative: bool) -> tuple[float, float]:
    """The mean squared error, whose log is the likelihood's only free term; and a size.

    Relative errors are multiplied by that size, which is the forecasts' geometric mean.
    """
    total, logs, product = 0.0, 0.0, 1.0
    for t in range(len(y)):
        error = y[t] - forecasts[t]
        if relative:
            if not forecasts[t] > 0:
                return np.inf, 1.0
            error, product = error / forecasts[t], product * forecasts[t]
            if not 1e-100 < product < 1e100:  # a log at every row would double the time
                logs, product = logs + np.log(product), 1.0
        total += error * error
    size = np.exp((logs + np.log(product)) / len(y))
    return total * size * size / len(y), size


@inlined
def _normal_equations(
    y: Floats, forecasts: Floats, slopes: Floats, relative: bool, size: float
) -> Floats:
    """Of the Gauss-Newton step, with the right-hand side as the last column."""
    rows, free = slopes.shape
    by_size, system = np.zeros(free), np.zeros((free, free + 1))
    table = np.zeros((rows + 3, free + 1))
    for t in range(rows if relative else 0):
        share = 1 / (forecasts[t] * rows)
        for k in range(free):
            by_size[k] += slopes[t, k] * share
    for t in range(rows):
        weight = size / forecasts[t] if relative else 1.0
        error = (y[t] - forecasts[t]) * weight
        gain = weight * y[t] / forecasts[t] if relative else 1.0
        for k in range(free):
            table[t, k] = slopes[t, k] * gain - error * by_size[k]
        table[t, free] = error
    for t in range(0, rows, 4):  # four rows at a time halves the time
        for i in range(free):
            a, b, c, d = table[t, i], table[t + 1, i], table[t + 2, i], table[t + 3, i]
            for k in range(i + 1):
                system[i, k] += (a * table[t, k] + b * table[t + 1, k]) + (
                    c * table[t + 2, k] + d * table[t + 3, k]
                )
            system[i, free] += (a * table[t, free] + b * table[t + 1, free]) + (
                c * table[t + 2, free] + d * table[t + 3, free]
            )
    for i in range(free):
        for k in range(i):
            system[k, i] = system[i, k]
    return system


@inlined
def _step(system: Floats, values: Floats, low: Floats, high: Floats, damping: float) -> Floats:
    """The values after a damped step. Those that press against a bound stay there."""
    free, work, out = len(system), system.copy(), values.copy()
    moves = np.zeros(free)
    for i in range(free):
        push = system[i, free]
        pressed = (values[i] <= low[i] and push <= 0) or (values[i] >= high[i] and push >= 0)
        if pressed or not system[i, i] > 1e-30:
            work[i, i] = np.inf
            continue
        work[i, i] += damping * system[i, i]
        for j in range(i + 1, free):
            factor = work[j, i] / work[i, i]
            for k in range(i + 1, free + 1):
                work[j, k] -= factor * work[i, k]
    for i in range(free - 1, -1, -1):
        rest = work[i, free]
        for k in range(i + 1, free):
            rest -= work[i, k] * moves[k]
        moves[i] = rest / work[i, i]
        out[i] = min(max(values[i] + moves[i], low[i]), high[i])
    return out
