"""Mamdani's linguistic model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats
from tsnotes.soft.language import system_from_rules
from tsnotes.soft.regressor import FuzzyRegressor, per_input
from tsnotes.soft.sets import FuzzySet, Variable, partition
from tsnotes.soft.system import Rule, System


class Mamdani(FuzzyRegressor):
    """Rules in words on both sides, max-min inference, and the centroid as output (section 5.1).

    Rules are learned as Wang and Mendel did: one for each cell of the grid that the data visits,
    concluding with the set nearest to the cell's mean target. Beyond the training range the output
    stays at its edge value, and where no rule fires it is the mean target. For variables of your
    own, see `system_from_rules` and `from_system`.

    Parameters
    ----------
    sets : int, or one for each input
        How many sets cover an input's range.
    shape : str, or one for each input
        "triangle", "trapezoid", "gaussian", "bell" or "sigmoid". Inner sigmoid sets are the
        difference of two.
    output_sets : int
        How many triangles cover the target's range.
    rules : list of str, optional
        Rules written by hand, such as ``"if x1 is low then y is high"``. Then `fit` sets only the
        ranges.
    t_norm : {"minimum", "product"}
        The meaning of "and".
    max_rules : int
        If more cells are visited, the most visited are kept.

    Examples
    --------
    >>> Mamdani(sets=2, output_sets=2).fit([[0], [1]], [9, 5]).system_
    if x1 is low then y is high
    if x1 is high then y is low
    """

    def __init__(
        self,
        sets: int | Sequence[int] = 5,
        shape: str | Sequence[str] = "triangle",
        *,
        output_sets: int = 5,
        rules: Sequence[str] | None = None,
        t_norm: str = "minimum",
        max_rules: int = 500,
    ) -> None:
        self.sets = sets
        self.shape = shape
        self.output_sets = output_sets
        self.rules = rules
        self.t_norm = t_norm
        self.max_rules = max_rules

    def fit(self, X: Data, y: Data) -> Self:
        """Spread the sets over the data's ranges, and learn the rules unless they were given."""
        values, target, names, name = self._checked(X, y)
        counts = per_input("sets", self.sets, len(names))
        shapes = per_input("shape", self.shape, len(names))
        inputs = tuple(
            map(_two_sided, names, values.min(axis=0), values.max(axis=0), counts, shapes)
        )
        output, centres = self._output(name, target)
        default = (0.0,) * len(inputs) + (float(target.mean()),)
        if self.rules is None:
            rules = self._learn(inputs, values, target, centres)
            self.system_ = System(inputs, output, rules, self.t_norm, default=default)
        else:
            self.system_ = system_from_rules(
                inputs, output, self.rules, t_norm=self.t_norm, default=default
            )
        return self

    def _output(self, name: str, target: Floats) -> tuple[Variable, Floats]:
        """The output variable, and the centres of its triangles."""
        low = target.min()
        high = target.max()
        if low == high:
            margin = abs(low) or 1
            low -= margin
            high += margin
        count = checks.integer("output_sets", self.output_sets, 2) if np.ptp(target) else 3
        centres, gap = np.linspace(low, high, count, retstep=True)
        # With the outer triangles whole, the centroid can reach the ends of the data.
        return replace(partition(name, low, high, count), low=low - gap, high=high + gap), centres

    def _learn(
        self, inputs: Sequence[Variable], values: Floats, target: Floats, centres: Floats
    ) -> tuple[Rule, ...]:
        degrees = [
            variable.degrees(column) for variable, column in zip(inputs, values.T, strict=True)
        ]
        # Of two equally good sets, take the upper.
        cells = np.transpose([len(by_set) - by_set[::-1].argmax(axis=0) for by_set in degrees])
        weights = np.min([by_set.max(axis=0) for by_set in degrees], axis=0)
        visited, owners = np.unique(cells, axis=0, return_inverse=True)
        support = np.bincount(owners.ravel(), weights)
        means = np.bincount(owners.ravel(), weights * target) / support
        kept = np.argsort(-support, kind="stable")[: checks.integer("max_rules", self.max_rules)]
        nearest = np.abs(means[:, None] - centres).argmin(axis=1) + 1
        return tuple(Rule(tuple(visited[i].tolist()), int(nearest[i])) for i in sorted(kept))


def _two_sided(name: str, low: float, high: float, count: int, shape: str) -> Variable:
    """A `partition` whose inner sets fall again, or "medium" would hold wherever "high" does."""
    variable = partition(name, low, high, count, shape)
    sets = list(variable.sets)
    if shape == "sigmoid":
        for i in range(1, len(sets) - 1):
            sides = *sets[i].parameters, *sets[i + 1].parameters
            sets[i] = FuzzySet(sets[i].name, "sigmoid difference", sides)
    return replace(variable, sets=sets)
