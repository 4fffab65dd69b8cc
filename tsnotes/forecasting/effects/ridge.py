"""A ridge regression in which the data decides how hard each block of columns is shrunk."""

import numpy as np
from scipy.linalg import lapack

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.settings import SETTINGS

FIRST_VARIANCE = 0.3  # of each coefficient's prior, where a search starts


def solve(
    moments: Floats, rows: int, owners: Ints, variances: Floats, rounds: int
) -> tuple[Floats, Floats]:
    """Regress the last column on the others, and update the prior `variances` by MacKay's rule.

    The `moments` are the columns' sums of products over so many `rows`. Each coefficient's variance
    is mostly its block's, and partly its own, so that one large effect can stand among small ones.
    """
    gram, cross, total = moments[:-1, :-1], moments[:-1, -1], moments[-1, -1]
    if not total:
        return np.zeros(len(owners)), variances
    for _ in range(rounds):
        root = _inverse_root(gram, 1 / variances)
        line = root.T @ (root @ cross)
        doubts = np.einsum("ij,ij->j", root, root)
        learned = np.maximum(1 - doubts / variances, 1e-9)  # by data, not prior
        left = max(total - line @ (cross + line / variances), 1e-9 * total)
        squares = line**2 * (max(rows - learned.sum(), 1) / left)
        block = np.bincount(owners, squares)[owners] / np.bincount(owners, learned)[owners]
        variances = (SETTINGS.tail * block + squares) / (SETTINGS.tail + learned)
        variances = np.minimum(np.maximum(variances, 1e-8), 1e6)
    return line, variances


def _inverse_root(gram: Floats, penalties: Floats) -> Floats:
    """The inverse of Cholesky's factor of `gram`, with the `penalties` added to its diagonal."""
    matrix = gram.copy()
    matrix.ravel()[:: len(matrix) + 1] += penalties
    factor = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)[0]
    return np.asarray(lapack.dtrtri(factor, lower=1, overwrite_c=1)[0])
