"""The head-to-head that the thesis never ran, and the count of each model's choices."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from tsnotes.comparison.scoring import scorecard
from tsnotes.core.parallel import parallel_map
from tsnotes.evaluation import Scorecard

#: What a user must decide before each textbook model can be fitted. This list is our judgement.
CHOICES = {
    "AR": ["lags"],
    "ARIMA": ["lags", "differences", "past errors"],
    "ARX": ["lags", "input lags", "delay"],
    "TAR": ["lags", "delay", "regimes"],
    "STAR": ["lags", "delay", "transition"],
    "Prophet": [],
    "Mamdani": ["lags", "differences", "sets", "shape", "output sets", "t-norm"],
    "TSK": ["lags", "differences", "sets", "shape", "order", "t-norm"],
    "ANFIS": ["lags", "differences", "sets", "shape", "order", "t-norm", "epochs", "step"],
}


def contest(
    events: Mapping[str, Mapping[str, Any]], n_jobs: int = 1, progress: bool = False, **shared: Any
) -> dict[str, Scorecard]:
    """One `scorecard` for each event, which is a dict of its keywords."""
    cards = parallel_map(
        partial(_one, shared), events.values(), n_jobs, "series" if progress else None
    )
    return dict(zip(events, cards, strict=True))


def column(cards: Mapping[str, Scorecard], name: str) -> pd.DataFrame:
    """One column of every scorecard: one row a model, one column a series."""
    table = pd.DataFrame({event: card.table[name] for event, card in cards.items()})
    return table.reindex([model for model in CHOICES if model in table.index]).rename_axis("model")


def _one(shared: dict[str, Any], event: Mapping[str, Any]) -> Scorecard:
    return scorecard(**{**shared, **event})
