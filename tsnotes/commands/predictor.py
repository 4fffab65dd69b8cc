"""``tsnotes predictor``: the adaptive predictors' scorecard on a table."""

from typing import Any

import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.recipes import Chapter, Recipe
from tsnotes.core.display import listing
from tsnotes.reading.names import series_of

_MOST_PREDICTED = 40  # series; the tracking predictor's cost grows steeply with them


def recipe(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    """Score the chosen series, or else all of them."""
    used = chosen or series_of(frame)
    if len(used) > _MOST_PREDICTED and not chosen:
        raise ValueError(
            f"There are {len(used)} series. Pick some with --column: {listing(used, 20)}."
        )
    return Recipe(used, lambda data: tsnotes.predictor.scorecard(data, **options))


CHAPTER = Chapter(
    recipe,
    example=lambda: (datasets.apple().loc["1998":"2008"], []),
    several=True,
)
