"""Figures of how a method is judged. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from tsnotes.core.figures import plain
from tsnotes.core.style import BASELINE, BLUE, DATA, GREEN, OURS, RED, legend_above, panels, styled

_TEST_LOOKS = {"t-test": (RED, "o"), "bootstrap": (BLUE, "s"), "Diebold-Mariano": (GREEN, "^")}


@styled
def late_forecast(actual: pd.Series, forecast: pd.Series) -> Figure:
    """A forecast over its series, from a distance and in the last 30 rows."""
    figure, (far, near) = panels(1, 2, 2.8, width_ratios=[3, 2])
    far.plot(actual, color=DATA, lw=1.4)
    far.plot(forecast, color=RED, lw=0.9)
    far.set(title="from a distance", xlabel="row", ylabel="value")
    near.plot(actual.tail(30), "o-", color=DATA, ms=3, label="random walk")
    near.plot(forecast.tail(30), color=RED, label="mean of the last five values")
    near.plot(actual.shift().tail(30), "--", color=BASELINE, label="naive forecast")
    near.set(title="close up", xlabel="row")
    legend_above(figure, near)
    return figure


@styled
def statistics(by_persistence: Mapping[float, np.ndarray], limit: float) -> Figure:
    """Histograms of a t statistic where nothing differs, red beyond the test's `limit`."""
    figure, row = panels(1, len(by_persistence), 2.5, sharex=True, sharey=True)
    edges = np.arange(-20, 21) * limit / 5
    grid = np.linspace(edges[0], edges[-1], 300)
    bell = np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi)
    for axes, (persistence, values) in zip(row, by_persistence.items(), strict=True):
        density = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
        middles = (edges[1:] + edges[:-1]) / 2
        colours = np.where(np.abs(middles) > limit, RED, BASELINE)
        axes.bar(middles, density, np.diff(edges), color=colours)
        axes.plot(grid, bell, color=DATA, label="what the t-test assumes")
        axes.set(title=f"persistence {persistence:g}", xlabel="t statistic")
    row[0].set(ylabel="density")
    legend_above(figure, row[0])
    return figure


@styled
def intervals(by_scheme: Mapping[str, pd.DataFrame], truth: float) -> Figure:
    """Each run's ``ratio`` from ``low`` to ``high``, with a red cross if that misses the truth."""
    figure, row = panels(1, len(by_scheme), 2.7, sharey=True)
    for axes, (scheme, runs) in zip(row, by_scheme.items(), strict=True):
        covers = (runs["low"] <= truth) & (truth <= runs["high"])
        kinds = (covers, BLUE, "o", "covers the truth"), (~covers, RED, "x", "misses it")
        for chosen, colour, marker, label in kinds:
            some = runs.reset_index(drop=True)[chosen.to_numpy()]
            axes.vlines(some.index + 1, some["low"], some["high"], color=colour, lw=1)
            axes.plot(some.index + 1, some["ratio"], marker, color=colour, ms=3.5, label=label)
        axes.axhline(truth, color=DATA, ls="--", lw=1)
        axes.set(title=scheme, xlabel="run, in order of its estimate")
    row[0].set(ylabel="error ratio")
    legend_above(figure, row[0])
    return figure


@styled
def size_and_power(size: pd.DataFrame, power: pd.DataFrame) -> Figure:
    """How often each test finds a difference: by persistence, and by the true ratio."""
    figure, (left, right) = panels(1, 2, 2.9)
    for axes, rates in ((left, size), (right, power)):
        for test, (colour, marker) in _TEST_LOOKS.items():
            axes.plot(rates[test], color=colour, marker=marker, label=test)
        axes.axhline(0.05, color=DATA, ls="--", lw=1, label="5%")
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set(ylim=(0, None))
    left.set(title="no true difference", xlabel="persistence", ylabel="runs with p < 0.05")
    right.set(title="a planted difference", xlabel="true error ratio")
    right.invert_xaxis()
    legend_above(figure, left)
    return figure


@styled
def scored_rows(series: pd.Series, count: int) -> Figure:
    """A series, with its last `count` rows marked as those that are forecast."""
    figure, axes = panels(height=2.6)
    if isinstance(series.index, pd.PeriodIndex):
        series = series.to_timestamp()
    axes.plot(series.iloc[: len(series) - count + 1], color=BASELINE, lw=0.7, label="history")
    axes.plot(series.tail(count), color=DATA, lw=0.7, label="forecast and scored")
    unit = "time" if isinstance(series.index, pd.DatetimeIndex) else series.index.name or "row"
    axes.set(xlabel=plain(unit), ylabel=plain(series.name))
    legend_above(figure, axes)
    return figure


@styled
def ratios(card: pd.DataFrame, on_walks: pd.DataFrame) -> Figure:
    """Each method's error ratio with its interval, beside its ratio on every random walk."""
    figure, (real, planted) = panels(1, 2, 1.3 + 0.4 * len(card), sharey=True)
    places = np.arange(len(card))
    real.hlines(places, card["ci_low"].clip(lower=0), card["ci_high"], color=OURS, lw=2)
    real.plot(card["ratio"], places, "o", color=OURS, ms=6, clip_on=False)
    for place, name in enumerate(card.index):
        values = on_walks.loc[[name], "ratio"]
        offsets = np.linspace(-0.2, 0.2, len(values) + 2)[1:-1]
        planted.plot(values.to_numpy(), place + offsets, "o", color=BASELINE, ms=3)
    real.set_yticks(places, [plain(name, 30) for name in card.index])
    real.set(title="on the series", ylim=(len(card) - 0.5, -0.5), ylabel="method")
    planted.set(title="on random walks")
    for axes in (real, planted):
        _ratio_axis(axes)
    return figure


def _ratio_axis(axes: Axes) -> None:
    """Mark 1. If some ratio is large, go on in logarithms, so that it does not hide the rest."""
    axes.axvline(1, color=DATA, ls="--", lw=1)
    largest = axes.dataLim.x1
    if largest > 5:
        axes.set_xscale("symlog", linthresh=1, linscale=max(np.log10(largest) / 2, 1))
        steps = (1, 2, 5) if largest < 100 else (1,)
        axes.set_xticks([0, *(step * 10**power for power in range(9) for step in steps)])
        axes.xaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    axes.set(xlim=(0, 1.1 * largest), xlabel="error over the baseline's")
