"""The report of ``tsnotes forecast``: the forecast, how far to trust it, and its reasons."""

import textwrap
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing, shortened
from tsnotes.core.figures import fan, forecast_in_parts, plain, shade
from tsnotes.forecasting import yardsticks
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.scoring import OURS, Accuracy
from tsnotes.forecasting.tables.labels import is_dated
from tsnotes.forecasting.tables.layouts import MEASURE
from tsnotes.reports import episodes, exceptions
from tsnotes.reports.page import Block, Bullets, Heading, Links, Paragraph, Picture, Report
from tsnotes.reports.tables import as_number
from tsnotes.reports.targets import Target

_MOST_DRAWN, _MOST_LISTED = 8, 15
#: A series is to be checked if we erred so many times as much as the rule, or if its intervals
#: held so much less than they should.
_DOUBTFUL_RATIO = 1.2
_COVERAGE_SHORTFALL = 0.25
_BANDS = ["forecast", "lower", "upper"]
_SCORES = {
    "backtest": "the last stretches of each series were hidden in turn, and forecast afresh",
    "MASE": "the mean absolute error, over the series' usual change from one season to the next",
    "error share, bias": "the absolute and the net error, as shares of the values",
    "quantile loss": "like MASE, but it judges the intervals too",
    "coverage": "the share of hidden values that fell between the bounds",
    "recent mean, seasonal mean, seasonal naive": "the mean of the last few rows; of the last "
    "four at that point of the season, such as Mondays; and the last of those",
}
_INFORMED = {
    yardsticks.INFORMED: "a simple rule that is given the same inputs and holidays: least squares "
    "on those and the season, about the recent level"
}
_MODELS = {
    "ETS": "exponential smoothing. Its letters give the error, trend and season: "
    "Additive, Multiplicative or None, with d for damped",
    "Theta": "smoothing with half of the long-run trend",
    "TSK": "fuzzy rules, learned from all the series",
    "SeasonalPredictor": "an online regression that follows the day and the week",
    "regression": "the effects of the calendar, holidays and inputs, on a level that may wander",
    "trees": "boosted trees, learned from all the series",
    "chronos": "a neural network that was pretrained on other series",
}


class Asked(NamedTuple):
    """The `totals` that the user asked for, and the blocks that they are `over`."""

    totals: pd.DataFrame
    over: int | str


def report(
    plan: Plan,
    tables: Mapping[str, pd.DataFrame],
    asked: Asked | None,
    card: Accuracy,
    level: float,
    notes: list[str],
    out: Target,
) -> Report:
    """The report. Of a large table, it shows the largest and the worst series."""
    model, table = plan.model, tables["forecast"]
    sizes = np.abs(plan.mean).sum(axis=1)
    rows = [
        row for row in np.argsort(-sizes, kind="stable").tolist() if len(model.series[row].values)
    ]
    caption = (
        "Each series" if len(rows) <= _MOST_DRAWN else f"Each of the {_MOST_DRAWN} largest series"
    )
    past, (ahead, parts) = plan.shown(rows[0], table, tables["reasons"])
    blocks = [
        *exceptions.section(tables[exceptions.TITLE], model),
        Heading("The forecast"),
        *_opening(plan, table, rows, level),
        *([] if asked is None else _totals(plan, asked, level)),
        Links("All the figures, as CSV", {title: out.path(title).name for title in tables}),
        Picture(_fans(plan, table, rows[:_MOST_DRAWN], level), f"{caption}, with its forecast."),
        Heading("How far to trust it"),
        Paragraph(card.verdict),
    ]
    if len(card.table):
        blocks.append(TextTable(card.table, card.formats))
    canvas = Figure(figsize=(style.WIDTH, 5))
    blocks += [
        *_to_check(model, card, level),
        *episodes.section(plan),
        Heading("Why"),
        Picture(
            forecast_in_parts(past, ahead, parts, level, plan.shaded(rows[0]), canvas),
            f"The forecast of {shortened(past.name)}, in parts. The bars stand on its level.",
        ),
    ]
    methods = " ".join(table["method"].unique())
    used = {name: text for name, text in _MODELS.items() if name in methods}
    names = listing([shortened(series.name) for series in model.series], 3)
    title = f"forecast: {names if len(model.series) <= 3 else f'{len(model.series):,} series'}"
    scores = _SCORES if len(card.table) else {}
    informed = _INFORMED if yardsticks.INFORMED in card.table.index else {}
    meanings = scores | informed | used | episodes.meanings(plan)
    return Report(f"{title}, {model.options.steps:,} ahead", notes, blocks, meanings, card.warning)


def _opening(plan: Plan, table: pd.DataFrame, rows: list[int], level: float) -> list[Block]:
    """The forecast in a sentence, and a table."""
    model, steps = plan.model, plan.model.options.steps
    times = plan.by_the_wall(model.futures[rows[0]][0]).astype(str)
    span = f"From {times[0]} to {times[-1]}" if steps > 1 else f"At {times[0]}"
    if _is_worth_adding(plan):
        total = plan.totals([], steps, Bands(level)).iloc[0]
        text = f"{span}, the {len(rows):,} series are expected to total"
    else:
        total = table.iloc[(rows[0] + 1) * steps - 1]
        text = f"At {times[-1]}, {shortened(model.series[rows[0]].name)} is expected to be"
    middle, low, high = (as_number(total[name]) for name in _BANDS)
    sentence = f"{text} {middle}, and with {100 * level:g}% chance {low} to {high}."
    if len(model.series) == 1:
        shown = _listed(_by_time(plan, table), "", 2 * _MOST_LISTED)
    else:
        sums = plan.totals(None, steps, Bands(level)).iloc[rows].droplevel(-1)
        shown = _listed(
            sums, f"Each series' total over {counted(steps, 'step')}; the largest first."
        )
    return [Paragraph(lead=sentence), shown]


