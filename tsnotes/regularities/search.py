"""From symbols to a changing regularity: candidates, the best path, the Pareto front, gluing."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.regularities.bundle import Bundle, as_bundle
from tsnotes.regularities.mining import Miner
from tsnotes.regularities.paths import Dissimilarity, Path, Problem
from tsnotes.regularities.rules import Regularity

PENALTIES = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 1e6)
COVERAGES = (0.0, 0.03, 1.0)
_CLEAR = 2.0  # standard errors
_SEGMENT, _MOST_SEGMENTS = 150, 100


def mine(
    symbols: Data,
    target: Any = 0,
    depth: int = 2,
    *,
    segment: int | None = None,
    max_inputs: int = 3,
    min_support: int = 3,
) -> list[Regularity]:
    """In hindsight, the candidates for a path. The first is the best rule for the whole bundle.

    Up to three come from each segment, at every doubling of its length, with segments overlapping
    by half. The rules that always give one symbol come last.

    Parameters
    ----------
    symbols : DataFrame or array
        The bundle: whole numbers or ordered categories, oldest row first. Some may be missing.
    target : label or int
        The series to forecast, *p*.
    depth : int
        The longest lag, *Δ*.
    segment : int, optional
        The shortest segment. The default is 150 rows, or a hundredth of a longer bundle.
    max_inputs : int
        The largest mask. Every mask of a size is tried if there are at most 20,000; otherwise the
        best 20 of the size before are extended.
    min_support : int
        A tuple seen fewer times than this in a segment is left undefined.
    """
    bundle = as_bundle(symbols, target, depth)
    return _candidates(Miner(bundle, depth, max_inputs, min_support), segment)


def best_path(
    symbols: Data,
    target: Any = 0,
    depth: int = 2,
    *,
    penalty: float | None = None,
    coverage: float | None = None,
    candidates: Sequence[Regularity] | None = None,
    dissimilarity: Dissimilarity | None = None,
    criterion: str | None = None,
    **mining: Any,
) -> Path:
    """In hindsight, the exactly optimal changing regularity over the candidates.

    It maximises the sum over the rows of efficiency plus `coverage` times representativeness, less
    `penalty` times the length. Its own accuracy flatters it; `scorecard` is the fair test.

    Parameters
    ----------
    symbols, target, depth
        As in `mine`.
    penalty, coverage : float, optional
        The two weights. Without a `penalty`, they are the ones that `pareto_front` chooses; with
        one, `coverage` is 0 unless given.
    candidates : list of Regularity, optional
        By default, what `mine` finds. Your own are used as they are when the weights are chosen,
        so if they were mined from these rows, the choice leans towards too much change.
    dissimilarity : callable, optional
        Your own ρ, a function of two regularities. It need not be a metric.
    criterion : {"efficiency", "accuracy"}, optional
        What to optimise. The note's efficiency punishes far misses most, so under heavy noise it
        prefers the middle symbol to the true rule. With "accuracy" every miss costs the same. The
        default is efficiency, unless no `penalty` is given and the search by accuracy is clearly
        more often right on hidden rows. The path says which was used.
    **mining
        The other keywords of `mine`.

    Examples
    --------
    >>> cycles = pd.DataFrame({"x": [0, 1, 2] * 100 + [0, 2, 1] * 100})
    >>> path = best_path(cycles, "x", depth=1)
    >>> path.stretches["start"].tolist()
    [1, 301]
    >>> path.stretches["rule"][1]
    x[t] from x[t-1]:
      0 after 1
      1 after 2
      2 after 0
    """
    bundle, used = as_bundle(symbols, target, depth), criterion or "efficiency"
    search = _Search(bundle, depth, candidates, dissimilarity, used, **mining)
    if penalty is None:
        weights = list(product(PENALTIES, COVERAGES if coverage is None else [coverage]))
        _, place, right = search.held_out(weights)
        if criterion is None and bundle.alphabets.size > 2:  # with two symbols they are the same
            search.criterion = "accuracy"
            _, other, also_right = search.held_out(weights)
            gains = also_right - right
            if gains.mean() > _CLEAR * gains.std() / np.sqrt(len(gains)):
                place, used = other, "accuracy"
            search.criterion = used
        penalty, coverage = weights[place]
    problem, coverage = search.problem(), coverage or 0.0
    return problem.path(problem.choose(penalty, coverage), penalty, coverage)


def pareto_front(
    symbols: Data,
    target: Any = 0,
    depth: int = 2,
    *,
    penalties: Iterable[float] = PENALTIES,
    coverages: Iterable[float] = COVERAGES,
    **options: Any,
) -> pd.DataFrame:
    """In hindsight, the best path for each pair of weights: the convex part of the Pareto front.

    Other keywords are those of `best_path`.

    Returns
    -------
    DataFrame
        Indexed by the weights: the three criteria, the ``accuracy`` and the ``path``. ``held out``
        is the efficiency on one of every two rows, when the candidates and the path come from the
        other. ``chosen`` marks the largest weights within a standard error of the best. A hidden
        row has known neighbours, so where symbols come in long runs this can favour too much
        change.
    """
    search = _Search(as_bundle(symbols, target, depth), depth, **options)
    weights, problem = list(product(sorted(penalties), sorted(coverages))), search.problem()
    if not weights:
        raise ValueError("penalties and coverages must each hold at least one weight.")
    paths = [problem.path(problem.choose(*pair), *pair) for pair in weights]
    names = ["representativeness", "efficiency", "length", "accuracy"]
    index = pd.MultiIndex.from_tuples(weights, names=["penalty", "coverage"])
    table = pd.DataFrame([[getattr(path, name) for name in names] for path in paths], index, names)
    table["held out"], chosen, _ = search.held_out(weights)
    return table.assign(chosen=np.arange(len(table)) == chosen, path=paths)


def glued_path(
    symbols: Data, target: Any = 0, depth: int = 2, *, segment: int = _SEGMENT, **mining: Any
) -> Path:
    """In hindsight, the earlier approach: one rule a segment, chosen to be nearest to the next.

    The keywords are those of `mine`. Of all chains of the segments' best rules, it is the shortest.
    """
    bundle = as_bundle(symbols, target, depth)
    miner, rows = Miner(bundle, depth, **mining), len(bundle.codes)
    count = max(round((rows - depth) / checks.integer("segment", segment, 2)), 1)
    edges = np.linspace(depth, rows, count + 1).astype(int)
    layers = [miner.mine(start, stop) for start, stop in pairwise(edges)]
    places = {rule: i for i, rule in enumerate(dict.fromkeys(r for one in layers for r in one))}
    problem = Problem(bundle, depth, list(places))
    chains = {places[rule]: (0.0, [places[rule]]) for rule in layers[0]}
    for layer in layers[1:]:
        chains = {
            j: min(
                (total + problem.distances[i, j], [*chain, j])
                for i, (total, chain) in chains.items()
            )
            for j in map(places.__getitem__, layer)
        }
    return problem.path(np.repeat(min(chains.values())[1], np.diff(edges)))


def _candidates(miner: Miner, segment: int | None) -> list[Regularity]:
    rows, alphabets = len(miner.bundle.codes), miner.bundle.alphabets
    length = max(_SEGMENT, rows // _MOST_SEGMENTS) if segment is None else segment
    length, found = checks.integer("segment", length, 2), miner.mine(0, rows)
    while length < rows:
        for start in np.linspace(0, rows - length, -(-2 * rows // length) - 1).astype(int):
            found += miner.mine(start, start + length)
        length *= 2
    found += [Regularity(alphabets, (), (code,)) for code in range(alphabets.size)]
    return list(dict.fromkeys(found))


class _Search:
    """Builds the problem on all the rows, and on half of them to choose the weights."""

    def __init__(
        self,
        bundle: Bundle,
        depth: int,
        candidates: Sequence[Regularity] | None = None,
        dissimilarity: Dissimilarity | None = None,
        criterion: str = "efficiency",
        segment: int | None = None,
        max_inputs: int = 3,
        min_support: int = 3,
    ) -> None:
        self.bundle, self.depth, self.segment = bundle, depth, segment
        self.candidates = None if candidates is None else list(candidates)
        self.dissimilarity, self.criterion = dissimilarity, criterion
        self.limits = max_inputs, min_support
        self._half: Problem | None = None

    def problem(self, target: Ints | None = None) -> Problem:
        rules = self.candidates
        if rules is None:
            rules = _candidates(Miner(self.bundle, self.depth, *self.limits, target), self.segment)
        return Problem(self.bundle, self.depth, rules, self.dissimilarity, self.criterion)

    def held_out(self, weights: list[tuple[float, float]]) -> tuple[list[float], int, Floats]:
        """Each pair's held-out efficiency; the place of the pair to use; and where that is right.

        Rows are dealt in a fixed, irregular order, so that no cycle of the data lines up with it.
        """
        target = self.bundle.target
        known = self.depth + np.flatnonzero(target[self.depth :] >= 0)
        pairs = known[: len(known) // 2 * 2].reshape(-1, 2)
        hidden = pairs[np.arange(len(pairs)), np.random.default_rng(0).integers(2, size=len(pairs))]
        seen, unseen = target.copy(), np.full(len(target), -1)
        seen[hidden], unseen[hidden] = -1, target[hidden]
        problem = self._half = self._half or self.problem(seen)
        problem.judge_by(self.criterion)
        losses = np.array([problem.row_losses(problem.choose(*w, seen), unseen) for w in weights])
        gaps = losses - losses[losses.mean(axis=1).round(12).argmin()]
        near = gaps.mean(axis=1) <= gaps.std(axis=1) / np.sqrt(gaps.shape[1]) + 1e-12
        place = int(np.flatnonzero(near)[-1])
        return (1 - losses.mean(axis=1)).tolist(), place, 1.0 * (losses[place] == 0)
