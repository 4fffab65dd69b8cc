"""Figures of the field test. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.datasets.benchmarks import HOURLY_UNITS
from tsnotes.predictor import SeasonalPredictor


@style.styled
def last_week(three: Mapping[str, pd.Series]) -> Figure:
    """The seven forecasts made at the midnights of each series' 40th week, over what happened."""
    figure, grid = style.panels(len(three), height=1.7 * len(three) + 0.3)
    for axes, (name, series) in zip(grid, three.items(), strict=True):
        model = SeasonalPredictor()
        start = 39 * 168
        days = []
        model.run(series.iloc[:start])
        for day in range(start, start + 168, 24):
            days.append(pd.concat(model.forecast_interval(), axis=1))
            model.run(series.iloc[day : day + 24])
        forecast, lower, upper = pd.concat(days).to_numpy().T
        week = series.iloc[start : start + 168]
        axes.plot(week, color=style.DATA, lw=1, label="what happened")
        axes.plot(week.index, forecast, color=style.OURS, label="forecast at midnight")
        axes.fill_between(
            week.index, lower, upper, color=style.OURS, alpha=0.2, lw=0, label="90% interval"
        )
        axes.set(title=name, ylabel=HOURLY_UNITS[name])
    grid[-1].set(xlabel="time")
    style.legend_above(figure, grid[0])
    return figure


@style.styled
def coverage(shares: pd.DataFrame) -> Figure:
    """The intervals' coverage at each horizon."""
    figure, axes = style.panels(height=2.4)
    axes.axhspan(0.87, 0.93, color=style.GREY, alpha=0.15, lw=0, label="87% to 93%")
    for (name, column), marker in zip(shares.items(), "os^", strict=True):
        axes.plot(column, marker=marker, label=name)
    axes.set(xlabel="hours ahead", ylabel="inside the interval", ylim=(0.85, 0.95))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    style.legend_above(figure, axes)
    return figure
