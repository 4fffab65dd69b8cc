"""The first thesis made exact: AR, TAR and logistic STAR are TSK models with particular sets."""

from itertools import pairwise
from typing import Any

import numpy as np

from tsnotes import soft, statistical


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
        edges = [-1e100, *model.thresholds_, 1e100]
        sets[model.delay_ - 1] = [
            soft.FuzzySet(
                f"in range {i + 1}", "trapezoid", [np.nextafter(low, np.inf)] * 2 + [high] * 2
            )
            for i, (low, high) in enumerate(pairwise(edges))
        ]
    elif model.transition == "logistic":
        sets[model.delay_ - 1] = [
            soft.FuzzySet(name, "sigmoid", (sign * model.gamma_, model.centre_))
            for name, sign in (("low", -1), ("high", 1))
        ]
    else:
        raise ValueError("An exponential STAR has no pair of sigmoids. Use transition='logistic'.")
    return soft.FuzzyAR(soft.TSK(sets, ridge=0), model.order)
