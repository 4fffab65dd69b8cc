"""Each sensor as a cell that its neighbours watch, and its surprise to them.

A window holds this row and the last `LAGS`. If Q is the inverse of the healthy windows' covariance,
then (Q x)[i] / Q[i, i] is the residual of entry i regressed on all the others. So one inverse gives
every sensor's regression. It also gives the regressions without any entries that are missing.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.compiled import kernel, vector_kernel
from tsnotes.core.tables import Floats, Ints

LAGS = 2
_FOLDS = 5
_TILE, _VECTOR = 32, 16  # rows that are multiplied at a time, and entries
#: The share taken off the covariances between sensors, and the ridge added to the variances.
_SHRINKS = [(share, 0.0) for share in (1.0, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4)]
_SHRINKS += [(1e-4, ridge) for ridge in (3.0, 1.0, 0.3, 0.1, 0.03)] + [(0.1, 0.1), (0.01, 0.01)]
_GRAIN = 0.7  # of a sensor's smallest step: the least surprise that rounding can cause


class Cells(NamedTuple):
    """The inverse covariance Q, and each residual's healthy deviation."""

    inverse: Floats
    spread: Floats


def new_state(sensors: int) -> Floats:
    """The last rows, oldest first. At the start of a run they are missing."""
    return np.full((LAGS, sensors), np.nan)


def learn(runs: list[Floats], grain: Floats) -> tuple[Cells, Floats]:
    """Fit the cells to healthy departures. Also give each fold's surprises, found without it.

    The covariance is shrunk towards sensors that follow only their own past, or towards white
    noise, in whichever way predicts the folds best. So there may be more sensors than rows.
    """
    grain, sensors = np.nan_to_num(grain, nan=1.0), len(grain)
    windows = np.concatenate([_windows(run) for run in runs])
    filled = np.concatenate([_windows(_bridged(run)) for run in runs])
    # A bridged gap blurs a tight relation, so such windows are left out if enough others remain.
    gaps = np.isnan(windows)
    used = ~gaps[:, ~gaps.all(axis=0)].any(axis=1)
    used |= used.mean() < 0.5
    filled[~used] = 0
    folds = np.array_split(np.arange(len(windows)), _FOLDS)
    grams = [filled[rows].T @ filled[rows] for rows in folds]
    whole = np.sum(grams, axis=0)
    rests = [
        (whole - gram) / (used.sum() - used[rows].sum())
        for gram, rows in zip(grams, folds, strict=True)
    ]

    def loss(shrink: tuple[float, float]) -> float:
        squares, count = np.zeros(sensors), 0
        for k in range(0, _FOLDS, 1 if sensors <= 150 else 4):  # two folds do for a wide plant
            q = np.linalg.solve(_shrunk(rests[k], shrink, grain), np.eye(len(whole), sensors))
            squares += ((filled[folds[k]] @ q / np.diag(q)) ** 2).sum(axis=0)
            count += used[folds[k]].sum()
        # The floor keeps a duplicate, which is predicted exactly, from deciding for all.
        return float(np.log(squares / max(count, 1) + np.maximum(grain**2 / 12, 1e-3)).sum())

    shrink = min(_SHRINKS, key=loss)
    inverses = [np.linalg.inv(_shrunk(rest, shrink, grain)) for rest in rests]
    sums, counts = np.empty((2, _FOLDS, sensors))
    for k, (q, rows) in enumerate(zip(inverses, folds, strict=True)):
        implied = np.diag(q)[:sensors] ** -0.5
        residuals = surprises(windows[rows], Cells(q, implied)) * implied
        sums[k], counts[k] = np.nansum(residuals**2, axis=0), (~np.isnan(residuals)).sum(axis=0)

    def spread(used: Any) -> Floats:
        seen = counts[used].sum(axis=0)
        found = np.where(seen, np.sqrt(sums[used].sum(axis=0) / np.maximum(seen, 1)), 1.0)
        return np.asarray(np.maximum(found, np.maximum(_GRAIN * grain, 1e-7)))

    unseen = [
        surprises(windows[rows], Cells(q, spread(np.arange(_FOLDS) != k)))
        for k, (q, rows) in enumerate(zip(inverses, folds, strict=True))
    ]
    cells = Cells(np.linalg.inv(_shrunk(whole / used.sum(), shrink, grain)), spread(slice(None)))
    return cells, np.concatenate(unseen)


def watch(departures: Floats, cells: Cells, state: Floats) -> Floats:
    """The `surprises` of the next rows of a stream."""
    rows = np.concatenate([state, departures])
    state[:] = rows[-LAGS:]
    return surprises(_windows(rows), cells)


def _windows(rows: Floats) -> Floats:
    return np.hstack([rows[LAGS - lag : len(rows) - lag] for lag in range(LAGS + 1)])


def _bridged(run: Floats) -> Floats:
    """With straight lines across the gaps, which is good enough for a covariance."""
    if not np.isnan(run).any():
        return run
    return np.nan_to_num(pd.DataFrame(run).interpolate(limit_area="inside").to_numpy())


