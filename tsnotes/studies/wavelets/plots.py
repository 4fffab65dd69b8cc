"""Figures of the detectors' results. Each function returns a matplotlib figure."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pywt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from tsnotes.core import style
from tsnotes.core.display import shortened
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.studies.wavelets.study import pairs
from tsnotes.studies.wavelets.timing import Clock

_METHODS = {
    "wavelet": (PAPER, "o"),
    "context": (OURS, "s"),
    "volatility": (BASELINE, "^"),
    "time of day": (style.GREEN, "v"),
    "har": (style.ORANGE, "D"),
}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def label_times(axes: Axes, series: pd.Series) -> None:
    """Name the horizontal axis after the index of `series`."""
    unnamed = "time" if isinstance(series.index, pd.DatetimeIndex) else "row"
    axes.set_xlabel(shortened(series.index.name or unnamed), parse_math=False)


def label_values(axes: Axes, series: pd.Series) -> None:
    """Name the vertical axis after `series`."""
    axes.set_ylabel(shortened(series.name, 24), parse_math=False)
    axes.ticklabel_format(axis="y", useOffset=False)


@styled
def stretch(series: pd.Series) -> Figure:
    """A stretch of the data."""
    figure, axes = panels(height=2.6)
    axes.plot(series, color=DATA, lw=0.8)
    label_times(axes, series)
    label_values(axes, series)
    return figure


@styled
def details(series: pd.Series, wavelet: pywt.Wavelet) -> Figure:
    """One window and its first-level details (the paper's figure 4)."""
    figure, (top, bottom) = panels(2, height=3.6, sharex=True)
    values = pywt.dwt(series.to_numpy().copy(), wavelet, "symmetric")[1]
    middles = 2 * np.arange(len(values)) + 2 - wavelet.dec_len // 2  # of the filter
    times = series.index[middles.clip(0, len(series) - 1)]
    top.plot(series, color=DATA)
    label_values(top, series)
    bottom.vlines(times, 0, values, color=PAPER, lw=2)
    ends = {"arrowstyle": "<->", "color": DATA, "shrinkA": 0, "shrinkB": 0}
    bottom.hlines([values.min(), values.max()], times[0], times[-1], color=DATA, ls=":", lw=0.8)
    left = series.index[len(series) // 30]
    bottom.annotate("", (left, values.min()), (left, values.max()), arrowprops=ends)
    bottom.text(left, 0.5 * max(values, key=abs), "  score", va="center")
    bottom.set(ylabel=f"{wavelet.name} details")
    label_times(bottom, series)
    return figure


@styled
def cloud(series: pd.Series, wavelet: Any, unit: str, window: int) -> Figure:
    """A slider's frame: each window's score against the move that followed, over their medians."""
    both = pairs(series, window, wavelet)[["score", "move"]].abs()
    high = both > both.median()
    agree = high["score"] == high["move"]
    scale = both.median().where(both.median() > 0, both[both > 0].min() / 2)
    places = (both / scale).fillna(0).clip(0.125, 7.7)  # what lies beyond is drawn at the edge
    size = min(44 / len(both) ** 0.4, 4.5)
    figure, axes = panels(height=3.2)
    for chosen, colour in ((places[agree], OURS), (places[~agree], PAPER)):
        axes.plot(chosen["score"], chosen["move"], "o", color=colour, ms=size, mew=0)
    axes.set(xscale="log", yscale="log", xlim=(0.12, 8), ylim=(0.12, 8))
    axes.axvline(1, color=DATA, lw=0.8)
    axes.axhline(1, color=DATA, lw=0.8)
    ticks = [0.2, 0.5, 1, 2, 5]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_yticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.set(xlabel="score / its median", ylabel="next move / its median")
    axes.set(title=f"{window} {unit}: {agree.mean():.0%} agree")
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
    row[len(row) // 2].set(xlabel="threshold λ (% of range)")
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
        axes.set(title=title, xlabel="threshold λ (% of range)")
    row[0].set(ylabel="share of windows")
    row[0].yaxis.set_major_formatter(PercentFormatter(1, 0))
    legend_above(figure, row[0], 5)
    return figure


@styled
def close_ups(
    series: pd.Series, scores: pd.Series, level: float, peaks: Iterable, window: int, unit: str
) -> Figure:
    """The series and its `scores` round the peaks of a few events, or else the highest score."""
    peaks = list(peaks) or [scores.idxmax()]
    figure, grid = panels(2, len(peaks), 3.8, sharex="col", sharey="row", squeeze=False)
    for (top, bottom), peak in zip(grid.T, peaks, strict=True):
        place = series.index.searchsorted(peak)
        near = np.arange(max(place - 3 * window // 2, 0), min(place + 5 * window // 2, len(series)))
        top.plot(near - place, series.iloc[near] - series.iloc[near].median(), color=DATA)
        top.set(title=_moment(peak))
        bottom.plot(near - place, scores.iloc[near], color=PAPER, lw=0.8)
        bottom.axhline(level, color=DATA, ls="--", lw=0.8)
        bottom.set(xlabel=f"{unit} from the peak")
    grid[0, 0].set_ylabel(f"{shortened(series.name, 24)},\nless its median", parse_math=False)
    grid[1, 0].set(ylabel="score")
    return figure


def _moment(label: Any) -> str:
    if not isinstance(label, pd.Timestamp):
        return f"row {label}"
    day = f"{label.day} {label:%b %Y}"
    return day if label == label.normalize() else f"{day}, {label:%H:%M}"


@styled
def rhythm(changes: pd.Series, clock: Clock, effect: pd.DataFrame) -> Figure:
    """The size of the `changes` in each slot, and what that does to the AUC of each window."""
    figure, (usual, areas) = panels(1, 2, 3.1)
    sizes = changes.abs().groupby(clock.slots).mean() / changes.abs().mean()
    usual.bar(sizes.index, sizes, color=BASELINE)
    usual.set(xlabel=clock.name, ylabel="size of changes (average = 1)")
    usual.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 3, 6, 10]))
    if clock.cycle is None:
        usual.set(xticks=[], xlim=(-3, 3))
    elif clock.cycle.name == "week":
        slots_a_day = pd.Timedelta(days=1) // clock.cycle.slot_length
        usual.set_xticks(slots_a_day * np.arange(len(_WEEKDAYS)), _WEEKDAYS)
    lengths = effect.index * clock.slots_a_row
    for (name, column), colour in zip(effect.items(), (PAPER, style.GREEN, OURS), strict=True):
        areas.plot(lengths, column, color=colour, marker="o", label=name)
    areas.axhline(0.5, color=DATA, ls="--", lw=0.8)
    unit = f"{clock.cycle.slot}s" if clock.cycle else clock.unit
    areas.set(xlabel=f"window ({unit})", ylabel="AUC of the paper's score", xlim=(0, None))
    areas.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 6, 10]))
    legend_above(figure, areas)
    return figure


