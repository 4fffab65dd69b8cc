"""The report of a chapter's command: the scorecard, its main score, and the outputs."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable
from tsnotes.core.figures import plain
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, styled
from tsnotes.reports.glossary import MEANINGS
from tsnotes.reports.page import Block, Picture, Report
from tsnotes.reports.scored import Scored

#: Each chapter's main column, what it means, and the value that means no skill.
_MEASURES: dict[str, tuple[str, str, Any]] = {
    "immune": ("hits", "share of alarms near a break; dashed: chance", "chance"),
    "wavelets": ("auc", "AUC; higher is better; dashed: chance", 0.5),
    "regularities": ("accuracy", "accuracy; higher is better", None),
    "predictor": ("ratio", "error over the naive forecast's; lower is better", 1.0),
    "models": ("ratio", "error over the naive forecast's; lower is better", 1.0),
}
#: What to see in the second figure.
_CAPTIONS = {
    "immune": "The series and its alarms. Useful alarms fall where the trend turns.",
    "wavelets": "The last scored windows. A useful alarm is followed by a large move.",
    "regularities": "Accuracy over time. Where the rule changes, the tracker should pull ahead.",
    "predictor": "The last forecasts. One that only trails the series is no better than naive.",
    "models": "The last forecasts of the model with the lowest error, chosen in hindsight.",
}
_WINDOWS = 60
_RECENT = 150


def report(scored: Scored, notes: list[str]) -> Report:
    """The scorecard and its two figures."""
    card = scored.card
    about = "The table's main score, with its 95% interval where it has one."
    blocks: list[Block] = [
        TextTable(card.table, card.formats, note=card.verdict),
        Picture(_scores(scored), about),
        Picture(_outputs(scored), _CAPTIONS[scored.chapter]),
    ]
    return Report(scored.title, notes, blocks, MEANINGS[scored.chapter])


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(style.WIDTH, height))  # no pyplot, so no window and no backend
    return figure, figure.subplots()


@styled
def _scores(scored: Scored) -> Figure:
    """The scorecard's main column, as dots; with lines where it has intervals."""
    table, (column, label, neutral) = scored.card.table, _MEASURES[scored.chapter]
    figure, axes = _axes(0.8 + 0.26 * len(table))
    names = [", ".join(map(str, key)) if isinstance(key, tuple) else key for key in table.index]
    places, values = range(len(table)), table[column]
    axes.plot(values, places, "o", color=OURS, ms=6, clip_on=False)
    if scored.chapter in ("wavelets", "predictor"):
        axes.hlines(places, table["ci_low"], table["ci_high"], color=OURS)
    axes.set_yticks(places, [plain(name) for name in names])
    if neutral is not None:
        level = table[neutral].mean() if isinstance(neutral, str) else neutral
        axes.axvline(level, color=DATA, ls="--")
    if column != "ratio":
        axes.set_xlim(0, 1)
    elif (
        table.get("ci_high", values).max() > 4 and values.min() > 0
    ):  # one bad model would hide the rest
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=label, ylabel="method", ylim=(len(table) - 0.5, -0.5))
    return figure


@styled
def _outputs(scored: Scored) -> Figure:
    """The series with its alarms, or its last stretch with the forecasts."""
    figure, axes = _axes(3.0)
    series, outputs = scored.series.dropna(), scored.card.outputs
    if scored.chapter in ("immune", "wavelets"):
        alarms, label = outputs.get("alarm"), "alarm"
        if scored.chapter == "wavelets":
            alarms, label = (
                outputs["context alarm"].iloc[-_WINDOWS:],
                "alarm of the context detector",
            )
            series = series.loc[alarms.index[0] :]
        axes.plot(series.iloc[:: max(len(series) // 5000, 1)], color=DATA, lw=0.8, label="series")
        marks = series.reindex(alarms.index[alarms], method="ffill")
        axes.plot(marks.index, marks.to_numpy(), "o", color=PAPER, label=label)
    elif scored.chapter == "regularities":
        right = outputs.drop(columns="actual").eq(outputs["actual"], axis=0)
        smooth = right.rolling(max(len(right) // 10, 1)).mean()
        axes.plot(smooth["tracker"], color=OURS, label="tracker")
        axes.plot(smooth["constant rule"], color=BASELINE, label="constant rule")
    else:
        if scored.chapter == "predictor":
            shown = pd.DataFrame({"actual": series, "tracking": outputs["tracking"][series.name]})
        else:
            shown = outputs[["actual", scored.card.table["rmse"].idxmin()]]
        for (name, column), colour in zip(shown.iloc[-_RECENT:].items(), (DATA, OURS), strict=True):
            axes.plot(column, color=colour, label=name)
    measure = "recent accuracy" if scored.chapter == "regularities" else plain(series.name)
    axes.set(xlabel=series.index.name or "row", ylabel=measure)
    style.legend_above(figure, axes)
    return figure
