"""`AnomalyDetector`'s stages, as their equations read, for evenly spaced times with no gaps."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tsnotes.wavelets.anomaly_detector.settings import SETTINGS as S

SPANS = np.array([32, 128, 512])


def agreed(votes, dissent):
    """How far from 0 all the votes went, but for a share that dissent; and at least two of them."""
    votes = np.sort(votes[~np.isnan(votes)])
    dissenters = int(dissent * len(votes) + 1e-9)
    return np.clip(0, votes[dissenters], votes[-1 - dissenters]) if len(votes) > 1 else 0.0


def expect(past, day, dissent, days=28):
    """The day's part of a signal's next row, and the week's. A day has so many rows."""
    same_time = past[::-1][day - 1 :: day]
    daily = agreed(same_time[:days], dissent)
    return daily, agreed(same_time[6:28:7] - daily, 1 / 3)


def predict(y, day, days):
    """The forecast, the residual and the swing of each row."""
    past, means, weights = [y[0]] * S.lags, np.full(3, y[0]), np.zeros(S.lags + 2)
    errors, swings = np.full((2, len(y)), np.nan)
    moments, energy, out = np.zeros((S.lags + 3, S.lags + 3)), 0.0, []
    for t, value in enumerate(y):
        x = np.r_[past[-2 : -S.lags - 1 : -1], means] - past[-1]
        forecast, expected = past[-1] + weights @ x, sum(expect(errors[:t], day, 1 / 3, days))
        miss = value - forecast - expected
        daily, weekly = expect(swings[:t], day, 0.45, days)
        out.append(
            {
                "usual": forecast + expected,
                "residual": np.sign(miss) * max(abs(miss) - S.leeway * abs(expected), 0),
                "swing": daily + weekly,
                "weekly": weekly,
                "yesterday": swings[t - day] if t >= day else np.nan,
            }
        )
        if t:  # the first row has no pace, and so no place in a calendar
            errors[t], swings[t] = value - forecast, value - means[-1]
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
    return pd.DataFrame(out)


def spreads(fits):
    """How much noisier than usual each row's half hour had been, by the roots of the residuals."""
    out, usual_root = pd.Series(1.0, fits.index), 0.0
    roots, counts = np.zeros((2, 48))
    for seen, fit in enumerate(fits[S.warm_up - 1 :].itertuples(), 1):
        slot, floor = fit.minute // 30, np.sqrt(fit.least) / 2
        usual = max(usual_root, floor)
        own = max((counts[slot] * roots[slot] + 16 * usual) / (counts[slot] + 16), floor)
        out[fit.Index] = np.clip((own / usual) ** 2, 1 / 8, 8)
        root = min(abs(fit.residual) ** 0.5, 3 * own if usual_root else np.inf)
        counts[slot] += 1
        roots[slot] += (root - roots[slot]) / min(counts[slot], 128)
        usual_root += (root - usual_root) / min(seen, S.horizon)
    return out


def running_median(signal, first):
    """The upper median of the means of the last few blocks that had ended before each row."""
    block = signal.index // S.block
    recent = signal.groupby(block).mean().rolling(S.medians, 1)
    medians = recent.quantile(0.5, interpolation="higher").shift(fill_value=first)
    return medians.to_numpy()[block]


def channels(fits):
    """Each measure, as a function of the scale."""
    value, level, spread = fits["value"], fits["value"] - fits["swing"], spreads(fits)
    off_day = (level - running_median(level, value[0])) / spread
    off_yesterday = off_day + ((fits["swing"] - fits["yesterday"]) / spread).fillna(0)
    height = (value - running_median(value, value[0])) / spread

    def mean(signal, scale):
        return signal.rolling(scale).mean()

    def detail(signal, scale):
        return mean(signal, scale).diff(scale) / 2

    def smaller(scale):
        of_level, of_value = detail(level, scale), detail(value, scale)
        return of_level.where(of_level.abs() < of_value.abs(), of_value)

    def path(scale):
        """A series whose means at this scale differ by the smaller details."""
        steps = 2 * smaller(scale)[scale - 1 :: scale].fillna(0)
        return np.resize(steps.cumsum().to_numpy().repeat(scale), len(value))

    def beyond(side, scale):
        return np.minimum(mean(side * off_day, scale), mean(side * height, scale)).clip(lower=0)

    def off(scale):
        return np.minimum(mean(off_day, scale).abs(), mean(off_yesterday, scale).abs())

    def size(scale):
        return mean(fits["residual"].abs() ** 0.5, scale) ** 2

    return {
        "residual": lambda scale: mean(fits["residual"], scale).abs(),
        "residual for the hour": lambda scale: mean(fits["residual"] / spread, scale).abs(),
        "off the usual day": off,
        "above": lambda scale: beyond(1, scale),
        "below": lambda scale: beyond(-1, scale),
        "Haar detail": lambda scale: smaller(scale).abs(),
        "louder": size,
        "quieter": lambda scale: 1 / np.maximum(size(scale), fits["least"] / 4),
        "novelty": lambda scale: novelty(path(scale), scale)["plain"],
        "novelty as a share": lambda scale: novelty(path(scale), scale)["share"],
    }


