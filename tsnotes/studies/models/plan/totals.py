"""The test of `AutoForecaster.totals`, beside summing and forecasting a total directly."""

from pathlib import Path

import numpy as np
import pandas as pd

from tsnotes.evaluation import rmse, wape
from tsnotes.forecasting import AutoForecaster
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.studies.models.field_test.tasks import Round, Task

WAYS = ["ours", "summed", "direct"]


def recorded(name: str) -> pd.DataFrame:
    """A table that ``make bench`` wrote: "totals" or "trips"."""
    return pd.read_csv(Path(__file__).with_name(f"{name}.csv"), index_col=0)


def scores(task: Task, over: int) -> pd.Series:
    """Of lead-time totals: the share under their 90% quantile, and each way's error.

    The grand total's error is absolute, as a share of sales. That of single series is the root of
    the mean square, each in its own past deviations, since they are expected values.
    """
    rounds = [_round(task, cut, over) for cut in task.rounds()]
    series, whole = (pd.concat(parts, ignore_index=True) for parts in zip(*rounds, strict=True))
    measures = {"covered": (series["actual"] <= series["q0.9"]).mean()}
    measures["grand total, covered"] = (whole["actual"] <= whole["q0.9"]).mean()
    for way in WAYS:
        measures[f"grand total, {way}"] = wape(whole["actual"], whole[way]) / 100
    scaled = series[["actual", *WAYS]].div(series["size"], axis=0)
    for way in WAYS:
        measures[f"each series, {way}"] = rmse(scaled["actual"], scaled[way])
    return pd.Series(measures)


def _round(task: Task, cut: Round, over: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The whole blocks of each series, and of their grand total."""
    model = AutoForecaster(task.steps, holidays=task.holidays).fit(cut.past, task.inputs)
    plan = Plan(model._fitted(), cut.future if task.inputs else None)
    blocks = task.steps // over
    names = plan.model.names()
    bands = Bands(0.9, [0.9])
    rows = task.table.loc[cut.past.index.append(cut.future.index)]
    wide = {
        c: rows.pivot(index="ds", columns="unique_id", values=c)[names] for c in rows.columns[2:]
    }
    seen = len(wide["y"]) - task.steps

    def in_blocks(table: pd.DataFrame) -> pd.DataFrame:
        """Sums whose blocks meet at the cut-off, under the first date of each."""
        kept = table.iloc[seen % over : seen + blocks * over]
        return kept.groupby(np.arange(len(kept)) // over).sum().set_axis(kept.index[::over])

    sums = {name: in_blocks(table) for name, table in wide.items()}
    actual = sums["y"][-blocks:]
    summed = plan.outlook.layers(bands.levels)[0][:, : blocks * over]
    series = plan.totals(None, over, bands).groupby(level=0).head(blocks)
    series = series.assign(
        actual=actual.T.to_numpy().ravel(),
        summed=summed.reshape(-1, over).sum(axis=1),
        direct=_direct(task, {k: v.stack().swaplevel() for k, v in sums.items()}, blocks)
        .reindex(names, level=0)
        .to_numpy(),
        size=wide["y"][:seen].std().replace(0, np.nan).to_numpy().repeat(blocks) * over**0.5,
    )
    shares = wide["y"][:seen].mean() / wide["y"][:seen].mean().sum()
    total = {k: v.sum(axis=1) if k == "y" else v @ shares for k, v in wide.items()}
    direct = _direct(task, total, task.steps).to_numpy()[: blocks * over]
    whole = plan.totals([], over, bands)[:blocks].assign(
        actual=actual.sum(axis=1).to_numpy(),
        summed=summed.sum(axis=0).reshape(-1, over).sum(axis=1),
        direct=direct.reshape(-1, over).sum(axis=1),
    )
    return series.rename(columns={"forecast": "ours"}), whole.rename(columns={"forecast": "ours"})


def _direct(task: Task, columns: dict[str, pd.Series], steps: int) -> pd.Series:
    """Our unreconciled forecast of these sums' last rows, from their own past and summed inputs."""
    table = pd.DataFrame(columns)
    times = table.index.get_level_values(-1)
    table.loc[times >= times.unique().sort_values()[-steps], "y"] = np.nan
    model = AutoForecaster(steps, holidays=task.holidays).fit(table, task.inputs)._fitted()
    return pd.Series(Plan(model).outlook.layers(np.array([0.5]))[0].ravel(), model.index())
