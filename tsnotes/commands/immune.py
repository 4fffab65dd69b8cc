"""``tsnotes immune``: the immune detector's scorecard on a panel."""

from typing import Any

import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.recipes import Chapter, Recipe
from tsnotes.reading.names import PRICES, series_of


def recipe(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    """Score the base, and every other series as its neighbour."""
    used = list(dict.fromkeys([*series_of(frame), *chosen]))
    if set(used) <= set(PRICES) or len(used) < 2:
        raise ValueError("immune needs a panel of several series. Pass more files, or a wider one.")
    return Recipe(used, lambda data: tsnotes.immune.scorecard(data, chosen, **options))


CHAPTER = Chapter(
    recipe,
    example=lambda: (datasets.futures().loc["1999":"2008"].dropna(axis=1), ["DM1 Index"]),
    several=True,
)
