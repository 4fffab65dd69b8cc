"""The usual benchmark of ANFIS: the chaotic Mackey-Glass series."""

import numpy as np
import pandas as pd

from tsnotes.core import checks

_STEPS = 10  # in a unit of time
_DELAY = 17  # units of time
_GAIN, _DECAY = 0.2, 0.1
_START = 1.2
_TASK_TIMES = range(118, 1118)


def mackey_glass(rows: int = 1201) -> pd.Series:
    """Solve dx/dt = 0.2 x(t-17) / (1 + x(t-17)^10) - 0.1 x(t), from x(0) = 1.2 and zero before.

    It uses Runge-Kutta steps of 0.1, and returns the values at t = 0, 1, 2, ...
    """
    lag = _DELAY * _STEPS
    h = 1 / _STEPS
    path = [0.0] * lag + [_START]
    for _ in range((checks.integer("rows", rows) - 1) * _STEPS):
        x = path[-1]
        old = path[-1 - lag]
        fifth = old * old * old * old * old  # products, unlike powers, round alike on every machine
        inflow = _GAIN * old / (1 + fifth * fifth)
        k1 = inflow - _DECAY * x
        k2 = inflow - _DECAY * (x + h * k1 / 2)
        k3 = inflow - _DECAY * (x + h * k2 / 2)
        # The last two terms are k4. The series is chaotic, so even the order of this sum matters.
        slopes = k1 + 2 * k2 + 2 * k3 + inflow - _DECAY * (x + h * k3)
        path.append(x + h * slopes / 6)
    return pd.Series(path[lag::_STEPS], name="x").rename_axis("t")


def mackey_glass_task() -> tuple[pd.DataFrame, pd.Series]:
    """Jang's 1,000 cases: x(t+6) from four earlier values. The first 500 are for training."""
    x = mackey_glass()
    times = np.array(_TASK_TIMES)
    inputs = pd.DataFrame(
        {f"x(t-{lag})" if lag else "x(t)": x.shift(lag) for lag in (18, 12, 6, 0)}
    )
    return inputs.loc[times], x.shift(-6)[times].rename("x(t+6)")
