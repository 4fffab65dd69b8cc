"""Figures of the head-to-head. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tsnotes.core.display import shortened
from tsnotes.core.style import BASELINE, DATA, heatmap, panels, styled
from tsnotes.soft import FuzzyAR


@styled
def series(named: Mapping[str, pd.Series]) -> Figure:
    """Several series, two to a row."""
    figure, grid = panels(-(-len(named) // 2), 2, 0.85 * len(named) + 0.3, squeeze=False)
    for axes, (name, y) in zip(grid.ravel(), named.items(), strict=False):
        axes.plot(y, color=DATA, lw=0.8)
        axes.set(ylabel=name, xlabel=y.index.name)
    return figure


@styled
def halves(y: pd.Series, name: str) -> Figure:
    """A series, with a line between its halves."""
    figure, axes = panels(height=2.3)
    axes.plot(y, color=DATA, lw=0.8)
    axes.axvline(y.index[len(y) // 2], color=BASELINE, ls="--", lw=1)
    axes.set_xlabel(shortened(y.index.name or "time"), parse_math=False)
    axes.set_ylabel(shortened(name, 24), parse_math=False)
    return figure


@styled
def twin_sets(twins: Mapping[str, FuzzyAR], y: pd.Series, lag: int) -> Figure:
    """The sets of one lag, in each fitted twin from `as_tsk`, over the range of `y`."""
    figure, row = panels(1, len(twins), 2.0, sharey=True)
    for axes, (name, twin) in zip(row, twins.items(), strict=True):
        switch = twin.regressor_.system_.inputs[lag - 1]
        grid = np.linspace(y.min(), y.max(), 500)
        axes.plot(grid, switch.degrees(grid).T if len(switch.sets) > 1 else np.ones(500))
        axes.set(title=name, xlabel=f"$y_{{t-{lag}}}$")
    row[0].set(ylabel="degree")
    return figure


@styled
def ratios(table: pd.DataFrame, pvalues: pd.DataFrame) -> Figure:
    """Error ratios by model and series, starred where significant. A lone series lies flat."""
    table = table.rename_axis(columns="series").rename(columns=lambda name: shortened(name, 24))
    if table.shape[1] == 1:
        table = table.T
        pvalues = pvalues.T
    figure, axes = panels(height=0.36 * len(table) + 0.8)
    heatmap(axes, table, ".2f", cmap="RdBu_r", norm=LogNorm(0.15, 1 / 0.15))
    for text, p in zip(axes.texts, pvalues.to_numpy().ravel(), strict=True):
        if p < 0.05:
            text.set_text(f"{text.get_text()}*")
    axes.set_xticks(axes.get_xticks(), [name.replace("-", "-\n") for name in table.columns])
    axes.set_yticks(axes.get_yticks(), list(table.index), parse_math=False)
    return figure
