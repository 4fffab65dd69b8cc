"""The matrix of past values that every autoregression is built on."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tsnotes.core.tables import Floats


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


def lag_names(name: Any, lags: Iterable[int]) -> list[str]:
    """How the lags of a series are named in summaries and rules."""
    return [f"{name}[t-{lag}]" if lag else f"{name}[t]" for lag in lags]


def input_names(columns: Sequence[Any], lags: Sequence[int]) -> list[str]:
    """The names of `lagged` outside inputs. One with no name, or called y, is u1, u2, ...

    Examples
    --------
    >>> input_names(["y", "fuel"], [0, 2])
    ['u1[t]', 'u1[t-2]', 'fuel[t]', 'fuel[t-2]']
    """
    names = (f"u{i + 1}" if name in (i, "y") else name for i, name in enumerate(columns))
    return [term for name in names for term in lag_names(name, lags)]
