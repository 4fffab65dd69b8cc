"""Figures of the field test. Each function returns a matplotlib figure."""

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.figures import fan
from tsnotes.core.style import ORANGE, styled
from tsnotes.datasets.benchmarks import Competition
from tsnotes.studies.models.field_test.measures import LEVEL


@styled
def fans(data: Competition, table: pd.DataFrame, errors: pd.Series) -> Figure:
    """Four series with their forecasts, picked by the rank of their `errors`."""
    figure, grid = style.panels(2, 2, height=4.6)
    ranked = errors.sort_values(kind="stable").index
    titles = {
        0.1: "One of our best tenth",
        0.5: "The median",
        0.9: "One of our worst tenth",
        1: "Our worst",
    }
    for axes, (share, title) in zip(grid.flat, titles.items(), strict=True):
        name = ranked[round(share * (len(ranked) - 1))]
        fan(axes, data.train[name].iloc[-60:], table.loc[name], LEVEL)
        axes.plot(data.test[name], ".", color=ORANGE, label="what happened")
        axes.set(title=f"{title}: {name}", xlabel="month", ylabel="value")
    style.legend_above(figure, grid[0, 0])
    return figure


@styled
def ingredients(table: pd.DataFrame) -> Figure:
    """The extra error of each lesser version."""
    figure, axes = style.panels(height=3.0)
    shown = table.rename(columns=lambda name: name.replace(" ", "\n"))
    shown = shown.rename_axis(index="version", columns="collection")
    style.heatmap(axes, shown, "+.1%", cmap="RdBu_r", vmin=-0.2, vmax=0.2)
    return figure
