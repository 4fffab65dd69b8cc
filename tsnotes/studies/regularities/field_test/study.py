"""The rain test: forecast each day, and then learn from it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.regularities.field_test import streams

RECORD = Path(__file__).with_name("rivals.csv")


def chances(weather: pd.DataFrame, symbols: int = 10, **changes: Any) -> pd.Series:
    """The chance of rain that the tuned tracker gives each day, with these `changes`."""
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


def table(rain: pd.Series, untuned: Mapping[str, Any], tuned: Mapping[str, Any]) -> pd.DataFrame:
    """The scores of these chances, by name, and river's recorded ones; the defaults come first."""
    record = pd.read_csv(RECORD, index_col="model")[["accuracy", "Brier score", "seconds"]]
    rivals = record.drop("RegularityTracker")
    is_tuned = rivals.index.str.endswith(", tuned")
    rivals.index = rivals.index.str.removesuffix(", tuned")

    def part(live: Mapping[str, Any], recorded: pd.DataFrame) -> pd.DataFrame:
        scored = pd.DataFrame({name: scores(rain, chance) for name, chance in live.items()}).T
        return pd.concat([scored, recorded.sort_values("accuracy", ascending=False)])

    parts = {"defaults": part(untuned, rivals[~is_tuned]), "tuned": part(tuned, rivals[is_tuned])}
    parts["tuned"].loc["RegularityTracker", "seconds"] = record.loc["RegularityTracker", "seconds"]
    return pd.concat(parts, names=["settings", "method"])


def margin(rain: pd.Series, chance: pd.Series) -> float:
    """Half the width of a 95% block-bootstrap interval for the accuracy."""
    return streams.margin((chance > 0.5) == rain)


def ingredients(weather: pd.DataFrame) -> pd.DataFrame:
    """The scores with one thing changed at a time."""
    variants: dict[str, dict[str, Any]] = {
        "tuned, as above": {},
        "no vote": {"vote": False, "max_inputs": 2},
        "no pairs of inputs": {"max_inputs": 1},
        "five symbols": {"symbols": 5},
        "three symbols": {"symbols": 3},
        "only yesterday's readings": {"known": []},
    }
    rows = {name: scores(weather["rain"], chances(weather, **v)) for name, v in variants.items()}
    return pd.DataFrame(rows).T
