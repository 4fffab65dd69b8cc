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
    def guide(target, days):
        """What was thought of a row, so many days before it."""
        then = target - days * period
        hours, weeks = (
            y[then % period : then + 1 : period],
            y[target % (7 * period) : then + 1 : 7 * period],
        )
        daily = [averaged(hours, 0.25), averaged(hours, 0.04)]
        weekly = [averaged(weeks, 0.4), averaged(weeks, 0.1)] if len(weeks) else daily
        return np.array([y[then], *daily, *weekly, weekly[1] + misses[then, 4]])

    misses = np.zeros((len(y), 6))
    for t in range(period, len(y)):
        misses[t] = y[t] - guide(t, 1)
    recent = [slice(max(t - period + 1, 0), t + 1) for t in range(len(y))]
    means, drifts = (
        np.array([y[r].mean() for r in recent]),
        np.array([misses[r].mean(0) for r in recent]),
    )
    off, rate = misses[:, 1] - drifts[:, 1], 1 / (1 + period / 6)
    shape = y - means - off

    def inputs(t):
        guides, past = guide(t + step, -(-step // period)), slice(t + 1)
        spread = faded(shape[past] ** 2, rate) + 0.2 * faded(shape[past] ** 2, 1 / period)
        stretch = np.clip(faded((off * shape)[past], rate) / spread, -1, 1)
        first = np.where(np.arange(6) == 1, guides[1] - means[t], guides - guides[1])
        own = [stretch * (first[1] + drifts[t, 1]), y[t] - means[t]]
        slow = [misses[t - 1, 4], faded(misses[past, 4], rate)]
        return np.concatenate([first, own, misses[t], drifts[t], slow]), guides

    rows, weights, counts, usual = [], np.zeros(0), np.zeros(0), 0.0
    for t in range(period - 1 + step, len(y)):
        x, guides = inputs(t - step)
        rows.append(np.append(x, y[t] - guides[1]))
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
    x, guides = inputs(len(y) - 1)
    found = guides[1] + x @ np.linalg.solve(sums[:, :-1] + np.diag(ridge), sums[:, -1])
    return found, y[-1], guides[0], y[len(y) - 1 + step - 7 * period]
