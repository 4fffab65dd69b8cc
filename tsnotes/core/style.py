"""The book's plot style. It applies inside tsnotes' own plots and changes no global setting."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.rcsetup import cycler

P = ParamSpec("P")

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)

# A colour means the same in every chapter.
DATA, PAPER, OURS, BASELINE = INK, RED, BLUE, GREY

WIDTH = 7.6  # inches: the book's text column

_SETTINGS: Any = {
    "figure.dpi": 130,
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": "#E8E8E8",
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "date.converter": "concise",
    "image.cmap": "viridis",
}


class _Dates(ConciseDateFormatter):
    """Its corner names the first tick's year or month as well as the last one's."""

    corner = ""

    def format_ticks(self, values: Any) -> list[str]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        shown = [value for value in values if low <= value <= high] or list(values)
        corners = []
        for ticks in (shown[::-1], shown):
            super().format_ticks(ticks)
            corners.append(super().get_offset())
        self.corner = " to ".join(dict.fromkeys(corners))
        return list(super().format_ticks(values))

    def get_offset(self) -> str:
        return self.corner


def styled(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Run a function that draws a figure under the book's style."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with plt.rc_context(_SETTINGS):
            figure = draw(*args, **kwargs)
        for axis in (axes.xaxis for axes in figure.axes):
            if type(axis.get_major_formatter()) is ConciseDateFormatter:
                axis.set_major_formatter(_Dates(axis.get_major_locator(), axis.get_units()))
        return figure

    return wrapper


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the text, and its axes."""
    return plt.subplots(rows, columns, figsize=(WIDTH, height), **options)


def legend_above(figure: Figure, axes: Axes, columns: int = 4) -> None:
    """Put the legend of `axes` over the whole figure, where it hides no data."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def heatmap(axes: Axes, table: pd.DataFrame, spec: str, missing: str = "–", **options: Any) -> Any:
    """Draw a table as coloured cells with their values written in; return the image."""
    values = table.to_numpy(float)
    image = axes.imshow(values, aspect="auto", **options)
    for (row, column), value in np.ndenumerate(values):
        known = not np.isnan(value)
        dark = known and np.dot(image.cmap(image.norm(value))[:3], (0.3, 0.59, 0.11)) < 0.5
        text = format(value, spec) if known else missing
        axes.text(column, row, text, ha="center", va="center", size=8, c="white" if dark else INK)
    axes.set_xticks(range(table.shape[1]), [str(label) for label in table.columns])
    axes.set_yticks(range(table.shape[0]), [str(label) for label in table.index])
    axes.set(xlabel=table.columns.name, ylabel=table.index.name)
    axes.grid(False)
    return image


def canvas(height: float) -> tuple[Figure, Axes]:
    """A blank figure for a diagram, measured in inches from the bottom left."""
    figure, axes = panels(height=height)
    axes.set(xlim=(0, WIDTH), ylim=(0, height), aspect="equal")
    axes.set_axis_off()
    return figure, axes


def box(
    axes: Axes,
    centre: tuple[float, float],
    size: tuple[float, float],
    text: str,
    colour: str = GREY,
) -> None:
    """Draw a labelled box of a diagram."""
    corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
    shape = "round,pad=0,rounding_size=0.06"
    axes.add_patch(FancyBboxPatch(corner, *size, boxstyle=shape, fc=(colour, 0.15), ec=colour))
    axes.text(*centre, text, ha="center", va="center", size=9)


def arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = INK
) -> None:
    """Draw an arrow of a diagram."""
    look = {"arrowstyle": "-|>", "color": colour, "lw": 1, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look)
