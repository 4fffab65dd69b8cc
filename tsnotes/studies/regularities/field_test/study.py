"""The rain test: forecast each day, and then learn from it."""

from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.regularities.field_test import streams

RECORD = Path(__file__).with_name("rivals.csv")


def chances(weather: pd.DataFrame, symbols: int = 10, **changes: Any) -> pd.Series:
    """The chance of rain that the field test's tracker gives each day, with these `changes`."""
    readings = weather.drop(columns="rain")
    table = discretise(readings, symbols=symbols).assign(rain=weather["rain"])
    settings: dict[str, Any] = {"known": list(readings), "vote": True} | changes
    return RegularityTracker("rain", 1, **settings).run_probabilities(table)[1].fillna(0)


def scores(rain: pd.Series, chance: Any) -> dict[str, float]:
    """The share of days called rightly, and Brier's mean squared error of the chances."""
    return {
        "accuracy": ((chance > 0.5) == rain).mean(),
        "Brier score": ((chance - rain) ** 2).mean(),
    }


def table(weather: pd.DataFrame, ours: pd.Series, others: Any = None) -> pd.DataFrame:
    """Ours, some `others` by name and always "dry", live, with the recorded rivals."""
    record, rain = pd.read_csv(RECORD, index_col="model"), weather["rain"]
    live = {"RegularityTracker": scores(rain, ours), 'always "dry"': scores(rain, 0 * ours)}
    live |= {name: scores(rain, chance) for name, chance in (others or {}).items()}
    rivals = record.drop("RegularityTracker")[["accuracy", "Brier score"]]
    both = pd.concat([pd.DataFrame(live).T, rivals]).assign(seconds=record["seconds"])
    return both.sort_values("accuracy", ascending=False)


def margin(rain: pd.Series, chance: pd.Series) -> float:
    """Half the width of a 95% block-bootstrap interval for the accuracy."""
    return streams.margin((chance > 0.5) == rain)


def ingredients(weather: pd.DataFrame) -> pd.DataFrame:
    """The scores with one thing changed at a time."""
    variants: dict[str, dict[str, Any]] = {
        "as above": {},
        "no vote": {"vote": False, "max_inputs": 2},
        "no pairs of inputs": {"max_inputs": 1},
        "five symbols": {"symbols": 5},
        "three symbols": {"symbols": 3},
        "only yesterday's readings": {"known": []},
    }
    rows = {name: scores(weather["rain"], chances(weather, **v)) for name, v in variants.items()}
    return pd.DataFrame(rows).T
