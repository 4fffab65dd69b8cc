"""What both a report and the book draw: forecasts, scores, blame, events and scalograms."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from tsnotes.core.display import shortened
from tsnotes.core.style import DATA, GREY, ORANGE, OURS, PALETTE, RED, WIDTH, styled


def plain(name: object, most: int = 40) -> str:
    """A user's name, short enough to fit, and not taken for mathematics."""
    return shortened(name, most).replace("$", r"\$")


def fan(axes: Axes, past: pd.Series, ahead: pd.DataFrame, level: float) -> None:
    """Draw a series, and after it the ``forecast`` between its ``lower`` and ``upper`` bounds."""
    dots = "." if len(past) < 30 or past.isna().any() else None
    axes.plot(
        _times(past.index), past.to_numpy(), color=DATA, lw=1, marker=dots, ms=3, label="past"
    )
    # The fan opens from the last value, so that even one step has an area.
    times = _times(past.index[-1:].append(ahead.index))
    middle, lower, upper = (
        [past.iloc[-1], *ahead[name]] for name in ("forecast", "lower", "upper")
    )
    axes.plot(times, middle, color=OURS, label="forecast")
    axes.fill_between(
        times, lower, upper, color=OURS, alpha=0.2, lw=0, label=f"{100 * level:g}% interval"
    )


def shade(axes: Axes, labels: pd.Index, episodes: Sequence[tuple[Any, Any]]) -> None:
    """Shade each episode, from its first label to its last, as far as it lies among `labels`."""
    places = _places(labels)
    margin = np.median(np.diff(places)) / 2 if len(places) > 1 else 0.5
    label = "set aside"
    for first, last in episodes:
        if len(inside := places[(labels >= first) & (labels <= last)]):
            ends = inside[0] - margin, inside[-1] + margin
            axes.axvspan(*ends, color=ORANGE, alpha=0.25, lw=0.8, label=label)
            label = ""


def past_with_episodes(axes: Axes, past: pd.Series, episodes: Sequence[tuple[Any, Any]]) -> None:
    """Draw a series under its name, and `shade` its episodes."""
    times = _times(past.index)
    axes.plot(times, past.to_numpy(), color=DATA, lw=0.6)
    shade(axes, past.index, episodes)
    axes.set_title(plain(past.name, 96), size=8)
    axes.set(xlabel="time" if times.dtype.kind == "M" else "row", ylabel="value")


