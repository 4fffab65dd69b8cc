"""How a competition scores forecasts. The page and the benchmark of the rivals both use this."""

import numpy as np
import pandas as pd

from tsnotes import datasets
from tsnotes.core.tables import Floats
from tsnotes.datasets.benchmarks import Competition
from tsnotes.evaluation import losses

LEVEL = 0.95
#: A slow rival is given every so-manyth series.
SAMPLE = 10


def collections() -> dict[str, Competition]:
    """The six collections, by name."""
    return {
        f"{name} {period}": datasets.competition(name, period)
        for name in ("M3", "Tourism")
        for period in ("yearly", "quarterly", "monthly")
    }


def others() -> dict[str, Competition]:
    """The collections that had no part in choosing our defaults: M3's fourth, and all of M1."""
    kinds = [("M3", "other"), *(("M1", period) for period in ("yearly", "quarterly", "monthly"))]
    return {" ".join(kind): datasets.competition(*kind) for kind in kinds}


def scores(
    data: Competition, forecasts: Floats, lower: Floats | None = None, upper: Floats | None = None
) -> pd.DataFrame:
    """Each series' ``MASE`` and, given bounds, their ``coverage`` and ``interval score``.

    Like the error, that score is divided by the training part's mean absolute change over a season.
    A series with a missing forecast has no MASE, so that no rival gains by failing.
    """
    actual = np.array([y.to_numpy() for y in data.test.values()])
    pasts = (y.to_numpy() for y in data.train.values())
    scales = np.array([losses.seasonal_change(past, data.period) for past in pasts])
    table = {"MASE": np.abs(actual - forecasts).mean(axis=1) / scales}
    if lower is not None and upper is not None:
        table["coverage"] = (losses.inside(actual, lower, upper) == 1).mean(axis=1)
        table["interval score"] = losses.winkler(actual, lower, upper, LEVEL).mean(axis=1) / scales
    return pd.DataFrame(table, list(data.train))
