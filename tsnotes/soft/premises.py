"""Where TSK rules start: on a grid of sets, or round clusters of the data."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.tables import Floats
from tsnotes.soft.sets import FuzzySet, Variable, partition, place
from tsnotes.soft.system import UNMENTIONED

_ROWS_A_PARAMETER = 10
_ROUNDING = 1e-12  # of a column's largest value
_TINY = 1e-300  # lets a spread of 0 be divided by
_FUZZINESS = 1.3  # of c-means; a low one keeps the centres apart when there are many inputs
_TOLERANCE = 1e-6
_MOST_ITERATIONS = 200
_REACH = 1.5  # a cluster's set falls to a half at so many of the cluster's standard deviations
_LEAST_SPREAD = 0.3  # a cluster's standard deviation, as a share of the input's


def grid(
    names: Sequence[str], values: Floats, sets: Sequence[Any], shapes: Sequence[str]
) -> list[Variable]:
    """Each input's variable. One with a single set is left out of the premises, so it gets none."""
    variables = []
    for name, column, given, shape in zip(names, values.T, sets, shapes, strict=True):
        if isinstance(given, Sequence):
            if not given or not all(isinstance(item, FuzzySet) for item in given):
                raise ValueError(
                    f"sets for {name} must be a number or a list of FuzzySet, not {given!r}."
                )
            variables.append(Variable(name, -np.inf, np.inf, given))
        else:
            low, high = float(column.min()), float(column.max())
            variable = partition(name, low, high, given, shape)
            if len(variable.sets) == 1 or is_flat(column):
                variable = Variable(name, low, high)
            variables.append(variable)
    return variables


def is_flat(values: Floats) -> Any:
    """Whether each column varies by no more than rounding."""
    return np.ptp(values, axis=0) <= _ROUNDING * np.abs(values).max(axis=0)


def grid_size(variables: Sequence[Variable]) -> int:
    """How many rules the full grid has."""
    return prod(max(len(variable.sets), 1) for variable in variables)


def grid_premises(variables: Sequence[Variable]) -> list[tuple[int, ...]]:
    """Every combination of one set an input."""
    choices = [
        range(1, len(variable.sets) + 1) if variable.sets else [UNMENTIONED]
        for variable in variables
    ]
    return list(product(*choices))


def clustered(
    variables: Sequence[Variable], values: Floats, shapes: Sequence[str], budget: int, seed: int
) -> tuple[list[Variable], list[tuple[int, ...]]]:
    """One rule for each fuzzy c-means cluster, with ten rows a parameter if the budget allows."""
    used = [i for i, variable in enumerate(variables) if variable.sets]
    affordable = len(values) // (_ROWS_A_PARAMETER * (len(variables) + 1))
    count = min(budget, max(2, affordable))
    centres, reaches = _clusters(values[:, used], count, seed)
    variables = list(variables)
    for column, i in enumerate(used):
        sets = []
        for cluster in range(count):
            parameters = place(shapes[i], centres[cluster, column], reaches[cluster, column])
            sets.append(FuzzySet(f"as in group {cluster + 1}", shapes[i], parameters))
        variables[i] = replace(variables[i], sets=sets)
    premises = [
        tuple(number if variable.sets else UNMENTIONED for variable in variables)
        for number in range(1, count + 1)
    ]
    return variables, premises


def _clusters(points: Floats, count: int, seed: int) -> tuple[Floats, Floats]:
    """The centre and the reach of each cluster (row) in each input, in order of the first input."""
    from skfuzzy.cluster import cmeans

    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    mean = points.mean(axis=0)
    scale = points.std(axis=0) + _TINY
    start = rng.dirichlet(np.ones(count), len(points)).T
    centres, degrees, *_ = cmeans(
        ((points - mean) / scale).T, count, _FUZZINESS, _TOLERANCE, _MOST_ITERATIONS, init=start
    )
    order = centres[:, 0].argsort()
    centres = mean + scale * centres[order]
    degrees = degrees[order]
    squares = (degrees[:, :, None] * (points - centres[:, None]) ** 2).sum(axis=1)
    spreads = np.sqrt(squares / degrees.sum(axis=1)[:, None])
    return centres, _REACH * np.maximum(spreads, _LEAST_SPREAD * scale)
