"""Figures of the field test. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from tsnotes.core import figures, style
from tsnotes.datasets.benchmarks import HOURLY_UNITS
from tsnotes.studies.wavelets.field_test import simulator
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


@style.styled
def simulated(examples: list[tuple[str, str, int]], rows: int = 900) -> Figure:
    """A panel for each kind of healthy stream, kind of event to plant in it, and seed."""
    healthy = {kind.__name__: kind for kind in simulator.HEALTHY}
    figure, grid = style.panels(len(examples) // 2, 2, height=0.8 * len(examples), sharex=True)
    for axes, (kind, event, seed) in zip(grid.flat, examples, strict=True):
        rng = np.random.default_rng(seed)
        values = healthy[kind](rng, rows).to_numpy().copy()
        fewest, most, change = simulator.EVENTS[event]
        start = 2 * rows // 3
        stop = start + (fewest + most) // 2
        values[start:stop] = change(values[start:stop], values, rng)
        axes.plot(values, color=style.DATA, lw=0.5)
        axes.plot(range(start - 1, stop + 1), values[start - 1 : stop + 1], color=style.RED, lw=0.8)
        axes.axvspan(start - 3, stop + 3, color=style.RED, alpha=0.12, lw=0)
        axes.set(title=f"Stream: {kind}. Event: {event}", ylabel="value")
    for axes in grid[-1]:
        axes.set(xlabel="row")
    return figure
