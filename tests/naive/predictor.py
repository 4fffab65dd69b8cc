"""Slow twins of the predictors, written from the equations. They take complete data."""

import numpy as np


def filter_predictor(x, depth, alpha, printed):
    """Equations 1, 12 and 13; returns the forecasts and the last weights."""
    n = x.shape[1]
    weights, total, forecasts = np.zeros((n, n * depth + 1)), 0.0, np.full(x.shape, np.nan)
    for k in range(depth, len(x)):
        history = np.array([1, *(x[k - lag, i] for i in range(n) for lag in range(1, depth + 1))])
        forecasts[k] = weights @ history
        total = alpha * total + np.linalg.norm(x[k] if printed else history) ** 2
        weights = weights + np.outer(x[k] - forecasts[k], history) / total
    return forecasts, weights


def tracking_predictor(x, column, depth, memories):
    """One column's forecasts, refitting each regression to the whole past at every row."""
    y, mean = x[:, column], x[0, column]
    inputs, changes, variances, losses = [], [], [], []
    forecasts = np.full(len(x), np.nan)
    for t in range(depth, len(x)):
        gaps = x[t - 1] - y[t - 1]
        z = np.array([1, *gaps, *np.diff(x[t - depth : t], axis=0).ravel()])
        z[1 + column] = mean - y[t - 1]
        past, count = np.array(inputs), len(changes)
        ages = np.arange(count)[::-1]
        candidates = [*gaps, *np.zeros(len(memories))]
        expected = 0.0
        if count:
            for place, memory in enumerate(memories, len(gaps)):
                fading = (1 - 1 / memory) ** ages
                weight = fading / (variances[-1] if memory <= 100 else np.array(variances))
                gram = past.T * weight @ past
                ridge = np.diag(np.diag(gram)) * (1e-10 + 5 / (weight @ np.square(changes)))
                solution = np.linalg.pinv(gram + ridge) @ (past.T * weight @ changes)
                reach = np.sqrt(fading @ past**2)
                candidates[place] = solution @ np.clip(z, -reach, reach)
            record = 0.99**ages @ np.array(losses)
            expected = np.average(candidates, weights=(record / record.min()) ** -50.0)
        forecasts[t] = y[t - 1] + expected

        change, variance = y[t] - y[t - 1], variances[-1] if count else 0
        squared = max((change - expected) ** 2, 1e-8 * change**2)
        variances.append(variance + (squared - variance) / min(count + 1, 20))
        losses.append((change - np.array(candidates)) ** 2 / variances[-1])
        inputs.append(z)
        changes.append(change)
        mean += (y[t] - mean) / min(count + 2, max(memories))
    return forecasts
