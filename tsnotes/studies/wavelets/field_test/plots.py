"""Figures of the field test. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from tsnotes.core import figures, style
from tsnotes.datasets.benchmarks import HOURLY_UNITS
from tsnotes.studies.wavelets.field_test.study import events
from tsnotes.wavelets import AnomalyDetector


@style.styled
def overview(three: Mapping[str, pd.Series]) -> Figure:
    """Each series, with its alarms."""
    figure, grid = style.panels(len(three), height=1.7 * len(three))
    for axes, (name, series) in zip(grid, three.items(), strict=True):
        figures.marked(axes, series, events(series)["row"])
        axes.lines[0].set(color=style.GREY, lw=0.3)
        axes.set(title=name, ylabel=HOURLY_UNITS[name])
    grid[-1].set(xlabel="time")
    return figure


@style.styled
def close_ups(series: pd.Series, days: list[str]) -> Figure:
    """The events that open on these days, side by side, over their scalograms."""
    alarms = events(series)
    scores = AnomalyDetector().scalogram(series)
    shape = {"sharex": "col", "sharey": "row", "height_ratios": [3, 2]}
    figure, grid = style.panels(2, len(days), height=3.4, **shape)
    for (top, bottom), day in zip(grid.T, days, strict=True):
        event = alarms.loc[day].iloc[0]
        mesh = figures.close_up(top, bottom, series, scores, event["row"])
        top.set(title=event["kind"])
        bottom.xaxis.set_major_locator(ticks := AutoDateLocator(minticks=3, maxticks=5))
        bottom.xaxis.set_major_formatter(ConciseDateFormatter(ticks))
        bottom.set(xlabel="day", ylabel="")
    grid[0, 0].set(ylabel=HOURLY_UNITS[str(series.name)])
    grid[1, 0].set(ylabel="scale, hours")
    figure.colorbar(mesh, ax=grid, label="score", extend="both")
    return figure
