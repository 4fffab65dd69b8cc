"""``tsnotes regularities``: the tracker's scorecard on a table."""

from typing import Any

import numpy as np
import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.recipes import Chapter, Recipe
from tsnotes.core import checks
from tsnotes.evaluation import Scorecard
from tsnotes.reading.names import find_columns, series_of

_TO_DISCRETISE = 110  # rows: the warmup of the symbols, and then two parts to score
_CLASSES = 5
_SYMBOLS = (None, "direction", "quantiles")


def recipe(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    """Score the target and every other series, as symbols."""
    method = checks.choice("--symbols", options.pop("symbols", None), _SYMBOLS)
    if known := find_columns(frame, options.get("known", [])):
        options["known"] = known

    def score(data: pd.DataFrame) -> Scorecard:
        whole = (data.nunique() <= 10) & (data % 1).fillna(0).eq(0).all()
        if method is None and whole.all():
            return tsnotes.regularities.scorecard(data, chosen[0], **options)
        checks.enough(chosen[0], data[chosen[0]].count(), _TO_DISCRETISE, "to learn its symbols")
        if method is None and (known or options.get("vote")):  # levels matter, and not changes
            cut = tsnotes.regularities.discretise(data.loc[:, ~whole], symbols=_CLASSES)
            return tsnotes.regularities.scorecard(data.assign(**cut), chosen[0], **options)
        # In logarithms, what counts as a flat day does not drift with the price.
        values = data.apply(lambda column: np.log(column) if column.min() > 0 else column)
        symbols = tsnotes.regularities.discretise(values, method or "direction")
        return tsnotes.regularities.scorecard(symbols, chosen[0], **options)

    return Recipe(list(dict.fromkeys([*chosen, *known, *series_of(frame)])), score)


CHAPTER = Chapter(
    recipe,
    example=lambda: (datasets.gas_furnace(), ["co2"]),
)
