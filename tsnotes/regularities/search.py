"""From symbols to a changing regularity: candidates, the best path, the Pareto front, gluing."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise, product
from typing import Any, NamedTuple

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
_SEGMENT = 150  # rows
_MOST_SEGMENTS = 100
_DECIMALS = 12  # of a mean loss; the rest is rounding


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
    bundle = as_bundle(symbols, target, depth)
    search = _Search(bundle, depth, candidates, dissimilarity, **mining)
    used = criterion or "efficiency"
    if penalty is None:
        weights = list(product(PENALTIES, COVERAGES if coverage is None else [coverage]))
        trial = search.held_out(weights, used)
        criteria_differ = bundle.alphabets.size > 2
        if criterion is None and criteria_differ:
            by_accuracy = search.held_out(weights, "accuracy")
            if by_accuracy.clearly_beats(trial):
                trial = by_accuracy
                used = "accuracy"
        penalty, coverage = weights[trial.chosen]
    coverage = coverage or 0.0
    problem = search.problem(used)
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
    criterion = options.pop("criterion", "efficiency")
    search = _Search(as_bundle(symbols, target, depth), depth, **options)
    weights = list(product(sorted(penalties), sorted(coverages)))
    problem = search.problem(criterion)
    if not weights:
        raise ValueError("penalties and coverages must each hold at least one weight.")
    paths = [problem.path(problem.choose(*pair), *pair) for pair in weights]
    names = ["representativeness", "efficiency", "length", "accuracy"]
    index = pd.MultiIndex.from_tuples(weights, names=["penalty", "coverage"])
    table = pd.DataFrame([[getattr(path, name) for name in names] for path in paths], index, names)
    trial = search.held_out(weights, criterion)
    table["held out"] = trial.scores
    return table.assign(chosen=np.arange(len(table)) == trial.chosen, path=paths)


def glued_path(
    symbols: Data, target: Any = 0, depth: int = 2, *, segment: int = _SEGMENT, **mining: Any
) -> Path:
    """In hindsight, the earlier approach: one rule a segment, chosen to be nearest to the next.

    The keywords are those of `mine`. Of all chains of the segments' best rules, it is the shortest.
    """
    bundle = as_bundle(symbols, target, depth)
    miner = Miner(bundle, depth, **mining)
    rows = len(bundle.codes)
    segments = max(round((rows - depth) / checks.integer("segment", segment, 2)), 1)
    edges = np.linspace(depth, rows, segments + 1).astype(int)
    best_rules = [miner.mine(start, stop) for start, stop in pairwise(edges)]
    candidates = list(dict.fromkeys(chain.from_iterable(best_rules)))
    problem = Problem(bundle, depth, candidates)
    places = {rule: place for place, rule in enumerate(candidates)}
    options = [[places[rule] for rule in rules] for rules in best_rules]
    choice = _shortest_chain(options, problem.distances)
    return problem.path(np.repeat(choice, np.diff(edges)))


def _shortest_chain(options: list[list[int]], distances: Floats) -> list[int]:
    """One of each segment's options, so that the distances between neighbours sum to the least."""
    # For each option of the latest segment: the length of the shortest chain to it, and that chain.
    chains = [(0.0, [option]) for option in options[0]]
    for next_options in options[1:]:
        extended = []
        for option in next_options:
            ways = [
                (length + distances[links[-1], option], [*links, option])
                for length, links in chains
            ]
            extended.append(min(ways))
        chains = extended
    _, links = min(chains)
    return links


def _candidates(miner: Miner, segment: int | None) -> list[Regularity]:
    """The best rules of all the rows and of each segment, and the rules that give one symbol."""
    rows = len(miner.bundle.codes)
    if segment is None:
        segment = max(_SEGMENT, rows // _MOST_SEGMENTS)
    length = checks.integer("segment", segment, 2)
    rules = miner.mine(0, rows)
    while length < rows:
        segments = math.ceil(2 * rows / length) - 1  # so many overlap by half
        for start in np.linspace(0, rows - length, segments).astype(int):
            rules += miner.mine(start, start + length)
        length *= 2
    alphabets = miner.bundle.alphabets
    rules += [Regularity(alphabets, (), (code,)) for code in range(alphabets.size)]
    return list(dict.fromkeys(rules))


class _Trial(NamedTuple):
    """How the paths under several pairs of weights did on hidden rows."""

    scores: Floats  # of each pair: one less its mean loss
    chosen: int  # the place of the pair to use
    hits: Floats  # for each hidden row: 1 if that pair's path is right, or else 0

    def clearly_beats(self, other: "_Trial") -> bool:
        gains = self.hits - other.hits
        return bool(gains.mean() > _CLEAR * gains.std() / np.sqrt(len(gains)))


class _Search:
    """Builds the problem on all the rows, and on half of them to choose the weights."""

    def __init__(
        self,
        bundle: Bundle,
        depth: int,
        candidates: Sequence[Regularity] | None = None,
        dissimilarity: Dissimilarity | None = None,
        segment: int | None = None,
        max_inputs: int = 3,
        min_support: int = 3,
    ) -> None:
        self.bundle = bundle
        self.depth = depth
        self.candidates = None if candidates is None else list(candidates)
        self.dissimilarity = dissimilarity
        self.segment = segment
        self.max_inputs = max_inputs
        self.min_support = min_support
        self._half: Problem | None = None

    def problem(self, criterion: str, target: Ints | None = None) -> Problem:
        """The problem, with any candidates that must be mined taken from this `target`."""
        rules = self.candidates
        if rules is None:
            miner = Miner(self.bundle, self.depth, self.max_inputs, self.min_support, target)
            rules = _candidates(miner, self.segment)
        return Problem(self.bundle, self.depth, rules, self.dissimilarity, criterion)

    def held_out(self, weights: list[tuple[float, float]], criterion: str) -> _Trial:
        """Find each pair's path from half of the targets, and score it on the other half.

        The chosen pair is the last, and so the largest, within a standard error of the best.
        """
        shown, hidden = _split_in_half(self.bundle.target, self.depth)
        if self._half is None:
            self._half = self.problem(criterion, shown)
        problem = self._half
        problem.judge_by(criterion)
        choices = (problem.choose(penalty, coverage, shown) for penalty, coverage in weights)
        losses = np.array([problem.row_losses(choice, hidden) for choice in choices])
        mean_losses = losses.mean(axis=1)
        excess = losses - losses[mean_losses.round(_DECIMALS).argmin()]
        standard_errors = excess.std(axis=1) / np.sqrt(excess.shape[1])
        near_best = excess.mean(axis=1) <= standard_errors + 10.0**-_DECIMALS
        chosen = int(np.flatnonzero(near_best)[-1])
        return _Trial(1 - mean_losses, chosen, (losses[chosen] == 0).astype(float))


def _split_in_half(target: Ints, depth: int) -> tuple[Ints, Ints]:
    """The target with one of every two rows hidden as -1; and with only those rows left.

    Which of the two is hidden is fixed but irregular, so that no cycle of the data lines up.
    """
    rows = depth + np.flatnonzero(target[depth:] >= 0)
    pairs = len(rows) // 2
    first_or_second = np.random.default_rng(0).integers(2, size=pairs)
    is_hidden = np.zeros(len(target), bool)
    is_hidden[rows[2 * np.arange(pairs) + first_or_second]] = True
    return np.where(is_hidden, -1, target), np.where(is_hidden, target, -1)
