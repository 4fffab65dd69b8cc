"""The measures of the cloned benchmarks, and the tables of what `make bench` recorded on them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

OURS, SIMPLE = "FaultMonitor", "moving median"
RECORD = Path(__file__).with_name("plants.csv")
SERVERS = Path(__file__).with_name("servers.csv")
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


def event_f1(totals: Any) -> Any:
    """The harmonic mean of the incidents that were found, and the events that found one."""
    found = totals["incidents found"]
    return 2 * found / (found + totals["incidents"] + totals["false events"])


def detected(totals: Any) -> Any:
    """The share of a fault's rows in alarm."""
    return totals["detected"]


def record(*names: str) -> dict[str, pd.DataFrame]:
    """Each model's tally on each run, attack or server of these sets.

    They are "SKAB", "BATADAL", "ASD" and "SMD"; and for the last three, also ", sealed".
    """
    table = pd.read_csv(SERVERS if names[0].startswith(("ASD", "SMD")) else RECORD)
    models = table[table["set"].isin(names)].groupby("model", sort=False)
    return {str(model): part.select_dtypes("number") for model, part in models}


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


def interval(cell: str) -> str:
    """The brackets in a cell of a `column`, as words."""
    return cell.partition("(")[2].partition(")")[0].replace("–", " to ")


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


def servers(*names: str) -> pd.DataFrame:
    """Ours and its rivals, pooled over these sets of servers."""
    models = {
        name: one
        for name, one in record(*names).items()
        if not name.startswith(("without", "these"))
    }
    totals = pd.DataFrame({name: tallies.sum() for name, tallies in models.items()}).T
    table = {
        "event F1": column(models, event_f1),
        "incidents found": totals.apply(
            "{0[incidents found]:.0f} of {0[incidents]:.0f}".format, axis=1
        ),
        "false events": totals["false events"].astype(int),
        "normal rows in alarm": false_alarms(totals),
        "seconds": totals["seconds"],
    }
    return pd.DataFrame(table).rename_axis("method")


def figures(models: Mapping[str, pd.DataFrame], measure: Measure) -> pd.Series:
    """Each model's figure."""
    return pd.Series({name: measure(tallies.mean()) for name, tallies in models.items()})
