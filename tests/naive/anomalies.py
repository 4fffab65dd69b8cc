"""`AnomalyDetector`'s stages, as their equations read, for evenly spaced times with no gaps."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tsnotes.wavelets.anomaly_detector.measures import LEVEL, PATTERN, RESIDUAL, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS as S

SPANS = np.array([32, 128, 512])


def agreed(past, period, periods):
    """Of what came so many periods before the next row: how far from 0 two thirds of it went."""
    votes = np.sort(past[-period::-period][:periods]) if len(past) >= period else []
    third = len(votes) // 3
    return np.clip(0, votes[third], votes[-1 - third]) if len(votes) > 1 else 0.0


class Calendar:
    def __init__(self, day):
        self.day, self.seen, self.left = day, [], []

    def expect(self):
        self.daily = agreed(self.seen, self.day, 7)
        return self.daily + agreed(self.left, 7 * self.day, 4)

    def note(self, value):
        self.seen.append(value)
        self.left.append(value - self.daily)


def predict(y, day):
    """The residual, the clock's part of the forecast, and the level. A day has so many rows."""
    past, means, weights = [y[0]] * S.lags, np.full(3, y[0]), np.zeros(S.lags + 2)
    errors, swings, energy = Calendar(day), Calendar(day), 0.0
    moments, out = np.zeros((S.lags + 3, S.lags + 3)), []
    for t, value in enumerate(y):
        x = np.r_[past[-2 : -S.lags - 1 : -1], means] - past[-1]
        error, expected, swing = value - past[-1] - weights @ x, errors.expect(), swings.expect()
        size = max(abs(error - expected) - S.leeway * abs(expected), 0)
        out.append((np.sign(error - expected) * size, expected, value - means[-1] - swing))
        if t:
            errors.note(error)
            swings.note(value - means[-1])
            x = np.r_[x, value - past[-1] - expected]
            energy = energy * (1.02 + 4 / (t + 1)) ** np.sign(x @ x - energy) or x @ x
            moments += min(S.outlier * energy / (x @ x), 1) ** 2 * np.outer(x, x)
            most = 4 * np.sqrt(energy)
            means += np.clip(value - means, -most, most) / np.minimum(t + 1, SPANS)
        past.append(value)
        if t % 32 == 31:
            inputs = moments[:-1, :-1]
            shrinkage = (1e-4 + 0.1 * (len(weights) / (t + 1)) ** 2) * np.diag(np.diag(inputs))
            weights = np.linalg.solve(inputs + shrinkage, moments[:-1, -1])
            moments *= 1 - 32 / S.horizon
    return pd.DataFrame(out, columns=["residual", "expected", "level"])


def channel(y, fits, measure, scale, side):
    if measure != PATTERN:
        signals = {RESIDUAL: fits.residual, SPREAD: fits.residual.abs() ** 0.5}
        signals[LEVEL] = pd.Series(y) if scale == 1 else fits.level
        return side * signals[measure].rolling(scale).mean()
    means = y[: len(y) // scale * scale].reshape(-1, scale).mean(axis=1)
    details, out = np.diff(means) / 2, pd.Series(np.nan, range(len(y)))
    for row in range(S.stride, len(y) + 1, S.stride):
        if len(known := details[: row // scale - 1]) >= 2 * S.sequence:
            *earlier, latest = sliding_window_view(known, S.sequence)
            nearest = ((earlier[: 1 - S.sequence] - latest) ** 2).sum(axis=1).min()
            out[row - 1] = np.sqrt(nearest / max(latest @ latest, S.sequence * np.mean(known**2)))
    return out.ffill()


def limits(x, measure, scale, rate):
    """A channel's centre, its threshold before the other side is heeded, and its ceiling."""
    blocks = pd.Series(x).groupby(np.arange(len(x)) // S.block).agg(["max", "mean"]).dropna()
    means, count = np.sort(blocks["mean"])[::-1], len(blocks)
    centre = 0 if measure == LEVEL and scale > 1 else means[count // 2]
    wander = means[count // 3] - means[-1 - count // 3]
    peaks = np.maximum(np.sort(blocks["max"])[::-1] - centre, wander)
    lately = blocks["max"][-3:].min() - centre
    due = (count + 1) * S.block * rate / (S.chances * np.log10(0.1 / rate))
    k = max(min(S.tail, count // 6), int(2 * due))
    slope = np.mean([*np.minimum(peaks[:k] / peaks[k] - 1, S.steepest), S.prior, S.prior])
    tail = peaks[k] * (1 + slope / 2 * np.log((k + 1) / due)) ** 2
    tail *= S.caution[measure] * (1 + (1 + scale / 16) / count)
    lasting = measure in (RESIDUAL, LEVEL) and scale >= 8
    ceiling = S.ceiling * max(peaks[count // 3], lately) if lasting else np.inf
    return centre, max(tail, 1.2 * lately), ceiling


def limit_after(waits):
    """The most that the next wait may last, when there are no times."""
    step = waits[0]
    for count, wait in enumerate(waits[1:], 2):
        restart = count == 2 and step > 4 * wait
        step = wait if restart else step + (min(wait, 4 * step) - step) / min(count, 32)
    edges = [edge for edge in (0, 16, 32, 48, *range(64, len(waits) + 1, 64)) if edge <= len(waits)]
    peaks = sorted([max(waits[a:b]) for a, b in pairwise(edges)][-9:]) or [max(waits)]
    return 4 * (peaks[(len(peaks) - 1) // 2] + step)


def pauses(y, warm_up):
    """The scores of silence and of standing still, by row, for a series that never rests."""
    rows, known = np.flatnonzero(~np.isnan(y)), pd.Series(y).dropna()
    gaps = np.diff(rows)
    silent = {rows[k + 1]: gaps[k] / limit_after(gaps[:k]) for k in range(warm_up, len(gaps))}
    runs = known.groupby((known != known.shift()).cumsum().to_numpy() - 1)
    lengths, so_far, run = runs.size().to_numpy(), runs.cumcount() + 1, runs.ngroup()
    frozen = {row: so_far[row] / limit_after(lengths[: run[row]]) for row in rows[warm_up:]}
    return pd.Series(silent), pd.Series(frozen)
