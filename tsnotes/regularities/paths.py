"""A changing regularity, and the optimisation problem that chooses one. All of it is hindsight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities import viterbi
from tsnotes.regularities.bundle import Bundle
from tsnotes.regularities.criteria import losses
from tsnotes.regularities.rules import Regularity, by_mask, dissimilarities

Dissimilarity: TypeAlias = Callable[[Regularity, Regularity], float]
MOST_CANDIDATES = 5000
_MOST_CELLS = 300_000_000  # rows times candidates, at three bytes each
_MOST_ENTRIES = 100_000_000  # table entries times symbols, at eight bytes each while ρ is computed


@dataclass(frozen=True, repr=False, eq=False)
class Path:
    """One regularity for each row after the first `depth`, chosen in hindsight.

    Attributes
    ----------
    candidates : tuple of Regularity
        What there was to choose from.
    choice : Series
        Each row's place in `candidates`.
    forecast : Series
        What each row's regularity gives; missing where it is undefined, and in the first rows.
    representativeness, efficiency, length : float
        The note's three criteria.
    accuracy : float
        The share of known targets that `forecast` equals.
    penalty, coverage : float
        The weights under which the path is optimal; NaN if it was glued.
    criterion : str
        What was optimised: "efficiency" or "accuracy".
    """

    candidates: tuple[Regularity, ...]
    choice: pd.Series
    forecast: pd.Series
    representativeness: float
    efficiency: float
    length: float
    accuracy: float
    penalty: float
    coverage: float
    criterion: str = "efficiency"

    @property
    def stretches(self) -> pd.DataFrame:
        """The ``start``, ``end``, ``rows`` and ``rule`` of each run of one regularity."""
        chosen, labels = self.choice.to_numpy(), self.choice.index
        edges = [0, *(np.flatnonzero(np.diff(chosen)) + 1), len(chosen)]
        rows = [
            (labels[start], labels[stop - 1], stop - start, self.candidates[chosen[start]])
            for start, stop in pairwise(edges)
        ]
        return pd.DataFrame(rows, columns=["start", "end", "rows", "rule"])

    def __repr__(self) -> str:
        return (
            f"Path(stretches={len(self.stretches)}, representativeness="
            f"{self.representativeness:.3f}, efficiency={self.efficiency:.3f}, "
            f"length={self.length:.2f})"
        )


class Problem:
    """A bundle and its candidates, ready to be solved for any weights."""

    def __init__(
        self,
        bundle: Bundle,
        depth: int,
        candidates: Sequence[Regularity],
        dissimilarity: Dissimilarity | None = None,
        criterion: str = "efficiency",
    ) -> None:
        self.bundle = bundle
        self.depth = depth
        self.candidates = tuple(candidates)
        self._check_candidates()
        if dissimilarity is None:
            self._check_table_sizes()
        self.forecasts = self._forecasts()
        self.shares = np.array([rule.representativeness for rule in self.candidates])
        self.judge_by(criterion)
        if dissimilarity is None:
            self.distances = dissimilarities(self.candidates)
            self._metric = True
        else:
            self.distances = _own_distances(self.candidates, dissimilarity)
            self._metric = viterbi.is_metric(self.distances)

    def _check_candidates(self) -> None:
        rows = len(self.bundle.codes) - self.depth
        count = len(self.candidates)
        if count > MOST_CANDIDATES or rows * count > _MOST_CELLS:
            raise ValueError(
                f"{count:,} candidates over {rows:,} rows need too much memory. Raise segment, or "
                "pass fewer candidates or rows."
            )
        alphabets = (getattr(rule, "alphabets", None) for rule in self.candidates)
        if not count or any(theirs != self.bundle.alphabets for theirs in alphabets):
            raise ValueError("candidates must be regularities of these symbols, as mine() returns.")

    def _check_table_sizes(self) -> None:
        entries = sum(len(rule.table) for rule in self.candidates)
        if entries * (self.bundle.alphabets.size + 1) > _MOST_ENTRIES:
            raise ValueError(
                f"The candidates' {entries:,} table entries need too much memory. Lower "
                "max_inputs, raise segment, or use fewer symbols."
            )

    def _forecasts(self) -> Any:
        """The code that each candidate (column) gives at each row; -1 where it is undefined."""
        forecasts: Any = np.empty(
            (len(self.bundle.codes) - self.depth, len(self.candidates)), np.int8
        )
        for mask, places in by_mask(self.candidates).items():
            # A row with a missing input has the cell -1, and so reads the entry that is added last.
            tables: Any = np.array([(*self.candidates[i].table, -1) for i in places], np.int8)
            cells = self.bundle.cells(mask)[self.depth :]
            viterbi.look_up(tables.T.copy(), cells, np.array(places), forecasts)
        return forecasts

    def judge_by(self, criterion: str) -> None:
        """Set what is optimised."""
        self.criterion = criterion
        self.losses = losses(self.bundle.alphabets.size, criterion)

    def choose(self, penalty: float, coverage: float, target: Ints | None = None) -> Ints:
        """The optimal candidate of each row. A `target` with hidden rows replaces the bundle's."""
        usage_costs = checks.number("coverage", coverage) * (1 - self.shares)
        switch_costs = checks.number("penalty", penalty) * self.distances
        if target is None:
            target = self.bundle.target
        actual = np.array(target[self.depth :])
        return viterbi.cheapest(
            self.forecasts, actual, self.losses, usage_costs, switch_costs, self._metric
        )

    def row_losses(self, choice: Ints, target: Ints) -> pd.Series:
        """The criterion's loss at each row where `target` is known."""
        actual = target[self.depth :]
        return pd.Series(self.losses[self._forecast_of(choice), actual])[actual >= 0]

    def path(self, choice: Ints, penalty: float = np.nan, coverage: float = np.nan) -> Path:
        """Measure a choice of candidates."""
        bundle = self.bundle
        actual = bundle.target[self.depth :]
        forecast = self._forecast_of(choice)
        scored = actual >= 0
        return Path(
            candidates=self.candidates,
            choice=pd.Series(choice, bundle.index[self.depth :], name="candidate"),
            forecast=bundle.labelled(np.append(np.full(self.depth, -1), forecast)),
            representativeness=float(self.shares[choice].mean()),
            efficiency=float(1 - losses(bundle.alphabets.size)[forecast, actual][scored].mean()),
            length=float(self.distances[choice[:-1], choice[1:]].sum()),
            accuracy=float((forecast == actual)[scored].mean()),
            penalty=penalty,
            coverage=coverage,
            criterion=self.criterion,
        )

    def _forecast_of(self, choice: Ints) -> Any:
        return self.forecasts[np.arange(len(choice)), choice]


def _own_distances(rules: Sequence[Regularity], dissimilarity: Dissimilarity) -> Floats:
    """A user's ρ for every pair, checked."""
    distances = np.array([[dissimilarity(a, b) for b in rules] for a in rules], float)
    if not np.isfinite(distances).all() or (distances < 0).any() or distances.diagonal().any():
        raise ValueError("dissimilarity must be finite, never negative, and 0 for equal rules.")
    return distances
