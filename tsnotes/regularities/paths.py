"""A changing regularity, and the optimisation problem that chooses one. All of it is hindsight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Ints
from tsnotes.regularities import viterbi
from tsnotes.regularities.bundle import Bundle
from tsnotes.regularities.criteria import losses
from tsnotes.regularities.rules import Regularity, dissimilarities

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
        """One row for each run of one regularity: its ``start``, ``end``, ``rows`` and ``rule``."""
        chosen, labels = self.choice.to_numpy(), self.choice.index
        edges = [0, *(np.flatnonzero(np.diff(chosen)) + 1), len(chosen)]
        rows = [
            (labels[a], labels[b - 1], b - a, self.candidates[chosen[a]])
            for a, b in pairwise(edges)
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
        self.bundle, self.depth, self.candidates = bundle, depth, tuple(candidates)
        rows, count = len(bundle.codes) - depth, len(self.candidates)
        if count > MOST_CANDIDATES or rows * count > _MOST_CELLS:
            raise ValueError(
                f"{count:,} candidates over {rows:,} rows need too much memory. Raise segment, or "
                "pass fewer candidates or rows."
            )
        if not count or any(
            getattr(rule, "alphabets", None) != bundle.alphabets for rule in self.candidates
        ):
            raise ValueError("candidates must be regularities of these symbols, as mine() returns.")
        entries = sum(len(rule.table) for rule in self.candidates)
        if dissimilarity is None and entries * (bundle.alphabets.size + 1) > _MOST_ENTRIES:
            raise ValueError(
                f"The candidates' {entries:,} table entries need too much memory. Lower "
                "max_inputs, raise segment, or use fewer symbols."
            )
        self.forecasts: Any = np.empty((rows, count), np.int8)
        for mask in {rule.mask for rule in self.candidates}:
            places = [i for i, rule in enumerate(self.candidates) if rule.mask == mask]
            tables: Any = np.array(
                [(*self.candidates[i].table, -1) for i in places], np.int8
            ).T.copy()
            viterbi.look_up(tables, bundle.cells(mask)[depth:], np.array(places), self.forecasts)
        self.shares = np.array([rule.representativeness for rule in self.candidates])
        self.judge_by(criterion)
        if dissimilarity is None:
            self.distances, self._metric = dissimilarities(self.candidates), True
        else:
            pairs = [[dissimilarity(a, b) for b in self.candidates] for a in self.candidates]
            self.distances = np.array(pairs, float)
            if (
                not (np.isfinite(self.distances) & (self.distances >= 0)).all()
                or self.distances.trace()
            ):
                raise ValueError(
                    "dissimilarity must be finite, never negative, and 0 for equal rules."
                )
            self._metric = viterbi.is_metric(self.distances)

    def judge_by(self, criterion: str) -> None:
        """Set what is optimised."""
        self.criterion, self.losses = criterion, losses(self.bundle.alphabets.size, criterion)

    def choose(self, penalty: float, coverage: float, target: Ints | None = None) -> Ints:
        """The optimal candidate of each row. A `target` with hidden rows replaces the bundle's."""
        rents = checks.number("coverage", coverage) * (1 - self.shares)
        tolls = checks.number("penalty", penalty) * self.distances
        codes = np.array((self.bundle.target if target is None else target)[self.depth :])
        return viterbi.cheapest(self.forecasts, codes, self.losses, rents, tolls, self._metric)

    def row_losses(self, choice: Ints, target: Ints) -> pd.Series:
        """The criterion's loss at each row where `target` is known."""
        actual, forecast = target[self.depth :], self.forecasts[np.arange(len(choice)), choice]
        return pd.Series(self.losses[forecast, actual])[actual >= 0]

    def path(self, choice: Ints, penalty: float = np.nan, coverage: float = np.nan) -> Path:
        """Measure a choice of candidates."""
        bundle, actual = self.bundle, self.bundle.target[self.depth :]
        forecast = self.forecasts[np.arange(len(choice)), choice]
        return Path(
            self.candidates,
            pd.Series(choice, bundle.index[self.depth :], name="candidate"),
            bundle.labelled(np.append(np.full(self.depth, -1), forecast)),
            float(self.shares[choice].mean()),
            float(1 - losses(bundle.alphabets.size)[forecast, actual][actual >= 0].mean()),
            float(self.distances[choice[:-1], choice[1:]].sum()),
            float((forecast == actual)[actual >= 0].mean()),
            penalty,
            coverage,
            self.criterion,
        )
