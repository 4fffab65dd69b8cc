"""The Takagi-Sugeno-Kang model: fuzzy premises, and a line for each rule's conclusion."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from tsnotes.core import checks
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats
from tsnotes.soft import premises
from tsnotes.soft.consequents import Consequents
from tsnotes.soft.regressor import FuzzyRegressor, per_input
from tsnotes.soft.sets import Variable
from tsnotes.soft.system import Rule, System

_MOST_PARAMETERS = 5000


class TSK(FuzzyRegressor):
    """A weighted average of lines, each weighted by how well its premise fits (equation 5.19).

    The sets stay where they are put, and the lines are fitted by least squares, drawn towards the
    one line that fits all the data. Beyond the training range, the rules at its edge extend their
    lines. Where no rule fires, the common line answers.

    Parameters
    ----------
    sets : int, or one entry for each input
        How many sets cover an input's range. With 1, the input is used only in the conclusions. An
        entry may also be a list of your own `FuzzySet`.
    shape : str, or one for each input
        "triangle", "trapezoid", "gaussian", "bell" or "sigmoid".
    order : {0, 1}
        Whether a conclusion is a constant or a line.
    t_norm : {"product", "minimum"}
        The meaning of "and".
    partition : {"auto", "grid", "cluster"}
        A rule for each combination of sets, or for each fuzzy c-means cluster. "auto" takes the
        grid if it fits in `max_rules`.
    max_rules : int
        The budget of rules.
    ridge : float, optional
        The pull towards the common line, on standardised data. By default it is chosen by
        generalised cross-validation; the value used is ``ridge_``. 0 gives plain least squares.
    seed : int
        Seeds the clustering.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 41)
    >>> TSK(sets=2, shape="triangle").fit(x[:, None], x**2).predict([[0.5]]).round(3)
    array([0.25])
    """

    _stored = Fields("ridge_")

    def __init__(
        self,
        sets: int | Sequence[Any] = 2,
        shape: str | Sequence[str] = "bell",
        *,
        order: int = 1,
        t_norm: str = "product",
        partition: str = "auto",
        max_rules: int = 32,
        ridge: float | None = None,
        seed: int = 0,
    ) -> None:
        self.sets = sets
        self.shape = shape
        self.order = order
        self.t_norm = t_norm
        self.partition = partition
        self.max_rules = max_rules
        self.ridge = ridge
        self.seed = seed

    def fit(self, X: Data, y: Data) -> Self:
        """Place the sets, and fit the rules' lines."""
        values, target, names, name = self._checked(X, y)
        system, lines, shares = self._start(values, target, names, name)
        self.system_ = concluded(system, lines, lines.solve(shares, self.ridge_))
        return self

    def _start(
        self, values: Floats, target: Floats, names: list[str], name: str
    ) -> tuple[System, Consequents, Floats]:
        """The system without conclusions, the problem of finding them, and the firing shares."""
        inputs, conditions = self._premises(values, names)
        lines = Consequents(values, target, checks.choice("order", self.order, (0, 1)))
        common = lines.line(0.0)
        output = Variable(name, float(target.min()), float(target.max()))
        rules = tuple(Rule(condition, common) for condition in conditions)
        system = System(
            tuple(inputs), output, rules, self.t_norm, defuzzifier="average", default=common
        )
        firing = system.firing(values)
        total = firing.sum(axis=1, keepdims=True)
        shares = np.divide(firing, total, out=np.zeros(firing.shape), where=total > 0)
        if self.ridge is None:
            self.ridge_ = lines.best_ridge(shares)
        else:
            self.ridge_ = checks.number("ridge", self.ridge)
        return system, lines, shares

    def _premises(
        self, values: Floats, names: list[str]
    ) -> tuple[Sequence[Variable], Sequence[tuple[int, ...]]]:
        """The input variables, and each rule's premise: from the grid, or from clusters."""
        sets = per_input("sets", self.sets, len(names))
        shapes = per_input("shape", self.shape, len(names))
        inputs = premises.grid(names, values, sets, shapes)
        budget = checks.integer("max_rules", self.max_rules)
        size = premises.grid_size(inputs)
        partition = checks.choice("partition", self.partition, ("auto", "grid", "cluster"))
        has_own_sets = any(isinstance(entry, Sequence) for entry in sets)
        if has_own_sets and partition == "cluster":
            raise ValueError("partition='cluster' would discard your own sets. Use 'grid'.")
        needs_grid = partition == "grid" or has_own_sets
        if needs_grid and size > budget:
            raise ValueError(
                f"The grid has {size:,} rules. Raise max_rules, lower sets, or cluster."
            )
        needs_clusters = partition == "cluster" or size > budget
        if needs_clusters and size > 1:
            inputs, conditions = premises.clustered(inputs, values, shapes, budget, self.seed)
        else:
            conditions = premises.grid_premises(inputs)
        if len(conditions) * (len(names) + 1) > _MOST_PARAMETERS:
            raise ValueError(
                f"{len(conditions):,} rules on {len(names)} inputs are too many. Lower max_rules."
            )
        return inputs, conditions


def concluded(system: System, lines: Consequents, departures: Floats) -> System:
    """The system with its rules' fitted lines."""
    pairs = zip(system.rules, departures, strict=True)
    return replace(system, rules=tuple(Rule(rule.premise, lines.line(own)) for rule, own in pairs))
