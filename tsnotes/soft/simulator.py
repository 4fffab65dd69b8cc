"""The usual benchmark of ANFIS: the chaotic Mackey-Glass series."""

import numpy as np
import pandas as pd

from tsnotes.core import checks

_STEPS, _DELAY = 10, 17  # steps a unit of time; units of time


def mackey_glass(rows: int = 1201) -> pd.Series:
    """Solve dx/dt = 0.2 x(t-17) / (1 + x(t-17)^10) - 0.1 x(t), from x(0) = 1.2 and zero before.

    It uses Runge-Kutta steps of 0.1, and returns the values at t = 0, 1, 2, ...
    """
    lag, h = _DELAY * _STEPS, 1 / _STEPS
    path = [0.0] * lag + [1.2]
    for _ in range((checks.integer("rows", rows) - 1) * _STEPS):
        x, old = path[-1], path[-1 - lag]
        fifth = old * old * old * old * old  # products, unlike powers, round alike on every machine
        push = 0.2 * old / (1 + fifth * fifth)
        a = push - 0.1 * x
        b = push - 0.1 * (x + h * a / 2)
        c = push - 0.1 * (x + h * b / 2)
        path.append(x + h * (a + 2 * b + 2 * c + push - 0.1 * (x + h * c)) / 6)
    return pd.Series(path[lag::_STEPS], name="x").rename_axis("t")


def mackey_glass_task() -> tuple[pd.DataFrame, pd.Series]:
    """Jang's 1,000 cases: x(t+6) from four earlier values. The first 500 are for training."""
    x, times = mackey_glass(), np.arange(118, 1118)
    inputs = pd.DataFrame(
        {f"x(t-{lag})" if lag else "x(t)": x.shift(lag) for lag in (18, 12, 6, 0)}
    )
    return inputs.loc[times], x.shift(-6)[times].rename("x(t+6)")
