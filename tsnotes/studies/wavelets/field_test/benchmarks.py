"""The measures of NAB, UCR and WSD, and the tables of what `make bench` recorded on them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

OURS = "AnomalyDetector"
EAGER = "ours, eager"
#: Two of its parameters, chosen on NAB's tuning half.
EAGER_PARAMS: dict[str, Any] = {"false_alarms": 1e-3, "recurring": "learn"}
#: NAB's own published outputs, scored at its thresholds on either half of the files.
LEADERS = pd.DataFrame(
    {"tuning": [75.0, 70.7], "sealed": [74.7, 69.4]},
    ["ARTime", "Numenta HTM"],
)


def right_guesses(
    scores: Any, events: Sequence[tuple[int, int]], slack: int, start: int = 0
) -> int:
    """With a guess for each event, at the highest score left: how many fall in an event."""
    left = np.nan_to_num(np.array(scores, float), nan=-np.inf)
    unfound = list(events)
    left[:start] = -np.inf
    for _ in events:
        guess = int(left.argmax())
        left[max(guess - 4 * slack, 0) : guess + 4 * slack + 1] = -np.inf
        if hit := next((event for event in unfound if event[0] <= guess <= event[1]), None):
            unfound.remove(hit)
            left[max(hit[0], 0) : hit[1] + 1] = -np.inf
    return len(events) - len(unfound)


def guessed(tallies: pd.DataFrame) -> float:
    """The share of right guesses, averaged over the series that have an event."""
    return float((tallies["right"] / tallies["events"]).mean())


def event_f1(tallies: pd.DataFrame) -> float:
    """The harmonic mean of the events found and the alarms that were true, over all series."""
    detected, events, false = tallies[["found", "events", "false alarms"]].to_numpy().sum(axis=0)
    return float(2 * detected / (detected + events + false))


def nab_score(tallies: pd.DataFrame) -> float:
    """The standard score of these files: 0 for silence, and 100 for perfection."""
    return float(50 * (tallies["points"].sum() / tallies["windows"].sum() + 1))


#: Each column of the tables: its set, and its measure out of 100.
MEASURES: dict[str, tuple[str, Callable[[pd.DataFrame], float]]] = {
    "UCR guesses": ("UCR", lambda tallies: 100 * guessed(tallies)),
    "WSD guesses": ("WSD", lambda tallies: 100 * guessed(tallies)),
    "UCR F1": ("UCR", lambda tallies: 100 * event_f1(tallies)),
    "WSD F1": ("WSD", lambda tallies: 100 * event_f1(tallies)),
    "NAB": ("NAB", nab_score),
}


def record(name: str, part: str) -> pd.DataFrame:
    """Each model's tally on each series of a set, in its "tuning" or its "sealed" part."""
    table = pd.read_csv(Path(__file__).with_name("nab.csv" if name == "NAB" else "streams.csv"))
    wanted = (table["part"] == part) & (table["file"].str.startswith(name) | (name == "NAB"))
    return table[wanted].set_index(["model", "file"]).select_dtypes("number")


def results(part: str) -> pd.DataFrame:
    """Every model's figure by every measure."""
    columns = {
        column: record(name, part).groupby("model", sort=False).apply(measure)
        for column, (name, measure) in MEASURES.items()
    }
    table = pd.DataFrame(columns).reindex(columns["NAB"].index).rename_axis(None)
    return pd.concat([table, LEADERS[[part]].set_axis(["NAB"], axis=1)])


def interval(
    tallies: pd.DataFrame, measure: Callable[[pd.DataFrame], float], draws: int = 400
) -> tuple[float, float]:
    """A 90% interval, from drawing the series again with replacement."""
    picks = np.random.default_rng(0).integers(len(tallies), size=(draws, len(tallies)))
    low, high = np.quantile([measure(tallies.iloc[rows]) for rows in picks], [0.05, 0.95])
    return low, high


def with_intervals(part: str) -> pd.DataFrame:
    """`results` as text, each with its `interval` if we ran the model."""
    table = results(part).map(lambda figure: "" if np.isnan(figure) else f"{figure:.0f}")
    for column, (name, measure) in MEASURES.items():
        for model, tallies in record(name, part).groupby("model"):
            table.loc[model, column] += " ({:.0f}–{:.0f})".format(*interval(tallies, measure))
    return table


def ablations() -> pd.DataFrame:
    """Ours on the tuning parts, whole and without each ingredient. NAB has the eager setting."""
    table = results("tuning")
    table.loc[OURS, "NAB"] = table.loc[EAGER, "NAB"]
    return table[(table.index == OURS) | table.index.str.startswith("without")]


def count(part: str) -> int:
    """The series in a part, over all three sets."""
    return sum(len(record(name, part).loc[OURS]) for name in ("UCR", "WSD", "NAB"))
