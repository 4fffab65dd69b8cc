"""`SeasonalPredictor`'s candidates after whole periods of clean data, from whole arrays."""

import numpy as np


def averaged(values, rate):
    """A fading average, which is a plain one while the values are few."""
    mean = values[0]
    for count, value in enumerate(values[1:], 2):
        mean += max(rate, 1 / count) * (value - mean)
    return mean


def faded(values, rate):
    return rate * (values * (1 - rate) ** np.arange(len(values))[::-1]).sum()


def ridge_forecasts(y, period, step):
    def baseline(target, days):
        """What was thought of a row, so many days before it."""
        then = target - days * period
        hours, weeks = (
            y[then % period : then + 1 : period],
            y[target % (7 * period) : then + 1 : 7 * period],
        )
        daily = [averaged(hours, 0.25), averaged(hours, 0.04)]
        weekly = [averaged(weeks, 0.4), averaged(weeks, 0.1)] if len(weeks) else daily
        return np.array([y[then], *daily, *weekly, weekly[1] + residuals[then, 4]])

    residuals = np.zeros((len(y), 6))
    for t in range(period, len(y)):
        residuals[t] = y[t] - baseline(t, 1)
    recent = [slice(max(t - period + 1, 0), t + 1) for t in range(len(y))]
    means, biases = (
        np.array([y[r].mean() for r in recent]),
        np.array([residuals[r].mean(0) for r in recent]),
    )
    off, rate = residuals[:, 1] - biases[:, 1], 1 / (1 + period / 6)
    shape = y - means - off

    def inputs(t):
        baselines, past = baseline(t + step, -(-step // period)), slice(t + 1)
        spread = faded(shape[past] ** 2, rate) + 0.2 * faded(shape[past] ** 2, 1 / period)
        amplitude = np.clip(faded((off * shape)[past], rate) / spread, -1, 1)
        first = np.where(np.arange(6) == 1, baselines[1] - means[t], baselines - baselines[1])
        own = [amplitude * (first[1] + biases[t, 1]), y[t] - means[t]]
        slow = [residuals[t - 1, 4], faded(residuals[past, 4], rate)]
        return np.concatenate([first, own, residuals[t], biases[t], slow]), baselines

    rows, weights, counts, usual = [], np.zeros(0), np.zeros(0), 0.0
    for t in range(period - 1 + step, len(y)):
        x, baselines = inputs(t - step)
        rows.append(np.append(x, y[t] - baselines[1]))
        usual += (rows[-1] @ rows[-1] - usual) / min(t - period + 1, 30 * period)
        weights, counts = (
            np.append(weights, 1 / max(usual, rows[-1] @ rows[-1] / 25)),
            np.append(counts, 1),
        )
        if (t + 1) % period == 0 and t + 1 < len(y):
            keep = 0.05 if t + 1 == 8 * period else 1 - 1 / (2 + (t + 1) / period)
            weights, counts = keep * weights, keep * counts
    table, young = np.array(rows), period / counts.sum()
    sums = (weights * table.T)[:-1] @ table
    ridge = (0.3 * young + (3 * young) ** 2) * sums.diagonal() + 1e-9 * np.trace(sums)
    x, baselines = inputs(len(y) - 1)
    found = baselines[1] + x @ np.linalg.solve(sums[:, :-1] + np.diag(ridge), sums[:, -1])
    return found, y[-1], baselines[0], y[len(y) - 1 + step - 7 * period]
