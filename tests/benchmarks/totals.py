"""`AutoForecaster.totals` on the four tuning tasks that are tables of sales; and on sealed trips.

All but the gift shop need CLONES, as in the `tasks` suite.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import rivals, tasks
from tests.benchmarks.measure import update
from tsnotes import AutoForecaster
from tsnotes.evaluation import mase
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.studies.models.plan import totals

PEERS = []
HOME = Path(totals.__file__).parent
#: The rows of a lead time; and cut-offs, with the rows between them. The tasks' own are too few.
CUTS = {
    "gift_shop": (4, 5, 6),
    "carparts": (3, 3, 6),
    "hospital": (3, 3, 12),
    "orange_juice": (4, 5, 8),
}
KEYS = ["state", "region", "purpose"]
LEVELS = {
    "all": [],
    "state": ["state"],
    "purpose": ["purpose"],
    "region": ["state", "region"],
    "state and purpose": ["state", "purpose"],
    "each series": KEYS,
}
results, hierarchy = [], []


def rows():
    parts = tasks.parts()
    for name in (name for name in CUTS if name in parts["tuning"]):
        over, cutoffs, spacing = CUTS[name]
        task = parts["tuning"][name]._replace(cutoffs=cutoffs, spacing=spacing)
        with warnings.catch_warnings(action="ignore"):  # of prices beyond their past
            results.append({"task": name, **(found := totals.scores(task, over).round(4))})
        title = f"Demand under its 90% quantile, {name.replace('_', ' ')}"
        yield tasks.per_cent(title, 100 * found["covered"], "lead times", at_least=86, at_most=94)
    table = pd.DataFrame(results).set_index("task")
    for what in ("grand total", "each series"):
        for way, title in (("summed", "a plain sum's"), ("direct", "a direct forecast's")):
            ratio = np.exp(np.log(table[f"{what}, ours"] / table[f"{what}, {way}"]).mean())
            yield tasks.per_cent(f"Error of {what}", 100 * ratio, title, at_most=100)
    if "sealed" in parts:
        hierarchy.extend(trips(parts["sealed"]["trips"]))


def trips(task):
    """The mean MASE at each level: ours, and that of AutoETS, summed and reconciled by MinT."""
    table = task.table["unique_id"].str.split("/", expand=True).set_axis(KEYS, axis=1)
    wide = task.table.join(table).pivot(index="ds", columns=KEYS, values="y")
    plan = Plan(AutoForecaster(task.steps).fit(wide[: -task.steps])._fitted())
    groups = [
        (level, wide.columns.isin(part.index))
        for level, by in LEVELS.items()
        for _, part in wide.T.groupby(by or np.zeros(wide.shape[1]))
    ]
    levels, matrix = (
        pd.Series([level for level, _ in groups]),
        np.array([g for _, g in groups], float),
    )
    bottom = matrix[-wide.shape[1] :].argmax(axis=1)  # MinT wants the last rows to be the identity
    matrix, values = matrix[:, bottom], wide.to_numpy().T[bottom]
    past, actual = np.hsplit(matrix @ values, [-task.steps])
    question = {
        "matrix": matrix.tolist(),
        "series": past.tolist(),
        "steps": task.steps,
        "period": 4,
    }
    answer = rivals.ask("hierarchicalforecast", "reconciled", question)
    forecasts = {
        "tsnotes": matrix @ plan.mean[bottom],
        "tsnotes, summed": matrix @ plan.outlook.layers(Bands().levels)[0][bottom],
        **answer["forecasts"],
    }
    for model, forecast in forecasts.items():
        errors = pd.Series(mase(actual.T, np.transpose(forecast), past.T, period=4))
        version = "" if "tsnotes" in model else answer["version"]
        yield {
            "model": model,
            **errors.groupby(levels, sort=False).mean().round(4),
            "version": version,
        }


def record():
    update(HOME / "totals.csv", results, ["task"])
    if hierarchy:
        update(HOME / "trips.csv", hierarchy, ["model"])
