"""From real values to symbols, with edges learned from the past alone."""

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Data, Floats, Ints, as_table
from tsnotes.regularities.bundle import MOST_SYMBOLS

_NAMES = {2: ["low", "high"], 3: ["low", "mid", "high"]}
_DIRECTIONS = ["down", "flat", "up"]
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
    table = as_table(data)
    frame = table.frame()
    warmup = checks.integer("warmup", warmup)
    symbols = checks.integer("symbols", symbols, 2, MOST_SYMBOLS)
    if checks.choice("method", method, ("quantiles", "direction")) == "quantiles":
        names = _NAMES.get(symbols, [f"q{i + 1}" for i in range(symbols)])
        codes = [
            _quantile_codes(*np.unique(column, return_inverse=True), symbols, warmup)
            for column in table.values.T
        ]
    else:
        checks.choice("symbols", symbols, [len(_DIRECTIONS)])
        names = _DIRECTIONS
        codes = list(_direction_codes(frame, warmup).T)
    columns = {
        label: pd.Categorical.from_codes(column, names, ordered=True)
        for label, column in zip(frame.columns, codes, strict=True)
    }
    result = pd.DataFrame(columns, frame.index)
    if not table.flat:
        return result
    return result.iloc[:, 0].rename(None) if table.columns is None else result.iloc[:, 0]


def _direction_codes(frame: pd.DataFrame, warmup: int) -> Ints:
    """Each change's place in `_DIRECTIONS`; -1 if it is missing, or comes during the warm-up."""
    changes = frame - frame.ffill().shift()
    sizes = changes.abs().expanding(warmup)
    lower_third = sizes.quantile(1 / 3).shift()
    upper_third = sizes.quantile(2 / 3).shift()
    middle_is_tied = upper_third <= lower_third * (1 + _ROUNDING)
    largest_flat = lower_third.mask(middle_is_tied, lower_third * (1 - _ROUNDING))
    down_flat_up = [changes < -largest_flat, changes.abs() <= largest_flat, changes > largest_flat]
    return np.select(down_flat_up, list(range(len(_DIRECTIONS))), default=-1)


@kernel
def _quantile_codes(levels: Floats, ranks: Ints, symbols: int, warmup: int) -> Ints:
    """How many of the earlier values' quantiles each value, ``levels[rank]``, is above; or -1.

    A Fenwick tree counts the earlier values by rank. That places a value among them, so a quantile
    needs computing only when it is a near neighbour.
    """
    codes = np.full(len(ranks), -1)
    tree = np.zeros(len(levels) + 1, np.int64)
    ties = np.zeros(len(levels), np.int64)  # the earlier values of each rank
    count = 0
    lowest, highest = np.inf, -np.inf
    for row, rank in enumerate(ranks):
        value = levels[rank]
        if np.isnan(value):
            continue
        lowest = min(lowest, value)
        highest = max(highest, value)
        if count >= warmup:
            codes[row] = 0
            smaller = _count_below(tree, rank)
            for edge in range(1, symbols):
                position = edge / symbols * (count - 1)  # among the earlier values, in order
                if int(position) + 1 < smaller:  # the values on both sides of it are smaller
                    codes[row] += 1
                elif int(position) < smaller + ties[rank]:
                    quantile = _interpolate(tree, levels, position)
                    largest_on_edge = value == quantile == highest and lowest < highest
                    if value > quantile or largest_on_edge:
                        codes[row] += 1
        count += 1
        ties[rank] += 1
        _insert(tree, rank)
    return codes


@inlined
def _insert(tree: Ints, rank: int) -> None:
    """Count one more value of this rank. Node n holds as many ranks as its lowest set bit says."""
    node = rank + 1
    while node < len(tree):
        tree[node] += 1
        node += node & -node


@inlined
def _count_below(tree: Ints, rank: int) -> int:
    """How many values have a lower rank."""
    count = 0
    node = rank
    while node:
        count += tree[node]
        node -= node & -node
    return count


@inlined
def _interpolate(tree: Ints, levels: Floats, position: float) -> float:
    """The value at a fractional position, from 0, when the values are sorted."""
    place = int(position)
    value = levels[_rank_at(tree, place)]
    if position > place:
        value += (levels[_rank_at(tree, place + 1)] - value) * (position - place)
    return value


@inlined
def _rank_at(tree: Ints, place: int) -> int:
    """The rank of the value that stands at this place, from 0, when they are sorted."""
    rank = 0
    step = 1 << int(np.log2(len(tree)))
    while step:
        if rank + step < len(tree) and tree[rank + step] <= place:
            rank += step
            place -= tree[rank]
        step >>= 1
    return rank
