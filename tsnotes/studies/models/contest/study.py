"""What the head-to-head needs: its series, a rival's record, and each model's choices."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes import datasets, soft
from tsnotes.core import checks
from tsnotes.evaluation import Scorecard
from tsnotes.studies.notebook import refusing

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
#: The origins of the race on eight series, which Chronos-2's record shares.
ORIGINS = 150
#: The headings of a table of the best of each family.
HEADINGS = {
    "statistical": "best statistical model",
    "soft": "best soft model",
    "soft's error": "soft model's RMSE relative to the statistical model's",
}


def events() -> dict[str, dict[str, Any]]:
    """The race's eight series, each as keywords of `scorecard`."""
    rates = datasets.nbp_2015()
    furnace = datasets.gas_furnace()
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


def require_settings(order: int | None, horizon: int, origins: int) -> None:
    """Refuse settings that the race cannot take, or with which the page would run for minutes."""
    with refusing():
        checks.integer("horizon", horizon, 1, 48)
        checks.integer("origins", origins, 20, 1000)
        if order is not None:
            checks.integer("order", order, 1, 48)


def chronos_errors() -> pd.DataFrame:
    """Chronos-2's recorded errors: one column a series, one row an origin, and then blanks."""
    return pd.read_csv(Path(__file__).with_name("chronos.csv"))


def column(cards: Mapping[str, Scorecard], name: str) -> pd.DataFrame:
    """One column of every scorecard: one row a model, one column a series."""
    table = pd.DataFrame({event: card.table[name] for event, card in cards.items()})
    return table.reindex([model for model in CHOICES if model in table.index]).rename_axis("model")
