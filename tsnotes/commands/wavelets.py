"""``tsnotes wavelets``: the wavelet detectors' scorecard on one series."""

from typing import Any

import numpy as np
import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.recipes import Chapter, Recipe
from tsnotes.evaluation import Scorecard
from tsnotes.reading.names import PRICES
from tsnotes.reading.problems import rows, warn

_WINDOWS = 24  # the fewest that the scorecard takes


def recipe(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    """Score the series, with its high and low if it is a close."""
    ticker = chosen[0].removesuffix("close")
    bar = {f"{ticker}{price}": price for price in PRICES[1:]}
    used = list(bar) if chosen[0] in bar and bar.keys() <= {*frame} else chosen

    def score(data: pd.DataFrame) -> Scorecard:
        known = int(data[chosen[0]].count())
        if "window" not in options and 4 * _WINDOWS <= known < 32 * _WINDOWS:
            options["window"] = 2 ** int(np.log2(known / _WINDOWS))
            warn(
                f"{rows(known)} are too few for windows of 32. Using --window {options['window']}."
            )
        return tsnotes.wavelets.scorecard(data.rename(columns=bar), **options)

    return Recipe(used, score)


CHAPTER = Chapter(
    recipe,
    example=lambda: (datasets.fx_minutes(), []),
)
