"""Gradient boosting of symmetric trees, each of which is a TSK model with crisp sets.

A tree asks the same few questions of every sample, such as "is the step above 3?", and each
combination of answers is a rule with a constant conclusion. Such trees overfit little, grow several
times as fast as scikit-learn's, and need no second of importing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.settings import SETTINGS

Bytes = NDArray[np.uint8]
_BINS = 32
_CUTS = np.r_[0.01, np.linspace(0.03, 0.97, _BINS - 3), 0.99]  # as quantiles
_CUT_SAMPLES = 2000
#: A tally is one integer, so that one addition keeps it. Its low bits count some samples, and the
#: rest sum their pulls, in units of which the largest pull has about `_PULL_UNITS`.
_COUNT_BITS = 16
_COUNT_MASK = 2**_COUNT_BITS - 1
_PULL_UNITS = 2.0**28


class Forest(NamedTuple):
    """Trees, which ask whether one of the `features` is beyond one of the `places` in its `cuts`.

    The questions are by tree and depth, and the `leaves` by tree and answers.
    """

    cuts: Floats
    features: Ints
    places: Ints
    leaves: Floats

    def predict(self, samples: Floats) -> Floats:
        """The sum of the trees' conclusions for each row."""
        total, leaf = np.zeros(len(samples)), np.empty(len(samples), np.uint8)
        _predict(_binned(samples, self.cuts), self.features, self.places, self.leaves, leaf, total)
        return total


class _Scratch(NamedTuple):
    """Room for growing a forest."""

    leaf: Bytes  # of each sample
    marks: Ints  # the tally of each sample alone
    tallies: Ints  # by leaf and bin, for each of two features
    gains: Floats  # of a cut after each bin


