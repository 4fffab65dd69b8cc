"""Series drawn from known models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # its parts load on first use
from scipy import special

from tsnotes.core import checks
from tsnotes.core.tables import LARGEST

_BURN = 200


def simulate_arima(
    rows: int, ar: Sequence[float] = (), d: int = 0, ma: Sequence[float] = (), *, seed: int = 0
) -> pd.Series:
    """Draw an ARIMA series with unit noise and no mean, in the signs of `ARIMA`."""
    noise = _noise(checks.integer("rows", rows) + _BURN, seed)
    values = scipy.signal.lfilter([1, *ma], [1, *np.negative(ar)], noise)[_BURN:]
    if (np.abs(np.roots([1, *np.negative(ar)])) > 1 - 1e-9).any():
        raise ValueError(f"ar={list(ar)} is not stationary. For a unit root, raise d instead.")
    for _ in range(checks.integer("d", d, 0)):
        values = values.cumsum()
    return pd.Series(values, name="y")


def simulate_regimes(
    rows: int,
    low: Sequence[float] = (0.0, 0.3),
    high: Sequence[float] = (0.0, 0.99),
    threshold: float = 10.0,
    *,
    gamma: float | None = None,
    transition: str = "logistic",
    delay: int = 1,
    start: float = 20.0,
    seed: int = 0,
) -> pd.Series:
    """Draw a TAR series with unit noise or, given `gamma`, a STAR one.

    `low` and `high` hold each regime's constant and then its lags. The defaults are the thesis's
    equation 4.30, which once below its threshold never returns, so `start` lies well above it.
    """
    if len(low) != len(high) or len(low) < 2:
        raise ValueError("low and high must each hold a constant and the same number of lags.")
    checks.choice("transition", transition, ("logistic", "exponential"))
    gamma = None if gamma is None else checks.number("gamma", gamma, strict=True)
    values = [float(start)] * max(len(low) - 1, checks.integer("delay", delay))
    for shock in _noise(checks.integer("rows", rows) - 1, seed):
        gap, past = values[-delay] - threshold, [1, *values[: -len(low) : -1]]
        if gamma is None:
            weight = float(gap > 0)
        else:
            weight = (
                special.expit(gamma * gap)
                if transition == "logistic"
                else -np.expm1(-gamma * gap**2)
            )
        values.append((1 - weight) * np.dot(low, past) + weight * np.dot(high, past) + shock)
        if abs(values[-1]) > LARGEST:
            raise ValueError("The series explodes. Give low and high smaller slopes.")
    return pd.Series(values[-rows:], name="y")


def _noise(rows: int, seed: int) -> np.ndarray:
    return np.random.default_rng(checks.integer("seed", seed, 0)).standard_normal(rows)
