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
    present = ~np.isnan(truth + scores[:, 0])
    if set(np.unique(truth[present])) != {0, 1}:
        raise ValueError("happened must hold both true and false cases, and nothing else.")
    return weighted_auc(truth[present] > 0, scores[present, 0])(np.ones(present.sum()))


def weighted_auc(happened: Bools, score: Floats) -> Callable[[Floats], float]:
    """The AUC as a function of the rows' weights, for `block_bootstrap`. It sorts only once."""
    values, ranks = np.unique(score, return_inverse=True)
    cells = 2 * ranks + happened  # for each distinct score, its false cases and then its true ones

    def statistic(weights: Floats) -> float:
        false, true = np.bincount(cells, weights, 2 * len(values)).reshape(-1, 2).T
        pairs = true.sum() * false.sum()
        outscored = false.cumsum() - false / 2  # those below each score, and half of the ties
        return float(true @ outscored / pairs) if pairs else np.nan

    return statistic