class Grower:
    """Samples that are shuffled and cut into bins once, for any number of forests.

    The same data always gives the same forest. To regrow a forest, pass its `cuts`. There must be
    fewer than 65,536 samples, which is as many as a tally can count.
    """

    def __init__(self, samples: Floats, cuts: Floats | None = None) -> None:
        self._rng = np.random.default_rng(0)
        self._order = self._rng.permutation(len(samples))  # so that any stretch is a fair sample
        if cuts is None:
            ordered = np.sort(samples.T[:, self._order[:_CUT_SAMPLES]])
            cuts = np.array([_cuts(values) for values in ordered])
        self._cuts = cuts
        self._bins = _binned(samples, cuts).take(self._order, axis=1)

    def grow(
        self, targets: Floats, trees: int, knee: float, earlier: Forest | None = None
    ) -> Forest:
        """Fit so many trees, under Huber's loss with this `knee`.

        The first trees ask the questions of an `earlier` forest, and only conclude anew. That
        saves most of the work, which is the search for questions.
        """
        rows = min(SETTINGS.split_samples, (len(targets) + 1) // 2)
        starts = self._rng.integers(len(targets) - rows + 1, size=trees)
        shape = trees, SETTINGS.depth, SETTINGS.split_features
        offers = self._rng.integers(len(self._bins), size=shape)
        features, places = np.zeros((2, trees, SETTINGS.depth), np.int64)
        leaves = np.zeros((trees, 2**SETTINGS.depth))
        kept = 0 if earlier is None else round(SETTINGS.kept_questions * trees)
        if earlier is not None:
            features[:kept], places[:kept] = earlier.features[:kept], earlier.places[:kept]
        scratch = _Scratch(
            leaf=np.empty(len(targets), np.uint8),
            marks=np.empty(len(targets), np.int64),
            tallies=np.empty((2, _BINS * leaves.shape[1]), np.int64),
            gains=np.empty(_BINS),
        )
        unit = max(min(knee, np.abs(targets).max()), 1e-100) / _PULL_UNITS
        residuals = targets[self._order] / unit
        rates = SETTINGS.rate, knee / unit, SETTINGS.leaf_shrinkage
        search, out = (kept, rows, starts, offers), (features, places, leaves)
        _grow(self._bins, residuals, search, rates, scratch, out)
        return Forest(self._cuts, features, places, leaves * unit)


def _cuts(ordered: Floats) -> Floats:
    """Thresholds half way between neighbouring values, so that rounding cannot move a sample."""
    rounded = ordered.round(9)
    rises = np.flatnonzero(rounded[1:] > rounded[:-1])
    middles = (rounded[rises] + rounded[rises + 1]) / 2
    chosen = np.arange(len(middles))
    if len(middles) >= _BINS - 1:
        chosen = middles.searchsorted(ordered[(_CUTS * len(ordered)).astype(int)])
        chosen = chosen[chosen < len(middles)]
    cuts = np.full(_BINS, np.inf)
    cuts[: len(chosen)] = middles[chosen]
    return cuts


def _binned(samples: Floats, cuts: Floats) -> Bytes:
    """The number of its feature's cuts that each value is above, by feature and sample."""
    columns = np.ascontiguousarray(samples.T)
    bins = np.empty(columns.shape, np.uint8)
    _bin(columns, cuts, bins)
    return bins


@in_place_kernel
def _bin(columns: Floats, cuts: Floats, bins: Bytes) -> None:
    for feature in range(len(columns)):
        for i in range(columns.shape[1]):
            count = 0
            for k in range(_BINS):
                count += columns[feature, i] > cuts[feature, k]
            bins[feature, i] = count


@in_place_kernel
def _predict(
    bins: Bytes, features: Ints, places: Ints, leaves: Floats, leaf: Bytes, total: Floats
) -> None:
    for tree in range(len(leaves)):
        for level in range(features.shape[1]):
            _answer(bins[features[tree, level]], places[tree, level], level, leaf)
        for i in range(len(leaf)):
            total[i] += leaves[tree, leaf[i]]


@in_place_kernel
def _grow(
    bins: Bytes,
    residuals: Floats,
    search: tuple[int, int, Ints, Ints],
    rates: tuple[float, float, float],
    scratch: _Scratch,
    out: tuple[Ints, Ints, Floats],
) -> None:
    """Each tree picks its questions on some rows, from the features on offer, and fits them all."""
    kept, rows, starts, offers = search
    rate, knee, shrinkage = rates
    features, places, leaves = out
    leaf, marks, tallies, gains = scratch
    for tree in range(len(leaves)):
        for i in range(len(residuals)):
            pull = min(max(residuals[i], -knee), knee)
            marks[i] = (np.int64(pull) << _COUNT_BITS) + 1
            leaf[i] = 0
        some = slice(starts[tree], starts[tree] + rows)
        pairs = 0 if tree < kept else offers.shape[2] // 2  # of features, to search
        for level in range(features.shape[1]):
            best = -1.0
            for k in range(pairs):
                pair = offers[tree, level, 2 * k], offers[tree, level, 2 * k + 1]
                first, second = bins[pair[0]][some], bins[pair[1]][some]
                _tally(first, second, leaf[some], marks[some], level, tallies)
                for side in range(2):
                    gain, place = _split(tallies[side], level, shrinkage, gains)
                    if gain > best * (1 + 1e-9):
                        best, features[tree, level], places[tree, level] = gain, pair[side], place
            _answer(bins[features[tree, level]], places[tree, level], level, leaf)
        _conclude(leaf, marks, rate, shrinkage, tallies[0], leaves[tree], residuals)


@inlined
def _answer(bins: Bytes, place: int, level: int, leaf: Bytes) -> None:
    """Send each sample down one level, by whether its bin is beyond the `place`."""
    last, shift = np.uint8(place), np.uint8(2 if level else 0)  # the root forgets the last tree
    for i in range(len(leaf)):
        leaf[i] = shift * leaf[i] + (bins[i] > last)


@inlined
def _conclude(
    leaf: Bytes,
    marks: Ints,
    rate: float,
    shrinkage: float,
    tallies: Ints,
    leaves: Floats,
    residuals: Floats,
) -> None:
    """Give each of a tree's leaves its shrunken mean pull, and take that from the residuals."""
    for k in range(len(leaves)):
        tallies[k] = 0
    for i in range(len(leaf)):
        tallies[leaf[i]] += marks[i]
    for k in range(len(leaves)):
        leaves[k] = rate * (tallies[k] >> _COUNT_BITS) / ((tallies[k] & _COUNT_MASK) + shrinkage)
    for i in range(len(leaf)):
        residuals[i] -= leaves[leaf[i]]


@inlined
def _tally(
    first: Bytes, second: Bytes, leaf: Bytes, marks: Ints, level: int, tallies: Ints
) -> None:
    """Tally the samples in each bin of each leaf at this level, for two features in one pass."""
    for cell in range(_BINS << level):
        tallies[0, cell] = tallies[1, cell] = 0
    for i in range(len(leaf)):
        start, mark = np.uint32(leaf[i]) * np.uint32(_BINS), marks[i]
        tallies[0, start + np.uint32(first[i])] += mark
        tallies[1, start + np.uint32(second[i])] += mark


@inlined
def _split(tallies: Ints, level: int, shrinkage: float, gains: Floats) -> tuple[float, int]:
    """The most that one cut of a feature, made in every leaf, gains; and the last bin below."""
    for place in range(_BINS):
        gains[place] = 0.0
    for start in range(0, _BINS << level, _BINS):
        below, whole = tallies[start : start + _BINS], 0
        for place in range(_BINS):
            whole += below[place]
            below[place] = whole
        for place in range(len(below)):
            gains[place] += _worth(below[place], shrinkage)
            gains[place] += _worth(whole - below[place], shrinkage)
    best = 0
    for place in range(_BINS):
        if gains[place] > gains[best] * (1 + 1e-9):
            best = place
    return gains[best], best


@inlined
def _worth(tally: int, shrinkage: float) -> float:
    """How much a leaf of these samples lowers their squared error."""
    return float(tally >> _COUNT_BITS) ** 2 / ((tally & _COUNT_MASK) + shrinkage)
