"""Figures of the predictors' results. Each function returns a matplotlib figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import shortened
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.evaluation import Scorecard
from tsnotes.predictor.diagnostics import error_autocovariance, running_mape, running_mse
from tsnotes.predictor.tracking import Intervals
from tsnotes.studies.predictor.study import SCORED

_COLOURS = {"corrected": PAPER, "printed": style.GREEN, "filter": PAPER, "tracking": OURS}
_MOST_BARS = 80  # more weights than this are drawn as lines


@styled
def series(actual: pd.Series, label: str) -> Figure:
    """One series over time (the paper's figure 1)."""
    figure, axes = panels(height=2.7)
    axes.plot(_times(actual), actual, color=DATA, lw=0.9)
    _label(axes, actual, label)
    return figure


@styled
def overlay(actual: pd.Series, forecast: pd.Series, label: str, warmup: int) -> Figure:
    """A forecast drawn over its series (the paper's figure 3). Its `warmup` may leave the chart."""
    figure, axes = panels(height=2.9)
    axes.plot(_times(actual), actual, color=DATA, lw=1.6, label="actual")
    axes.plot(_times(actual), forecast, color=PAPER, lw=0.8, label="forecast")
    axes.set_ylim(_limits(actual, forecast.iloc[warmup:]))
    _label(axes, actual, label)
    legend_above(figure, axes)
    return figure


@styled
def running_errors(actual: pd.Series, forecasts: Mapping[str, pd.Series]) -> Figure:
    """Equations 14 and 15 over time (the paper's figures 4 and 5)."""
    figure, (squares, percents) = panels(1, 2)
    for name, forecast in forecasts.items():
        squares.plot(running_mse(actual, forecast), color=_COLOURS[name], label=name)
        percents.plot(running_mape(actual, forecast), color=_COLOURS[name])
    squares.set(xlabel="date", ylabel="mean squared error so far ($²)")
    squares.set_ylim(0, 1.5 * max(line.get_ydata()[-1] for line in squares.lines))
    percents.set(xlabel="date", ylabel="MAPE so far (%)", ylim=(0, 12))
    legend_above(figure, squares)
    return figure


@styled
def autocorrelations(actual: pd.Series, forecasts: Mapping[str, pd.Series]) -> Figure:
    """Equation 16 at a distance, as in the paper's figure 6, and close up with 95% bands."""
    figure, (far, *near) = panels(1, 1 + len(forecasts), 2.8, sharey=True)
    for axes, (name, forecast) in zip(near, forecasts.items(), strict=True):
        errors = (actual - forecast).iloc[SCORED]
        correlation = error_autocovariance(errors, len(errors) // 3, normalise=True)
        far.plot(correlation, color=_COLOURS[name], lw=0.6)
        lags = np.arange(1, 21)
        squares = (errors - errors.mean()) ** 2
        # The band allows for errors whose size varies, like `evaluation.whiteness`.
        band = [1.96 * (squares * squares.shift(k)).sum() ** 0.5 / squares.sum() for k in lags]
        axes.fill_between(lags, np.negative(band), band, color=BASELINE, alpha=0.25, lw=0)
        axes.bar(lags, correlation[lags], color=_COLOURS[name], width=0.6)
        axes.set(title=f"{name}, first 20 lags", xlabel="lag (days)")
    far.set(title="both, from a distance", xlabel="lag (days)", ylabel="autocorrelation of errors")
    return figure


@styled
def lagging(
    actual: pd.Series, forecast: pd.Series, label: str, delays: pd.Series, measure: str
) -> Figure:
    """A few rows of a forecast, and its `study.delay_profile` in the named `measure`."""
    figure, (near, profile) = panels(1, 2, width_ratios=(2, 1))
    near.plot(_times(actual), actual, "o-", color=DATA, label="actual", ms=3)
    near.plot(_times(actual), forecast, "o-", color=PAPER, label="forecast", ms=3)
    _label(near, actual, label)
    near.set_xlabel(near.get_xlabel(), loc="left")  # clear of a long range of dates
    near.legend()
    profile.bar(delays.index, delays, color=[PAPER, *[BASELINE] * (len(delays) - 1)])
    profile.set(xlabel="against the value … rows before", ylabel=measure, xticks=delays.index)
    return figure


@styled
def alpha_frame(
    actual: pd.Series, forecasts: pd.DataFrame, label: str, ratios: pd.Series, alpha: float
) -> Figure:
    """One frame of the slider: the forecast at this α, on axes that hold those at every α."""
    figure, axes = panels(height=2.8)
    axes.plot(_times(actual), actual, color=DATA, marker=".", label="actual")
    axes.plot(_times(actual), forecasts[alpha], color=PAPER, marker=".", label="forecast")
    axes.set_ylim(_limits(actual, forecasts))
    axes.set_title(f"α = {alpha:g}: {ratios.loc[alpha]:.2f} times the error of the last value")
    _label(axes, actual, label)
    legend_above(figure, axes)
    return figure


@styled
def weights(table: pd.DataFrame, series: str) -> Figure:
    """The weights of one series' forecast, by input series and lag."""
    names = [_plain(name).lstrip("_") for name in table.index]  # a legend would skip "_name"
    grid = table.loc[series].drop("bias").to_numpy().reshape(len(names), -1)
    figure, axes = panels(height=2.4 + 0.2 * (len(names) // 5))
    lags = np.arange(1, grid.shape[1] + 1)
    for place, (name, row) in enumerate(zip(names, grid, strict=True)):
        lap = place // len(style.PALETTE)  # once the colours run out, they return paler
        look = {"label": name, "alpha": 0.45**lap}
        if grid.size > _MOST_BARS:
            axes.plot(lags, row, **look)
        else:
            shift = 0.8 * ((place + 0.5) / len(names) - 0.5)
            axes.bar(lags + shift, row, 0.75 / len(names), **look)
    axes.axhline(1 / grid.size, color=DATA, ls="--", lw=1, label="plain average")
    axes.set(xlabel="rows ago", ylabel="weight")
    axes.locator_params("x", integer=True, min_n_ticks=1)
    legend_above(figure, axes, 5 if max(map(len, names)) < 16 else 2)
    return figure


@styled
def weight_paths(paths: pd.DataFrame, truth: pd.Series) -> Figure:
    """A learned weight against the true one, a panel for each α."""
    figure, grid = panels(1, paths.shape[1], 2.6, sharey=True)
    for axes, (alpha, path) in zip(grid, paths.items(), strict=True):
        axes.plot(path, color=PAPER, lw=0.7, label="learned")
        axes.plot(truth, color=DATA, ls="--", lw=1.1, label="true")
        axes.set(title=f"α = {alpha:g}", xlabel="row")
    grid[0].set_ylabel(f"weight of {truth.name}")
    legend_above(figure, grid[0])
    return figure


@styled
def trade_off(table: pd.DataFrame, chosen: float) -> Figure:
    """The error before a jump against the error just after it, with a ring round the `chosen` α."""
    figure, axes = panels(height=3.0)
    rule = table.drop("tracking")
    axes.plot(rule["before"], rule["after"], "o-", color=PAPER)
    axes.plot(*rule.loc[chosen], "o", color=DATA, mfc="none", ms=10)
    for alpha, point in rule.iterrows():
        axes.annotate(f"α = {alpha:g}", tuple(point), (4, 5), textcoords="offset points", size=8.5)
    axes.set(
        xscale="log", ylim=(0, None), xlabel="filtering: error in the 200 rows before the jump"
    )
    axes.set_ylabel("tracking: error in the\n20 rows after it")
    axes.set_xticks(
        [0.005, 0.01, 0.02, 0.05, 0.1, 0.2], ["0.005", "0.01", "0.02", "0.05", "0.1", "0.2"]
    )
    axes.margins(x=0.08)
    return figure


@styled
def settings_maps(maps: Mapping[str, pd.DataFrame]) -> Figure:
    """Error ratios over depth and α, a panel for each normaliser."""
    figure, grid = panels(len(maps), 1, 4.8)
    for axes, (name, table) in zip(grid, maps.items(), strict=True):
        stable = table.where(table < 10)
        image = style.heatmap(axes, stable, ".2f", "unstable", norm=LogNorm(1, 3), cmap="cividis_r")
        row = table.index.get_loc(5)
        column = table.columns.get_loc(0.8)
        left = column - 0.5
        right = column + 0.5
        top = row - 0.5
        bottom = row + 0.5
        axes.plot(
            [left, right, right, left, left], [top, top, bottom, bottom, top], color=PAPER, lw=2
        )
        axes.set_title(name)
    bar = figure.colorbar(image, ax=grid, label="RMSE ÷ naive RMSE", extend="max")
    bar.set_ticks([1, 1.5, 2, 3], labels=["1", "1.5", "2", "3"])
    bar.minorticks_off()
    return figure


@styled
def scales(sweep: pd.DataFrame) -> Figure:
    """Error ratios against the unit of the prices; a cross marks a divergence."""
    figure, axes = panels(height=2.8)
    top = 1.08 * sweep.max(axis=None)
    for name, ratios in sweep.items():
        axes.plot(ratios, "o-", color=_COLOURS[name], label=name)
        if ratios.hasnans:
            failed = ratios.index[ratios.isna()]
            axes.plot(failed, [top] * len(failed), "x", color=_COLOURS[name], ms=7)
            axes.annotate("diverges", (failed[-1], top), (8, -3), textcoords="offset points")
    axes.axhline(1, color=BASELINE, ls="--", label="naive forecast")
    axes.set(xscale="log", xlabel="prices multiplied by", ylabel="RMSE ÷ naive RMSE")
    legend_above(figure, axes)
    return figure


@styled
def rivals(actual: pd.Series, forecasts: pd.DataFrame) -> Figure:
    """Models fitted to the first half, running on into the second."""
    figure, axes = panels(height=3.2)
    axes.axvspan(actual.index[0], actual.index[len(actual) // 2], color=BASELINE, alpha=0.12, lw=0)
    axes.text(0.06, 0.9, "fitted here", transform=axes.transAxes)
    axes.plot(actual, color=DATA, lw=2.2, label="actual")
    for name, colour in zip(forecasts, (style.ORANGE, style.PURPLE, style.SKY), strict=False):
        axes.plot(forecasts[name], color=colour, lw=0.9, label=name)
    axes.set(xlabel="date", ylabel=f"{actual.name} ($)")
    legend_above(figure, axes)
    return figure


@styled
def scores(cards: Mapping[str, Scorecard]) -> Figure:
    """Scorecards' error ratios with their intervals, a panel for each."""
    height = 1.2 + 0.2 * max(len(card.table) for card in cards.values())
    figure, grid = panels(1, len(cards), height, sharex=True, sharey=True, squeeze=False)
    for axes, (title, card) in zip(grid[0], cards.items(), strict=True):
        _ratios(axes, card.table)
        axes.set(title=title, xlabel="RMSE ÷ naive RMSE")
    if max(card.table["ratio"].max() for card in cards.values()) > 10:
        grid[0, 0].set_xscale("log")
    grid[0, 0].set_ylim(len(grid[0, 0].get_yticks()) - 0.5, -0.5)
    legend_above(figure, grid[0, 0])
    return figure


@styled
def intervals(actual: pd.Series, result: Intervals, label: str, rows: slice) -> Figure:
    """One column's prediction intervals on some `rows`, and the values that fell outside them."""
    forecast, lower, upper = (part[actual.name].to_numpy()[rows] for part in result)
    times = _times(actual)[rows]
    values = actual.to_numpy()[rows]
    figure, axes = panels()
    axes.fill_between(times, lower, upper, color=OURS, alpha=0.2, lw=0, label="interval")
    axes.plot(times, forecast, color=OURS, lw=1, label="forecast")
    missed = (values < lower) | (values > upper)
    axes.plot(times[~missed], values[~missed], ".", color=DATA, label="actual")
    axes.plot(
        times[missed], values[missed], "x", color=style.RED, ms=6, label="outside the interval"
    )
    _label(axes, actual, label)
    legend_above(figure, axes)
    return figure


def _times(series: pd.Series) -> pd.Index:
    """Where to draw a series: at its times or numbers, or else at its rows' positions."""
    index = series.index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None)
    return index if pd.api.types.is_numeric_dtype(index) else pd.RangeIndex(len(index))


def _label(axes: Axes, series: pd.Series, label: str) -> None:
    is_dated = isinstance(_times(series), pd.DatetimeIndex)
    axes.set(xlabel="date" if is_dated else "row", ylabel=_plain(label))


def _plain(name: str) -> str:
    """A user's name, which matplotlib must not take for mathematics."""
    return shortened(name).replace("$", r"\$")


def _limits(*drawn: pd.Series | pd.DataFrame) -> tuple[float, float]:
    """The range of all these values, with a margin."""
    values = np.concatenate([part.to_numpy().ravel() for part in drawn])
    low = np.nanmin(values)
    high = np.nanmax(values)
    margin = 0.06 * (high - low) or 1.0
    return low - margin, high + margin


def _ratios(axes: Axes, table: pd.DataFrame) -> None:
    for method, shift, marker in (("filter", -0.13, "s"), ("tracking", 0.13, "o")):
        own = table.xs(method, level="method")
        places = np.arange(len(own))
        axes.hlines(places + shift, own["ci_low"], own["ci_high"], color=_COLOURS[method])
        axes.plot(own["ratio"], places + shift, marker, color=_COLOURS[method], label=method)
    axes.set_yticks(places, [shortened(name) for name in own.index], parse_math=False)
    axes.axvline(1, color=BASELINE, ls="--", label="naive forecast")