def _shrunk(covariance: Floats, shrink: tuple[float, float], grain: Floats) -> Any:
    sensor = np.arange(len(covariance)) % len(grain)
    shrunk = covariance * np.where(sensor[:, None] == sensor, 1, 1 - shrink[0])
    return shrunk + np.diag(grain[sensor] ** 2 / 12 + shrink[1] + 1e-6)


def surprises(windows: Floats, cells: Cells) -> Floats:
    """Each sensor's residual over its healthy deviation; NaN where the sensor is missing."""
    windows = np.ascontiguousarray(windows)
    return _scaled(*_product(windows, cells.inverse, len(cells.spread)), windows, cells)


@kernel
def _scaled(out: Floats, gaps: Ints, windows: Floats, cells: Cells) -> Floats:
    """Turn `_product` into surprises in place, mending the rows that have `gaps`."""
    inverse, spread = cells
    (rows, width), sensors = windows.shape, len(spread)
    own = np.empty(sensors)
    for i in range(sensors):
        own[i] = 1 / (inverse[i, i] * spread[i])
    lost, count = np.empty(width, np.int64), 0
    pulls, scales = np.empty((0, width)), own
    for t in range(rows):
        if not gaps[t]:
            for i in range(sensors):
                out[t, i] *= own[i]
            continue
        missing, same = 0, True
        for j in range(width):
            if np.isnan(windows[t, j]):
                same = same and missing < count and lost[missing] == j
                lost[missing], missing = j, missing + 1
        if not same or missing != count:
            count = missing
            pulls, scales = _without(lost[:count], cells)
        for k in range(count):
            total = 0.0
            for j in range(width):
                if not np.isnan(windows[t, j]):
                    total += pulls[k, j] * windows[t, j]
            for i in range(sensors):
                out[t, i] -= pulls[k, i] * total
        for i in range(sensors):
            out[t, i] *= scales[i]
    return out


@kernel
def _without(lost: Ints, cells: Cells) -> tuple[Floats, Floats]:
    """P such that Q - P'P is the inverse covariance of the other entries; and their scales."""
    inverse, spread = cells
    pulls, scales = np.empty((len(lost), len(inverse))), np.empty(len(spread))
    for k, entry in enumerate(lost):
        row = pulls[k]
        for j in range(len(row)):
            row[j] = inverse[entry, j]
        for before in range(k):
            factor = pulls[before, entry]
            for j in range(len(row)):
                row[j] -= factor * pulls[before, j]
        root = np.sqrt(row[entry])
        for j in range(len(row)):
            row[j] /= root
    for i in range(len(spread)):
        left = inverse[i, i]
        for k in range(len(lost)):
            left -= pulls[k, i] ** 2
        # A sensor that has lost a neighbour is harder to predict, and is allowed that much more.
        extra = (1 / left - 1 / inverse[i, i]) * max(spread[i] ** 2 * inverse[i, i], 1.0)
        scales[i] = 1 / (left * np.sqrt(spread[i] ** 2 + extra))
    for entry in lost:
        if entry < len(spread):
            scales[entry] = np.nan
    return pulls, scales


@vector_kernel
def _product(windows: Floats, inverse: Floats, sensors: int) -> tuple[Floats, Ints]:
    """The first entries of Q x for each window x, with NaN as 0; and how many were NaN.

    BLAS rounds one row differently from many, and a stream must equal a batch. Here every row
    takes the same path. Four sensors and two rows share each load, a tile of rows stays in the
    cache, and zeros fill the last SIMD vector.
    """
    (rows, width), last = windows.shape, sensors - 1
    padded = -(-width // _VECTOR) * _VECTOR
    x, q = np.zeros((_TILE, padded)), np.zeros((sensors, padded))
    for i in range(sensors):
        for j in range(width):
            q[i, j] = inverse[i, j]
    out, missing = np.empty((rows + 1, sensors)), np.zeros(rows, np.int64)
    for start in range(0, rows, _TILE):
        count = min(_TILE, rows - start)
        for t in range(count):
            lost = 0
            for j in range(width):
                value = windows[start + t, j]
                x[t, j], lost = 0.0 if np.isnan(value) else value, lost + np.isnan(value)
            missing[start + t] = lost
        for i in range(0, sensors, 4):
            k, m, n = min(i + 1, last), min(i + 2, last), min(i + 3, last)
            for t in range(0, count, 2):
                a = b = c = d = e = f = g = h = 0.0
                for j in range(padded):
                    u, v = x[t, j], x[t + 1, j]
                    a, b, c, d = a + q[i, j] * u, b + q[k, j] * u, c + q[m, j] * u, d + q[n, j] * u
                    e, f, g, h = e + q[i, j] * v, f + q[k, j] * v, g + q[m, j] * v, h + q[n, j] * v
                row, after = start + t, start + t + 1
                out[row, n], out[row, m], out[row, k], out[row, i] = d, c, b, a
                out[after, n], out[after, m], out[after, k], out[after, i] = h, g, f, e
    return out[:rows], missing
