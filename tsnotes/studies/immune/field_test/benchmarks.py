"""The measures of SKAB and BATADAL, and the tables of what `make bench` recorded on them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

OURS = "FaultMonitor"
RECORD = Path(__file__).with_name("plants.csv")
#: The scores of the seven teams on BATADAL's test file, out of 100, as the organisers give them.
CONTEST = 97.0, 94.9, 92.7, 89.4, 80.2, 77.3, 53.4

Measure: TypeAlias = Callable[[Any], Any]


def false_alarms(totals: Any) -> Any:
    """The share of the normal rows in alarm."""
    return totals["false"] / totals["normal"]


def f1(totals: Any) -> Any:
    """The harmonic mean of the faulty rows in alarm, and the alarms that were on faulty rows."""
    return 2 * totals["found"] / (totals["found"] + totals["faulty"] + totals["false"])


def contest_score(totals: Any) -> Any:
    """BATADAL's: half for balanced accuracy, and half for how little of an attack passed unseen."""
    balanced = (totals["found"] / totals["faulty"] + 1 - false_alarms(totals)) / 2
    return (balanced + 1 - totals["delay"]) / 2


def detected(totals: Any) -> Any:
    """The share of a fault's rows in alarm."""
    return totals["detected"]


def record(name: str) -> dict[str, pd.DataFrame]:
    """Each model's tally on each run or attack of "SKAB", "BATADAL" or "BATADAL, sealed"."""
    table = pd.read_csv(RECORD).query("set == @name")
    return {str(k): part.select_dtypes("number") for k, part in table.groupby("model", sort=False)}


def resampled(tallies: pd.DataFrame, measure: Measure, draws: int = 2000) -> pd.Series:
    """The measure with the runs drawn again. Every model gets the same draws."""
    picks = np.random.default_rng(0).integers(len(tallies), size=(draws, len(tallies)))
    return measure(pd.DataFrame(tallies.to_numpy()[picks].mean(axis=1), columns=tallies.columns))


def column(models: Mapping[str, pd.DataFrame], measure: Measure) -> pd.Series:
    """Each model's figure out of 100, with its 90% interval; an arrow if it is no tie with ours."""
    ours = resampled(models[OURS], measure)
    texts = {}
    for name, tallies in models.items():
        draws = resampled(tallies, measure)
        low, high = 100 * draws.quantile([0.05, 0.95])
        behind = (ours - draws).quantile(0.05) > 0
        ahead = (ours - draws).quantile(0.95) < 0
        texts[name] = f"{100 * measure(tallies.mean()):.1f} ({low:.0f}–{high:.0f})"
        texts[name] += " ↓" * int(behind) + " ↑" * int(ahead)
    return pd.Series(texts)


def results(eastman: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The main table, given each model's tallies on Tennessee Eastman."""
    sealed = record("BATADAL, sealed")
    columns = {
        "BATADAL, sealed": column(sealed, contest_score),
        "seconds": figures(sealed, lambda totals: totals["seconds"]),
        "SKAB": column(record("SKAB"), f1),
        "Tennessee Eastman": column(eastman, detected),
    }
    return pd.DataFrame(columns, index=pd.Index(sealed, name="method"))


def figures(models: Mapping[str, pd.DataFrame], measure: Measure) -> pd.Series:
    """Each model's figure."""
    return pd.Series({name: measure(tallies.mean()) for name, tallies in models.items()})
