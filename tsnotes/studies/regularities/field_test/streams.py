"""Drifting streams whose causes are categories, and a race on them. The target is ``y``."""

from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.datasets.benchmarks import greykite_table
from tsnotes.evaluation import block_bootstrap
from tsnotes.regularities import RegularityTracker, simulate

RECORD = Path(__file__).with_name("streams.csv")
DRIFTS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
Learner = Callable[[Floats, Floats, float], Any]


def stagger(rows: int = 6000, every: int = 300, noise: float = 0.1) -> pd.DataFrame:
    """Schlimmer and Granger's three concepts in turn, with a share of the answers made random."""
    rng = np.random.default_rng(0)
    size, colour, shape = rng.integers(3, size=(3, rows))
    concepts = [(size == 0) & (colour == 0), (colour == 1) | (shape == 1), size > 0]
    y = np.choose(np.arange(rows) // every % 3, concepts)
    y = np.where(rng.random(rows) < noise, rng.integers(2, size=rows), y)
    return pd.DataFrame({"size": size, "colour": colour, "shape": shape, "y": y})


def planted() -> pd.DataFrame:
    """The chapter's drifting table on two of eight inputs; the target is its lowest symbol."""
    symbols = simulate().symbols
    lagged = symbols.shift([1, 2]).dropna().astype(int)
    return lagged.assign(y=(symbols["y"] == 0).astype(int)).reset_index(drop=True)


def bikes() -> pd.DataFrame:
    """Washington's bike hires in 2017 and 2018; the target is an hour busier than the median."""
    table = greykite_table("hourly/hourly_bikesharing.csv", "ts").loc["2017":"2018"]
    causes = {"hour": table.index.hour, "weekday": table.index.day_of_week, "wet": table["pn"] > 0}
    busy = table["count"] > table["count"].median()
    return pd.DataFrame(causes | {"y": busy}).astype(int).reset_index(drop=True)


def three() -> dict[str, pd.DataFrame]:
    """The streams, by name."""
    return {"STAGGER": stagger(), "planted table": planted(), "bike hires": bikes()}


def inputs(stream: pd.DataFrame, with_last: bool) -> pd.DataFrame:
    """A row's causes; and perhaps the whole row before, which the tracker also sees."""
    last = stream.shift(fill_value=0).add_suffix(" before")
    return stream.drop(columns="y").join(last.iloc[:, : None if with_last else 0])


def race(streams: Mapping[str, pd.DataFrame], regression: Learner) -> dict[str, pd.DataFrame]:
    """For each stream, whether each method (column) is right on each row.

    The regression has a weight for each category. It gets its best inputs and drift, in hindsight.
    """
    results = {}
    for name, stream in streams.items():
        y = stream["y"].to_numpy()
        columns = list(stream)[:-1]
        trackers = {
            title: RegularityTracker("y", 1, known=columns, vote=vote).run(stream).to_numpy() == y
            for title, vote in (("tracker, with a vote", True), ("tracker, one rule", False))
        }
        tables = [pd.get_dummies(inputs(stream, last).astype(str)) for last in (False, True)]
        tries = (regression(x.to_numpy(float), y, drift) for x, drift in product(tables, DRIFTS))
        best = max(((np.array(list(chances)) > 0.5) == y for chances in tries), key=np.sum)
        results[name] = pd.DataFrame(trackers | {"Kalman logistic regression, tuned": best})
    return results


def table(right: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The accuracies of `race`, and those that the benchmark recorded for river."""
    record = pd.read_csv(RECORD).pivot_table("accuracy", "model", "stream", sort=False)
    return pd.concat([pd.DataFrame({name: hits.mean() for name, hits in right.items()}), record])


def margin(right: pd.Series) -> float:
    """Half the width of a 95% block-bootstrap interval for an accuracy."""
    hits = right.to_numpy(float)
    accuracy = block_bootstrap(lambda weights: hits @ weights / weights.sum(), len(hits))
    return float(accuracy.high - accuracy.low) / 2
