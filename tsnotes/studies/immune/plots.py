"""Figures of the immune detector's results. Each function returns a matplotlib figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.display import shortened
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, heatmap, legend_above, panels, styled
from tsnotes.core.tables import Bools, Ints
from tsnotes.immune.breaks import trend_breaks
from tsnotes.immune.l1_sentinel.sentinel import l1_strength
from tsnotes.immune.l1_sentinel.signals import signal
from tsnotes.immune.piecewise import PiecewiseTrend


@styled
def trend(
    series: pd.Series, start: int, false_alarms: float, rows: int = 1000, horizon: int = 22
) -> Figure:
    """Some `rows` from `start` on, with their breaks, the detections, and trend forecasts."""
    figure, axes = panels(height=3.1)
    shown = series.iloc[start:].dropna().head(rows)
    breaks = trend_breaks(series, false_alarms)
    breaks = breaks[breaks["at"].isin(shown.index) & breaks["detected"].isin(shown.index)]
    ahead = PiecewiseTrend(false_alarms).ahead(series, horizon)["forecast"]
    axes.plot(shown, color=DATA, lw=0.9)
    label: str | None = f"forecast, {horizon} steps ahead"
    for row in series.index.get_indexer(shown.index[:-horizon:horizon]):
        ends = [series.iloc[row], ahead.iloc[row]]
        axes.plot(series.index[[row, row + horizon]], ends, color=PAPER, label=label)
        label = None
    axes.plot(shown.loc[breaks["at"]], "o", color=OURS, ms=7, label="break")
    axes.plot(shown.loc[breaks["detected"]], "X", color=style.GREEN, ms=8, label="detected")
    _name_axes(axes, series)
    legend_above(figure, axes)
    return figure


def _name_axes(axes: Axes, series: pd.Series) -> None:
    axes.set_xlabel("date" if isinstance(series.index, pd.DatetimeIndex) else "row")
    axes.set_ylabel(shortened(series.name), parse_math=False)


@styled
def alarm(
    voters: pd.DataFrame, outputs: pd.DataFrame, day: Any, quorum: float, unit: str
) -> Figure:
    """One alarm: the levels, L1's events and the vote. `voters` holds the base, then its cells."""
    heights = [2, max(4 * voters.shape[1] / 21, 1.8), 1.3]
    figure, (levels, events, vote) = panels(
        3, height=0.9 * sum(heights), sharex=True, height_ratios=heights
    )
    row = voters.index.get_loc(day)
    (base, *others) = voters.columns
    near = np.arange(max(row - 21, 0), min(row + 6, len(voters)))
    days = near - row
    agreed = outputs["series"].iloc[row]
    steps = signal(voters, scaled=True).iloc[near]
    paths = voters.ffill().iloc[near]
    if (voters.min() > 0).all():
        paths = 100 * (paths / paths.iloc[0] - 1)
        label = "change (%)"
    else:
        paths = steps.cumsum()
        label = "sum of scaled steps"
    for name in [*others, base]:
        colour = DATA if name == base else OURS if name in agreed else BASELINE
        levels.plot(days, paths[name], color=colour, lw=2 if name == base else 0.6)
    levels.set(ylabel=label)
    places = np.arange(voters.shape[1])
    edges = np.append(days, days[-1] + 1) - 0.5, np.append(places, len(places)) - 0.5
    cells = events.pcolormesh(*edges, steps.T, cmap="RdBu", vmin=-5, vmax=5)
    when, who = np.nonzero(l1_strength(voters).iloc[near].to_numpy() > 1)
    events.plot(days[when], who, "o", mfc="white", mec=DATA)
    names = [shortened(name, 24) + " ✓" * (name in agreed) for name in voters]
    events.set_yticks(places, names, size=8, parse_math=False)
    events.invert_yaxis()
    figure.colorbar(cells, ax=events, label="step (deviations)")
    vote.bar(days, outputs["score"].iloc[near], color=OURS)
    vote.axhline(quorum, color=DATA, ls="--", lw=0.8)
    vote.set(xlabel=f"{unit} from {_moment(day)}", ylabel="share that\nconfirm", ylim=(0, None))
    return figure


def _moment(label: Any) -> str:
    if not isinstance(label, pd.Timestamp):
        return f"row {label}"
    date = f"{label.day} {label:%B %Y}"
    return date if label == label.normalize() else f"{date}, {label:%H:%M}"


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
    axes.set(
        xlabel="shift (upper number), similarity threshold $ρ_D$ (lower number)",
        ylabel="cells $n_K$, quorum $ρ_m$",
    )
    axes.hlines([2.5, 5.5], -0.5, lead.shape[1] - 0.5, color=DATA, lw=0.8)
    axes.grid(False)
    figure.colorbar(
        image, label="hit rate minus chance rate (percentage points)", aspect=40, pad=0.02
    )
    return figure


@styled
def break_test(series: pd.Series, shaded: Bools, alarms: Ints, every: int, unit: str) -> Figure:
    """A slider's frame: the rows `shaded` by a test with one false break in `every`, and alarms."""
    figure, axes = panels(height=2.8)
    whole = axes.get_xaxis_transform()
    axes.fill_between(series.index, 0, 1, shaded, transform=whole, fc=(OURS, 0.18))
    axes.plot(series.dropna(), color=DATA, lw=0.8)
    axes.vlines(series.index[alarms], 0, 0.08, transform=whole, color=PAPER, lw=1)
    hit = f"{shaded[alarms].mean():.0%} of the alarms hit" if len(alarms) else "there is no alarm"
    share = f"{shaded.mean():.0%} of the time is shaded"
    axes.set_title(f"A false break in {every:,} {unit}: {hit}, and {share}")
    _name_axes(axes, series)
    return figure


@styled
def funnel(table: pd.DataFrame) -> Figure:
    """Each setting's hit rate against its number of alarms."""
    figure, axes = panels(height=2.9)
    alarmed = table.dropna()
    counts = np.geomspace(1, table["alarms"].max(), 100)
    chance = np.average(alarmed["chance"], weights=alarmed["alarms"])
    half = 1.96 * np.sqrt(chance * (1 - chance) / counts)
    label = "95% range for independent random alarms"
    axes.fill_between(counts, chance - half, chance + half, fc=(BASELINE, 0.2), label=label)
    axes.plot(alarmed["alarms"], alarmed["hits"], "o", color=PAPER, alpha=0.7, label="one setting")
    axes.set(xscale="log", xlabel="number of alarms", ylabel="hit rate", ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure
