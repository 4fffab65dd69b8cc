"""What ``make bench`` recorded on the forecasting tasks, as the page's tables."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

REFERENCE = "Chronos-2"
_ORDER = [
    "tsnotes",
    "tsnotes with Chronos-2",
    REFERENCE,
    "boosted trees",
    "Prophet",
    "statsforecast",
    "usual value",
]


def results(live: Mapping[str, pd.Series] | None = None) -> pd.DataFrame:
    """The scores by part, model and task. Those of ours that are `live` replace the recorded ones.

    Of a rival's variants, the best on each task stands for it, with the benefit of hindsight.
    """
    table = pd.read_csv(Path(__file__).with_name("tasks.csv"))
    for task, scores in (live or {}).items():
        ours = (table["task"] == task) & (table["model"] == "tsnotes")
        table.loc[ours, scores.index] = scores.to_numpy()
    table["model"] = table["model"].str.partition(":")[0]
    best = table.groupby(["part", "model", "task"], sort=False)["MASE"].idxmin()
    return table.loc[best].set_index(["part", "model", "task"])


def ratios(table: pd.DataFrame, measure: str = "MASE", to: str = REFERENCE) -> pd.DataFrame:
    """Each model's score (a column) over that of another, by part and task."""
    scores = table[measure].unstack("model", sort=False)[_ORDER]
    return scores.div(scores[to], axis=0)


def mean_ratio(each: pd.Series) -> tuple[float, float, float]:
    """The geometric mean, and Student's 95% interval for it, with the tasks as the sample."""
    logs = np.log(each)
    margin = stats.t.ppf(0.975, len(logs) - 1) * logs.sem()
    mean, low, high = np.exp(logs.mean() + np.array([0, -margin, margin]))
    return mean, low, high


def league(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each part and model: its errors and time beside Chronos-2's, and its coverage."""
    errors = ratios(table)
    losses = ratios(table, "quantile loss")
    rows = {}
    for part in ("sealed", "tuning"):
        own = table.loc[part]
        for model in _ORDER:
            mean, low, high = mean_ratio(errors.loc[part, model])
            rows[part, model] = {
                "MASE": mean,
                "95% interval": "reference" if model == REFERENCE else f"{low:.2f} to {high:.2f}",
                "quantile loss": mean_ratio(losses.loc[part, model])[0],
                "inside": own.loc[model, "inside"].mean(),
                "time": own.loc[model, "seconds"].sum() / own.loc[REFERENCE, "seconds"].sum(),
            }
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["tasks", "model"]))


def ingredients() -> pd.DataFrame:
    """How much more each lesser version erred than the whole, by version and tuning task."""
    table = pd.read_csv(Path(__file__).with_name("ingredients.csv"), index_col="task")
    return table.drop(columns="machine").T


def events() -> pd.DataFrame:
    """The growth of the loss with each kind of planted event, as a geometric mean over tasks."""
    table = pd.read_csv(Path(__file__).with_name("events.csv"), index_col=["events", "model"])
    logs = np.log(table.drop(columns=["task", "machine"]))
    return np.exp(logs.groupby(["events", "model"], sort=False).mean()).sort_index(
        level="events", sort_remaining=False
    )
