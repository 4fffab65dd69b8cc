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
        self.sets, self.shape, self.order, self.t_norm = sets, shape, order, t_norm
        self.partition, self.max_rules, self.ridge, self.seed = partition, max_rules, ridge, seed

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
        sets, shapes = (per_input(key, getattr(self, key), len(names)) for key in ("sets", "shape"))
        inputs, budget = (
            premises.grid(names, values, sets, shapes),
            checks.integer("max_rules", self.max_rules),
        )
        size, how = (
            premises.grid_size(inputs),
            checks.choice("partition", self.partition, ("auto", "grid", "cluster")),
        )
        own = any(isinstance(one, Sequence) for one in sets)
        if own and how == "cluster":
            raise ValueError("partition='cluster' would discard your own sets. Use 'grid'.")
        if size > budget and (how == "grid" or own):
            raise ValueError(
                f"The grid has {size:,} rules. Raise max_rules, lower sets, or cluster."
            )
        if size > 1 and (how == "cluster" or size > budget):
            inputs, conditions = premises.clustered(inputs, values, shapes, budget, self.seed)
        else:
            conditions = premises.grid_premises(inputs)
        if len(conditions) * (len(names) + 1) > _MOST_PARAMETERS:
            raise ValueError(
                f"{len(conditions):,} rules on {len(names)} inputs are too many. Lower max_rules."
            )
        lines = Consequents(values, target, checks.choice("order", self.order, (0, 1)))
        common, output = lines.line(0.0), Variable(name, float(target.min()), float(target.max()))
        rules = tuple(Rule(condition, common) for condition in conditions)
        system = System(
            tuple(inputs), output, rules, self.t_norm, defuzzifier="average", default=common
        )
        firing = system.firing(values)
        total = firing.sum(axis=1, keepdims=True)
        shares = np.divide(firing, total, out=np.zeros(firing.shape), where=total > 0)
        self.ridge_ = (
            lines.best_ridge(shares) if self.ridge is None else checks.number("ridge", self.ridge)
        )
        return system, lines, shares


def concluded(system: System, lines: Consequents, departures: Floats) -> System:
    """The system with its rules' fitted lines."""
    pairs = zip(system.rules, departures, strict=True)
    return replace(system, rules=tuple(Rule(rule.premise, lines.line(own)) for rule, own in pairs))
