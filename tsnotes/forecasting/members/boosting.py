"""Gradient boosting of symmetric trees, each of which is a TSK model with crisp sets.

A tree asks the same few questions of every sample, such as "is the step above 3?", and each
combination of answers is a rule with a constant conclusion. Such trees overfit little, grow several
times as fast as scikit-learn's, and need no second of importing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.settings import SETTINGS

Bytes = NDArray[np.uint8]
_BINS = 32
_CUTS = np.r_[0.01, np.linspace(0.03, 0.97, _BINS - 3), 0.99]  # as quantiles
_CELL = np.dtype([("pull", "f8"), ("count", "f8")], align=True)  # the totals of some samples


class Forest(NamedTuple):
    """The `features` asked about and their `thresholds`, by tree and depth; and the `leaves`."""

    features: Ints
    thresholds: Floats
    leaves: Floats

    def predict(self, samples: Floats) -> Floats:
        """The sum of the trees' conclusions for each row."""
        total, columns = np.zeros(len(samples)), np.ascontiguousarray(samples.T)
        places = 2 ** np.arange(self.features.shape[1], dtype=np.uint8)[::-1, None]
        for features, thresholds, leaves in zip(*self, strict=True):
            answers = columns[features] > thresholds[:, None]
            total += leaves[(answers * places).sum(axis=0, dtype=np.uint8)]
        return total


class _Scratch(NamedTuple):
    """Room for growing a forest."""

    leaf: Bytes  # of each sample
    pulls: Floats  # each sample's residual, cut off at the knee
    sizes: Floats  # the samples, by tree and leaf
    cells: Any  # by leaf and bin
    gains: Floats  # of a cut after each bin


class Grower:
    """Samples that are shuffled and cut into bins once, for any number of forests.

    The same data always gives the same forest.
    """

    def __init__(self, samples: Floats) -> None:
        self._rng = np.random.default_rng(0)
        self._order = self._rng.permutation(len(samples))  # so that any stretch is a fair sample
        columns = np.ascontiguousarray(samples[self._order].T)
        self._cuts = np.array([_cuts(column[:2000]) for column in columns])
        self._bins = np.zeros(columns.shape, np.uint8)
        _bin(columns, self._cuts, self._bins)

    def grow(self, targets: Floats, trees: int, knee: float) -> Forest:
        """Fit so many trees, under Huber's loss with this `knee`."""
        rows = min(SETTINGS.split_samples, (len(targets) + 1) // 2)
        starts = self._rng.integers(len(targets) - rows + 1, size=trees)
        shape = trees, SETTINGS.depth, SETTINGS.split_features
        offers = self._rng.integers(len(self._bins), size=shape)
        rates = SETTINGS.rate, knee, SETTINGS.leaf_shrinkage
        features, places = np.zeros((2, trees, SETTINGS.depth), np.int64)
        leaves = np.zeros((trees, 2**SETTINGS.depth))
        scratch = _Scratch(
            leaf=np.empty(len(targets), np.uint8),
            pulls=np.empty(len(targets)),
            sizes=np.zeros(leaves.shape),
            cells=np.empty(_BINS * leaves.shape[1], _CELL),
            gains=np.empty(_BINS),
        )
        out = features, places, leaves
        _grow(self._bins, targets[self._order], starts, rows, offers, rates, scratch, out)
        return Forest(features, self._cuts[features, places], leaves)


def _cuts(values: Floats) -> Floats:
    """Thresholds half way between neighbouring values, so that rounding cannot move a sample."""
    distinct = np.unique(values.round(9))
    middles = np.append((distinct[1:] + distinct[:-1]) / 2, np.inf)
    if len(distinct) < _BINS:
        return np.pad(middles, (0, _BINS - len(middles)), "edge")
    below = np.sort(values)[(_CUTS * len(values)).astype(int)]
    return np.append(middles[middles.searchsorted(below)], np.inf)


@in_place_kernel
def _bin(columns: Floats, cuts: Floats, bins: Bytes) -> None:
    """Add to `bins` the number of its feature's cuts that each value is above."""
    for feature in range(len(columns)):
        values, counts = columns[feature], bins[feature]
        for k in range(_BINS):
            cut = cuts[feature, k]
            for i in range(len(values)):
                counts[i] += np.uint8(values[i] > cut)


@in_place_kernel
def _grow(
    bins: Bytes,
    residuals: Floats,
    starts: Ints,
    rows: int,
    offers: Ints,
    rates: tuple[float, float, float],
    scratch: _Scratch,
    out: tuple[Ints, Ints, Floats],
) -> None:
    """Each tree picks its questions on some rows, from the features on offer, and fits them all."""
    rate, knee, shrinkage = rates
    trees, depth, count = offers.shape[0], offers.shape[1], len(residuals)
    features, places, leaves = out
    leaf, pulls, sizes, cells, gains = scratch
    for tree in range(trees):
        for i in range(count):
            pulls[i], leaf[i] = min(max(residuals[i], -knee), knee), 0
        some = slice(starts[tree], starts[tree] + rows)
        for level in range(depth):
            best = -1.0
            for feature in offers[tree, level]:
                _tally(bins[feature][some], leaf[some], pulls[some], level, cells)
                gain, place = _split(cells, level, shrinkage, gains)
                if gain > best * (1 + 1e-9):
                    best, features[tree, level], places[tree, level] = gain, feature, place
            chosen, last = bins[features[tree, level]], np.uint8(places[tree, level])
            for i in range(count):
                leaf[i] = 2 * leaf[i] + (chosen[i] > last)
        _conclude(leaf, pulls, rate, shrinkage, sizes[tree], leaves[tree], residuals)


@inlined
def _conclude(
    leaf: Bytes,
    pulls: Floats,
    rate: float,
    shrinkage: float,
    sizes: Floats,
    leaves: Floats,
    residuals: Floats,
) -> None:
    """Give each of a tree's leaves its shrunken mean pull, and take that from the residuals."""
    for i in range(len(leaf)):
        own = leaf[i]
        leaves[own] += pulls[i]
        sizes[own] += 1
    for k in range(len(leaves)):
        leaves[k] *= rate / (sizes[k] + shrinkage)
    for i in range(len(leaf)):
        residuals[i] -= leaves[leaf[i]]


@inlined
def _tally(bins: Bytes, leaf: Bytes, pulls: Floats, level: int, cells: Any) -> None:
    """Sum the pulls, and count the samples, in each bin of each leaf at this level."""
    for cell in range(_BINS << level):
        cells[cell].pull = cells[cell].count = 0.0
    for i in range(len(bins)):
        own = np.uint32(leaf[i]) * np.uint32(_BINS) + np.uint32(bins[i])
        cells[own].pull += pulls[i]
        cells[own].count += 1


@inlined
def _split(cells: Any, level: int, shrinkage: float, gains: Floats) -> tuple[float, int]:
    """The most that one cut of a feature, made in every leaf, gains; and the last bin below."""
    for place in range(_BINS):
        gains[place] = 0.0
    for first in range(0, _BINS << level, _BINS):
        for k in range(first + 1, first + _BINS):
            cells[k].pull += cells[k - 1].pull
            cells[k].count += cells[k - 1].count
        total, size = cells[first + _BINS - 1].pull, cells[first + _BINS - 1].count
        for place in range(_BINS):
            left, count = cells[first + place].pull, cells[first + place].count
            gains[place] += left**2 / (count + shrinkage)
            gains[place] += (total - left) ** 2 / (size - count + shrinkage)
    best = 0
    for place in range(_BINS):
        if gains[place] > gains[best] * (1 + 1e-9):
            best = place
    return gains[best], best
