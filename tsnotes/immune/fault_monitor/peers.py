"""How far each healthy reading is from what its peers in the same row predict.

Without its own past, a lasting fault cannot explain itself. These misfits show which rows look
faulty, which sensors creep, and which follow a curve.
"""

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import detectors
from tsnotes.immune.fault_monitor.settings import SETTINGS

_PEERS = 8
_WANDER_LAGS = 40  # so many lags of the autocorrelation that shows creep make up the history
_LEAST_LAG = 5


def misfits(values: Floats, labels: Ints, trusted: Bools, noise: Floats) -> tuple[Floats, Floats]:
    """In deviations, by a fit to the `trusted` rows of each mode; and those deviations."""
    out, deviations = np.empty(values.shape), np.empty(values.shape)
    for mode in np.unique(labels):
        rows = labels == mode
        gaps, part = np.isnan(values[rows]), bridged(values[rows])
        used = trusted[rows] & complete(gaps)
        sample = part[used] if used.mean() >= SETTINGS.trusted / 2 else part
        weights = _weights(sample, noise)
        rests_on_a_gap = gaps * 1.0 @ np.abs(weights) > 0.5 if gaps.any() else False
        out[rows] = np.where(rests_on_a_gap, 0.0, (part - sample.mean(axis=0)) @ weights)
        deviations[rows] = 1 / np.diag(weights)
    return out, deviations


def _weights(sample: Floats, noise: Floats) -> Floats:
    """A column for each sensor, which turns a centred row into its misfit."""
    covariance = np.cov(sample.T, bias=True) + np.diag(noise)
    near, means = detectors.candidates(covariance), np.zeros(len(noise))
    fitted = detectors.of_one_mode(covariance, means, near, len(sample) + 1, _PEERS + 1)
    weights = np.zeros(covariance.shape)
    for i, entries in enumerate(fitted.entries[0]):
        count = (entries >= 0).sum()
        inverse = np.linalg.inv(fitted.covariance[0, i, :count, :count])[0]
        weights[entries[:count], i] = inverse / np.sqrt(inverse[0])
    return weights


def wanders(errors: Floats) -> Bools:
    """Whether each sensor's misfit is still like itself after a long lag."""
    errors = errors - errors.mean(axis=0)
    lag = max(len(errors) // _WANDER_LAGS, _LEAST_LAG)
    products = (errors[lag:] * errors[:-lag]).sum(axis=0)
    squares = (errors[lag:] ** 2 + SETTINGS.noise).sum(axis=0)
    return np.asarray(products > SETTINGS.wander * squares)


def bridged(values: Floats) -> Floats:
    """With straight lines across the gaps, which is good enough for a covariance."""
    if not np.isnan(values).any():
        return values
    return np.nan_to_num(pd.DataFrame(values).interpolate(limit_direction="both").to_numpy())


def complete(gaps: Bools) -> Bools:
    """The rows without gaps, which would blur a tight relation; or all, if those are too few."""
    whole = ~gaps[:, gaps.mean(axis=0) < 0.5].any(axis=1)
    return np.asarray(whole | (whole.mean() < 0.5))
