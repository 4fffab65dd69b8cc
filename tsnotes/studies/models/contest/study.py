"""The head-to-head that the thesis never ran, and the count of each model's choices."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes import datasets, soft
from tsnotes.comparison.scoring import scorecard
from tsnotes.core.parallel import parallel_map
from tsnotes.evaluation import Scorecard, diebold_mariano, holm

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
ORIGINS = 150


def events() -> dict[str, dict[str, Any]]:
    """The race's eight series, each as keywords of `scorecard`."""
    rates, furnace = datasets.nbp_2015(), datasets.gas_furnace()
    return {
        "dollar": {"data": rates["USD"]},
        "euro": {"data": rates["EUR"]},
        "Dow": {"data": datasets.futures().loc["2015":"2017", "DM1 Index"]},
        "furnace": {"data": furnace["co2"], "exog": furnace["gas_rate"]},
        "electricity": {"data": datasets.electricity()[:2016], "period": 48},
        "lynx": {"data": np.log10(datasets.lynx())},
        "sunspots": {"data": datasets.sunspots()},
        "Mackey-Glass": {"data": soft.mackey_glass(3601)[120::6]},
    }


def pretrained(cards: Mapping[str, Scorecard]) -> pd.DataFrame:
    """Chronos-2's recorded errors against the best of the other models, on the same rows."""
    record, rows = pd.read_csv(Path(__file__).with_name("chronos.csv")), {}
    for event, card in cards.items():
        best = card.table["rmse"].reindex(CHOICES).round(12).idxmin()
        a, b = record[event].dropna().to_numpy(), card.outputs["actual"] - card.outputs[best]
        rows[event] = (
            best,
            np.sqrt((a @ a) / (b @ b)),
            diebold_mariano(a, b.to_numpy(), lags=5).pvalue,
        )
    table = pd.DataFrame.from_dict(rows, "index", columns=["best", "ratio", "p"])
    return table.assign(p=holm(table["p"]))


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
