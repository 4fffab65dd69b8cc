"""How well a score ranks the cases where something happened above the others."""

from collections.abc import Callable

import numpy as np

from tsnotes.core.tables import Bools, Data, Floats, as_series
from tsnotes.evaluation.errors import paired


def auc(happened: Data, score: Data) -> float:
    """The area under the ROC curve: the chance that a true case outscores a false one.

    Ties count a half, so a useless score gives 0.5. Rows where either is missing are skipped.

    Examples
    --------
    >>> auc([False, False, True, True], [0.1, 0.4, 0.35, 0.8])
    0.75
    """
    _, scores = paired(happened, score, ("happened", "score"))
    truth = as_series(happened, "happened").to_numpy()
    known = ~np.isnan(truth + scores[:, 0])
    if set(np.unique(truth[known])) != {0, 1}:
        raise ValueError("happened must hold both true and false cases, and nothing else.")
    return weighted_auc(truth[known] > 0, scores[known, 0])(np.ones(known.sum()))


def weighted_auc(happened: Bools, score: Floats) -> Callable[[Floats], float]:
    """The AUC as a function of the rows' weights, for `block_bootstrap`. It sorts only once."""
    values, ranks = np.unique(score, return_inverse=True)
    cells = 2 * ranks + happened

    def statistic(weights: Floats) -> float:
        false, true = np.bincount(cells, weights, 2 * len(values)).reshape(-1, 2).T
        pairs = true.sum() * false.sum()
        return float(true @ (false.cumsum() - false / 2) / pairs) if pairs else np.nan

    return statistic
