"""Figures of the statistical models. Each function returns a matplotlib figure."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import counted
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.style import (
    BASELINE,
    DATA,
    OURS,
    PAPER,
    arrow,
    box,
    canvas,
    legend_above,
    panels,
    styled,
)
from tsnotes.statistical import thresholds
from tsnotes.statistical.identification import correlogram
from tsnotes.statistical.tar import TAR


def _label(text: object, width: int = 18) -> str:
    """A reader's text, wrapped, with its dollar signs kept from starting a formula."""
    return textwrap.fill(str(text), width, max_lines=3, placeholder="…").replace("$", r"\$")


def _time(index: pd.Index) -> str:
    """The label of an axis of time."""
    return _label(index.name or ("time" if isinstance(index, pd.DatetimeIndex) else "row"), 40)


def _bars(axes: Axes, table: pd.DataFrame, column: str) -> None:
    axes.axhspan(-table["band"].iloc[0], table["band"].iloc[0], color=BASELINE, alpha=0.2, lw=0)
    axes.bar(table.index, table[column], color=OURS)
    axes.set(ylabel=column.upper(), xticks=[1, 10, 20])


def _band(axes: Axes, bands: pd.DataFrame) -> None:
    axes.fill_between(
        bands.index, bands["lower"], bands["upper"], fc=(PAPER, 0.2), label="interval"
    )
    axes.plot(bands["forecast"], color=PAPER, label="forecast")


@styled
def opening(*series: pd.Series) -> Figure:
    """Each of the series that have different names, one above the other."""
    named = {y.name: y for y in series}
    figure, grid = panels(len(named), height=1.2 * len(named) + 1.0, squeeze=False)
    for (axes,), (name, y) in zip(grid, named.items(), strict=True):
        axes.plot(y, color=DATA, lw=0.8)
        axes.set(xlabel=_time(y.index), ylabel=_label(name))
    return figure


@styled
def unit_root(paths: Mapping[float, pd.DataFrame]) -> Figure:
    """For each AR(1) coefficient: some simulated paths, and what is left of one shock."""
    figure, (top, bottom) = panels(2, len(paths), 4.0, sharey="row", height_ratios=[2, 1])
    steps = np.arange(101)
    for above, below, (a, table) in zip(top, bottom, paths.items(), strict=True):
        above.plot(table.iloc[:, 1:20], color=BASELINE, lw=0.4, alpha=0.6)
        above.plot(table.iloc[:, 0], color=OURS, lw=1)
        above.set(title=f"$a$ = {a:g}: {'unit root' if a == 1 else 'stationary'}", xlabel="time")
        below.plot(steps, a**steps, color=PAPER)
        below.set(xlabel="steps after a shock")
    top[0].set(ylabel="$y_t$")
    bottom[0].set(ylabel="share left")
    return figure


@styled
def correlograms(series: Mapping[str, pd.Series]) -> Figure:
    """Each series, with its ACF and its PACF."""
    figure, grid = panels(
        len(series), 3, 1.45 * len(series) + 0.5, width_ratios=[2.6, 1, 1], squeeze=False
    )
    for (line, *others), (name, y) in zip(grid, series.items(), strict=True):
        line.plot(y, color=DATA, lw=0.8)
        line.set(ylabel=_label(name))
        for axes, column in zip(others, ("acf", "pacf"), strict=True):
            _bars(axes, correlogram(y), column)
    for axes, text in zip(grid[-1], (_time(y.index), "lag", "lag"), strict=True):
        axes.set(xlabel=text)
    return figure


@styled
def curves(fitted: Mapping[str, tuple[Forecaster, pd.Series]]) -> Figure:
    """Each value against the one before, and a first-order model's curve (figures 3.1 and 3.2)."""
    figure, row = panels(1, len(fitted), 2.8, sharey=True)
    for axes, (name, (model, y)) in zip(row, fitted.items(), strict=True):
        grid = np.linspace(y.min(), y.max(), 300)
        axes.plot(y.shift(), y, ".", color=BASELINE, ms=3)
        axes.plot(grid, model.one_step(np.append(grid, 0))[1:], ".", color=PAPER, ms=2)
        axes.set(title=name, xlabel="$y_{t-1}$")
    row[0].set(ylabel="$y_t$")
    return figure


@styled
def threshold(series: pd.Series, lags: int, delay: int, cut: float) -> Figure:
    """A slider's frame: a TAR's fit to each row's change, with its threshold at `cut`."""
    fitted = TAR(lags, delay, thresholds=cut).fit(series).one_step(series)
    before = series.shift(delay).where(fitted.notna())
    last = series.shift(1)
    change = series - last
    size = 3 if len(series) < 300 else 2
    figure, axes = panels(height=3.2)
    axes.plot(before, change, "o", color=BASELINE, ms=size, label="what happened")
    for side, colour, name in ((before <= cut, OURS, "low"), (before > cut, PAPER, "high")):
        expected = (fitted - last)[side]
        axes.plot(before[side], expected, "x", color=colour, ms=size + 1, label=f"{name} regime")
    axes.axvline(cut, color=DATA, ls="--", lw=1)
    margin = 0.08 * (change.max() - change.min())
    axes.set(
        title=f"Threshold {cut:g}: squared error {((series - fitted) ** 2).sum():.4g}",
        xlabel=f"{_label(series.name, 50)}, {counted(delay, 'row')} before",
        ylabel="change since the last row",
        ylim=(change.min() - margin, change.max() + margin),
    )
    legend_above(figure, axes)
    return figure


