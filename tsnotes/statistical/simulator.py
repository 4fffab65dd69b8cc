"""Series drawn from known models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # its parts load on first use
from scipy import special

from tsnotes.core import checks
from tsnotes.core.tables import LARGEST

_BURN = 200  # rows that are dropped, so that the series has forgotten its start
_UNIT_ROOT = 1 - 1e-9  # an inverse root beyond this is on the unit circle, or outside it


def simulate_arima(
    rows: int, ar: Sequence[float] = (), d: int = 0, ma: Sequence[float] = (), *, seed: int = 0
) -> pd.Series:
    """Draw an ARIMA series with unit noise and no mean, in the signs of `ARIMA`."""
    noise = _noise(checks.integer("rows", rows) + _BURN, seed)
    values = scipy.signal.lfilter([1, *ma], [1, *np.negative(ar)], noise)[_BURN:]
    if (np.abs(np.roots([1, *np.negative(ar)])) > _UNIT_ROOT).any():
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
    lags = len(low) - 1
    values = [float(start)] * max(lags, checks.integer("delay", delay))
    for shock in _noise(checks.integer("rows", rows) - 1, seed):
        gap = values[-delay] - threshold
        if gamma is None:
            weight = 1.0 if gap > 0 else 0.0
        elif transition == "logistic":
            weight = special.expit(gamma * gap)
        else:
            weight = -np.expm1(-gamma * gap**2)
        past = [1, *reversed(values[-lags:])]
        values.append((1 - weight) * np.dot(low, past) + weight * np.dot(high, past) + shock)
        if abs(values[-1]) > LARGEST:
            raise ValueError("The series explodes. Give low and high smaller slopes.")
    return pd.Series(values[-rows:], name="y")


def _noise(rows: int, seed: int) -> np.ndarray:
    return np.random.default_rng(checks.integer("seed", seed, 0)).standard_normal(rows)