def _is_worth_adding(plan: Plan) -> bool:
    """Only several series of one measure, told apart by keys, are sure to be."""
    keys = plan.model.keys
    is_one_measure = keys.shape[1] > 0 and MEASURE not in keys
    return len(plan.model.periods()) > 1 and is_one_measure and plan.ends_together()


def _totals(plan: Plan, asked: Asked, level: float) -> list[Block]:
    """The totals that were asked for, the largest first; and above them, those of all series."""
    blocks: list[Block] = [Heading("Totals")]
    totals, note = asked.totals, "The totals that you asked for."
    if "whole" in totals and not totals["whole"].all():
        text = 'A period marked "part of" is only partly forecast, and its total is of that part.'
        blocks.append(Paragraph(lead=text))
    if isinstance(asked.over, int) and asked.over > 1:
        text = f"Each is of {asked.over:,} rows, and is dated by its first."
        rest = plan.model.options.steps % asked.over
        blocks.append(Paragraph(text + (f" The last is of only {rest:,}." if rest else "")))
    if totals.index.nlevels > 1:
        if asked.over != 1 and _is_worth_adding(plan):
            grand = _by_time(plan, plan.totals([], asked.over, Bands(level)))
            blocks.append(_listed(grand, "All the series together.", 2 * _MOST_LISTED))
        owners, _ = totals.index.droplevel(-1).to_flat_index().factorize(use_na_sentinel=False)
        sizes = np.bincount(owners, totals["forecast"].abs().fillna(0))
        totals = totals.iloc[np.argsort(-sizes[owners], kind="stable")]
        note = "The totals that you asked for; the largest first."
    return [*blocks, _listed(_by_time(plan, totals), note, 2 * _MOST_LISTED)]


def _by_time(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    """A table whose times are the wall clock's, or the titles of the calendar's periods."""
    *keys, times = (table.index.get_level_values(level) for level in range(table.index.nlevels))
    if "period" in table:
        times = pd.Index(table["period"])
    else:
        times = plan.by_the_wall(times).rename("time")
    return table.set_axis(pd.MultiIndex.from_arrays([*keys, times]) if keys else times)


def _listed(table: pd.DataFrame, note: str, most: int = _MOST_LISTED) -> TextTable:
    """The first rows of a table of forecasts, all to the same decimal place."""
    shown = table.drop(columns=["method", "period", "whole"], errors="ignore").iloc[:most]
    if len(table) > most:
        note += f" These are the first {most} of {len(table):,}."
    size = min(
        shown[_BANDS].abs().max(axis=None), 100 * (shown["upper"] - shown["lower"]).max() or np.inf
    )
    places = int(np.clip(3 - np.floor(np.log10(size or 1)), 0, 12))
    named = shown.rename(lambda name: shortened(name, 100).removesuffix(" 00:00:00"))
    return TextTable(named, f",.{places}f", note.strip())


def _to_check(model: Model, card: Accuracy, level: float) -> list[Block]:
    """The series that a planner should look at, and why."""
    reasons = dict.fromkeys(model.silent(), "it is lately 0, which is unlike it")
    if len(card.table):
        for name, ratio in card.doubtful().items():
            if ratio > _DOUBTFUL_RATIO:
                reasons.setdefault(name, f"we erred {ratio:.1f} times as much as the {card.rule}")
        for name, held in card.by_series.xs(OURS, level="model")["coverage"].sort_values().items():
            if held < level - _COVERAGE_SHORTFALL:
                reasons.setdefault(name, f"its intervals held only {held:.0%}")
    cleaned = {r: c.remarks() for p in model.parts for r, c in zip(p.rows, p.cleaned, strict=True)}
    for row, (series, status) in enumerate(zip(model.recorded, model.status, strict=True)):
        plain_only = [str(status)] if status in (Status.SHORT, Status.EMPTY) else []
        if remarks := [*plain_only, *series.remarks, *cleaned.get(row, ())]:
            reasons.setdefault(series.name, "; ".join(remarks))
    if not reasons:
        return []
    items = [f"{shortened(name, 100)}: {why}." for name, why in reasons.items()][:_MOST_LISTED]
    if len(reasons) > _MOST_LISTED:
        items.append(f"And {len(reasons) - _MOST_LISTED:,} more.")
    return [Heading("Series to check"), Bullets(items)]


@style.styled
def _fans(plan: Plan, table: pd.DataFrame, rows: list[int], level: float) -> Figure:
    width = 1 if len(rows) <= 3 else 2
    height = -(-len(rows) // width)
    figure = Figure(figsize=(style.WIDTH, 0.8 + 2.0 * height))
    for place, row in enumerate(rows):
        past, (ahead,) = plan.shown(row, table)
        fan(axes := figure.add_subplot(height, width, place + 1), past, ahead, level)
        shade(axes, past.index, plan.shaded(row))
        axes.set_title(textwrap.fill(plain(past.name, 96), 100 // width - 2), size=8)
        axes.set(ylabel="value")
        if is_dated(ahead.index):
            axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8))
    # One label for all, since under a narrow panel it would run into the dates' year.
    figure.supxlabel("time" if is_dated(ahead.index) else "row", size="medium")
    fullest = max(figure.axes, key=lambda axes: len(axes.get_legend_handles_labels()[1]))
    style.legend_above(figure, fullest)
    return figure