@styled
def forecast_in_parts(
    past: pd.Series,
    ahead: pd.DataFrame,
    parts: pd.DataFrame,
    level: float,
    episodes: Sequence[tuple[Any, Any]] = (),
    figure: Figure | None = None,
) -> Figure:
    """A shaded `fan`; and under it each part that matters, as bars that stand on the level."""
    figure = figure or plt.figure(figsize=(WIDTH, 5))
    figure.set_layout_engine("constrained")
    figure.set_dpi(130)
    top, bottom = figure.subplots(2)
    fan(top, past, ahead, level)
    shade(top, past.index, episodes)
    times, base = _times(parts.index), parts["level"].to_numpy()
    places = _places(parts.index)
    width = 0.8 * (np.diff(places).clip(min=0).mean() if len(places) > 1 else 1)
    effects, up, down = parts.drop(columns="level"), base.copy(), base.copy()
    shown = effects.loc[:, effects.abs().max() > 0.005 * ahead["forecast"].abs().max()]
    for (name, column), colour in zip(shown.items(), cycle([*PALETTE[1:], GREY])):
        part, label = column.to_numpy(), plain(name)
        bottom.bar(times, part, width, np.where(part > 0, up, down), color=colour, label=label)
        up, down = up + np.maximum(part, 0), down + np.minimum(part, 0)
    bottom.plot(times, base, color=DATA, lw=1, label="level")
    bottom.plot(times, ahead["forecast"].to_numpy(), "o", color=OURS, ms=4, label="forecast")
    bottom.use_sticky_edges = False
    unit = "time" if times.dtype.kind == "M" else "row"
    for axes in (top, bottom):
        axes.set(xlabel=unit, ylabel="value" if past.name is None else plain(past.name))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def score_line(axes: Axes, scores: pd.Series) -> None:
    """Draw a score that alarms above 1. Of a long one, it draws the peak of each stretch."""
    peaks = _pooled(scores.to_frame(), 2000).iloc[:, 0].clip(lower=0.05)
    axes.plot(_times(peaks.index), peaks.to_numpy(), color=OURS, lw=0.8, label="score")
    axes.axhline(1, color=RED, ls="--", lw=1, label="alarm above this")
    axes.set(yscale="log", ylabel="score")
    multiples = (1, 2, 5) if peaks.max() < 20 else (1,)  # more ticks would overlap
    axes.yaxis.set(major_locator=LogLocator(subs=multiples), major_formatter="{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())


def mode_line(axes: Axes, modes: pd.Series) -> None:
    """Draw the mode that a plant was in."""
    changes = modes[(modes.diff() != 0).to_numpy() | (np.arange(len(modes)) == len(modes) - 1)]
    axes.step(_times(changes.index), changes.to_numpy(), where="post", color=DATA, lw=0.8)
    axes.set(ylabel="mode", ylim=(modes.min() - 0.5, modes.max() + 0.5))
    axes.locator_params("y", integer=True)


def blame_map(axes: Axes, blame: pd.DataFrame, most: int = 15) -> Any:
    """Draw the blame of the `most` blamed sensors over time, and return the mesh."""
    shown = _pooled(blame, 600)
    shown = shown.iloc[:, np.argsort(-shown.sum().to_numpy().round(6), kind="stable")[:most]]
    rows = np.arange(shown.shape[1])
    look: Any = {"cmap": "magma_r", "vmin": 0.5, "vmax": 10, "shading": "nearest"}
    mesh = axes.pcolormesh(_times(shown.index), rows, shown.to_numpy().T, **look)
    axes.set_yticks(rows, [str(name) for name in shown], size=8)
    axes.set(ylim=(len(rows) - 0.5, -0.5), ylabel="sensor")
    axes.grid(False)
    return mesh


def marked(axes: Axes, series: pd.Series, rows: Any) -> None:
    """Draw a series, with a ring round each of these rows. A long one is drawn by its extremes."""
    line = series.dropna()
    if len(line) > 20_000:
        size = len(line) // 4000
        stretches = line.to_numpy()[: len(line) // size * size].reshape(-1, size)
        places = np.arange(len(stretches)) * size + [stretches.argmin(1), stretches.argmax(1)]
        line = line.iloc[np.unique(places)]
    axes.plot(_times(line.index), line.to_numpy(), color=DATA, lw=0.5)
    events = series.ffill().iloc[rows]  # a silence is ringed at the last value
    axes.plot(_times(events.index), events, "o", ms=7, mew=1.4, mfc="none", c=RED, label="alarm")


def close_up(top: Axes, bottom: Axes, series: pd.Series, scores: pd.DataFrame, row: int) -> Any:
    """Draw the event that opens in this row above its scalogram, and return the mesh."""
    near = slice(max(row - 100, 0), row + 100)
    times = _times(series.index[near])
    times = times if times.is_monotonic_increasing else pd.Series(times).cummax()
    top.plot(times, series.iloc[near].to_numpy(), color=DATA, lw=0.9)
    top.plot(
        _times(series.index[[row]]), series.ffill().iloc[row], "o", ms=8, mew=1.4, mfc="none", c=RED
    )
    places = np.arange(scores.shape[1])
    look: Any = {"cmap": "magma_r", "vmin": 0.5, "vmax": 1.5, "shading": "nearest"}
    mesh = bottom.pcolormesh(times, places, scores.iloc[near].to_numpy().T, **look)
    bottom.set_yticks(places[::2], [str(scale) for scale in scores.columns[::2]])
    bottom.set(ylabel="scale")
    bottom.grid(False)
    return mesh


def _pooled(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most so many rows, each the largest of a stretch."""
    size = -(-len(table) // most)
    return table.groupby(np.arange(len(table)) // size).max().set_axis(table.index[::size])


def _places(index: pd.Index) -> Any:
    """Where labels stand along an axis."""
    times = _times(index)
    return date2num(times) if times.dtype.kind == "M" else np.asarray(times, float)


def _times(index: pd.Index) -> Any:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
