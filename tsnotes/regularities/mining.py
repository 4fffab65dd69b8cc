"""The search for constant regularities on the segments of a bundle.

A mask is judged by its evidence: the probability that it gives the segment's targets, when each
tuple of inputs has its own unknown odds. A larger mask spreads the data thinner, so it wins only
if it predicts better by more than luck would. That is the guard against overfitting.

A mask with more odds to estimate than there are rows learns little, and has about the evidence of a
blind guess. On noise with many symbols that beats the empty mask, which pays for what it learns. So
for a target of more than three symbols, such a mask must also beat the blind guess.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy import special

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities.bundle import Bundle, Mask
from tsnotes.regularities.rules import Regularity

_EXHAUSTIVE = 20_000  # masks of one size; beyond that, the best smaller ones are extended
_BEAM = 20
MOST_INPUTS = 5000  # series times depth
_MOST_VALUES = 100_000_000  # inputs times rows, at 16 bytes each while they are gathered
_LARGEST_TABLE = 10_000  # tuples under one mask
_FEW_SYMBOLS = 3  # up to here, the prior on the masks outweighs what the empty one pays
_CLOSE = 3.0  # a mask is kept if its log evidence is this near the best: odds of 1 to 20
_JEFFREYS = 0.5  # the prior count of each symbol under each tuple
_DECIMALS = 9  # of the log evidence, so that ties fall alike on every machine
_OF_SYMBOL, _OF_TUPLE = range(2)  # the rows of `_gammas`


class Miner:
    """Finds the best constant regularities of any stretch of one bundle.

    Parameters
    ----------
    bundle : Bundle
        The coded symbols.
    depth : int
        The longest lag, *Δ*.
    max_inputs : int
        The largest mask.
    min_support : int
        A tuple seen fewer times than this in the stretch is left undefined.
    target : ndarray, optional
        The target's codes with some hidden as -1, to learn from the rest only.
    """

    def __init__(
        self,
        bundle: Bundle,
        depth: int,
        max_inputs: int = 3,
        min_support: int = 3,
        target: Ints | None = None,
    ) -> None:
        self.bundle, self.depth = bundle, depth
        self.max_inputs = checks.integer("max_inputs", max_inputs, 0)
        self.min_support = checks.integer("min_support", min_support)
        series = bundle.codes.shape[1]
        if series * depth > MOST_INPUTS:
            raise ValueError(
                f"{series} series at depth {depth} give {series * depth:,} inputs, and the limit "
                f"is {MOST_INPUTS:,}. Lower depth, or drop some series."
            )
        if series * depth * len(bundle.codes) > _MOST_VALUES:
            raise ValueError(
                f"{series * depth:,} inputs over {len(bundle.codes):,} rows need too much memory. "
                "Lower depth, or pass fewer series or rows."
            )
        self._entries = [(i, lag) for i in range(series) for lag in range(1, depth + 1)]
        self._sizes = np.array(bundle.alphabets.shape(tuple(self._entries)))
        self._target = np.array(bundle.target if target is None else target)
        self._target[:depth] = -1
        self._every_mask: dict[int, Ints] = {}  # by size

    def mine(self, start: int, stop: int, keep: int = 3) -> list[Regularity]:
        """The best regularities of rows `start` to `stop`, best first."""
        rows = start + np.flatnonzero(self._target[start:stop] >= 0)
        series, lags = np.divmod(np.arange(len(self._entries)), self.depth)
        inputs = self.bundle.codes[rows - 1 - lags[:, None], series[:, None]]
        target = self._target[rows]
        finalists = self._finalists(inputs, target, keep)
        finalists.sort(key=lambda finalist: -finalist[0])
        return [
            self._fit(mask, inputs[mask], target)
            for score, mask in finalists[:keep]
            if score >= finalists[0][0] - _CLOSE
        ]

    def _finalists(self, inputs: Ints, target: Ints, keep: int) -> list[tuple[float, Ints]]:
        """The `keep` best masks of each size, each after its score: log evidence plus log prior."""
        rows = len(target)
        symbols = self.bundle.alphabets.size
        gammas = _gammas(rows, symbols)
        blind_guess = -rows * math.log(symbols)
        finalists = []
        beam = np.zeros((1, 0), np.int64)
        for order in range(min(self.max_inputs, len(inputs)) + 1):
            masks = self._masks(order, beam)
            prior = -math.log(math.comb(len(inputs), order))  # each size is as likely as another
            scores = evidence(inputs, target, self._sizes, masks, symbols, gammas) + prior
            scores = scores.round(_DECIMALS)
            ranking = (-scores).argsort(kind="stable")
            beam = masks[ranking[:_BEAM]]
            must_beat_guess = order > 0 and symbols > _FEW_SYMBOLS
            if must_beat_guess and scores[ranking[:keep]].min() <= blind_guess:
                odds_to_estimate = (symbols - 1) * self._sizes[masks].prod(axis=1, dtype=float)
                uninformed = (odds_to_estimate > rows) & (scores <= blind_guess)
                ranking = ranking[~uninformed[ranking]]
            finalists += [(scores.item(i), masks[i]) for i in ranking[:keep].tolist()]
        return finalists

    def _masks(self, order: int, beam: Ints) -> Ints:
        """The masks of `order` inputs to try: all, or those of the `beam` with one more input."""
        inputs = range(len(self._entries))
        if math.comb(len(inputs), order) > _EXHAUSTIVE:
            extended = {
                tuple(sorted([*mask, extra]))
                for mask in beam.tolist()
                for extra in inputs
                if extra not in mask
            }
            return _array(sorted(extended), order)
        if order not in self._every_mask:
            self._every_mask[order] = _array(combinations(inputs, order), order)
        return self._every_mask[order]

    def _fit(self, places: Ints, inputs: Ints, target: Ints) -> Regularity:
        mask: Mask = tuple(self._entries[place] for place in places)
        table = commonest(
            inputs, target, self._sizes[places], self.bundle.alphabets.size, self.min_support
        )
        return Regularity(self.bundle.alphabets, mask, tuple(table.tolist()))


@lru_cache(maxsize=4)
def _gammas(rows: int, size: int) -> Floats:
    """The two terms of `evidence`, for each count up to `rows`."""
    terms = np.arange(rows + 1)
    gammas = special.gammaln([terms + _JEFFREYS, terms + size * _JEFFREYS])
    return np.asarray(gammas - gammas[:, :1])


def _array(masks: Iterable[tuple[int, ...]], order: int) -> Ints:
    listed = list(masks)
    return np.array(listed, np.int64).reshape(len(listed), order)


@inlined
def _count(inputs: Ints, target: Ints, sizes: Ints, mask: Ints, size: int) -> Ints:
    """Each target symbol's count under each tuple. The last row is for tuples with a gap."""
    tuples = 1
    cells = np.zeros(len(target), np.int64)  # each row's tuple, with a digit for each input
    for place in mask:
        column = inputs[place]
        base = sizes[place]
        tuples *= base
        for row in range(len(cells)):
            has_gap = (cells[row] | column[row]) < 0  # the sign bit of either
            cells[row] = -1 if has_gap else cells[row] * base + column[row]
    counts = np.zeros((tuples + 1, size), np.int64)
    for row in range(len(cells)):
        counts[cells[row], np.uint64(target[row])] += 1
    return counts


