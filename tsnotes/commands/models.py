"""``tsnotes models``: the race of statistical and soft models on one series."""

from typing import Any

import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.recipes import Chapter, Recipe
from tsnotes.core import checks
from tsnotes.evaluation import Scorecard
from tsnotes.reading.names import find_columns
from tsnotes.reading.problems import rows, warn

_LAST = 5000  # rows that the models see


def recipe(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    """Score the series and its outside inputs."""
    inputs = find_columns(frame, options.pop("input", None) or [])
    if chosen[0] in inputs:
        raise ValueError("--input must name another column than the series itself.")

    def score(data: pd.DataFrame) -> Scorecard:
        exog = data[inputs] if inputs else None
        return tsnotes.comparison.scorecard(data[chosen[0]], exog, **options)

    last = options.pop("last", _LAST)
    return Recipe(
        [*chosen, *inputs],
        score,
        lambda data: _last_known(data, last, seasonal="period" in options),
    )


def _last_known(data: pd.DataFrame, last: int, *, seasonal: bool) -> pd.DataFrame:
    known, last = data.dropna(), checks.integer("--last", last)
    if len(known) > last:
        warn(f"Using the last {rows(last)} of {len(known):,}. Pass --last for more.")
    if len(known) and (gaps := len(data.loc[known.index[-last:][0] :]) - len(known.iloc[-last:])):
        shifted = " The season shifts at each gap, so fill them if you can." if seasonal else ""
        warn(f"Left out {rows(gaps)} with missing values.{shifted}")
    return known.iloc[-last:]


CHAPTER = Chapter(
    recipe,
    example=lambda: (datasets.nbp_2015(), ["USD"]),
)
