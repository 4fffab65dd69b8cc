"""Figures of the immune detector's results. Each function returns a matplotlib figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, heatmap, legend_above, panels, styled
from tsnotes.immune.l1_sentinel.sentinel import l1_strength
from tsnotes.immune.l1_sentinel.signals import signal
from tsnotes.immune.trends import hits
from tsnotes.immune.trends.breaks import trend_breaks
from tsnotes.immune.trends.piecewise import PiecewiseTrend


@styled
def trend(series: pd.Series, period: slice, horizon: int = 22) -> Figure:
    """A series with its breaks, their detections, and a few extrapolations of the trend."""
    figure, axes = panels(height=3.1)
    shown, found = series[period], trend_breaks(series)
    found = found[found["at"].isin(shown.index) & found["detected"].isin(shown.index)]
    ahead = PiecewiseTrend().ahead(series, horizon)["forecast"][period]
    axes.plot(shown, color=DATA, lw=0.9)
    for row in range(0, len(shown) - horizon, horizon):
        ends, label = [shown.iloc[row], ahead.iloc[row]], None if row else "forecast, a month ahead"
        axes.plot(shown.index[[row, row + horizon]], ends, color=PAPER, label=label)
    axes.plot(shown[found["at"]], "o", color=OURS, ms=7, label="break")
    axes.plot(shown[found["detected"]], "X", color=style.GREEN, ms=8, label="detected")
    axes.set(xlabel="date", ylabel="price")
    legend_above(figure, axes)
    return figure


@styled
def alarm(
    panel: pd.DataFrame, outputs: pd.DataFrame, day: Any, names: Mapping[Any, str], quorum: float
) -> Figure:
    """One alarm: the prices, L1's events and the vote. `names` holds the base, then its cells."""
    figure, (prices, events, vote) = panels(3, height=6.6, sharex=True, height_ratios=[2, 4, 1.3])
    row, (base, *others) = panel.index.get_loc(day), names
    near, days, agreed = slice(row - 21, row + 6), np.arange(-21, 6), outputs["series"][day]
    for name in [*others, base]:
        colour = DATA if name == base else OURS if name in agreed else BASELINE
        path = panel[name].iloc[near]
        prices.plot(
            days, 100 * (path / path.iloc[0] - 1), color=colour, lw=2 if name == base else 0.6
        )
    prices.set(ylabel="price change (%)")
    steps = signal(panel[list(names)], scaled=True).iloc[near].T
    cells = events.pcolormesh(days, range(len(names)), steps, cmap="RdBu", vmin=-5, vmax=5)
    when, who = np.nonzero(l1_strength(panel[list(names)]).iloc[near].to_numpy() > 1)
    events.plot(days[when], who, "o", mfc="white", mec=DATA)
    events.set_yticks(
        range(len(names)),
        [f"{text} ✓" if n in agreed else text for n, text in names.items()],
        size=8,
    )
    events.invert_yaxis()
    figure.colorbar(cells, ax=events, label="step (standard deviations)")
    vote.bar(days, outputs["score"].iloc[near], color=OURS)
    vote.axhline(quorum, color=DATA, ls="--", lw=0.8)
    vote.set(xlabel=f"trading days from {day.day} {day:%B %Y}", ylabel="vote")
    return figure


@styled
def tables(panels_by_title: Mapping[str, pd.DataFrame], height: float = 3.3) -> Figure:
    """Tables of effectiveness side by side, with one row a distance."""
    widths = [table.shape[1] for table in panels_by_title.values()]
    figure, grid = panels(1, len(widths), height, sharey=True, width_ratios=widths, squeeze=False)
    for axes, (title, table) in zip(grid[0], panels_by_title.items(), strict=True):
        heatmap(axes, table, ".2f", cmap="Blues", vmin=0.45, vmax=0.85)
        axes.set(title=title, ylabel=None)
        if max(len(str(label)) for label in table.columns) > 4:
            axes.set_xticks(axes.get_xticks(), table.columns, rotation=35, ha="right")
    grid[0, 0].set(ylabel="distance")
    return figure


