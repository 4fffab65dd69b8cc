"""The measures of NAB, UCR, WSD and NASA's set, and the tables of what `make bench` recorded."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

OURS, UNFITTED = "AnomalyDetector", "two limits, no fit"
RIVALS = ["last step", "matrix profile"]
#: The scores that NAB publishes for all of its files, each at that detector's best threshold.
LEADERS = pd.Series({"ARTime": 74.9, "Numenta HTM": 70.1, "Random Cut Forest": 51.7})
#: What the defaults are to reach on the tuning series.
TARGETS = {"UCR precision": 80, "UCR F1": 55, "WSD precision": 90, "WSD F1": 82, "NAB": 65}

Measure = Callable[[pd.DataFrame], float]


def hits_at_k(scores: Any, events: Sequence[tuple[int, int]], slack: int, start: int = 0) -> int:
    """Of the k highest separate peaks of the score, where k events exist, how many are in one."""
    left = np.nan_to_num(np.array(scores, float), nan=-np.inf)
    unfound = list(events)
    left[:start] = -np.inf
    for _ in events:
        peak = int(left.argmax())
        left[max(peak - 4 * slack, 0) : peak + 4 * slack + 1] = -np.inf
        if hit := next((event for event in unfound if event[0] <= peak <= event[1]), None):
            unfound.remove(hit)
            left[max(hit[0], 0) : hit[1] + 1] = -np.inf
    return len(events) - len(unfound)


def precision_at_k(tallies: pd.DataFrame) -> float:
    """The share of those peaks that are ``right``, averaged over the series that have an event."""
    return float((tallies["right"] / tallies["events"]).mean())


def event_f1(tallies: pd.DataFrame) -> float:
    """The harmonic mean of the events found and the alarms that were true, over all series."""
    detected, events, false = tallies[["found", "events", "false alarms"]].to_numpy().sum(axis=0)
    return float(2 * detected / (detected + events + false))


def nab_score(tallies: pd.DataFrame) -> float:
    """The standard score of these files: 0 for silence, and 100 for perfection."""
    return float(50 * (tallies["points"].sum() / tallies["windows"].sum() + 1))


def _f1(tallies: pd.DataFrame) -> float:
    return 100 * event_f1(tallies)


def _precision(tallies: pd.DataFrame) -> float:
    return 100 * precision_at_k(tallies)


#: Each column of a part's table: its set, and its measure out of 100.
MEASURES: dict[str, dict[str, tuple[str, Measure]]] = {
    "sealed": {
        "WSD F1": ("WSD", _f1),
        "NASA F1": ("NASA", _f1),
        "WSD precision": ("WSD", _precision),
        "NASA precision": ("NASA", _precision),
    },
    "tuning": {
        "UCR F1": ("UCR", _f1),
        "WSD F1": ("WSD", _f1),
        "NAB": ("NAB", nab_score),
        "UCR precision": ("UCR", _precision),
        "WSD precision": ("WSD", _precision),
    },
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
        for column, (name, measure) in MEASURES[part].items()
    }
    return pd.DataFrame(columns).rename_axis(None)


def _resampled(tallies: pd.DataFrame, measure: Measure, draws: int = 1000) -> Any:
    """The measure on series drawn again with replacement. Every model gets the same draws."""
    picks = np.random.default_rng(0).integers(len(tallies), size=(draws, len(tallies)))
    return np.array([measure(tallies.iloc[rows]) for rows in picks])


def interval(part: str, column: str, model: str, less: str | None = None) -> tuple[float, float]:
    """A 90% bootstrap interval of a model's figure; or of its lead, if another's is taken off."""
    name, measure = MEASURES[part][column]
    tallies = dict(list(record(name, part).groupby("model")))
    figures = _resampled(tallies[model], measure)
    if less:
        figures -= _resampled(tallies[less], measure)
    low, high = np.quantile(figures, [0.05, 0.95])
    return low, high


def with_intervals(part: str) -> pd.DataFrame:
    """The `results` of ours and its rivals as text, each with its `interval` if we ran it."""
    figures = results(part).loc[[OURS, UNFITTED, *RIVALS]]
    table = figures.map("{:.0f}".format)
    for model in table.index:
        for column in table.columns:
            table.loc[model, column] += " ({:.0f}–{:.0f})".format(*interval(part, column, model))
    if part == "tuning":
        return pd.concat([table, LEADERS.map("{:.0f}".format).to_frame("NAB")]).fillna("")
    times = record("WSD", part).groupby("model")["microseconds"].median()
    return table.assign(**{"µs a row": times.map("{:.2g}".format)})


def ablations() -> pd.DataFrame:
    """Ours on the tuning series, whole and without each ingredient."""
    table = results("tuning")
    return table[(table.index == OURS) | table.index.str.startswith("without")]


def count(name: str, part: str) -> int:
    """The series in a part of a set."""
    return len(record(name, part).loc[OURS])


def held_out() -> pd.Series:
    """Each measure on the tuning series, when every series is scored by rules that never saw it."""
    return pd.read_csv(Path(__file__).with_name("held_out.csv"), index_col="measure")["figure"]
