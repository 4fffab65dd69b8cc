"""The immune detector in plain NumPy, one row at a time, from its definitions."""

from collections import Counter
from functools import cache
from itertools import groupby

import numpy as np
from scipy import stats


def unify(window, unifier, secondary):
    times = np.arange(len(window))
    rest = window - np.polyval(np.polyfit(times, window, int(unifier >= 3)), times)
    if np.abs(rest).max() <= 1e-12 * np.abs(window).max():
        return 0 * rest
    if secondary == 1:
        return np.round(rest / rest.std())
    if secondary == 3:
        return stats.zscore(stats.rankdata(rest))
    rest = rest / (rest.std(), np.abs(rest).max(), 1)[unifier % 3]
    return np.abs(rest) if secondary == 2 else rest


def runs(window, threshold):
    signs = np.sign(window) * (np.abs(window) > threshold)
    return Counter((sign, len(list(run))) for sign, run in groupby(signs) if sign)


def aligned(y, x, kind, size):
    a, b = (np.abs(np.fft.rfft(w, norm="ortho")) for w in (y, x))
    if kind == 0:
        return np.linalg.norm(np.fft.irfft(a - b, len(y), norm="ortho")[: int(size)])
    if kind == 1:
        return np.abs(a**2 - b**2)[1 : int(size) + 1].sum()
    if kind == 3:
        a, b = runs(y, size), runs(x, size)
        both, either = (sum(k * n for (_, k), n in c.items()) for c in (a & b, a | b))
        return 1 - both / either if either else 0
    if kind == 4:
        return np.hypot(
            *(np.mean(s * y * (s * y > size) - s * x * (s * x > size)) for s in (1, -1))
        )
    if kind == 7:
        signs = np.sign(y[:, None] - y) * np.sign(x[:, None] - x)
        return (1 - signs[np.triu_indices(len(y), 1)].mean()) / 2
    return np.linalg.norm(y - x, 2 if kind == 5 else 1)


def patterns(y, x, length, blocking):
    tolerance, used, gaps = len(x) - len(y), set(), []
    starts = range(len(y) % length, len(y), length)
    for start in reversed(starts) if blocking == 1 else starts:
        own = start + tolerance
        places = [p for p in range(len(x) - length + 1) if abs(p - own) <= tolerance]
        gap = {p: np.linalg.norm(y[start : start + length] - x[p : p + length]) for p in places}
        free = [p for p in places if not used & set(range(p, p + length))]
        place = min(free or [own], key=gap.get)
        if blocking and free:
            used |= set(range(place, place + length))
        gaps.append(gap[place])
    return np.mean(gaps)


def distance(y, x, code):
    kind, unifier, secondary, size, absolute, blocking = code
    y, x = (unify(w, int(unifier), secondary) for w in (y, x))
    if kind == 2:
        return patterns(*((abs(y), abs(x)) if absolute else (y, x)), int(size), blocking)
    return min(aligned(y, x[i : i + len(y)], kind, size) for i in range(len(x) - len(y) + 1))


@cache
def trend_weights(period=2088):
    """The weights of the last period's steps in the least-squares forecast of the next."""
    angles = 2 * np.pi * np.outer(np.arange(period + 1), [1, 2, 3]) / period
    design = np.column_stack([np.ones(period + 1), np.cos(angles), np.sin(angles)])
    return design[-1] @ np.linalg.pinv(design[:-1])


