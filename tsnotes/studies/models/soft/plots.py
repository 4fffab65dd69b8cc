"""Figures of the soft models' results. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnotes.core.display import counted, shortened
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.evaluation import rmse
from tsnotes.soft import ANFIS, FuzzyAR, partition


@styled
def series(values: pd.Series) -> Figure:
    """A series, with a line between its halves."""
    figure, axes = panels(height=2.3)
    axes.plot(values, color=DATA, lw=0.8)
    axes.axvline(values.index[len(values) // 2], color=BASELINE, ls="--", lw=1)
    _label(axes, values, str(values.name))
    return figure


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
def learning(models: Mapping[tuple[str, int], FuzzyAR], names: list[str]) -> Figure:
    """The training error by epoch, one panel a series and one line a number of sets."""
    figure, (row,) = panels(1, len(names), 2.8, squeeze=False)
    for (name, sets), model in models.items():
        if name in names:
            errors = model.regressor_.curve_["training"]
            marker = "o" if len(errors) == 1 else ""
            row[names.index(name)].plot(errors, marker=marker, label=f"{sets} sets")
    for axes, name in zip(row, names, strict=True):
        axes.set_title(shortened(name, 28), parse_math=False)
        axes.set(xlabel="epoch")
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
        _label(axes, actual, name)
    legend_above(figure, grid[0, 0])
    return figure


@styled
def two_inputs(forecasts: Mapping[str, pd.DataFrame]) -> Figure:
    """The tables of `study.two_inputs`. A forecast far from its series leaves the panel."""
    figure, grid = panels(len(forecasts), height=1.5 * len(forecasts) + 0.5, squeeze=False)
    for axes, (name, table) in zip(grid[:, 0], forecasts.items(), strict=True):
        actual = table["actual"]
        axes.plot(actual, color=DATA, lw=1, label="actual")
        axes.plot(table["two inputs"], color=PAPER, lw=0.8, label="forecast from two inputs")
        axes.axvline(table.index[len(table) // 2], color=BASELINE, ls="--", lw=1)
        margin = 0.6 * (actual.max() - actual.min())
        axes.set(ylim=(actual.min() - margin, actual.max() + margin))
        _label(axes, actual, name)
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
    _label(axes, actual, label)
    legend_above(figure, axes)
    return figure


@styled
def halves(series: pd.Series, models: Mapping[tuple[str, int], FuzzyAR], sets: int) -> Figure:
    """A frame of the slider: a model of the first half of a series, drawn as each step's change.

    The `models` are fitted, and are found by the series' name and the number of `sets`.
    """
    model = models[str(series.name), sets]
    last = series.shift()
    change = series.diff()
    half = len(series) // 2
    forecast = model.one_step(series)
    figure, axes = panels(height=3.0)
    ratios = []
    for rows, colour, name in (
        (slice(model.order, half), BASELINE, "first half"),
        (slice(half, None), PAPER, "second half"),
    ):
        axes.plot(last.iloc[rows], change.iloc[rows], "o", color=colour, ms=3, label=name)
        actual = series.iloc[rows]
        ratios.append(rmse(actual, forecast.iloc[rows]) / rmse(actual, last.iloc[rows]))
    if model.order == 1:
        grid = np.linspace(last.min(), last.max(), 400)
        curve = model.regressor_.system_(grid[:, None])
        axes.plot(grid, curve - grid, color=OURS, lw=1.8, label="model")
    else:  # the forecast depends on older values too, so it is no curve of the last one
        axes.plot(last, forecast - last, ".", color=OURS, ms=3, label="model")
    reach = 1.5 * change.abs().max()
    axes.set_xlabel(f"last value of {shortened(series.name)}", parse_math=False)
    axes.set(ylabel="next change", ylim=(-reach, reach))
    later = f"{ratios[1]:.2f}" if ratios[1] < 10 else "over 10"
    title = f'error relative to "no change" is {ratios[0]:.2f} in training, {later} on new data'
    axes.set(title=f"{counted(sets, 'set')}: {title}")
    axes.legend(loc="lower left", ncols=3)
    return figure


def _label(axes: Axes, series: pd.Series, name: str) -> None:
    """Label the axes of a series against time. Names are a reader's text, and not mathematics."""
    axes.set_xlabel(shortened(series.index.name or "time"), parse_math=False)
    axes.set_ylabel(shortened(name, 24), parse_math=False)
