"""Diagrams of the wavelet transform and of the paper's two windows."""

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.style import DATA, OURS, PAPER, arrow, box, canvas, panels, styled
from tsnotes.studies.wavelets.plots import label_times, label_values


@styled
def filter_bank() -> Figure:
    """Three levels of the transform (the paper's figures 1 and 2)."""
    figure, axes = canvas(2.3)
    axes.text(0.3, 0.6, "window\n32 values", ha="center", va="center")
    for level, left in enumerate((0.7, 2.8, 4.9), start=1):
        colour = PAPER if level == 1 else style.GREY
        middle = left + 1.05
        axes.plot([left + 0.15, left + 0.15], [0.6, 1.4], color=DATA, lw=1)
        arrow(axes, (left, 0.6), (middle - 0.6, 0.6))
        arrow(axes, (left + 0.15, 1.4), (middle - 0.6, 1.4))
        box(axes, (middle, 0.6), (1.2, 0.55), "low-pass $g$,\nkeep every 2nd")
        box(axes, (middle, 1.4), (1.2, 0.55), "high-pass $h$,\nkeep every 2nd", colour)
        axes.plot([middle + 0.6, left + 2.1], [0.6, 0.6], color=DATA, lw=1)
        arrow(axes, (middle, 1.68), (middle, 1.95))
        weight = "bold" if level == 1 else "normal"
        axes.text(middle, 2.02, f"{32 >> level} details, level {level}", ha="center", weight=weight)
    axes.text(7.3, 0.6, "smooth\nrest", ha="center", va="center")
    return figure


@styled
def two_windows(series: pd.Series) -> Figure:
    """The two halves of `series` as code and control window (the paper's figure 3)."""
    figure, axes = panels(height=2.7)
    half = len(series) // 2
    last = series.iloc[half - 1]
    control = series.iloc[half:]
    place = (control - last).abs().argmax()
    when = control.index[place]
    farthest = control.iloc[place]
    for part, colour, name in (
        (series.iloc[:half], PAPER, "code window $W_1$: scored"),
        (series.iloc[half - 1 :], OURS, "control window $W_2$: what happens next"),
    ):
        axes.axvspan(part.index[0], part.index[-1], color=colour, alpha=0.1, lw=0, label=name)
    axes.plot(series, color=DATA, marker=".")
    axes.hlines(last, series.index[half - 1], series.index[-1], color=DATA, ls="--", lw=0.8)
    ends = {"arrowstyle": "<->", "color": OURS, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (when, farthest), (when, last), arrowprops=ends)
    axes.text(when, (last + farthest) / 2, "$m$ ", color=OURS, ha="right", size=12)
    label_times(axes, series)
    label_values(axes, series)
    style.legend_above(figure, axes)
    return figure
