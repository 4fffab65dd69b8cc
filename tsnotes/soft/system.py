"""A fuzzy system: variables and rules, and the inference that turns inputs into an output."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, Ints, as_table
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
UNMENTIONED = 0  # in a premise, in place of a set's number
_MAXIMUM, _SUM, _PROBABILISTIC = range(3)  # the aggregations, in the order of `OPERATORS`
_OF_MAXIMUM: dict[str, Any] = {
    "middle of maximum": np.nanmean,
    "smallest of maximum": np.nanmin,
    "largest of maximum": np.nanmax,
}
_ROUNDING = 1e-12  # degrees that differ by a smaller share are equal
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
        is_tsk = not self.output.sets
        defuzzifier_is_for_tsk = self.defuzzifier in ("average", "sum")
        if defuzzifier_is_for_tsk != is_tsk:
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
        premises = np.where(either, -premises, premises)
        multiplies = np.where(either, self.s_norm == "probabilistic", self.t_norm == "product")
        joined = np.ones((len(self.rules), len(inputs)))
        for variable, values, numbers in zip(self.inputs, inputs.T, premises.T, strict=True):
            clauses = _clause_degrees(variable, values, numbers)
            joined = np.where(multiplies, joined * clauses, np.minimum(joined, clauses))
        weights = np.array([rule.weight for rule in self.rules])
        return np.asarray(np.where(either, 1 - joined, joined).T * weights)

    def _conclusion(self, inputs: Floats) -> tuple[Floats, Floats]:
        grid = np.linspace(self.output.low, self.output.high, _POINTS)
        firing = self._firing(inputs)
        conclusions = np.array([rule.conclusion for rule in self.rules])
        if self.aggregation == "maximum":  # rules with one conclusion act as their strongest
            distinct = np.unique(conclusions)
            strongest = [firing[:, conclusions == number].max(axis=1) for number in distinct]
            firing = np.column_stack(strongest)
            conclusions = distinct
        shapes = _clause_degrees(self.output, grid, conclusions)
        scaled = self.implication == "product"
        aggregation = list(OPERATORS["aggregation"]).index(self.aggregation)
        return grid, _aggregate(np.ascontiguousarray(firing), shapes, scaled, aggregation)

    def _infer(self, inputs: Floats) -> Floats:
        if self.output.sets:
            infer = self._mamdani
            cells_a_row = max(len(self.rules), _POINTS)
        else:
            infer = self._tsk
            cells_a_row = len(self.rules)
        batch = max(_CELLS // cells_a_row, 1)
        out = np.empty(len(inputs))
        with np.errstate(invalid="ignore"):  # 0 / 0 where nothing fires
            for start in range(0, len(inputs), batch):
                out[start : start + batch] = infer(inputs[start : start + batch])
        return np.where(np.isnan(out), self._where_nothing_fires(inputs), out)

    def _where_nothing_fires(self, inputs: Floats) -> Floats | float:
        if not self.default:
            return (self.output.low + self.output.high) / 2
        *slopes, constant = self.default
        return np.asarray((inputs * slopes).sum(axis=1) + constant)

    def _tsk(self, inputs: Floats) -> Floats:
        lines = np.array([rule.conclusion for rule in self.rules])
        slopes, constants = lines[:, :-1], lines[:, -1]
        # A loop and a contiguous array, so that a row is summed alike in any batch.
        outputs = np.zeros((len(inputs), len(self.rules)))
        for i in range(len(self.inputs)):
            outputs += inputs[:, i, None] * slopes[:, i]
        outputs += constants
        firing = np.ascontiguousarray(self._firing(inputs))
        if self.defuzzifier == "average":
            firing /= firing.sum(axis=1, keepdims=True)
        return np.asarray((firing * outputs).sum(axis=1))

    def _mamdani(self, inputs: Floats) -> Floats:
        grid, fuzzy = self._conclusion(inputs)
        if self.defuzzifier == "centroid":
            return grid[0] + (grid[1] - grid[0]) * _centroids(fuzzy)
        heights = fuzzy.max(axis=1, keepdims=True)
        if self.defuzzifier == "bisector":
            areas = fuzzy.cumsum(axis=1)
            left_of_half = areas < areas[:, -1:] / 2
            out = grid[left_of_half.sum(axis=1)]
        else:
            at_maximum = fuzzy >= heights * (1 - _ROUNDING)
            out = _OF_MAXIMUM[self.defuzzifier](np.where(at_maximum, grid, np.nan), axis=1)
        return np.where(heights[:, 0] > 0, out, np.nan)

    def __repr__(self) -> str:
        return "\n".join(map(self._sentence, self.rules))

    def _sentence(self, rule: Rule) -> str:
        clauses = [
            _clause(variable, number)
            for variable, number in zip(self.inputs, rule.premise, strict=True)
            if number != UNMENTIONED
        ]
        joint = " or " if rule.either else " and "
        words = [f"if {joint.join(clauses)} then" if clauses else "always"]
        if isinstance(rule.conclusion, tuple):
            words.append(self._equation(rule.conclusion))
        else:
            words.append(_clause(self.output, rule.conclusion))
        if rule.weight != 1:
            words.append(f"(weight {rule.weight:g})")
        return " ".join(words)

    def _equation(self, line: tuple[float, ...]) -> str:
        *slopes, constant = line
        terms = [f"{self.output.name} = {constant:.3g}"]
        for slope, variable in zip(slopes, self.inputs, strict=True):
            if slope:
                sign = "-" if slope < 0 else "+"
                terms.append(f"{sign} {abs(slope):.3g} {variable.name}")
        return " ".join(terms)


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


def _clause_degrees(variable: Variable, values: Floats, numbers: Ints) -> Floats:
    """How true each clause (row) is of each value. Clauses are numbered as in a `Rule`."""
    degrees = variable.degrees(values)
    unmentioned = np.ones(len(values))
    negations = 1 - degrees[::-1]  # reversed, because negative numbers index from the end
    return np.vstack([unmentioned, degrees, negations])[numbers]


@kernel
def _aggregate(firing: Floats, shapes: Floats, scaled: bool, aggregation: int) -> Floats:
    """For each row, cut or scale each rule's set by its firing strength, and join the results."""
    out = np.zeros((len(firing), shapes.shape[1]))
    for row in range(len(firing)):
        joined = out[row]
        for rule in range(len(shapes)):
            strength = firing[row, rule]
            if strength == 0:
                continue
            shape = shapes[rule]
            for i in range(len(joined)):
                implied = strength * shape[i] if scaled else min(strength, shape[i])
                if aggregation == _MAXIMUM:
                    joined[i] = max(joined[i], implied)
                elif aggregation == _SUM:
                    joined[i] += implied
                else:
                    joined[i] += implied * (1 - joined[i])
    return out


@kernel
def _centroids(fuzzy: Floats) -> Floats:
    """The centroid of each row's points, joined by straight lines, in steps of the grid.

    That shape is a sum of triangles, one under each point, with a base of two steps. At the two
    ends only half a triangle is left, whose centroid lies a third of a step inwards.
    """
    out = np.empty(len(fuzzy))
    last = fuzzy.shape[1] - 1
    for row in range(len(fuzzy)):
        left, right = fuzzy[row, 0], fuzzy[row, last]
        area = (left + right) / 2
        moment = (left + (3 * last - 1) * right) / 6
        for i in range(1, last):
            area += fuzzy[row, i]
            moment += i * fuzzy[row, i]
        out[row] = moment / area
    return out
