"""The report of ``tsnotes forecast``: a backtest, and fan charts."""

from html import escape

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnotes.commands.reports import files
from tsnotes.commands.reports.figures import plain
from tsnotes.core import style
from tsnotes.core.display import TextTable, listing
from tsnotes.core.figures import fan
from tsnotes.evaluation import Scorecard
from tsnotes.forecasting.model import Model

_MOST_DRAWN, _MOST_LISTED = 12, 30
_MEANINGS = {
    "backtest": "the last stretches of each series were hidden in turn, and forecast afresh",
    "seasonal naive": "the last season again, or the last value where there is no season",
    "our error, naive error": "the mean absolute error, in the series' own units",
    "ratio": "ours over the naive one; below 1 is better",
    "inside interval": "the share of hidden values that fell between the bounds",
    "ETS": "exponential smoothing. Its letters give the error, trend and season: "
    "Additive, Multiplicative or None, with d for damped",
    "Theta": "smoothing with half of the long-run trend",
    "TSK": "fuzzy rules, learned from all the series",
    "regression": "the effects of the calendar, holidays and inputs, on a level that may wander",
    "trees": "boosted trees, learned from all the series",
}


def page(model: Model, table: pd.DataFrame, card: Scorecard, level: float, notes: list[str]) -> str:
    """The report as one HTML page. Of a large table, it shows the largest and the worst series."""
    series = [row for row, one in enumerate(model.series) if len(one.values)]
    caption = "Each series, its forecast and its interval."
    if len(series) > _MOST_DRAWN:
        sizes = [-np.nanmean(np.abs(model.series[row].values)) for row in series]
        series = [series[place] for place in np.argsort(sizes, kind="stable")[:_MOST_DRAWN]]
        caption = f"The {_MOST_DRAWN} largest series. forecast.csv has them all."
    scores, note = card.table.sort_values("ratio", ascending=False), ""
    if len(scores) > _MOST_LISTED:
        note = f"These are the {_MOST_LISTED} series where we did worst."
    body = [
        f"<p><b>{escape(card.verdict)}</b></p>",
        files.picture(_fans(model, table, series, level), caption),
    ]
    if len(scores):
        shown = TextTable(scores.iloc[:_MOST_LISTED], card.formats, note)
        body += ["<h2>The backtest</h2>", shown._repr_html_()]
    title = (
        f"forecast: {listing([one.name for one in model.series], 4)}, {model.options.steps:,} ahead"
    )
    return files.page(title, notes, "\n".join(body), _MEANINGS)


@style.styled
def _fans(model: Model, table: pd.DataFrame, rows: list[int], level: float) -> Figure:
    width = 1 if len(rows) <= 3 else 2
    height = -(-len(rows) // width)
    figure = Figure(figsize=(style.WIDTH, 0.8 + 2.1 * height))
    periods = model.periods()
    for place, row in enumerate(rows):
        one, ahead = (
            model.series[row],
            table.iloc[row * model.options.steps :][: model.options.steps],
        )
        labels = one.future(model.options.steps)[0]
        ahead = ahead.set_axis(labels if one.zoned is None else labels.tz_localize(None))
        axes = figure.add_subplot(height, width, place + 1)
        fan(
            axes,
            one.history().iloc[-max(4 * model.options.steps, 3 * periods[row], 40) :],
            ahead,
            level,
        )
        axes.set_title(ahead["method"].iloc[0].replace("; ", ";\n"), size=8)
        axes.set(ylabel=plain(one.name), xlabel="time" if ahead.index.dtype.kind == "M" else "row")
    style.legend_above(figure, figure.axes[0])
    return figure
