"""Figures of the field test. Each function returns a matplotlib figure."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.dates import DateFormatter, DayLocator
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.figures import fan, shade
from tsnotes.core.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, styled
from tsnotes.datasets.benchmarks import Competition
from tsnotes.forecasting.settings import SETTINGS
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
    """The extra error of each lesser version (a row of `table`) on each set of data."""
    figure, axes = style.panels(height=1.0 + 0.25 * table.shape[1])
    shown = table.rename(lambda name: textwrap.fill(name, 12)).rename_axis("version").T
    shown = (shown.round(3) + 0.0).rename(lambda name: name.replace("_", " ")).rename_axis("data")
    style.heatmap(axes, shown, "+.1%", cmap="RdBu_r", vmin=-0.2, vmax=0.2)
    return figure


@styled
def december(actual: pd.Series, forecasts: Mapping[str, pd.DataFrame], level: float) -> Figure:
    """Some forecasts of the same days, side by side, with what came before and what happened."""
    figure, row = style.panels(1, len(forecasts), 3.0, sharey=True)
    for axes, (title, table) in zip(row, forecasts.items(), strict=True):
        fan(axes, actual[: table.index[0]].iloc[-22:-1], table, level)
        axes.plot(actual[table.index], ".", color=ORANGE, label="what happened")
        axes.xaxis.set_major_locator(DayLocator([1, 15]))
        axes.xaxis.set_major_formatter(DateFormatter("%d %b"))
        axes.set(title=title, xlabel="day")
    row[0].set(ylabel="hires")
    style.legend_above(figure, row[0])
    return figure


@styled
def by_task(ratios: pd.DataFrame) -> Figure:
    """Each model's error over Chronos-2's, on each task; sealed ones first."""
    figure, axes = style.panels(height=5.2)
    shown = ratios.loc[["sealed", "tuning"]]
    rows = np.arange(len(shown))
    own = {"tsnotes": "o", "tsnotes with Chronos-2": "|"}
    marks = own | {"boosted trees": "^", "Prophet": "s", "statsforecast": "x"}
    for (model, mark), colour in zip(
        marks.items(), (BLUE, INK, GREEN, ORANGE, PURPLE), strict=True
    ):
        axes.plot(shown[model], rows, mark, color=colour, ms=7 if model in own else 5, label=model)
    axes.axvline(1, color=GREY, lw=1)
    sealed = len(shown.loc["sealed"])
    axes.axhspan(-0.5, sealed - 0.5, color=GREY, alpha=0.12, lw=0)
    axes.set_yticks(rows, [task.replace("_", " ") for _, task in shown.index])
    axes.set(xscale="log", xlabel="MASE over Chronos-2's", ylabel="task")
    axes.set(ylim=(len(rows) - 0.5, -0.5))
    axes.set_xticks(ticks := [0.8, 1, 1.25, 1.5, 2, 3], [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    style.legend_above(figure, axes, 5)
    return figure


@styled
def episode(
    past: pd.Series, evidence: pd.Series, episodes: pd.DataFrame, ahead: pd.DataFrame, level: float
) -> Figure:
    """A series with its `episodes` shaded and its forecast; and below, the evidence for an edge."""
    figure, (top, bottom) = style.panels(2, 1, height=4.4, sharex=True)
    fan(top, past, ahead, level)
    shade(top, past.index, list(zip(episodes["first"], episodes["last"], strict=True)))
    top.set(ylabel="hires")
    bottom.plot(evidence, color=INK, lw=1)
    for limit in (-SETTINGS.evidence, SETTINGS.evidence):
        bottom.axhline(limit, color=ORANGE, lw=1, ls="--")
    bottom.xaxis.set_major_formatter(DateFormatter("%b %Y"))
    bottom.set(xlabel="day", ylabel="evidence (spreads)")
    style.legend_above(figure, top)
    return figure