@styled
def parameters(table: pd.DataFrame) -> Figure:
    """`distance_study.parameters`, one panel a distance."""
    labels = {"Sd": "order", "SF": "order", "W": "blocking", "U": "threshold", "Z": "threshold"}
    figure, row = panels(1, len(labels), 2.7, sharey=True)
    for axes, (kind, label) in zip(row, labels.items(), strict=True):
        own = table.loc[kind].rename(lambda text: text.removeprefix("B = "))
        axes.plot(own["both"], color=OURS, marker="o", label="event in both")
        axes.plot(own["one"], color=style.ORANGE, marker="s", label="event in one")
        axes.plot(own["mean"], color=DATA, label="mean")
        axes.set(title=kind, xlabel=label)
    row[0].set(ylabel="effectiveness")
    legend_above(figure, row[0])
    return figure


@styled
def grid(table: pd.DataFrame) -> Figure:
    """Tables 1 to 3: our hit rate and its number of alarms, over the thesis's hit rate."""
    figure, axes = panels(height=6.2)
    wide = table.unstack(["shift", "similarity"])
    lead = (wide["hits"] - wide["chance"]).where(wide["alarms"] >= 30)
    image = axes.imshow(100 * lead, cmap="RdBu", vmin=-50, vmax=50, aspect="auto")
    for (row, column), count in np.ndenumerate(wide["alarms"]):
        ours = f"{wide['hits'].iloc[row, column]:.0%}" if count else "–"
        axes.text(column, row - 0.22, ours, ha="center", va="center", weight="bold")
        axes.text(column, row + 0.04, f"of {count:,}", ha="center", va="center", size=7.5)
        printed = f"{wide['thesis'].iloc[row, column]:.0%}"
        axes.text(column, row + 0.3, printed, ha="center", va="center", size=8.5, color=PAPER)
    axes.set_xticks(range(lead.shape[1]), [f"{a}\n{b}" for a, b in lead.columns])
    axes.set_yticks(range(len(lead)), [f"{a}, {b}" for a, b in lead.index])
    axes.set(xlabel="shift, over similarity $ρ_D$", ylabel="cells $n_K$, quorum $ρ_m$")
    axes.hlines([2.5, 5.5], -0.5, lead.shape[1] - 0.5, color=DATA, lw=0.8)
    axes.grid(False)
    figure.colorbar(image, label="points above chance", aspect=40, pad=0.02)
    return figure


@styled
def zones(series: pd.Series, alarms: pd.Series) -> Figure:
    """The stretches in which an alarm counts as a hit, and the alarms."""
    figure, axes = panels(height=2.9)
    marked, shown = hits.zones(series.to_numpy())[-len(alarms) :], series[alarms.index]
    whole = axes.get_xaxis_transform()
    axes.fill_between(
        shown.index, 0, 1, marked, transform=whole, fc=(OURS, 0.18), label="counts as a hit"
    )
    axes.plot(shown, color=DATA, lw=0.8)
    starts = shown.index[hits.onsets(alarms.to_numpy())]
    axes.vlines(starts, 0, 0.08, transform=whole, color=PAPER, lw=1, label="alarm")
    axes.set(xlabel="date", ylabel="price")
    legend_above(figure, axes)
    return figure


@styled
def funnel(table: pd.DataFrame) -> Figure:
    """Each setting's hit rate against its number of alarms."""
    figure, axes = panels(height=2.9)
    known, counts = table.dropna(), np.geomspace(1, table["alarms"].max(), 100)
    chance = np.average(known["chance"], weights=known["alarms"])
    half = 1.96 * np.sqrt(chance * (1 - chance) / counts)
    label = "95% range for independent random alarms"
    axes.fill_between(counts, chance - half, chance + half, fc=(BASELINE, 0.2), label=label)
    axes.plot(known["alarms"], known["hits"], "o", color=PAPER, alpha=0.7, label="one setting")
    axes.set(xscale="log", xlabel="number of alarms", ylabel="hit rate", ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure
