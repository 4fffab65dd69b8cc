"""Two ways to find a TAR model's thresholds: exactly, and by the thesis's clusters and tree."""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints


def search(
    design: Floats, target: Floats, switch: Floats, regimes: int, fewest: int
) -> tuple[Floats, float]:
    """The thresholds with the least sum of squares, and that sum; infinite if there are none.

    The first column of `design` is the constant. Each threshold is the largest switch value of the
    regime below it. Two regimes cost one sort; more cost the square of the length.
    """
    order = np.argsort(switch)
    table, scale = np.column_stack([design, target])[order], target.std() or 1.0
    table[:, 1:] = (table[:, 1:] - target.mean()) / scale
    cuts, squares = best_cuts(table, switch[order], regimes, fewest)
    return switch[order][cuts - 1], squares * scale**2


@kernel
def best_cuts(table: Floats, switch: Floats, regimes: int, fewest: int) -> tuple[Ints, float]:
    """Cut rows that are sorted by the switch. The last column is regressed on the others."""
    rows, width = table.shape
    sums, work = np.zeros((rows + 1, width, width)), np.empty((width, width))
    for row in range(rows):
        for i in range(width):
            for j in range(i + 1):
                sums[row + 1, i, j] = sums[row, i, j] + table[row, i] * table[row, j]
    # best[r, n] is the least sum of squares of the first n rows in r + 1 regimes.
    best, last = np.full((regimes, rows + 1), np.inf), np.zeros((regimes, rows + 1), np.int64)
    for regime in range(regimes):
        for stop in range(rows if regime == regimes - 1 else fewest, rows + 1):
            if stop < rows and switch[stop] == switch[stop - 1]:
                continue
            for start in range(stop - fewest + 1 if regime else 1):
                before = best[regime - 1, start] if regime else 0.0
                if before < best[regime, stop]:
                    total = before + squares(sums, start, stop, work)
                    if total < best[regime, stop]:
                        best[regime, stop], last[regime, stop] = total, start
    cuts, stop = np.empty(regimes - 1, np.int64), rows
    for regime in range(regimes - 1, 0, -1):
        cuts[regime - 1] = stop = last[regime, stop]
    return cuts, best[-1, rows]


@kernel
def squares(sums: Floats, start: int, stop: int, work: Floats) -> float:
    """The residual sum of squares of some rows, from running sums of their products."""
    width = len(work)
    for i in range(width):
        for j in range(i + 1):
            work[i, j] = sums[stop, i, j] - sums[start, i, j]
    for k in range(width - 1):
        if work[k, k] > 1e-11 * sums[stop, k, k]:  # else the column repeats earlier ones
            for i in range(k + 1, width):
                factor = work[i, k] / work[k, k]
                for j in range(k + 1, i + 1):
                    work[i, j] -= factor * work[j, k]
    return max(work[-1, -1], 0.0)


def clusters(switch: Floats, target: Floats, regimes: int, seed: int) -> Ints:
    """Label each point (switch, target) by k-means, from the lowest cluster up."""
    from sklearn.cluster import KMeans  # slow to import

    if len(np.unique(switch)) < regimes:
        raise ValueError(f"y has too few different values for {regimes} regimes. Ask for fewer.")
    points = (np.column_stack([switch, target]) - target.mean()) / (target.std() or switch.std())
    found = KMeans(regimes, n_init=10, random_state=seed).fit(points)
    return np.asarray(found.cluster_centers_[:, 0].argsort().argsort()[found.labels_])


def by_tree(switch: Floats, target: Floats, regimes: int, fewest: int, seed: int) -> Floats:
    """Section 4.6: cluster the points, then let a CART tree separate the clusters by the switch."""
    from sklearn.tree import DecisionTreeClassifier  # slow to import

    labels = clusters(switch, target, regimes, seed)
    centre, scale = switch.mean(), switch.std()
    tree = DecisionTreeClassifier(
        max_leaf_nodes=regimes, min_samples_leaf=fewest, random_state=seed
    )
    nodes = tree.fit((switch[:, None] - centre) / scale, labels).tree_
    return np.asarray(centre + scale * np.sort(nodes.threshold[nodes.feature >= 0]))
