"""The local detectors: in each mode, each sensor is regressed on the few readings that explain it.

A window holds each sensor's last `SPAN` readings, newest first, so entry j belongs to sensor
j // SPAN. A detector keeps the covariance of its own few entries, from which `weights` are solved.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.fault_monitor.settings import SETTINGS

SPAN = SETTINGS.lags + 1


class Detectors(NamedTuple):
    """Arrays by mode, then by sensor.

    Attributes
    ----------
    entries : ndarray
        Those of the window that it uses, the sensor's own reading first; -1 for none.
    means, covariance : ndarray
        Of those entries, in standardised units.
    spread : ndarray
        Its residual's size on unseen rows, over what the covariance implies. NaN if not in use.
    """

    entries: Ints
    means: Floats
    covariance: Floats
    spread: Floats


def windows(values: Any, rows: Ints) -> Any:
    """The window of each of these rows. The first row stands in for any before it."""
    lagged = [values[np.maximum(rows - lag, 0)] for lag in range(SPAN)]
    return np.stack(lagged, axis=2).reshape(len(rows), -1)


def candidates(covariance: Floats) -> Ints:
    """For each sensor: itself, and then the others that are most correlated with it."""
    likeness = np.abs(covariance) / np.sqrt(np.diag(covariance))
    np.fill_diagonal(likeness, np.inf)
    is_wide = len(likeness) > SETTINGS.candidates  # it needs the time more than the choice
    count = SETTINGS.candidates // 2 if is_wide else len(likeness)
    best = np.argpartition(-likeness, count - 1, axis=1)[:, :count]
    order = np.argsort(-np.take_along_axis(likeness, best, axis=1), axis=1, kind="stable")
    return np.take_along_axis(best, order, axis=1)


def of_one_mode(covariance: Floats, means: Floats, near: Ints, rows: float, size: int) -> Detectors:
    """Detectors of at most `size` entries, from the moments of so many windows."""
    entries = _choose(covariance, near, SETTINGS.penalty * np.log(rows) / rows, size)
    local = covariance[entries[:, :, None], entries[:, None, :]]
    return Detectors(entries[None], means[entries][None], local[None], np.ones((1, len(near))))


def joined(parts: list[Detectors]) -> Detectors:
    """The modes of all the parts."""
    return Detectors(*map(np.concatenate, zip(*parts, strict=True)))


def _choose(covariance: Floats, near: Ints, least_gain: float, size: int) -> Ints:
    """Forward selection: a few peers in the same row, the sensor's own past, then anything else.

    The peers come first since they must do alone after a gap or a change of mode. A `covariance`
    of single rows, not windows, gives only peers.
    """
    span = len(covariance) // len(near)
    options = np.hstack([near * span + lag for lag in range(span)])
    chosen = np.full((len(near), size), -1)
    room = np.empty((size + 2, options.shape[1]))
    _select(covariance, options, span, least_gain, room[0], room[1], room[2:], chosen)
    return chosen


@in_place_kernel
def _select(
    covariance: Floats,
    options: Ints,
    span: int,
    least_gain: float,
    left: Floats,
    link: Floats,
    factor: Floats,
    chosen: Ints,
) -> None:
    """Each option has some variance `left`, and a `link`: its covariance with the sensor."""
    size, count = factor.shape
    width = count // span
    most_peers = SETTINGS.peers if span > 1 else size
    for sensor, entries in enumerate(options):
        for a, entry in enumerate(entries):
            doubt = SETTINGS.doubt if a < width else 0.0
            left[a] = covariance[entry, entry] * (1 + doubt)
            link[a] = covariance[entries[0], entry]
        chosen[sensor, 0] = entries[0]
        left[0] = 0.0
        unexplained = link[0]
        lag = 0
        for k in range(1, size):
            best = -1
            if lag == 0 and k <= most_peers:
                best = _most_useful(link[:width], left, least_gain * unexplained)
            if best < 0 and lag + 1 < span:
                lag += 1
                best = lag * width
            if best < 0:
                best = _most_useful(link, left, least_gain * unexplained)
            if best < 0:
                break
            chosen[sensor, k] = entries[best]
            for a in range(count):
                factor[k, a] = covariance[entries[best], entries[a]]
            unexplained -= _take_out(best, factor, k, left, link)


@inlined
def _take_out(best: int, factor: Floats, step: int, left: Floats, link: Floats) -> float:
    """One step of a Cholesky factorisation, which regresses the new input out of all the options.

    It gives the variance of the sensor that this explains.
    """
    for before in range(1, step):
        pull = factor[before, best]
        for a in range(len(left)):
            factor[step, a] -= pull * factor[before, a]
    root = np.sqrt(left[best])
    slope = link[best] / root
    for a in range(len(left)):
        factor[step, a] /= root
        left[a] -= factor[step, a] ** 2
        link[a] -= slope * factor[step, a]
    left[best] = 0.0
    return float(slope**2)


@inlined
def _most_useful(link: Floats, left: Floats, gain: float) -> int:
    """The candidate that would explain most variance, if that is more than `gain`; or else -1."""
    best = -1
    for a in range(len(link)):
        if left[a] > 0 and link[a] ** 2 > gain * left[a]:
            best, gain = a, link[a] ** 2 / left[a]
    return best
