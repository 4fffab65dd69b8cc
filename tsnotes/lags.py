"""The matrix of past values that every autoregression is built on."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tsnotes.tables import Floats


def lagged(values: Floats, lags: Iterable[int]) -> Floats:
    """For each row, the values so many rows before it; NaN before the start.

    A table gives all the lags of its first column, then those of the next.

    Examples
    --------
    >>> lagged(np.array([1.0, 2.0, 3.0]), [1, 2])[-1]
    array([2., 1.])
    """
    table, lags = values[:, None] if values.ndim == 1 else values, list(lags)
    out = np.full((*table.shape, len(lags)), np.nan)
    for place, lag in enumerate(lags):
        out[lag:, :, place] = table[: max(len(table) - lag, 0)]
    return out.reshape(len(table), table.shape[1] * len(lags))


def input_name(name: Any, lag: int) -> str:
    """How a lagged series is named in summaries and rules; unnamed inputs are u1, u2, ..."""
    return f"{f'u{name + 1}' if isinstance(name, int) else name}[t{f'-{lag}' * (lag > 0)}]"