@styled
def responses(table: pd.DataFrame) -> Figure:
    """The columns of `study.pulses`: the input as a shadow behind each output."""
    figure, row = panels(1, 2, 2.4, sharey=True)
    for axes, name in zip(row, ("ARX", "ARIMAX"), strict=True):
        axes.bar(table.index, table["input"], 1, color=(BASELINE, 0.5), label="input")
        axes.plot(table[name], color=PAPER, label="output")
        axes.set(title=name, xlabel="time")
    row[0].set(ylabel="value")
    legend_above(figure, row[0])
    return figure


@styled
def loop() -> Figure:
    """The Box-Jenkins loop (figure 4.1)."""
    figure, axes = canvas(1.7)
    steps = [
        "stationary?\nADF test",
        "which orders?\nACF, PACF",
        "fit, and rank\nby AIC or BIC",
        "are the\nresiduals white?",
        "forecast",
    ]
    for place, text in enumerate(steps):
        box(axes, (0.7 + 1.55 * place, 1.25), (1.25, 0.6), text, PAPER)
        if place:
            arrow(axes, (1.55 * place - 0.22, 1.25), (1.55 * place + 0.07, 1.25))
    box(axes, (0.7, 0.3), (1.25, 0.35), "no: difference")
    box(axes, (3.8, 0.3), (1.5, 0.35), "no: other orders")
    for start, end in (
        ((0.5, 0.95), (0.5, 0.48)),
        ((0.9, 0.48), (0.9, 0.95)),
        ((5.35, 0.95), (4.55, 0.3)),
        ((3.05, 0.3), (2.25, 0.95)),
    ):
        arrow(axes, start, end)
    return figure


@styled
def forecasts(y: pd.Series, bands: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """The end of a series, and each model's forecast with its interval."""
    figure, grid = panels(
        -(-len(bands) // 2), 2, 1.0 * len(bands) + 0.7, sharex=True, sharey=True, squeeze=False
    )
    for axes, (name, own) in zip(grid.ravel(), bands.items(), strict=False):
        axes.plot(y, color=DATA, lw=0.8, label="actual")
        _band(axes, own)
        axes.set(title=name)
    for axes in grid[-1]:
        axes.set_xlabel(_time(y.index), loc="left")  # the dates' corner may reach the middle
    if isinstance(locator := grid[0, 0].xaxis.get_major_locator(), AutoDateLocator):
        locator.minticks = 3
        locator.maxticks = dict.fromkeys(locator.maxticks, 7)
    for axes in grid[:, 0]:
        axes.set(ylabel=label)
    legend_above(figure, grid[0, 0])
    return figure


@styled
def route(y: pd.Series) -> Figure:
    """A series, its k-means clusters and its one-split tree (figures 4.18 to 4.22)."""
    figure, (line, cloud, tree) = panels(1, 3, 2.8, width_ratios=[1.2, 1.2, 1])
    before = y.to_numpy()[:-1]
    after = y.to_numpy()[1:]
    labels = thresholds.clusters(before, after, 2, 0)
    model = TAR(method="tree").fit(y)
    line.plot(y, color=DATA)
    line.set(xlabel="time", ylabel="$y_t$")
    for label, colour in enumerate((OURS, style.ORANGE)):
        cloud.plot(before[labels == label], after[labels == label], "o", color=colour, ms=3)
        slope = model.params_.iloc[1 + 2 * label]
        x = 0.22 + 0.56 * label
        box(tree, (x, 0.2), (0.42, 0.28), f"{model.counts_[label]} rows\nslope {slope:.2f}", colour)
        arrow(tree, (0.5, 0.68), (x, 0.35))
        tree.text(0.2 + 0.6 * label, 0.53, ("yes", "no")[label], ha="center")
    cloud.axvline(model.thresholds_[0], color=DATA, ls="--", lw=0.8)
    cloud.set(xlabel="$y_{t-1}$", ylabel="$y_t$")
    box(tree, (0.5, 0.78), (0.7, 0.2), f"$y_{{t-1}}$ ≤ {model.thresholds_[0]:.1f}?")
    tree.set_axis_off()
    return figure


@styled
def parts(table: pd.DataFrame, title: str) -> Figure:
    """The columns of a table, one above the other."""
    figure, column = panels(table.shape[1], height=1.0 * table.shape[1] + 0.5, sharex=True)
    for axes, (name, series) in zip(column, table.items(), strict=True):
        axes.plot(series, color=DATA, lw=0.8)
        axes.set(ylabel=name)
    column[0].set(title=_label(title, 80))
    column[-1].set(xlabel=_time(table.index))
    return figure


@styled
def prophet(ahead: pd.DataFrame, name: str, total_name: str) -> Figure:
    """The first season of `study.seasons_ahead` (figures 4.24 and 4.25); of totals, the errors."""
    figure, (top, bottom) = panels(2, height=4.4, sharex=True)
    values, total = (ahead.xs(kind).xs(0) for kind in ("values", "running total"))
    for axes, table in ((top, values), (bottom, total.sub(total["actual"], axis=0))):
        _band(axes, table)
        axes.plot(table["actual"], color=DATA, lw=1, label="actual")
        axes.plot(table["naive"], color=OURS, lw=0.8, label="last season again")
    top.set(ylabel=_label(name))
    bottom.set(xlabel=_time(values.index), ylabel=f"{total_name},\nless the actual")
    legend_above(figure, top)
    return figure