@styled
def areas(cards: pd.DataFrame, unit: str) -> Figure:
    """The AUC of each method by window, one panel a market, from `scorecards`."""
    markets = cards.index.unique("market")
    windows = cards.index.unique("window")
    figure, (row,) = panels(1, len(markets), 3.3, sharey=True, squeeze=False)
    methods = [name for name in _METHODS if name in cards.index.unique("method")]
    places = np.arange(len(windows))
    every = 2 if len(markets) > 1 else 1
    for axes, market in zip(row, markets, strict=True):
        for method in methods:
            colour, marker = _METHODS[method]
            rows = cards.loc[market].xs(method, level="method").reindex(windows)
            axes.plot(places, rows["auc"], color=colour, marker=marker, label=method)
            if method in ("wavelet", "context"):
                axes.fill_between(places, rows["ci_low"], rows["ci_high"], fc=(colour, 0.15))
        axes.axhline(0.5, color=DATA, ls="--", lw=0.8)
        axes.set_title(shortened(market), parse_math=False)
        axes.set_xticks(places[::every], windows[::every])
    row[0].set(ylabel="AUC on the second half")
    row[len(row) // 2].set(xlabel=f"window ({unit})")
    legend_above(figure, row[0], len(methods))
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
    """A stretch of the series, over the probability of a move and the surprise in its rows."""
    figure, (values, chance, surprise) = panels(3, height=4.8, sharex=True)
    values.plot(series, color=DATA, lw=0.8)
    label_values(values, series)
    chance.plot(outputs["score"], color=OURS, lw=0.9)
    chance.set(ylabel="probability of\na large move", ylim=(0, 1.02))
    surprise.plot(outputs["surprise"], color=OURS, lw=0.9)
    surprise.axhspan(-2, 2, color=BASELINE, alpha=0.15, lw=0)
    surprise.set(ylabel="surprise")
    label_times(surprise, series)
    return figure
