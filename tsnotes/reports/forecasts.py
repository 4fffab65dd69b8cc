"""The report of ``tsnotes forecast``: the forecast, how far to trust it, and its reasons."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing, shortened
from tsnotes.core.figures import fan, forecast_in_parts, plain
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.scoring import OURS, Accuracy
from tsnotes.forecasting.tables.layouts import MEASURE
from tsnotes.reports.page import Block, Bullets, Heading, Links, Paragraph, Picture, Report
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


def report(
    plan: Plan,
    tables: Mapping[str, pd.DataFrame],
    totals: pd.DataFrame | None,
    card: Accuracy,
    level: float,
    notes: list[str],
    out: Target,
) -> Report:
    """The report. Of a large table, it shows the largest and the worst series.

    `totals` are those by key that the user asked for, if any.
    """
    model, table = plan.model, tables["forecast"]
    sizes = np.abs(plan.mean).sum(axis=1)
    rows = [
        row for row in np.argsort(-sizes, kind="stable").tolist() if len(model.series[row].values)
    ]
    caption = (
        "Each series" if len(rows) <= _MOST_DRAWN else f"Each of the {_MOST_DRAWN} largest series"
    )
    past, (ahead, parts) = plan.shown(rows[0], table, tables["reasons"])
    blocks = _opening(plan, table, rows, level)
    if totals is not None:
        blocks.append(_listed(totals, "The totals that you asked for."))
    blocks += [
        Links("All the figures, as CSV", {title: out.path(title).name for title in tables}),
        Picture(_fans(plan, table, rows[:_MOST_DRAWN], level), f"{caption}, with its forecast."),
        Heading("How far to trust it"),
        Paragraph(card.verdict),
    ]
    if len(card.table):
        blocks.append(TextTable(card.table, card.formats))
    blocks += [
        *_to_check(model, card, level),
        Heading("Why"),
        Picture(
            forecast_in_parts(past, ahead, parts, level, Figure(figsize=(style.WIDTH, 5))),
            f"The forecast of {shortened(past.name)}, in parts. The bars stand on its level.",
        ),
    ]
    methods = " ".join(table["method"].unique())
    used = {name: text for name, text in _MODELS.items() if name in methods}
    names = listing([shortened(series.name) for series in model.series], 3)
    title = f"forecast: {names if len(model.series) <= 3 else f'{len(model.series):,} series'}"
    meanings = (_SCORES if len(card.table) else {}) | used
    return Report(f"{title}, {model.options.steps:,} ahead", notes, blocks, meanings)


def _opening(plan: Plan, table: pd.DataFrame, rows: list[int], level: float) -> list[Block]:
    """The forecast in a sentence, and a table."""
    model, steps, keys = plan.model, plan.model.options.steps, plan.model.keys
    times = model.futures[rows[0]][0].astype(str)
    span = f"From {times[0]} to {times[-1]}" if steps > 1 else f"At {times[0]}"
    # Only the series of one measure, told apart by keys, are sure to be worth adding up.
    if len(rows) > 1 and keys.shape[1] and MEASURE not in keys and plan.ends_together():
        total = plan.totals([], steps, Bands(level)).iloc[0]
        text = f"{span}, the {len(rows):,} series are expected to total"
    else:
        total = table.iloc[(rows[0] + 1) * steps - 1]
        text = f"At {times[-1]}, {shortened(model.series[rows[0]].name)} is expected to be"
    middle, low, high = (_number(total[name]) for name in _BANDS)
    sentence = f"{text} {middle}, and with {100 * level:g}% chance {low} to {high}."
    if len(model.series) == 1:
        shown = _listed(table.rename_axis("time"), "", 2 * _MOST_LISTED)
    else:
        sums = plan.totals(None, steps, Bands(level)).iloc[rows].droplevel(-1)
        shown = _listed(
            sums, f"Each series' total over {counted(steps, 'step')}; the largest first."
        )
    return [Paragraph(lead=sentence), shown]


def _listed(table: pd.DataFrame, note: str, most: int = _MOST_LISTED) -> TextTable:
    """The first rows of a table of forecasts, all to the same decimal place."""
    shown = table.drop(columns="method").iloc[:most]
    if len(table) > most:
        note += f" These are the first {most} of {len(table):,}."
    size = min(shown.abs().max(axis=None), 100 * (shown["upper"] - shown["lower"]).max() or np.inf)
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
    cleaned = {r: c.remarks for p in model.parts for r, c in zip(p.rows, p.cleaned, strict=True)}
    for row, (series, status) in enumerate(zip(model.series, model.status, strict=True)):
        plain_only = [str(status)] if status in (Status.SHORT, Status.EMPTY) else []
        if remarks := [*plain_only, *series.remarks, *cleaned.get(row, ())]:
            reasons.setdefault(series.name, "; ".join(remarks))
    if not reasons:
        return []
    items = [f"{shortened(name, 100)}: {why}." for name, why in reasons.items()][:_MOST_LISTED]
    if len(reasons) > _MOST_LISTED:
        items.append(f"And {len(reasons) - _MOST_LISTED:,} more.")
    return [Heading("Series to check"), Bullets(items)]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.4g}"


@style.styled
def _fans(plan: Plan, table: pd.DataFrame, rows: list[int], level: float) -> Figure:
    width = 1 if len(rows) <= 3 else 2
    height = -(-len(rows) // width)
    figure = Figure(figsize=(style.WIDTH, 0.8 + 2.0 * height))
    for place, row in enumerate(rows):
        past, (ahead,) = plan.shown(row, table)
        fan(axes := figure.add_subplot(height, width, place + 1), past, ahead, level)
        axes.set_title(textwrap.fill(plain(past.name, 96), 100 // width - 2), size=8)
        axes.set(ylabel="value", xlabel="time" if ahead.index.dtype.kind == "M" else "row")
    style.legend_above(figure, figure.axes[0])
    return figure
