"""The small calculations that several methods' kernels share."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.tables import Floats


@inlined
def fill(values: Any, value: float) -> None:
    """Set every element of a vector. A slice assignment takes longer to compile."""
    for i in range(len(values)):
        values[i] = value


@inlined
def ridge(moments: Floats, inflation: float, floor: float, factor: Floats, weights: Floats) -> None:
    """Solve a regression into `weights`, by Cholesky's method, with `factor` as scratch space.

    `moments` is the lower triangle of the products of the inputs and, last, the target. Each
    input's own square is multiplied by `inflation`, and `floor` is added.
    """
    inputs = len(weights)
    # The factor's last row is the forward substitution. Its diagonal holds reciprocals.
    for j in range(inputs + 1):
        for k in range(min(j + 1, inputs)):
            total = moments[j, k] * inflation + floor if j == k else moments[j, k]
            for other in range(k):
                total -= factor[j, other] * factor[k, other]
            if j > k:
                factor[j, k] = total * factor[k, k]
            else:  # an input that has never moved gets no weight
                factor[j, j] = 1 / np.sqrt(total) if total > 1e-250 else 0.0
    for j in range(inputs - 1, -1, -1):
        total = factor[inputs, j]
        for k in range(j + 1, inputs):
            total -= factor[k, j] * weights[k]
        weights[j] = total * factor[j, j]


@inlined
def adapted(stretch: float, missed: bool, level: float, rate: float, most: float) -> float:
    """The logarithm of an interval's width, raised after a miss and lowered after a hit.

    This is adaptive conformal inference (Gibbs and Candès, 2021): in the long run the interval
    holds `level` of the values, whatever their distribution. The result is within `most` of 0.
    """
    return min(max(stretch + rate * (missed - (1 - level)), -most), most)


@inlined
def is_far(values: Any, low: Any, high: Any, ranges: float) -> Any:
    """Whether values lie outside the range from `low` to `high`, by so many of its widths."""
    return np.abs(values - (low + high) / 2) > (ranges + 0.5) * (high - low)
