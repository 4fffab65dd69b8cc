"""Figures of the field test. Each function returns a matplotlib figure."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.figures import blame_map, mode_line, score_line
from tsnotes.core.style import DATA, GREY, styled
from tsnotes.immune import FaultMonitor


@styled
def watched(
    monitor: FaultMonitor, run: pd.DataFrame, sensor: str, onset: int | None = None
) -> Figure:
    """One sensor of a run, the monitor's score, and the blame of the most blamed sensors."""
    blame = monitor.restart().blame(run)
    scores = monitor.run(run)["score"]
    figure, grid = style.panels(3, height=5.4, sharex=True, height_ratios=[1, 1.2, 2])
    grid[0].plot(run[sensor], color=DATA, lw=0.8)
    grid[0].set(ylabel=sensor)
    score_line(grid[1], scores)
    figure.colorbar(blame_map(grid[2], blame, 12), ax=grid[2], label="blame")
    grid[2].set(xlabel=run.index.name or "row")
    if onset:
        for axes in grid[:2]:
            axes.axvline(onset, color=GREY, ls=":", label="the fault begins")
    style.legend_above(figure, grid[1])
    return figure


@styled
def by_mode(sensor: pd.Series, reports: pd.DataFrame, rival: Any = None) -> Figure:
    """One sensor, the mode of each row, and the score; with a `rival`'s scores if there are any."""
    figure, grid = style.panels(3, height=4.6, sharex=True, height_ratios=[1.2, 0.9, 1.5])
    grid[0].plot(sensor[reports.index], color=DATA, lw=0.8)
    grid[0].set(ylabel=sensor.name)
    mode_line(grid[1], reports["mode"])
    if rival is not None:
        grid[2].plot(reports.index, rival.clip(0.05), color=GREY, lw=0.8, label="smoothed T²")
    score_line(grid[2], reports["score"])
    grid[2].set(xlabel=reports.index.name or "row")
    style.legend_above(figure, grid[2])
    return figure
