"""Which of the supposedly healthy rows to believe, and which sensors creep in them.

Each sensor is regressed on its peers in the same row. Without its own past, a lasting fault cannot
explain itself. The fit is done again without its worst rows, so that they do not hide each other.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import detectors, modes
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_PEERS = 8
_MOST_LEFT_OUT = 0.25  # of the rows; if more look faulty, that is how the plant runs


class History(NamedTuple):
    """By row: its `mode`, the sensor for which it is `faulty` or -1, and if it is `changing` mode.

    By sensor: whether it `creeps`, which is to wander in a way that its peers do not explain.
    """

    mode: Ints
    faulty: Ints
    changing: Bools
    creeps: Bools


def read(values: Floats, noise: Floats, settings: Settings) -> History:
    """Find the modes of standardised rows, and `screen` them. A faulty row has the mode -1.

    The coarse modes are screened first, since a fault could fill much of a fine one.
    """
    filled = bridged(values)
    labels, strays = modes.find(filled, noise, True, settings)
    faulty = np.full(len(values), -1)
    if labels.any():
        coarse = modes.find(filled, noise, False, settings)
        faulty = screen(values, *coarse, noise, settings, labels).faulty
    if not (kept := faulty < 0).all():
        labels, strays = modes.find(bridged(values[kept]), noise, True, settings)
    fine = screen(values[kept], labels, strays, noise, settings, labels)
    mode, changing = np.full(len(values), -1), np.zeros(len(values), bool)
    faulty[kept], changing[kept] = fine.faulty, fine.changing
    mode[faulty < 0] = modes.in_order(labels[fine.faulty < 0])
    return History(mode, faulty, changing, fine.creeps)


def bridged(values: Floats) -> Floats:
    """With straight lines across the gaps, which is good enough for a covariance."""
    if not np.isnan(values).any():
        return values
    return np.nan_to_num(pd.DataFrame(values).interpolate(limit_direction="both").to_numpy())


def complete(gaps: Bools) -> Bools:
    """The rows without gaps, which would blur a tight relation; or all, if those are too few."""
    whole = ~gaps[:, gaps.mean(axis=0) < 0.5].any(axis=1)
    return np.asarray(whole | (whole.mean() < 0.5))


def screen(
    values: Floats, labels: Ints, strays: Bools, noise: Floats, settings: Settings, fine: Ints
) -> History:
    """Look through standardised rows, given their modes. A move between `fine` ones is no fault."""
    rows, sensors, span = *values.shape, 2 * SETTINGS.stretch + 1
    trusted = ~strays
    for _ in range(2):
        misfits = _misfits(values, labels, trusted, noise)
        misfits -= np.sort(misfits, axis=0)[rows // 2]
        sizes = np.abs(misfits)
        lasting = ndimage.uniform_filter1d(np.minimum(sizes, 1e3), SETTINGS.stretch, axis=0)
        usual = np.maximum(np.quantile(lasting[:: SETTINGS.stretch // 2], 0.8, axis=0), 0.5)
        worst = (lasting / usual).max(axis=1)
        trusted = worst <= np.quantile(worst, 1 - SETTINGS.rare)
    sizes /= usual
    faulty = ndimage.binary_dilation(_lasting(misfits / usual, settings.outlier), np.ones(span))
    odd = ndimage.binary_dilation(sizes.max(axis=1) > 1.5 * SETTINGS.outlier, np.ones(3))
    changing = np.zeros(rows, bool)
    for part in stretches(odd | faulty):
        before, after = fine[max(part.start - 1, 0)], fine[min(part.stop, rows - 1)]
        changing[part] = before != after and part.stop - part.start < 0.03 * rows + span
    faulty &= ~changing
    blamed = np.full(rows, -1)
    for part in stretches(faulty) if faulty.mean() <= _MOST_LEFT_OUT else ():
        blamed[part] = np.log1p(sizes[part]).sum(axis=0).reshape(2, -1).sum(axis=0).argmax()
    calm = misfits[(blamed < 0) & ~changing, :sensors]
    calm, lag = calm - calm.mean(axis=0), max(len(calm) // 40, 5)
    memory = (calm[lag:] * calm[:-lag]).sum(axis=0) / ((calm[lag:] ** 2).sum(axis=0) + 1e-9)
    return History(labels, blamed, changing, memory > SETTINGS.wander)


def _lasting(misfits: Floats, outlier: float) -> Bools:
    """Whether most rows nearby are outliers, or else their mean is one among such means.

    A fault stands apart. If more rows come halfway to the limit than pass it, they are only the
    tail of a relation that is not quite straight.
    """
    span = 2 * SETTINGS.stretch + 1
    shares = ndimage.uniform_filter1d((np.abs(misfits) > outlier) / 0.6, span, axis=0)
    means = np.abs(ndimage.uniform_filter1d(misfits.clip(-outlier, outlier), span, axis=0))
    usual = np.maximum(np.quantile(means[:: SETTINGS.stretch], 0.8, axis=0), 0.35)
    levels = np.maximum(shares, means / usual / (outlier + 1))
    apart = 2 * (levels > 1).sum(axis=0) > (levels > 0.6).sum(axis=0)
    levels = levels[:, apart].max(axis=1, initial=0)
    return np.asarray(ndimage.binary_propagation(levels > 1, mask=levels > 0.6))


def stretches(flags: Bools) -> list[slice]:
    """The runs of true values."""
    return [part for (part,) in ndimage.find_objects(ndimage.label(flags)[0])] if len(flags) else []


def _misfits(values: Floats, labels: Ints, trusted: Bools, noise: Floats) -> Floats:
    """Each sensor's residual from its peers, and then its departure from its mode's mean."""
    out = np.empty((len(values), 2 * values.shape[1]))
    for mode in np.unique(labels):
        gaps, part = np.isnan(values[labels == mode]), bridged(values[labels == mode])
        used = trusted[labels == mode] & complete(gaps)
        sample = part[used] if used.mean() >= 0.4 else part
        means, covariance = sample.mean(axis=0), np.cov(sample.T, bias=True) + np.diag(noise)
        near = detectors.candidates(covariance)
        fitted = detectors.of_one_mode(covariance, means, near, len(sample) + 1, _PEERS + 1)
        weights = np.zeros(covariance.shape)
        for i, entries in enumerate(fitted.entries[0]):
            count = (entries >= 0).sum()
            inverse = np.linalg.inv(fitted.covariance[0, i, :count, :count])[0]
            weights[entries[:count], i] = inverse / np.sqrt(inverse[0])
        away = part - means
        misfits = np.hstack([away @ weights, away / np.sqrt(np.diag(covariance))])
        if gaps.any():  # what rests on a bridged reading is no evidence
            misfits[np.hstack([gaps * 1.0 @ np.abs(weights) > 0.5, gaps])] = 0
        out[labels == mode] = misfits
    return out
