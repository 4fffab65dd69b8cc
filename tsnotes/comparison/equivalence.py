"""The first thesis made exact: AR, TAR and logistic STAR are TSK models with particular sets."""

from itertools import pairwise
from typing import Any

import numpy as np

from tsnotes import soft, statistical
from tsnotes.core.tables import LARGEST


def as_tsk(model: statistical.AR | statistical.TAR | statistical.STAR) -> soft.FuzzyAR:
    """The unfitted fuzzy autoregression that, fitted to the same series, is this fitted model.

    Only the sets are copied. The TSK finds its own lines, by its own least squares.
    """
    if not isinstance(model, statistical.AR | statistical.TAR | statistical.STAR):
        raise ValueError(f"model must be a fitted AR, TAR or STAR, not {model!r}.")
    model._fitted()
    sets: list[Any] = [1] * model.order
    if isinstance(model, statistical.AR):
        if model.method != "ols" or not model.constant or isinstance(model, statistical.ARX):
            raise ValueError("Only a least-squares AR with a constant is a one-rule TSK.")
    elif model._reach() > model.order:
        raise ValueError("The switch must be one of the lags. Raise order, or lower delay.")
    elif isinstance(model, statistical.TAR):
        sets[model.delay_ - 1] = _crisp_ranges(model)
    elif model.transition == "logistic":
        sets[model.delay_ - 1] = [
            soft.FuzzySet("low", "sigmoid", (-model.gamma_, model.centre_)),
            soft.FuzzySet("high", "sigmoid", (model.gamma_, model.centre_)),
        ]
    else:
        raise ValueError("An exponential STAR has no pair of sigmoids. Use transition='logistic'.")
    return soft.FuzzyAR(soft.TSK(sets, ridge=0), model.order)


def _crisp_ranges(model: statistical.TAR) -> list[soft.FuzzySet]:
    """A trapezoid with upright sides for each regime. A threshold belongs to the regime below."""
    edges = [-LARGEST, *model.thresholds_, LARGEST]
    sets = []
    for number, (low, high) in enumerate(pairwise(edges), 1):
        start = np.nextafter(low, np.inf)
        sets.append(soft.FuzzySet(f"in range {number}", "trapezoid", [start, start, high, high]))
    return sets
