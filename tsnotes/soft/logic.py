"""Inference from fuzzy premises (equations 5.1 to 5.7), with sets sampled on a grid."""

import numpy as np
from numpy.typing import ArrayLike

from tsnotes.core import checks
from tsnotes.core.tables import Floats

T_NORMS = {"minimum": np.minimum, "product": np.multiply}


def implication(a: ArrayLike, b: ArrayLike, kind: str = "mamdani") -> Floats:
    """The relation "if x is A then y is B": one row an x, one column a y.

    "mamdani" is min(A, B), and "kleene-dienes" is max(1 - A, B).
    """
    rows = _degrees("a", a, 1)[:, None]
    columns = _degrees("b", b, 1)
    if checks.choice("kind", kind, ("mamdani", "kleene-dienes")) == "mamdani":
        return np.minimum(rows, columns)
    return np.maximum(1 - rows, columns)


def modus_ponens(premise: ArrayLike, relation: ArrayLike, t_norm: str = "minimum") -> Floats:
    """What follows for y from "x is A'" and an `implication` (equations 5.3 and 5.4).

    Examples
    --------
    >>> modus_ponens([0, 0.7, 0.2], implication([0, 1, 0.5], [0.3, 1]))
    array([0.3, 0.7])
    """
    given = _degrees("premise", premise, 1)
    table = _degrees("relation", relation, 2)
    if len(given) != len(table):
        raise ValueError(
            f"premise has {len(given)} points, but that side of relation has {len(table)}."
        )
    conjunction = T_NORMS[checks.choice("t_norm", t_norm, T_NORMS)]
    return np.asarray(conjunction(given[:, None], table).max(axis=0))


def modus_tollens(premise: ArrayLike, relation: ArrayLike, t_norm: str = "minimum") -> Floats:
    """What follows for x from "y is B'" and an `implication` (equations 5.5 and 5.6)."""
    return modus_ponens(premise, np.transpose(relation), t_norm)


def _degrees(name: str, values: ArrayLike, axes: int) -> Floats:
    array = np.asarray(values, float)
    if array.ndim != axes or not array.size or not ((array >= 0) & (array <= 1)).all():
        raise ValueError(f"{name} must be a {axes}-dimensional array of degrees from 0 to 1.")
    return array
