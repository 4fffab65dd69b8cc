"""Figures of regularities and paths. Each function returns a matplotlib figure."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.regularities.rules import Regularity

_SYMBOLS = ListedColormap(["#DCEBF5", style.SKY, "#004C78"]).with_extremes(bad="white")


def _paint(axes: Axes, codes: Any, **options: Any) -> None:
    known = np.ma.masked_less(np.nan_to_num(np.asarray(codes, float), nan=-1), 0)
    axes.imshow(known, _SYMBOLS, vmin=0, vmax=2, aspect="auto", interpolation="nearest", **options)
    axes.grid(False)


def _key(figure: Figure, symbols: Any) -> None:
    patches = [Patch(fc=_SYMBOLS(i), label=str(symbol)) for i, symbol in enumerate(symbols)]
    patches.append(Patch(fc="white", ec=BASELINE, label="none"))
    figure.legend(handles=patches, loc="outside upper center", ncols=4)


@styled
def days(symbols: pd.Series) -> Figure:
    """Three hourly categories, one column a day."""
    figure, axes = panels(height=3.1)
    codes = symbols.dropna().cat.codes
    table = codes.groupby([codes.index.hour, codes.index.normalize()]).first().unstack()
    table = table.loc[:, table.count() > 12]
    _paint(axes, table, origin="lower")
    months = np.flatnonzero(np.diff(table.columns.month)) + 1
    axes.set_xticks(months, table.columns[months].strftime("%b %Y"))
    axes.set(xlabel="trading day", ylabel="hour (UTC)", yticks=range(0, 24, 6))
    _key(figure, symbols.cat.categories)
    return figure


@styled
def mask(symbols: pd.DataFrame, rule: Regularity, row: int) -> Figure:
    """A small bundle of whole numbers, with the mask laid over it for one row."""
    figure, axes = panels(height=1.9)
    style.heatmap(
        axes, symbols.T.rename_axis(index="series", columns="t"), ".0f", cmap="Greys", vmax=4
    )
    depth, series = max(lag for _, lag in rule.mask), symbols.shape[1]
    axes.add_patch(
        Rectangle((row - depth - 0.5, -0.5), depth, series, fill=False, ec=DATA, ls="--")
    )
    cells = [(row - lag, i, OURS, "input") for i, lag in rule.mask]
    for x, y, colour, label in [*cells, (row, rule.alphabets.target, PAPER, "target")]:
        axes.add_patch(
            Rectangle((x - 0.44, y - 0.44), 0.88, 0.88, fill=False, ec=colour, lw=3, label=label)
        )
    figure.legend(handles=axes.patches[-2:], loc="outside upper center", ncols=2)
    return figure


@styled
def histories(rules: Mapping[str, pd.Series]) -> Figure:
    """Each entry of a table over time. The first rule of all fixes the mask that is shown."""
    figure, column = panels(len(rules), height=1.5 * len(rules) + 0.6, sharex=True)
    true = next(iter(rules.values())).iloc[0]
    tuples = list(product(*(true.alphabets.symbols[series] for series, _ in true.mask)))
    for axes, (title, series) in zip(column, rules.items(), strict=True):
        tables = [rule.table if rule.mask == true.mask else [-1] * len(tuples) for rule in series]
        _paint(
            axes,
            np.transpose(tables),
            extent=(series.index[0], series.index[-1], len(tuples) - 0.5, -0.5),
        )
        axes.set_yticks(range(len(tuples)), [", ".join(map(str, t)) for t in tuples], size=7.5)
        axes.set(title=title, ylabel="inputs")
    column[-1].set(xlabel="row")
    _key(figure, true.alphabets.symbols[true.alphabets.target])
    return figure


@styled
def hours(rules: pd.Series) -> Figure:
    """A dated series of rules whose one input is the last hour, drawn like `days`."""
    tables = np.array([rule.table for rule in rules])
    codes = tables[np.arange(len(rules)), rules.index.hour - 1]
    own = rules.iloc[0].alphabets
    return days(pd.Series(pd.Categorical.from_codes(codes, own.symbols[own.target]), rules.index))


@styled
def tables(rules: Mapping[str, Regularity]) -> Figure:
    """Rules on two inputs, as grids."""
    figure, column = panels(len(rules), height=1.3 * len(rules) + 0.7, sharex=True)
    for axes, (title, rule) in zip(column, rules.items(), strict=True):
        first, second = (rule.alphabets.symbols[series] for series, _ in rule.mask)
        _paint(axes, np.reshape(rule.table, (len(first), -1)), origin="lower")
        axes.set_yticks(range(len(first)), first)
        axes.set_xticks(range(len(second)), second)
        axes.set(title=title, ylabel=rule.inputs[0])
    column[-1].set(xlabel=rule.inputs[1])
    _key(figure, rule.alphabets.symbols[rule.alphabets.target])
    return figure


@styled
def front(table: pd.DataFrame) -> Figure:
    """`pareto_front`: efficiency against length, and against representativeness."""
    figure, (length, share) = panels(1, 2, 3.2, width_ratios=[3, 2])
    free, chosen = table.xs(0.0, level="coverage"), table[table["chosen"]]
    length.plot(free["length"], free["efficiency"], color=PAPER, marker="o", label="in hindsight")
    length.plot(free["length"], free["held out"], color=OURS, marker="s", label="on held-out rows")
    length.set_xscale("symlog", linthresh=0.1)
    length.set(xlabel="length", ylabel="mean efficiency", xlim=(-0.02, None))
    row = table.loc[table.index[-1][0]]
    share.plot(row["representativeness"], row["efficiency"], color=PAPER, marker="o")
    share.set(xlabel="mean representativeness", ylabel="mean efficiency")
    length.plot(
        chosen["length"], chosen["efficiency"], "o", mfc="none", mec=DATA, ms=12, label="chosen"
    )
    legend_above(figure, length)
    return figure


@styled
def flattery(table: pd.DataFrame, chance: float, middle: float) -> Figure:
    """`pareto_front` of pure noise: what hindsight claims, by penalty."""
    figure, (accuracy, efficiency) = panels(1, 2, 2.9)
    free = table.xs(0.0, level="coverage")
    accuracy.plot(free["accuracy"], color=PAPER, marker="o")
    efficiency.plot(free["efficiency"], color=PAPER, marker="o", label="in hindsight")
    efficiency.plot(free["held out"], color=OURS, marker="s", label="on held-out rows")
    for axes, level in ((accuracy, chance), (efficiency, middle)):
        axes.axhline(level, color=DATA, ls="--", lw=0.8, label="always the middle symbol")
    accuracy.set(xlabel="penalty", ylabel="accuracy", ylim=(0, 1.03))
    accuracy.yaxis.set_major_formatter(PercentFormatter(1))
    efficiency.set(xlabel="penalty", ylabel="mean efficiency")
    legend_above(figure, efficiency)
    return figure
