"""The part of a plan's report that shows what was set aside."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing, shortened
from tsnotes.core.figures import past_with_episodes
from tsnotes.forecasting.plan import Plan
from tsnotes.forecasting.set_aside import IGNORED
from tsnotes.reports.page import Block, Heading, Paragraph, Picture
from tsnotes.reports.tables import as_number

_MOST_LISTED, _MOST_DRAWN = 10, 3
_FEWEST_EACH = 2  # so that one series does not fill the list of a large table
_KINDS = {
    "spike": "a value or two far from those around them",
    "dip": "a passing stretch of low values, such as a stock-out",
    "rise": "a passing stretch of high values",
    "former level": "the rows before a lasting step",
    IGNORED: "a period that you named with --ignore",
}


def section(plan: Plan) -> list[Block]:
    """How many episodes there were, and the largest in a table and a figure; nothing if none."""
    episodes = plan.episodes
    if episodes.empty:
        return []
    kinds = [f"{kind} ({count:,})" for kind, count in episodes["kind"].value_counts().items()]
    series = episodes.index.nunique()
    text = (
        f"The models did not learn from {counted(len(episodes), 'episode')} in {series:,} series. "
        f"By kind: {listing(kinds)}."
    )
    largest = _largest(episodes, max(_FEWEST_EACH, _MOST_LISTED // series))
    note = "The actual and the usual value are means over the rows."
    if len(largest) < len(episodes):
        note += f" These are the {len(largest)} largest. The file of episodes has them all."
    figure = _pasts(plan, largest.index.unique()[:_MOST_DRAWN].tolist())
    return [
        Heading("What was set aside"),
        Paragraph(text),
        TextTable(_in_words(plan, largest), as_number, note),
        Picture(
            figure, "The whole past of the series with the largest episodes, which are shaded."
        ),
    ]


def meanings(plan: Plan) -> dict[str, str]:
    """What each kind of episode that occurs is."""
    kinds = set(plan.episodes["kind"])
    return {kind: meaning for kind, meaning in _KINDS.items() if kind in kinds}


def _largest(episodes: pd.DataFrame, most_each: int) -> pd.DataFrame:
    """Those whose rows departed most from the usual in all, up to so many of each series."""
    sizes = (episodes["actual"] - episodes["usual"]).abs() * episodes["rows"]
    ranked = episodes.iloc[np.argsort(-sizes.to_numpy(), kind="stable")]
    return ranked.groupby(level=0).head(most_each).iloc[:_MOST_LISTED]


def _in_words(plan: Plan, episodes: pd.DataFrame) -> pd.DataFrame:
    ends = {end: plan.by_the_wall(pd.Index(episodes[end])).astype(str) for end in ("first", "last")}
    return episodes.assign(**ends).set_index("series").rename(shortened)


@style.styled
def _pasts(plan: Plan, rows: list[int]) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 0.4 + 1.8 * len(rows)))
    for place, row in enumerate(rows):
        axes = figure.add_subplot(len(rows), 1, place + 1)
        past_with_episodes(axes, plan.past(row), plan.shaded(row))
    return figure
