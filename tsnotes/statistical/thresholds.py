"""Two ways to find a TAR model's thresholds: exactly, and by the thesis's clusters and tree."""

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints

_COLLINEAR = 1e-11  # a column with no more of its sum of squares left repeats the earlier ones


def search(
    design: Floats, target: Floats, switch: Floats, regimes: int, fewest: int
) -> tuple[Floats, float]:
    """The thresholds with the least sum of squares, and that sum; infinite if there are none.

    The first column of `design` is the constant. Each threshold is the largest switch value of the
    regime below it. Two regimes cost one sort; more cost the square of the length.
    """
    order = np.argsort(switch)
    table = np.column_stack([design, target])[order]
    scale = target.std() or 1.0
    table[:, 1:] = (table[:, 1:] - target.mean()) / scale
    cuts, least_squares = best_cuts(table, switch[order], regimes, fewest)
    return switch[order][cuts - 1], least_squares * scale**2


@kernel
def best_cuts(table: Floats, switch: Floats, regimes: int, fewest: int) -> tuple[Ints, float]:
    """Cut rows that are sorted by the switch. The last column is regressed on the others."""
    rows, width = table.shape
    sums = _running_products(table)
    scratch = np.empty((width, width))
    # best[r, n] is the least sum of squares of the first n rows in r regimes, and starts[r, n] is
    # the row at which the last of those regimes starts.
    best = np.full((regimes + 1, rows + 1), np.inf)
    best[0, 0] = 0.0
    starts = np.zeros((regimes + 1, rows + 1), np.int64)
    for regime in range(1, regimes + 1):
        earliest_stop = rows if regime == regimes else fewest
        for stop in range(earliest_stop, rows + 1):
            splits_a_tie = stop < rows and switch[stop] == switch[stop - 1]
            if splits_a_tie:
                continue
            latest_start = 0 if regime == 1 else stop - fewest
            for start in range(latest_start + 1):
                before = best[regime - 1, start]
                if before < best[regime, stop]:  # or else it cannot win, and needs no regression
                    total = before + squares(sums, start, stop, scratch)
                    if total < best[regime, stop]:
                        best[regime, stop] = total
                        starts[regime, stop] = start
    cuts = np.empty(regimes - 1, np.int64)
    stop = rows
    for cut in range(len(cuts) - 1, -1, -1):
        regime_above = cut + 2
        cuts[cut] = starts[regime_above, stop]
        stop = cuts[cut]
    return cuts, best[regimes, rows]


@inlined
def _running_products(table: Floats) -> Floats:
    """For each n, the lower triangle of the columns' products, summed over the first n rows."""
    rows, width = table.shape
    sums = np.zeros((rows + 1, width, width))
    for row in range(rows):
        for i in range(width):
            for j in range(i + 1):
                sums[row + 1, i, j] = sums[row, i, j] + table[row, i] * table[row, j]
    return sums


@inlined
def squares(sums: Floats, start: int, stop: int, products: Floats) -> float:
    """The residual sum of squares of some rows, with `products` as scratch space.

    Eliminating each input from the rows' products leaves that sum in the target's own place.
    """
    width = len(products)
    for i in range(width):
        for j in range(i + 1):
            products[i, j] = sums[stop, i, j] - sums[start, i, j]
    for k in range(width - 1):
        if products[k, k] > _COLLINEAR * sums[stop, k, k]:
            for i in range(k + 1, width):
                factor = products[i, k] / products[k, k]
                for j in range(k + 1, i + 1):
                    products[i, j] -= factor * products[j, k]
    return max(products[-1, -1], 0.0)


def clusters(switch: Floats, target: Floats, regimes: int, seed: int) -> Ints:
    """Label each point (switch, target) by k-means, from the lowest cluster up."""
    from sklearn.cluster import KMeans  # slow to import

    if len(np.unique(switch)) < regimes:
        raise ValueError(f"y has too few different values for {regimes} regimes. Ask for fewer.")
    points = (np.column_stack([switch, target]) - target.mean()) / (target.std() or switch.std())
    k_means = KMeans(regimes, n_init=10, random_state=seed).fit(points)
    ranks = k_means.cluster_centers_[:, 0].argsort().argsort()
    return np.asarray(ranks[k_means.labels_])


def by_tree(switch: Floats, target: Floats, regimes: int, fewest: int, seed: int) -> Floats:
    """Section 4.6: cluster the points, then let a CART tree separate the clusters by the switch."""
    from sklearn.tree import DecisionTreeClassifier  # slow to import

    labels = clusters(switch, target, regimes, seed)
    centre, scale = switch.mean(), switch.std()
    tree = DecisionTreeClassifier(
        max_leaf_nodes=regimes, min_samples_leaf=fewest, random_state=seed
    )
    nodes = tree.fit((switch[:, None] - centre) / scale, labels).tree_
    is_split = nodes.feature >= 0  # and not a leaf
    return np.asarray(centre + scale * np.sort(nodes.threshold[is_split]))
