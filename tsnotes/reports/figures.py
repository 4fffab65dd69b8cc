"""The two figures of a report: the scores, and the outputs over the series."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnotes import style
from tsnotes.reports.chapters import Report
from tsnotes.style import BASELINE, DATA, OURS, PAPER, styled

#: Each chapter's main column, what it means, and the value that means no skill.
_MEASURES: dict[str, tuple[str, str, Any]] = {
    "immune": ("hits", "share of alarms near a break; dashed: chance", "chance"),
    "wavelets": ("auc", "AUC; higher is better; dashed: chance", 0.5),
    "regularities": ("accuracy", "accuracy; higher is better", None),
    "predictor": ("ratio", "error over the naive forecast's; lower is better", 1.0),
    "models": ("ratio", "error over the naive forecast's; lower is better", 1.0),
}
_RECENT = 150


def _plain(text: object) -> str:
    """A user's name, so that matplotlib does not take it for mathematics."""
    return str(text).replace("$", r"\$")


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(style.WIDTH, height))  # no pyplot, so no window and no backend
    return figure, figure.subplots()


@styled
def scores(report: Report) -> Figure:
    """The scorecard's main column, as bars."""
    table, (column, label, neutral) = report.card.table, _MEASURES[report.chapter]
    figure, axes = _axes(0.8 + 0.26 * len(table))
    names = [", ".join(map(str, key)) if isinstance(key, tuple) else key for key in table.index]
    axes.barh(range(len(table)), table[column].fillna(0), color=OURS)
    axes.set_yticks(range(len(table)), [_plain(name) for name in names])
    if neutral is not None:
        axes.axvline(
            table[neutral].mean() if isinstance(neutral, str) else neutral, color=DATA, ls="--"
        )
    axes.set(xlabel=label, ylabel="method")
    axes.invert_yaxis()
    return figure


@styled
def outputs(report: Report) -> Figure:
    """The series with its alarms, or its last stretch with the forecasts."""
    figure, axes = _axes(3.0)
    series, found = report.series.dropna(), report.card.outputs
    if report.chapter in ("immune", "wavelets"):
        alarms = found["alarm"] if report.chapter == "immune" else found["context"] > 0.9
        axes.plot(series.iloc[:: max(len(series) // 5000, 1)], color=DATA, lw=0.8, label="series")
        label = "alarm" if report.chapter == "immune" else "over 90% chance of a large move"
        axes.plot(series.reindex(alarms.index[alarms]), ".", color=PAPER, label=label)
    elif report.chapter == "regularities":
        right = found.drop(columns="actual").eq(found["actual"], axis=0)
        smooth = right.rolling(max(len(right) // 10, 1)).mean()
        axes.plot(smooth["tracker"], color=OURS, label="tracker")
        axes.plot(smooth["constant rule"], color=BASELINE, label="constant rule")
    else:
        if report.chapter == "predictor":
            shown = pd.DataFrame({"actual": series, "tracking": found["tracking"][series.name]})
        else:
            shown = found[["actual", report.card.table["rmse"].idxmin()]]
        for (name, column), colour in zip(shown.iloc[-_RECENT:].items(), (DATA, OURS), strict=True):
            axes.plot(column, color=colour, label=name)
    measure = "recent accuracy" if report.chapter == "regularities" else _plain(series.name)
    axes.set(
        xlabel="origin" if report.chapter == "models" else series.index.name or "row",
        ylabel=measure,
    )
    style.legend_above(figure, axes)
    return figure
