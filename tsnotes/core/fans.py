"""The fan chart of a forecast, which both the report and the book draw."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from tsnotes.core.style import DATA, OURS


def fan(axes: Axes, past: pd.Series, ahead: pd.DataFrame, level: float) -> None:
    """Draw a series, and after it the ``forecast`` between its ``lower`` and ``upper`` bounds."""
    dots = "." if len(past) < 30 or past.isna().any() else None
    axes.plot(
        _times(past.index), past.to_numpy(), color=DATA, lw=1, marker=dots, ms=3, label="past"
    )
    # The fan opens from the last value, so that even one step has an area.
    times = _times(past.index[-1:].append(ahead.index))
    middle, lower, upper = (
        [past.iloc[-1], *ahead[name]] for name in ("forecast", "lower", "upper")
    )
    axes.plot(times, middle, color=OURS, label="forecast")
    axes.fill_between(
        times, lower, upper, color=OURS, alpha=0.2, lw=0, label=f"{100 * level:g}% interval"
    )


def _times(index: pd.Index) -> Any:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
