"""A fuzzy system: variables and rules, and the inference that turns inputs into an output."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, as_table
from tsnotes.soft.sets import Variable

#: The choices of each operator, with their names in MATLAB.
OPERATORS = {
    "t_norm": {"minimum": "min", "product": "prod"},
    "s_norm": {"maximum": "max", "probabilistic": "probor"},
    "implication": {"minimum": "min", "product": "prod"},
    "aggregation": {"maximum": "max", "sum": "sum", "probabilistic": "probor"},
    "defuzzifier": {
        "centroid": "centroid",
        "bisector": "bisector",
        "middle of maximum": "mom",
        "smallest of maximum": "som",
        "largest of maximum": "lom",
        "average": "wtaver",
        "sum": "wtsum",
    },
}
_POINTS = 1001  # of the output's range
_CELLS = 1 << 20  # rows times rules in memory at once


class Rule(NamedTuple):
    """One rule.

    Attributes
    ----------
    premise : tuple of int
        For each input, its set, counted from 1; negative for "is not"; 0 if it is not mentioned.
    conclusion : int or tuple of float
        The output's set, likewise; or for TSK, one slope an input and then the constant.
    weight : float
        Multiplies its firing strength.
    either : bool
        Whether the premise is joined by "or", not by "and".
    """

    premise: tuple[int, ...]
    conclusion: int | tuple[float, ...]
    weight: float = 1.0
    either: bool = False


@dataclass(frozen=True, repr=False)
class System:
    """Mamdani's system if the output has sets, and Takagi-Sugeno-Kang's if it has none.

    It prints as its rules. `soft.system_from_rules` builds one from sentences.

    Attributes
    ----------
    inputs, output : Variable
        With their sets.
    rules : sequence of Rule
        The rule base.
    t_norm, s_norm, implication, aggregation, defuzzifier : str
        Keys of `OPERATORS`. "average" and "sum" are the defuzzifiers of TSK.
    default : tuple of float, optional
        Slopes and a constant, for the output where no rule fires. Without them it is the middle of
        the output's range, as in MATLAB.
    """

    inputs: Sequence[Variable]
    output: Variable
    rules: Sequence[Rule]
    t_norm: str = "minimum"
    s_norm: str = "maximum"
    implication: str = "minimum"
    aggregation: str = "maximum"
    defuzzifier: str = "centroid"
    default: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        for name, options in OPERATORS.items():
            checks.choice(name, getattr(self, name), options)
        if (self.defuzzifier in ("average", "sum")) == bool(self.output.sets):
            raise ValueError(
                f"The defuzzifier {self.defuzzifier!r} is for the other kind of system."
            )
        if not self.rules or not self.inputs:
            raise ValueError("A system needs at least one input and one rule.")
        if self.output.sets and not 0 < self.output.high - self.output.low < np.inf:
            raise ValueError(f"The output {self.output.name} needs a finite range of some width.")
        for rule in self.rules:
            check_rule(rule, self.inputs, self.output)

    def __call__(self, inputs: Data) -> Floats:
        """The output for each row of inputs. Columns named like the inputs are matched by name."""
        return self._infer(self._rows(inputs))

    def firing(self, inputs: Data) -> Floats:
        """How strongly each rule (column) fires for each row of inputs."""
        return self._firing(self._rows(inputs))

    def conclusion(self, inputs: Data) -> tuple[Floats, Floats]:
        """Points over the output's range, and Mamdani's fuzzy conclusion on them for each row."""
        if not self.output.sets:
            raise ValueError("A TSK system has no fuzzy conclusion. Call it to get its output.")
        return self._conclusion(self._rows(inputs))

    def _rows(self, inputs: Data) -> Floats:
        table = as_table(inputs, "inputs", missing=False)
        names = [variable.name for variable in self.inputs]
        if table.values.shape[1] != len(names):
            raise ValueError(f"inputs must have one row a case, and a column for each of {names}.")
        if table.columns is not None and set(table.columns) == set(names):
            return table.values[:, table.columns.get_indexer(names)]
        return table.values

    def _firing(self, inputs: Floats) -> Floats:
        premises = np.array([rule.premise for rule in self.rules])
        either = np.array([rule.either for rule in self.rules])[:, None]
        # "Or" is "not (not A and not B)", under the t-norm that is dual to the s-norm.
        signed = np.where(either, -premises, premises)
        product = np.where(either, self.s_norm == "probabilistic", self.t_norm == "product")
        joined = np.ones((len(self.rules), len(inputs)))
        for variable, values, chosen in zip(self.inputs, inputs.T, signed.T, strict=True):
            degrees = variable.degrees(values)
            terms = np.vstack([np.ones(len(values)), degrees, 1 - degrees[::-1]])[chosen]
            joined = np.where(product, joined * terms, np.minimum(joined, terms))
        weights = np.array([rule.weight for rule in self.rules])
        return np.asarray(np.where(either, 1 - joined, joined).T * weights)

    def _conclusion(self, inputs: Floats) -> tuple[Floats, Floats]:
        grid = np.linspace(self.output.low, self.output.high, _POINTS)
        degrees, firing = self.output.degrees(grid), self._firing(inputs)
        chosen = np.array([rule.conclusion for rule in self.rules])
        if self.aggregation == "maximum":  # rules with one conclusion act as their strongest
            firing = np.column_stack(
                [firing[:, chosen == c].max(axis=1) for c in np.unique(chosen)]
            )
            chosen = np.unique(chosen)
        shapes = np.vstack([0 * grid, degrees, 1 - degrees[::-1]])[chosen]
        how = self.implication == "product", list(OPERATORS["aggregation"]).index(self.aggregation)
        return grid, _aggregate(np.ascontiguousarray(firing), shapes, *how)

    def _infer(self, inputs: Floats) -> Floats:
        size = max(_CELLS // max(len(self.rules), _POINTS if self.output.sets else 0), 1)
        infer = self._mamdani if self.output.sets else self._tsk
        with np.errstate(invalid="ignore"):  # 0 / 0 where nothing fires
            out = np.concatenate(
                [[], *(infer(inputs[i : i + size]) for i in range(0, len(inputs), size))]
            )
        default = self.default or (0,) * len(self.inputs) + (
            (self.output.low + self.output.high) / 2,
        )
        return np.where(np.isnan(out), (inputs * default[:-1]).sum(axis=1) + default[-1], out)

    def _tsk(self, inputs: Floats) -> Floats:
        lines, firing = np.array([rule.conclusion for rule in self.rules]), self._firing(inputs)
        firing = np.ascontiguousarray(firing)  # so that a row is summed alike in any batch
        values = (
            sum(column[:, None] * slopes for column, slopes in zip(inputs.T, lines.T, strict=False))
            + lines[:, -1]
        )
        if self.defuzzifier == "average":
            firing /= firing.sum(axis=1, keepdims=True)
        return np.asarray((firing * values).sum(axis=1))

    def _mamdani(self, inputs: Floats) -> Floats:
        grid, fuzzy = self._conclusion(inputs)
        if self.defuzzifier == "centroid":
            return grid[0] + (grid[1] - grid[0]) * _centroids(fuzzy)
        heights = fuzzy.max(axis=1, keepdims=True)
        if self.defuzzifier == "bisector":
            areas = fuzzy.cumsum(axis=1)
            out = grid[(areas < areas[:, -1:] / 2).sum(axis=1)]
        else:
            pick: Any = {"m": np.nanmean, "s": np.nanmin, "l": np.nanmax}[self.defuzzifier[0]]
            out = pick(np.where(fuzzy >= heights * (1 - 1e-12), grid, np.nan), axis=1)
        return np.where(heights[:, 0] > 0, out, np.nan)

    def __repr__(self) -> str:
        return "\n".join(map(self._sentence, self.rules))

    def _sentence(self, rule: Rule) -> str:
        parts = [_clause(v, i) for v, i in zip(self.inputs, rule.premise, strict=True) if i]
        if isinstance(rule.conclusion, tuple):
            slopes = zip(rule.conclusion, self.inputs, strict=False)
            terms = [f"{'-' if a < 0 else '+'} {abs(a):.3g} {v.name}" for a, v in slopes if a]
            then = " ".join([f"{self.output.name} = {rule.conclusion[-1]:.3g}", *terms])
        else:
            then = _clause(self.output, rule.conclusion)
        condition = (
            f"if {(' or ' if rule.either else ' and ').join(parts)} then" if parts else "always"
        )
        return f"{condition} {then}" + (f" (weight {rule.weight:g})" if rule.weight != 1 else "")


def check_rule(rule: Rule, inputs: Sequence[Variable], output: Variable) -> None:
    """Refuse a rule that does not fit these variables."""
    if len(rule.premise) != len(inputs):
        raise ValueError(f"A rule names {len(rule.premise)} inputs, but there are {len(inputs)}.")
    used = list(zip(inputs, rule.premise, strict=True))
    if isinstance(rule.conclusion, tuple):
        if output.sets or len(rule.conclusion) != len(inputs) + 1:
            raise ValueError("A TSK rule needs one slope for each input, and then a constant.")
    elif not isinstance(rule.conclusion, Integral) or not rule.conclusion:
        raise ValueError(
            f"A conclusion is a set, counted from 1, or a tuple, not {rule.conclusion!r}."
        )
    else:
        used.append((output, rule.conclusion))
    for variable, number in used:
        if abs(number) > len(variable.sets):
            raise ValueError(
                f"A rule uses set {abs(number)} of {variable.name}, which has {len(variable.sets)}."
            )
    checks.number("A rule's weight", rule.weight, 0, 1)


def _clause(variable: Variable, number: int) -> str:
    verb = "is not" if number < 0 else "is"
    return f"{variable.name} {verb} {variable.sets[abs(number) - 1].name}"


@kernel
def _aggregate(firing: Floats, shapes: Floats, scaled: bool, aggregation: int) -> Floats:
    out = np.zeros((len(firing), shapes.shape[1]))
    for row in range(len(firing)):
        total = out[row]
        for rule in range(len(shapes)):
            level, shape = firing[row, rule], shapes[rule]
            for i in range(len(total) if level else 0):
                cut = level * shape[i] if scaled else min(level, shape[i])
                if aggregation == 0:
                    total[i] = max(total[i], cut)
                else:
                    total[i] += cut if aggregation == 1 else cut * (1 - total[i])
    return out


@kernel
def _centroids(fuzzy: Floats) -> Floats:
    """Of each row, joined by straight lines, in steps of the grid."""
    out, last = np.empty(len(fuzzy)), fuzzy.shape[1] - 1
    for row in range(len(fuzzy)):
        first, end = fuzzy[row, 0], fuzzy[row, last]
        area, moment = (first + end) / 2, (first + (3 * last - 1) * end) / 6
        for i in range(1, last):
            area, moment = area + fuzzy[row, i], moment + i * fuzzy[row, i]
        out[row] = moment / area
    return out
