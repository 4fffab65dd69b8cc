"""What both a report and the book draw: a fan chart, and a monitor's scores and blame."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tsnotes.core.style import DATA, OURS, RED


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


def score_line(axes: Axes, scores: pd.Series) -> None:
    """Draw a score that alarms above 1. Of a long one, it draws the peak of each stretch."""
    peaks = _pooled(scores.to_frame(), 2000).iloc[:, 0].clip(lower=0.05)
    axes.plot(_times(peaks.index), peaks.to_numpy(), color=OURS, lw=0.8, label="score")
    axes.axhline(1, color=RED, ls="--", lw=1, label="alarm above this")
    axes.set(yscale="log", ylabel="score")


def blame_map(axes: Axes, blame: pd.DataFrame, most: int = 15) -> Any:
    """Draw the blame of the `most` blamed sensors over time, and return the mesh."""
    shown = _pooled(blame, 600)
    shown = shown.iloc[:, np.argsort(-shown.sum().to_numpy().round(6), kind="stable")[:most]]
    rows = np.arange(shown.shape[1])
    look: Any = {"cmap": "magma_r", "vmin": 0.5, "vmax": 10, "shading": "nearest"}
    mesh = axes.pcolormesh(_times(shown.index), rows, shown.to_numpy().T, **look)
    axes.set_yticks(rows, [str(name) for name in shown], size=8)
    axes.set(ylim=(len(rows) - 0.5, -0.5), ylabel="sensor")
    axes.grid(False)
    return mesh


def _pooled(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most so many rows, each the largest of a stretch."""
    size = -(-len(table) // most)
    return table.groupby(np.arange(len(table)) // size).max().set_axis(table.index[::size])


def _times(index: pd.Index) -> Any:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
