"""Gradient boosting of symmetric trees, each of which is a TSK model with crisp sets.

A tree asks the same few questions of every sample, such as "is the step above 3?", and each
combination of answers is a rule with a constant conclusion. Such trees overfit little, grow several
times as fast as scikit-learn's, and need no second of importing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.settings import SETTINGS

Bytes = NDArray[np.uint8]
_BINS = 32
_CUTS = np.r_[0.01, np.linspace(0.03, 0.97, _BINS - 3), 0.99]  # as quantiles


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


class Grower:
    """Samples that are shuffled and cut into bins once, for any number of forests.

    The same data always gives the same forest.
    """

    def __init__(self, samples: Floats) -> None:
        self._rng = np.random.default_rng(0)
        self._order = self._rng.permutation(len(samples))  # so that any stretch is a fair sample
        columns = np.ascontiguousarray(samples[self._order].T)
        self._cuts = np.array([_cuts(column[:2000]) for column in columns])
        self._bins = _binned(columns, self._cuts)

    def grow(self, targets: Floats, trees: int, knee: float) -> Forest:
        """Fit so many trees, under Huber's loss with this `knee`."""
        rows = min(SETTINGS.split_samples, (len(targets) + 1) // 2)
        starts = self._rng.integers(len(targets) - rows + 1, size=trees)
        shape = trees, SETTINGS.depth, SETTINGS.split_features
        offers = self._rng.integers(len(self._bins), size=shape)
        rates = SETTINGS.rate, knee, SETTINGS.leaf_shrinkage
        features, places, leaves = _grow(
            self._bins, targets[self._order], starts, rows, offers, rates
        )
        return Forest(features, self._cuts[features, places], leaves)


def _cuts(values: Floats) -> Floats:
    """Thresholds half way between neighbouring values, so that rounding cannot move a sample."""
    distinct = np.unique(values.round(9))
    middles = np.append((distinct[1:] + distinct[:-1]) / 2, np.inf)
    if len(distinct) < _BINS:
        return np.pad(middles, (0, _BINS - len(middles)), "edge")
    below = np.sort(values)[(_CUTS * len(values)).astype(int)]
    return np.append(middles[middles.searchsorted(below)], np.inf)


@kernel
def _binned(columns: Floats, cuts: Floats) -> Bytes:
    bins = np.zeros(columns.shape, np.uint8)
    for feature in range(len(columns)):
        values, counts = columns[feature], bins[feature]
        for cut in cuts[feature]:
            for i in range(len(values)):
                counts[i] += np.uint8(values[i] > cut)
    return bins


@kernel
def _grow(
    bins: Bytes,
    residuals: Floats,
    starts: Ints,
    rows: int,
    offers: Ints,
    rates: tuple[float, float, float],
) -> tuple[Ints, Ints, Floats]:
    """Each tree picks its questions on some rows, from the features on offer, and fits them all."""
    rate, knee, shrinkage = rates
    trees, depth, count = offers.shape[0], offers.shape[1], len(residuals)
    features, places = np.zeros((trees, depth), np.int64), np.zeros((trees, depth), np.int64)
    leaves, leaf, pulls = np.zeros((trees, 1 << depth)), np.zeros(count, np.uint8), np.zeros(count)
    for tree in range(trees):
        for i in range(count):
            pulls[i], leaf[i] = min(max(residuals[i], -knee), knee), 0
        some = slice(starts[tree], starts[tree] + rows)
        for level in range(depth):
            best = -1.0
            for feature in offers[tree, level]:
                gain, place = _split(bins[feature][some], leaf[some], pulls[some], level, shrinkage)
                if gain > best * (1 + 1e-9):
                    best, features[tree, level], places[tree, level] = gain, feature, place
            chosen, last = bins[features[tree, level]], np.uint8(places[tree, level])
            for i in range(count):
                leaf[i] = 2 * leaf[i] + (chosen[i] > last)
        sizes = np.zeros(1 << depth)
        for i in range(count):
            leaves[tree, leaf[i]] += pulls[i]
            sizes[leaf[i]] += 1
        for k in range(1 << depth):
            leaves[tree, k] *= rate / (sizes[k] + shrinkage)
        for i in range(count):
            residuals[i] -= leaves[tree, leaf[i]]
    return features, places, leaves


@kernel
def _split(
    bins: Bytes, leaf: Bytes, pulls: Floats, level: int, shrinkage: float
) -> tuple[float, int]:
    """The most that one cut of this feature, made in every leaf, gains; and the last bin below."""
    sums, gains = np.zeros((_BINS << level, 2)), np.zeros(_BINS)
    for i in range(len(bins)):
        cell = np.uint32(leaf[i]) * np.uint32(_BINS) + np.uint32(bins[i])
        sums[cell, 0] += pulls[i]
        sums[cell, 1] += 1
    for first in range(0, len(sums), _BINS):
        for k in range(first + 1, first + _BINS):
            sums[k, 0] += sums[k - 1, 0]
            sums[k, 1] += sums[k - 1, 1]
        total, size = sums[first + _BINS - 1, 0], sums[first + _BINS - 1, 1]
        for place in range(_BINS):
            left, count = sums[first + place, 0], sums[first + place, 1]
            gains[place] += left**2 / (count + shrinkage)
            gains[place] += (total - left) ** 2 / (size - count + shrinkage)
    best = 0
    for place in range(_BINS):
        if gains[place] > gains[best] * (1 + 1e-9):
            best = place
    return gains[best], best
