"""Figures of the soft models' results. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.soft.anfis import ANFIS
from tsnotes.soft.sets import partition


@styled
def training(model: ANFIS, shape: str = "bell") -> Figure:
    """Where the sets of the first and last input began and ended, and the error on the way."""
    figure, (first, last, curve) = panels(1, 3, 2.6)
    for axes, learned in ((first, model.system_.inputs[0]), (last, model.system_.inputs[-1])):
        grid = np.linspace(learned.low, learned.high, 200)
        even = partition(learned.name, learned.low, learned.high, len(learned.sets), shape)
        axes.plot(grid, even.degrees(grid).T, "--", color=BASELINE)[0].set_label("at the start")
        axes.plot(grid, learned.degrees(grid).T, color=OURS)[0].set_label("learned")
        axes.set(xlabel=learned.name, ylabel="degree")
    curve.plot(model.curve_["training"], color=DATA, lw=0.8)
    curve.set(xlabel="epoch", ylabel="training RMSE", ylim=0)
    legend_above(figure, first)
    return figure


@styled
def learning(models: Mapping[tuple[str, int], ANFIS], names: list[str]) -> Figure:
    """The training error by epoch, one panel a series and one line a number of sets."""
    figure, row = panels(1, len(names), 2.8)
    for (name, sets), model in models.items():
        if name in names:
            row[names.index(name)].plot(model.curve_["training"], label=f"{sets} sets")
    for axes, name in zip(row, names, strict=True):
        axes.set(title=name, xlabel="epoch")
    row[0].set(ylabel="training RMSE")
    legend_above(figure, row[0], 5)
    return figure


@styled
def fits(pairs: Mapping[str, tuple[pd.Series, pd.Series]]) -> Figure:
    """Series with their one-step forecasts, one above the other."""
    figure, grid = panels(len(pairs), height=1.7 * len(pairs) + 0.5, squeeze=False)
    for axes, (name, (actual, forecast)) in zip(grid[:, 0], pairs.items(), strict=True):
        axes.plot(actual, color=DATA, lw=0.8, label="actual")
        axes.plot(forecast, color=PAPER, lw=1, label="forecast")
        axes.set(xlabel=actual.index.name or "time", ylabel=name)
    legend_above(figure, grid[0, 0])
    return figure


@styled
def band(actual: pd.Series, bands: pd.DataFrame, label: str) -> Figure:
    """A series, and a forecast of its end with the interval."""
    figure, axes = panels(height=2.8)
    axes.fill_between(
        bands.index, bands["lower"], bands["upper"], fc=(PAPER, 0.2), label="interval"
    )
    axes.plot(bands["forecast"], color=PAPER, label="forecast")
    axes.plot(actual, color=DATA, label="actual")
    axes.set(xlabel=actual.index.name, ylabel=label)
    legend_above(figure, axes)
    return figure