def novelty(y, scale):
    """The distance of the last sequence of means from the nearest that it does not overlap."""
    means = y[: len(y) // scale * scale].reshape(-1, scale).mean(axis=1)[1:]
    sequences = sliding_window_view(means, S.sequence)
    sequences = sequences - sequences.mean(axis=1, keepdims=True)
    out, usual = np.full((len(y), 2), np.nan), 0.0
    for k, latest in enumerate(sequences):
        count, own = k + S.sequence, latest @ latest
        row, eighth = (count + 1) * scale, S.history // 8
        if row % S.stride == 0 and count > 2 * S.sequence:
            forgotten = eighth * max(int(np.ceil((count - S.history) / eighth)), 0)
            earlier = sequences[forgotten : k - S.sequence + 1]
            nearest = ((earlier - latest) ** 2).sum(axis=1).min()
            out[row - 1] = np.sqrt(nearest / np.array([S.sequence, max(own, usual / 4)]))
        usual += (min(own, 16 * usual or own) - usual) / min(k + 1, 1024)
    return pd.DataFrame(out, columns=["plain", "share"]).ffill()


def summaries(channel, scale):
    """By row, the logarithms of the median, 95th percentile and record of the earlier peaks."""
    logs = np.log(channel).reshape(-1, S.block)
    peaks = np.round(128 * pd.DataFrame(logs).max(axis=1).to_numpy()) / 128
    out = np.full((len(peaks), 3), np.nan)
    for block in range(len(peaks)):
        come = peaks[:block][~np.isnan(peaks[:block])]
        counted = come[: len(come) - min(S.delay, len(come) // 4)][-S.blocks :]
        if (count := len(counted)) >= np.clip(scale // 4, 2, 8):
            ranks = [count // 2, max(count // 20, min(count // 5, 2)), 0]
            out[block] = np.sort(counted)[::-1][ranks] + S.youth / count
    return out.repeat(S.block, axis=0)


def ratios(table, least):
    """By row, summary and channel, for a `table` whose columns are a measure and a scale."""
    past = {name: summaries(column.to_numpy(), name[1]) for name, column in table.items()}
    out = []
    for (measure, scale), column in table.items():
        floor = np.full(len(table), np.log(least / (4 * scale)))
        if measure in ("above", "below"):
            floor = np.fmax(floor, past["off the usual day", scale][:, 0])
        floor[:] = {"quieter": -np.inf, "novelty as a share": -4}.get(measure, floor)
        ratio = np.log(column.to_numpy())[:, None] - np.maximum(
            past[measure, scale], floor[:, None]
        )
        out.append(np.nan_to_num(ratio, nan=-1).clip(-1, 10))
    return np.stack(out, axis=2)


def fuse(found, fitted, fixed):
    """The log-odds of each row of a table whose columns are a measure, a scale and a summary."""
    softened = found / np.sqrt(1 + found.abs())

    def sums(rules):
        zero = np.zeros(len(found))
        terms = (sum((w * softened[name] for name, w in own.items()), zero) for _, own in rules)
        return np.array([bias + total for (bias, _), total in zip(rules, terms, strict=True)])

    heard = np.where(sums(fixed) > S.low_ceiling, sums(fixed), -np.inf)
    return np.maximum(np.logaddexp.reduce(sums(fitted), axis=0), heard.max(axis=0))


def rates(readings):
    """What is judged of a counter that always rises: its first readings, and then its rate."""
    steps = readings.dropna().index.to_series().diff()
    rises = readings.dropna().diff()
    judged = (rises / steps).where(rises > 0).where((rises > 0).cumsum() >= 16, readings)
    return judged.reindex(readings.index)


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
