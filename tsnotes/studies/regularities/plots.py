"""Figures of regularities and paths. Each function returns a matplotlib figure."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.display import counted
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, legend_above, panels, styled
from tsnotes.regularities import Regularity, Simulation, best_path

_SHADES = ["#DCEBF5", style.SKY, "#004C78"]
#: For each reading of the clock: the period that makes a column, and its name.
_CYCLES = {"hour": ("D", "day"), "weekday": ("W", "week"), "month": ("Y", "year")}
_FOLD = 20  # rows to a column, where there is no clock


def _colours(symbols: Sequence[Any]) -> Colormap:
    shades = LinearSegmentedColormap.from_list("symbols", _SHADES, len(symbols))
    return shades.with_extremes(bad="white")


def _paint(axes: Axes, codes: Any, symbols: Sequence[Any], **options: Any) -> None:
    masked = np.ma.masked_less(np.nan_to_num(np.asarray(codes, float), nan=-1), 0)
    limits: dict[str, Any] = {"vmin": -0.5, "vmax": len(symbols) - 0.5}
    axes.imshow(
        masked, _colours(symbols), aspect="auto", interpolation="nearest", **limits, **options
    )
    axes.grid(False)


def _key(figure: Figure, symbols: Sequence[Any]) -> None:
    colours = _colours(symbols)
    patches = [Patch(fc=colours(i), label=str(symbol)) for i, symbol in enumerate(symbols)]
    patches.append(Patch(fc="white", ec=BASELINE, label="none"))
    figure.legend(handles=patches, loc="outside upper center", ncols=6)


def _ticks(labels: Sequence[Any], most: int) -> tuple[range, list[str]]:
    """The places and texts of evenly spaced labels, no more than `most`."""
    places = range(0, len(labels), -(-len(labels) // most))
    return places, [str(labels[place]) for place in places]


def _date_ticks(dates: pd.DatetimeIndex) -> tuple[Sequence[int], list[str]]:
    """Like `_ticks`, at the starts of years or else of months, if there are enough of those."""
    for parts, form in ((dates.year, "%Y"), (dates.month, "%b %Y")):
        starts = np.flatnonzero(np.diff(parts)) + 1
        if len(starts) >= 3:
            places, texts = _ticks(dates[starts].strftime(form), 7)
            return starts[places].tolist(), texts
    return _ticks(dates.strftime("%d %b %Y"), 6)


def _cases(alphabets: Sequence[Sequence[Any]]) -> list[str]:
    """Every combination of some inputs' symbols, in the order of a rule's table."""
    return [", ".join(map(str, case)) for case in product(*alphabets)]


@styled
def calendar(symbols: pd.Series, clock: pd.DataFrame) -> Figure:
    """Categories folded into columns: one for each cycle of `study.clock`, if that found one.

    Where several rows share a reading of the clock, the first is shown.
    """
    figure, axes = panels(height=3.1)
    codes = symbols.cat.codes.loc[symbols.first_valid_index() :]
    if clock.columns.empty:
        rows = np.arange(len(symbols))[-len(codes) :]
        table = codes.groupby([rows % _FOLD, rows // _FOLD * _FOLD]).first().unstack()
        axes.set_xticks(*_ticks(table.columns, 6))
        axes.set(xlabel="row at the foot of the column", ylabel="rows after it")
    else:
        reading = clock.columns[0]
        zone = codes.index.tz
        period, cycle = _CYCLES[reading.lower()]
        starts = codes.index.tz_localize(None).to_period(period).start_time
        readings = clock[reading].array[-len(codes) :]
        table = codes.groupby([readings, starts], observed=True).first().unstack()
        table = table.loc[:, table.count() > table.count().median() / 2]
        axes.set_xticks(*_date_ticks(table.columns))
        axes.set(xlabel=cycle, ylabel=f"{reading} ({zone})" if zone else reading)
    _paint(axes, table, symbols.cat.categories, origin="lower")
    axes.set_yticks(*_ticks(table.index, 8))
    _key(figure, symbols.cat.categories)
    return figure


@styled
def mask(symbols: pd.DataFrame, rule: Regularity, row: int) -> Figure:
    """A small bundle of whole numbers, with the mask laid over it for one row."""
    figure, axes = panels(height=1.9)
    style.heatmap(
        axes, symbols.T.rename_axis(index="series", columns="t"), ".0f", cmap="Greys", vmax=4
    )
    depth = max(lag for _, lag in rule.mask)
    series = symbols.shape[1]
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
    cases = _cases([true.alphabets.symbols[series] for series, _ in true.mask])
    symbols = true.alphabets.symbols[true.alphabets.target]
    for axes, (title, series) in zip(column, rules.items(), strict=True):
        tables = [rule.table if rule.mask == true.mask else [-1] * len(cases) for rule in series]
        extent = (series.index[0], series.index[-1], len(cases) - 0.5, -0.5)
        _paint(axes, np.transpose(tables), symbols, extent=extent)
        axes.set_yticks(*_ticks(cases, 9), size=7.5)
        axes.set(title=title, ylabel="inputs")
    column[-1].set(xlabel="row")
    _key(figure, symbols)
    return figure


def at_penalty(planted: Simulation, rules: list[Regularity], depth: int, penalty: float) -> Figure:
    """A frame of the slider: the planted rule, over the best path at this penalty."""
    path = best_path(planted.symbols, "y", depth, penalty=penalty, candidates=rules)
    right = (path.forecast == planted.truth).mean()
    count = counted(len(path.stretches), "stretch", "es")
    title = f"recovered at a penalty of {penalty:g}: {count}, and {right:.1%} of the truth"
    return histories({"planted": planted.rules, title: path.choice.map(rules.__getitem__)})


@styled
def tables(stretches: pd.DataFrame) -> Figure:
    """The rules of some of a path's stretches, as grids. The last input runs across."""
    figure, column = panels(len(stretches), height=1.7 * len(stretches) + 0.5, squeeze=False)
    for axes, stretch in zip(column[:, 0], stretches.itertuples(), strict=True):
        rule = stretch.rule
        own = stretch.rule.alphabets
        alphabets = [own.symbols[i] for i, _ in rule.mask]
        symbols = own.symbols[own.target]
        down = _cases(alphabets[:-1])
        across = _cases(alphabets[-1:])
        _paint(axes, np.reshape(rule.table, (len(down), -1)), symbols, origin="lower")
        axes.set_yticks(*_ticks(down, 5))
        axes.set_xticks(*_ticks(across, 24))
        axes.set_title(f"{_when(stretch.start)} to {_when(stretch.end)}")
        axes.set_xlabel(rule.inputs[-1] if rule.mask else "no inputs", parse_math=False)
        axes.set_ylabel(",\n".join(rule.inputs[:-1]), parse_math=False)
    _key(figure, symbols)
    return figure


def _when(label: Any) -> str:
    if not isinstance(label, pd.Timestamp):
        return f"row {label}"
    return f"{label.day} {label:%B %Y}" + (f", {label:%H:%M}" if label != label.normalize() else "")


@styled
def front(table: pd.DataFrame, weights: tuple[float, float]) -> Figure:
    """`pareto_front`: efficiency against length and representativeness, with `weights` ringed."""
    figure, (length, share) = panels(1, 2, 3.2, width_ratios=[3, 2])
    free = table.xs(0.0, level="coverage")
    chosen = table.loc[[weights]]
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
