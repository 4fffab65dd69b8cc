"""The local detectors: in each mode, each sensor is regressed on the few readings that explain it.

A window holds each sensor's last `SPAN` readings, newest first, so entry j belongs to sensor
j // SPAN. A detector keeps the covariance of its own few entries, and no weights. A coarse reading
adds to its variance there, and a missing one is struck out. So the weights always suit the data.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.fault_monitor.settings import SETTINGS

SPAN = SETTINGS.lags + 1
_DOUBT = 0.01  # of a peer's variance, so that an exact twin leaves room for a stand-in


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
    count = SETTINGS.candidates
    count = count if len(likeness) <= count else count // 2  # a wide plant needs the time more
    count = min(count, len(likeness))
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
    count = near.shape[1] * (len(covariance) // len(near))
    chosen = np.full((len(near), size), -1)
    scratch = np.empty(count, np.int64), np.empty(count), np.empty(count), np.empty((size, count))
    _select(covariance, near, least_gain, scratch, chosen)
    return chosen


@in_place_kernel
def _select(
    covariance: Floats,
    near: Ints,
    least_gain: float,
    scratch: tuple[Ints, Floats, Floats, Floats],
    chosen: Ints,
) -> None:
    (sensors, width), span = near.shape, len(covariance) // len(near)
    entry, left, link, factor = scratch
    size, count = factor.shape
    peers = SETTINGS.peers if span > 1 else size
    for i in range(sensors):
        for a in range(count):  # the same row first, then each lag
            entry[a] = j = near[i, a % width] * span + a // width
            left[a], link[a] = (
                covariance[j, j] * (1 + _DOUBT * (a < width)),
                covariance[i * span, j],
            )
        chosen[i, 0], unexplained, left[0], lag = i * span, link[0], 0.0, 0
        for k in range(1, size):
            best = -1
            if not lag and k <= peers:
                best = _most_useful(link[:width], left, least_gain * unexplained)
            if best < 0:
                lag += 1
                best = (
                    lag * width
                    if lag < span
                    else _most_useful(link, left, least_gain * unexplained)
                )
            if best < 0:
                break
            # One step of a Cholesky factorisation takes the new input out of all the others.
            for a in range(count):
                factor[k, a] = covariance[entry[best], entry[a]]
            for before in range(1, k):
                pull = factor[before, best]
                for a in range(count):
                    factor[k, a] -= pull * factor[before, a]
            root = np.sqrt(left[best])
            slope = link[best] / root
            for a in range(count):
                factor[k, a] /= root
                left[a], link[a] = left[a] - factor[k, a] ** 2, link[a] - slope * factor[k, a]
            chosen[i, k], left[best], unexplained = entry[best], 0.0, unexplained - slope**2


@inlined
def _most_useful(link: Floats, left: Floats, gain: float) -> int:
    """The candidate that would explain most variance, if that is more than `gain`; or else -1."""
    best = -1
    for a in range(len(link)):
        if left[a] > 0 and link[a] ** 2 > gain * left[a]:
            best, gain = a, link[a] ** 2 / left[a]
    return best


def room_to_solve(detectors: Detectors) -> tuple[Ints, Floats]:
    """The scratch space of `solve`."""
    size = detectors.entries.shape[2]
    return np.empty(size, np.int64), np.empty((size, size))


@inlined
def solve(
    detectors: Detectors,
    mode: int,
    sensor: int,
    noise: Floats,
    past: bool,
    weights: Floats,
    room: tuple[Ints, Floats],
) -> Any:
    """Fill in the `weights` that turn a window into a residual of variance 1. Give its offset.

    `noise` is each entry's added variance. Without the `past`, only the newest row is used. The
    offset is NaN if the sensor itself is missing.
    """
    entries, spread = detectors.entries[mode, sensor], detectors.spread[mode, sensor]
    for k in range(len(weights)):
        weights[k] = 0.0
    if noise[entries[0]] == np.inf or np.isnan(spread):
        return np.nan
    used, factor = room
    count = 0
    for k in range(len(entries) - 1, -1, -1):
        if entries[k] >= 0 and noise[entries[k]] < np.inf and (past or entries[k] % SPAN == 0):
            used[count], count = k, count + 1
    # With the sensor last, the last row of the inverse Cholesky factor gives its residual.
    offset = 0.0
    for a in range(count):
        for b in range(a + 1):
            rest = detectors.covariance[mode, sensor, used[a], used[b]]
            for c in range(b):
                rest -= factor[a, c] * factor[b, c]
            if a == b:
                factor[a, a] = np.sqrt(max(rest + noise[entries[used[a]]], 1e-14))
            else:
                factor[a, b] = rest / factor[b, b]
    for a in range(count - 1, -1, -1):
        rest = 1 / spread if a == count - 1 else 0.0
        for b in range(a + 1, count):
            rest -= factor[b, a] * weights[used[b]]
        weights[used[a]] = rest / factor[a, a]
        offset += weights[used[a]] * detectors.means[mode, sensor, used[a]]
    return offset
