"""From real values to symbols, with edges learned from the past alone."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, Ints, as_table
from tsnotes.regularities.bundle import MOST_SYMBOLS

_NAMES = {2: ["low", "high"], 3: ["low", "mid", "high"]}
_ROUNDING = 1e-9  # changes whose sizes differ by less than this share are equal


def discretise(
    data: Data, method: str = "quantiles", symbols: int = 3, *, warmup: int = 20
) -> pd.DataFrame | pd.Series:
    """Give each value a symbol, by comparing it with the values before it.

    Parameters
    ----------
    data : DataFrame, Series, array or list
        Oldest row first.
    method : {"quantiles", "direction"}
        "quantiles" cuts at the quantiles of all earlier values. "direction" gives down, flat or up
        for each change, where flat is no larger than the smallest third of the earlier changes.
        A value on an edge falls below it, unless that would merge unlike values: the largest value
        so far goes above, and where the middle third of the changes are all of one size, as with
        ticks, a change of that size is not flat.
    symbols : int
        The number of classes for "quantiles": low, (mid,) high, or else q1, q2, ...
    warmup : int
        The fewest earlier values from which to learn an edge. The rows before are missing.

    Returns
    -------
    DataFrame or Series
        Ordered categories.

    Examples
    --------
    >>> discretise([1, 2, 3, 9, 0], warmup=3).tolist()
    [nan, nan, nan, 'high', 'low']
    """
    table, warmup = as_table(data), checks.integer("warmup", warmup)
    frame, symbols = table.frame(), checks.integer("symbols", symbols, 2, MOST_SYMBOLS)

    def edge(values: pd.DataFrame, share: float) -> pd.DataFrame:
        return values.expanding(warmup).quantile(share).shift()

    codes: Any
    if checks.choice("method", method, ("quantiles", "direction")) == "quantiles":
        names = _NAMES.get(symbols, [f"q{i + 1}" for i in range(symbols)])
        classes = [
            _classes(*np.unique(x, return_inverse=True), symbols, warmup) for x in table.values.T
        ]
        codes = pd.DataFrame(np.transpose(classes), frame.index, frame.columns)
    else:
        checks.choice("symbols", symbols, [3])
        names, changes = ["down", "flat", "up"], frame - frame.ffill().shift()
        small = edge(changes.abs(), 1 / 3)
        tied = edge(changes.abs(), 2 / 3) <= small * (1 + _ROUNDING)
        small = small.mask(tied, small * (1 - _ROUNDING))
        codes = 1 + np.sign(changes) * (changes.abs() > small) + 0 * small
    columns = {
        label: pd.Categorical.from_codes(column.fillna(-1).astype(int), names, ordered=True)
        for label, column in codes.items()
    }
    result = pd.DataFrame(columns, frame.index)
    if not table.flat:
        return result
    return result.iloc[:, 0].rename(None) if table.columns is None else result.iloc[:, 0]


@kernel
def _classes(levels: Floats, ranks: Ints, symbols: int, warmup: int) -> Floats:
    """How many of the earlier values' quantiles each value is above. It is ``levels[rank]``.

    A Fenwick tree counts the earlier values by rank. That places a value among them, so a quantile
    needs computing only when it is a near neighbour.
    """
    tree, ties = np.zeros(len(levels) + 1, np.int64), np.zeros(len(levels), np.int64)
    out, count, low, high = np.full(len(ranks), np.nan), 0, np.inf, -np.inf
    for row, rank in enumerate(ranks):
        value = levels[rank]
        if np.isnan(value):
            continue
        below, node, low, high = 0, rank, min(low, value), max(high, value)
        while node:
            below, node = below + tree[node], node & (node - 1)
        for edge in range(symbols - 1 if count >= warmup else 0):
            place = (edge + 1) / symbols * (count - 1)
            whole = int(place)
            above = whole + 1 < below
            if not above and whole < below + ties[rank]:
                cut = levels[_rank_of(tree, whole)]
                if place > whole:
                    cut += (levels[_rank_of(tree, whole + 1)] - cut) * (place - whole)
                above = value > cut or low < value == cut == high
            out[row] = above + (out[row] if edge else 0)
        count, node, ties[rank] = count + 1, rank + 1, ties[rank] + 1
        while node < len(tree):
            tree[node], node = tree[node] + 1, node + (node & -node)
    return out


@kernel
def _rank_of(tree: Ints, place: int) -> int:
    """The rank of the value that stands at this place, from 0, when they are sorted."""
    rank, step = 0, 1 << int(np.log2(len(tree)))
    while step:
        if rank + step < len(tree) and tree[rank + step] <= place:
            rank += step
            place -= tree[rank]
        step >>= 1
    return rank
