"""The monitor's kernels, written from their equations."""

from itertools import groupby

import numpy as np
from scipy import stats

from tsnotes.immune.fault_monitor.settings import SETTINGS

SPAN = SETTINGS.lags + 1


def left_over(covariance, own, others):
    """The weights of a regression of one entry on some others, and its residual variance."""
    slopes = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, own])
    return slopes, covariance[own, own] - covariance[own, others] @ slopes


def choose(covariance, sensor, least_gain, size):
    own, chosen = SPAN * sensor, []
    doubted = covariance.copy()
    peers = [j for j in range(0, len(covariance), SPAN) if j != own]
    doubted[peers, peers] *= 1.01

    def grow(options, most):
        while len(chosen) < most and (free := [j for j in options if j not in (own, *chosen)]):
            rests = {j: left_over(doubted, own, [*chosen, j])[1] for j in free}
            best = min(rests, key=rests.get)
            if rests[best] >= (1 - least_gain) * left_over(doubted, own, chosen)[1]:
                break
            chosen.append(best)

    grow(peers, SETTINGS.peers)
    chosen.extend(range(own + 1, own + SPAN))
    grow(range(len(covariance)), size - 1)
    return [own, *chosen]


def residual(detectors, mode, sensor, window, noise, past):
    """The residual and its deviation."""
    entries, means, covariance, spread = (part[mode, sensor] for part in detectors)
    usable = (entries >= 0) & np.isfinite(noise[entries]) & (past | (entries % SPAN == 0))
    if not usable[0]:
        return np.nan, np.nan
    covariance = covariance + np.diag(np.where(usable, noise[entries], 0))
    others, away = np.flatnonzero(usable)[1:], window[entries] - means
    slopes, variance = left_over(covariance, 0, others)
    return away[0] - slopes @ away[others], spread * np.sqrt(variance)


def judge(values, noise, detectors, passage):
    """Each row's mode and residuals."""
    (modes, sensors), found, between = detectors.spread.shape, [], 0
    values, noise = (np.vstack([np.full((2, sensors), np.inf), x]) for x in (values, noise))
    for t in range(2, len(values)):
        window, added = (x[t - 2 : t + 1][::-1].T.ravel() for x in (values, noise))
        last, options = [mode for mode, _ in found[-2:]], []
        for m, past in np.ndindex(modes, 2):
            if not past and (modes == 1 or last == [m, m]):
                continue
            fits = [residual(detectors, m, i, window, added, bool(past)) for i in range(sensors)]
            errors, deviations = np.transpose(fits)
            scales = np.sqrt(detectors.covariance[m, :, 0, 0] + noise[t])
            logs = stats.t.logpdf(errors, 4, scale=deviations)
            logs += stats.t.logpdf(values[t], 4, detectors.means[m, :, 0], scales)
            switches = (passage and m == 0) or (last[-1:] != [m] and not between)
            cost = SETTINGS.switching * switches - np.nansum(logs)
            options.append((cost, m, list(errors / deviations)))
        between = between + 1 if passage and min(options)[1] == 0 else 0
        found.append(min(one for one in options if one[1] or between <= passage)[1:])
    return np.array([mode for mode, _ in found]), np.array([row for _, row in found])


def scores(residuals, charts, limits):
    smoothed, (drift, calm), found = np.ones((3, residuals.shape[1])), np.zeros((2, 1)), []
    weights, knee = charts.weights[:, None], SETTINGS.knee
    for raw in residuals:
        left = raw - np.clip(raw, np.minimum(drift, calm), np.maximum(drift, calm))
        squares = np.nan_to_num(left**2, nan=1)
        squares = np.where(squares > knee, knee * (1 + np.log(squares / knee + 1e-99)), squares)
        smoothed = (1 - weights) * smoothed + weights * squares
        is_open = max(found[-11:], default=0) > 1
        levels = np.linalg.norm(smoothed, 4, axis=1) / limits[int(is_open)]
        found.append(levels.max())
        smoothed *= np.minimum(SETTINGS.wind_up / levels, 1)[:, None]
        free = np.isfinite(raw) & (smoothed[-1] < 0.7 * limits[1, -1])
        steps = [np.clip((raw - one) / 33, -charts.drift, charts.drift) for one in (drift, calm)]
        drift = drift + np.where(free, steps[0], 0)
        calm = calm + np.where(free & (found[-1] <= 1), steps[1], 0)
    return np.array(found)


def change_levels(errors, least):
    """Of departures or of residuals."""
    variance, found = least, []
    for row in errors:
        usual = np.maximum(variance, least)
        found.append(np.nansum(32 * np.log(1 + row**2 / usual / 32)))
        followed = 0.99 * variance + 0.01 * np.minimum(row**2, 100 * usual)
        variance = np.where(np.isnan(row), variance, followed)
    return np.array(found)


def run_lengths(column):
    """For each row: how many equal values, or blanks, end there."""
    groups = groupby(np.nan_to_num(column, nan=np.inf))
    return np.array([count for _, group in groups for count, _ in enumerate(group, 1)])


def first_blamed(charges, alarms):
    recent, total, found = np.zeros(charges.shape[1]), np.zeros(charges.shape[1]), []
    for row, alarm in zip(charges, alarms, strict=True):
        recent = 0.85 * recent + row
        total = np.where(alarm & (recent > recent.max() / 4), 0.999 * total + row, recent)
        found.append(total.argmax() if alarm else -1)
    return found


def signature(residuals, departures):
    """Of an event that is at most 320 rows old."""
    signed, away = (x / np.sqrt(1 + np.abs(x)) for x in (residuals, np.abs(departures)))
    return np.hstack([np.abs(signed) - 0.54, signed / 2, (away - 0.54) / 2]).mean(axis=0)
