"""Where TSK rules start: on a grid of sets, or round clusters of the data."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.tables import Floats
from tsnotes.soft.sets import FuzzySet, Variable, partition, place

_ROWS_A_PARAMETER = 10


def grid(
    names: Sequence[str], values: Floats, sets: Sequence[Any], shapes: Sequence[str]
) -> list[Variable]:
    """Each input's variable. One with a single set is left out of the premises, so it gets none."""
    variables = []
    for name, column, given, shape in zip(names, values.T, sets, shapes, strict=True):
        if isinstance(given, Sequence):
            if not given or not all(isinstance(one, FuzzySet) for one in given):
                raise ValueError(
                    f"sets for {name} must be a number or a list of FuzzySet, not {given!r}."
                )
            variables.append(Variable(name, -np.inf, np.inf, given))
        else:
            low, high = float(column.min()), float(column.max())
            spread = partition(name, low, high, given, shape)
            plain = len(spread.sets) == 1 or is_flat(column)
            variables.append(Variable(name, low, high) if plain else spread)
    return variables


def is_flat(values: Floats) -> Any:
    """Whether each column varies by no more than rounding."""
    return np.ptp(values, axis=0) <= 1e-12 * np.abs(values).max(axis=0)


def grid_size(variables: Sequence[Variable]) -> int:
    """How many rules the full grid has."""
    return prod(max(len(variable.sets), 1) for variable in variables)


def grid_premises(variables: Sequence[Variable]) -> list[tuple[int, ...]]:
    """Every combination of one set an input."""
    return list(product(*(range(1, len(v.sets) + 1) or [0] for v in variables)))


def clustered(
    variables: Sequence[Variable], values: Floats, shapes: Sequence[str], budget: int, seed: int
) -> tuple[list[Variable], list[tuple[int, ...]]]:
    """One rule for each fuzzy c-means cluster, with ten rows a parameter if the budget allows."""
    from skfuzzy.cluster import cmeans

    used = [i for i, variable in enumerate(variables) if variable.sets]
    count = min(budget, max(2, len(values) // (_ROWS_A_PARAMETER * (len(variables) + 1))))
    points, rng = values[:, used], np.random.default_rng(checks.integer("seed", seed, 0))
    mean, scale = points.mean(axis=0), points.std(axis=0) + 1e-300
    # A low fuzziness keeps the centres apart when there are many inputs.
    start = rng.dirichlet(np.ones(count), len(points)).T
    centres, shares = cmeans(((points - mean) / scale).T, count, 1.3, 1e-6, 200, init=start)[:2]
    order = centres[:, 0].argsort()
    centres, shares = mean + scale * centres[order], shares[order]
    squares = (shares[:, :, None] * (points - centres[:, None]) ** 2).sum(axis=1)
    reaches = 1.5 * np.maximum(np.sqrt(squares / shares.sum(axis=1)[:, None]), 0.3 * scale)
    out = list(variables)
    for k, i in enumerate(used):
        sets = [
            FuzzySet(
                f"as in group {r + 1}", shapes[i], place(shapes[i], centres[r, k], reaches[r, k])
            )
            for r in range(count)
        ]
        out[i] = Variable(variables[i].name, variables[i].low, variables[i].high, sets)
    return out, [tuple(r + 1 if i in used else 0 for i in range(len(out))) for r in range(count)]
