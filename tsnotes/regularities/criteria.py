"""The note's efficiency, and what an undefined forecast costs."""

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats
from tsnotes.regularities.bundle import recode
from tsnotes.regularities.rules import Regularity


def losses(size: int, criterion: str = "efficiency") -> Floats:
    """One less the efficiency of each forecast (row) for each actual symbol (column).

    The last row, for an undefined forecast, is the mean loss of a blind guess. The last column, for
    a missing actual symbol, is 0. With the `criterion` "accuracy", every miss costs the same: the
    mean of what the misses cost otherwise, so that a penalty keeps its meaning.

    Examples
    --------
    >>> 9 * losses(3)[:, 0].round(9)
    array([0.  , 1.  , 4.  , 1.66...])
    """
    table = np.zeros((size + 1, size + 1))
    table[:-1, :-1] = (np.subtract.outer(np.arange(size), np.arange(size)) / size) ** 2
    if checks.choice("criterion", criterion, ("efficiency", "accuracy")) == "accuracy":
        possible_misses = max(size * (size - 1), 1)
        table[table > 0] = table.sum() / possible_misses
    table[-1] = table[:-1].mean(axis=0)
    return table


def local_efficiency(rule: Regularity, symbols: Data, radius: int = 0) -> pd.Series:
    """In hindsight, the rule's efficiency within `radius` rows (*ε*) of each row.

    Rows that lack the target, or come before the rule's longest lag, are left out of the mean.
    A target that is not in the rule's alphabet is refused.
    """
    radius = checks.integer("radius", radius, 0)
    bundle = recode(symbols, rule.alphabets, (series for series, _ in rule.mask), scored=True)
    longest_lag = max((lag for _, lag in rule.mask), default=0)
    actual = bundle.target.copy()
    actual[:longest_lag] = -1
    row_losses = losses(rule.alphabets.size)[rule.codes(bundle), actual]
    pointwise = pd.Series(1 - row_losses, bundle.index).where(actual >= 0)
    return pointwise.rolling(2 * radius + 1, min_periods=1, center=True).mean().rename("efficiency")