@kernel
def evidence(
    inputs: Ints, target: Ints, sizes: Ints, masks: Ints, size: int, gammas: Floats
) -> Floats:
    """The log evidence of each mask, under Jeffreys' prior. `gammas` tabulates its two terms."""
    out = np.zeros(len(masks))
    for m, mask in enumerate(masks):
        tuples = 1.0
        for place in mask:
            tuples *= sizes[place]
        if tuples > _LARGEST_TABLE:
            out[m] = -np.inf
            continue
        counts = _count(inputs, target, sizes, mask, size)
        for cell in range(len(counts)):
            total = 0
            for symbol in range(size):
                out[m] += gammas[_OF_SYMBOL, counts[cell, symbol]]
                total += counts[cell, symbol]
            out[m] -= gammas[_OF_TUPLE, total]
    return out


@kernel
def commonest(inputs: Ints, target: Ints, sizes: Ints, size: int, min_support: int) -> Ints:
    """Each tuple's commonest target; of equals, the nearest to their mean; -1 if it is rare."""
    counts = _count(inputs, target, sizes, np.arange(len(sizes)), size)
    table = np.full(len(counts) - 1, -1)
    for cell in range(len(table)):
        support = 0
        sum_of_targets = 0
        for symbol in range(size):
            support += counts[cell, symbol]
            sum_of_targets += symbol * counts[cell, symbol]
        if support < min_support:
            continue
        best_merit = (-1, 0)
        for symbol in range(size):
            distance = abs(symbol * support - sum_of_targets)  # from the mean, times the support
            merit = (counts[cell, symbol], -distance)
            if merit > best_merit:
                best_merit = merit
                table[cell] = symbol
    return table