def signals(levels):
    """Scaled signals by row, kind and series, for a positive panel that moves at every row."""
    steps, raw = np.diff(levels, axis=0), np.full((len(levels), 4, levels.shape[1]), np.nan)
    raw[1:, 0], raw[1:, 1] = steps, np.diff(np.log(levels), axis=0)
    padded = np.concatenate([np.repeat(levels[:1], 4, axis=0), levels])
    ends = [np.polyfit(np.arange(-4, 1), padded[t : t + 5], 1)[1] for t in range(len(levels))]
    raw[1:, 2] = np.diff(ends, axis=0)
    for t in range(2089, len(levels)):
        raw[t, 3] = steps[t - 1] - trend_weights() @ steps[t - 2089 : t - 1]
    out, variance, count = np.full(raw.shape, np.nan), 0 * levels[0] + np.zeros((4, 1)), np.zeros(4)
    for t, kind in np.argwhere(~np.isnan(raw[:, :, 0])):
        square = raw[t, kind] ** 2
        if count[kind] >= 30:
            out[t, kind] = raw[t, kind] / np.sqrt(variance[kind])
            square = np.minimum(square, 9 * variance[kind])
        count[kind] += 1
        variance[kind] += (square - variance[kind]) / min(count[kind], 100)
    return out


def l1_events(steps, margin):
    level = trend = mean = before = np.zeros(steps.shape[1])
    events, savings = np.zeros(steps.shape, bool), []
    for t in np.flatnonzero(~np.isnan(steps[:, 0])):
        forecast = level + 0.8 * trend
        savings.append(steps[t] ** 2 - (steps[t] - forecast) ** 2)
        large = np.abs(steps[t] - mean) > 1.9839715
        events[t] = (np.sum(savings[-4:], axis=0) > margin) | (large & (before > 0))
        new = 0.5 * steps[t] + 0.5 * forecast
        level, trend = new, 0.1 * (new - level) + 0.9 * 0.8 * trend
        mean, before = mean + (steps[t].clip(-3, 3) - mean) / 100, large
    return events


def scores(levels, detector, pool):
    """The vote at each row, with the first column as the base, no memory and no L3."""
    d, z = detector, signals(levels)
    events, hold = l1_events(z[:, 0], d.margin), d.tolerance + 2
    out, gaps, days, near = np.zeros(len(z)), np.zeros(z.shape[2]), 0, []
    for t in range(len(z)):
        if len(near):
            then, cells = t - d.shift, near[: d.cells]
            base, awake = events[t - hold : t + 1, 0].any(), events[then - hold : then + 1].any(0)
            crowd, news = awake[cells].mean() >= d.quorum, events[t, 0] or events[then, cells].any()
            decided = base and crowd
            if news and (decided or (d.widen and (base or crowd))):
                confirmed = 0
                for slot, other in enumerate(cells if decided else near):
                    crew = slot * d.detectors + np.arange(d.detectors * awake[other])
                    matches = sum(
                        index(z, t, other, d, pool, i) < d.similarity * (1 if base else 0.7)
                        for i in crew
                    )
                    confirmed += matches >= (1 if decided else d.detectors // 2 + 1)
                out[t] = min(confirmed / len(cells), 1)
        if not np.isnan(z[t, 0, 0]):
            days += 1
            gaps += (np.minimum(np.abs(z[t, 0] - z[t, 0, 0]), 10) - gaps) / min(days, 250)
        if (t + 1) % d.renewal == 0:
            near = 1 + np.argsort(gaps[1:])[: d.cells * (1 + d.widen)]
    return out


def index(z, t, other, d, pool, i):
    stop = t + 1 - d.shift
    for kind, reference in zip((pool.signals[i], 0), pool.references[i], strict=True):
        y, x = (
            z[t + 1 - d.window : t + 1, kind, 0],
            z[stop - d.window - d.tolerance : stop, kind, other],
        )
        if np.isfinite(y).all() and np.isfinite(x).all():
            gap = distance(y, x, pool.codes[i])
            return np.exp(-reference / (2 * gap)) if gap else 0
    return np.nan


def best_split(segment):
    y, before = segment[1:], segment[:-1]
    times = np.arange(len(y))

    def squares(*more):
        return np.linalg.lstsq(np.column_stack([times**0, times, before, *more]), y)[1][0]

    fits = {k: squares(times >= k, (times >= k) * times) for k in range(10, len(y) - 4)}
    place = min(fits, key=fits.get)
    return (len(y) - 5) * np.log(squares() / fits[place]), place
