"""Figures of the detectors' results. Each function returns a matplotlib figure."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pywt
from matplotlib.dates import DateFormatter, MinuteLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.wavelets.dwt.transform import resolve

_METHODS = {
    "wavelet": (PAPER, "o"),
    "context": (OURS, "s"),
    "volatility": (BASELINE, "^"),
    "time of day": (style.GREEN, "v"),
    "har": (style.ORANGE, "D"),
}
_PRICE = "dollars a euro"


@styled
def prices(series: pd.Series) -> Figure:
    """A stretch of minute prices."""
    figure, axes = panels(height=2.6)
    axes.plot(series, color=DATA, lw=0.8)
    axes.set(xlabel="time (UTC)", ylabel=_PRICE)
    return figure


@styled
def details(series: pd.Series, wavelet: str = "D4") -> Figure:
    """One window and its first-level details (the paper's figure 4)."""
    figure, (top, bottom) = panels(2, height=3.6, sharex=True)
    values = 1e4 * pywt.dwt(series.to_numpy().copy(), resolve(wavelet), "symmetric")[1]
    times = series.index[np.minimum(2 * np.arange(len(values)), len(series) - 1)]
    top.plot(series, color=DATA)
    top.set(ylabel=_PRICE)
    bottom.vlines(times, 0, values, color=PAPER, lw=2)
    ends = {"arrowstyle": "<->", "color": DATA, "shrinkA": 0, "shrinkB": 0}
    bottom.hlines([values.min(), values.max()], times[0], times[-1], color=DATA, ls=":", lw=0.8)
    bottom.annotate("", (times[2], values.min()), (times[2], values.max()), arrowprops=ends)
    bottom.text(times[3], 0.5 * max(values, key=abs), "score", va="center")
    bottom.set(xlabel="time (UTC)", ylabel="details (0.0001 $)")
    return figure


@styled
def surfaces(swept: pd.DataFrame, widest: float = 40) -> Figure:
    """Accuracy over wavelet and level, one panel a window (the paper's figures 5 to 9)."""
    windows = swept.index.unique("window")
    figure, row = panels(1, len(windows), 3.2, sharey=True)
    for axes, window in zip(row, windows, strict=True):
        grid = swept["accuracy"].xs(window).unstack(sort=False).loc[:, :widest]
        cells = axes.pcolormesh(
            grid.columns, range(len(grid)), grid, cmap="RdBu", vmin=0.25, vmax=0.75
        )
        axes.set(title=f"window {window}", xticks=np.arange(0, widest, 10))
        axes.set_yticks(range(0, len(grid), 2), grid.index[::2])
    row[0].set(ylabel="wavelet")
    row[len(row) // 2].set(xlabel="normalised level λ (%)")
    figure.colorbar(cells, ax=row, label="accuracy", format=PercentFormatter(1, 0), pad=0.02)
    return figure


@styled
def curves(averaged: pd.DataFrame, widest: float = 40) -> Figure:
    """Accuracy and both predictive values by level (the paper's figure 10)."""
    figure, row = panels(1, 3, 3.2, sharey=True)
    titles = {
        "accuracy": "accuracy (equation 2)",
        "moves if alarm": "a move follows an alarm",
        "calm if none": "calm follows no alarm",
    }
    for axes, (column, title) in zip(row, titles.items(), strict=True):
        for window, curve in averaged[column].unstack("window").loc[1:widest].items():
            axes.plot(curve, label=f"window {window}")
        axes.axhline(0.5, color=DATA, ls="--", lw=0.8)
        axes.set(title=title, xlabel="normalised level λ (%)")
    row[0].set(ylabel="share of windows")
    row[0].yaxis.set_major_formatter(PercentFormatter(1, 0))
    legend_above(figure, row[0], 5)
    return figure


@styled
def close_ups(series: pd.Series, outputs: pd.DataFrame, level: float, peaks: Iterable) -> Figure:
    """The price and the score round each of a few events."""
    peaks = list(peaks)
    figure, grid = panels(2, len(peaks), 3.8, sharex="col", sharey="row", squeeze=False)
    for (top, bottom), peak in zip(grid.T, peaks, strict=True):
        near = slice(peak - pd.Timedelta("45min"), peak + pd.Timedelta("75min"))
        top.plot(100 * (series[near] / series[:peak].iloc[-2] - 1), color=DATA)
        top.set(title=f"{peak.day} {peak:%b %Y, %H:%M}")
        bottom.plot(1e4 * outputs["score"][near], color=PAPER, lw=0.8)
        bottom.axhline(1e4 * level, color=DATA, ls="--", lw=0.8)
        bottom.xaxis.set(major_locator=MinuteLocator(0), major_formatter=DateFormatter("%H:%M"))
        bottom.set(xlabel="time (UTC)")
    grid[0, 0].set(ylabel="price change (%)")
    grid[1, 0].set(ylabel="score (0.0001 $)")
    return figure


@styled
def clock(rhythm: pd.Series, effect: pd.DataFrame) -> Figure:
    """The daily rhythm, and what it does to the AUC of each window."""
    figure, (day, areas) = panels(1, 2, 3.1)
    day.plot(rhythm, color=DATA)
    day.set(xlabel="hour of day (UTC)", ylabel="size of returns (average = 1)", ylim=(0, None))
    day.set(xticks=range(0, 25, 6))
    for (name, column), colour in zip(effect.items(), (PAPER, style.GREEN, OURS), strict=True):
        areas.plot(effect.index / 60, column, color=colour, marker="o", label=name)
    areas.axhline(0.5, color=DATA, ls="--", lw=0.8)
    areas.set(xlabel="window (hours)", ylabel="AUC of the paper's score", xticks=range(0, 25, 6))
    areas.legend()
    return figure


@styled
def areas(cards: pd.DataFrame) -> Figure:
    """The AUC of each method by window, one panel a market, from `scorecards`."""
    markets = cards.index.unique("market")
    figure, row = panels(1, len(markets), 3.3, sharey=True)
    for axes, market in zip(row, markets, strict=True):
        for method, (colour, marker) in _METHODS.items():
            rows = cards.loc[market].xs(method, level="method")
            places = np.arange(len(rows))
            axes.plot(places, rows["auc"], color=colour, marker=marker, label=method)
            if method in ("wavelet", "context"):
                axes.fill_between(places, rows["ci_low"], rows["ci_high"], fc=(colour, 0.15))
        axes.axhline(0.5, color=DATA, ls="--", lw=0.8)
        axes.set(title=market)
        axes.set_xticks(places[::2], rows.index[::2])
    row[0].set(ylabel="AUC on the second half")
    row[len(row) // 2].set(xlabel="window (minutes)")
    legend_above(figure, row[0], len(_METHODS))
    return figure


@styled
def calibration(tables: dict[int, pd.DataFrame]) -> Figure:
    """The probabilities of `trials.forecasts`, in ten bins, against what happened."""
    figure, row = panels(1, len(tables), 2.8, sharey=True)
    for axes, (window, table) in zip(row, tables.items(), strict=True):
        axes.plot([0, 1], [0, 1], color=DATA, ls="--", lw=0.8)
        bins = table.groupby((10 * table["forecast"]).clip(upper=9).astype(int)).mean()
        axes.plot(bins["forecast"], bins["observed"], color=OURS, marker="o")
        axes.set(title=f"window {window}", xlabel="forecast probability")
    row[0].set(ylabel="share that moved more than c")
    return figure


@styled
def context(series: pd.Series, outputs: pd.DataFrame) -> Figure:
    """The price, the probability of a move and the surprise, over the rows of `outputs`."""
    figure, (price, chance, surprise) = panels(3, height=4.8, sharex=True)
    price.plot(series[outputs.index], color=DATA, lw=0.8)
    price.set(ylabel=_PRICE)
    chance.plot(outputs["score"], color=OURS, lw=0.9)
    chance.set(ylabel="chance of a move", ylim=(0, 1.02))
    surprise.plot(outputs["surprise"], color=OURS, lw=0.9)
    surprise.axhspan(-2, 2, color=BASELINE, alpha=0.15, lw=0)
    surprise.set(xlabel="time (UTC)", ylabel="surprise")
    return figure
