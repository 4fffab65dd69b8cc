"""The fair test of `tsnotes.forecast` on a user's table: a backtest against the naive forecast."""

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.evaluation import Scorecard
from tsnotes.evaluation.baselines import seasonal_naive
from tsnotes.forecasting import intervals
from tsnotes.forecasting.api import Task
from tsnotes.forecasting.cleaning import filled

_WANTED, _MOST_ROUNDS = 200, 8  # forecasts; and a limit on the work
_FORMATS = {"our error": ".3g", "naive error": ".3g", "ratio": ".2f", "inside interval": ".0%"}


def against_naive(task: Task, level: float, n_jobs: int = 1) -> Scorecard:
    """Forecast the last stretches of each series again, intervals and all, without seeing them.

    The table has a row for each series that is long enough, with the mean absolute errors.
    """
    sums = np.zeros((len(task.series), 4))
    for group, rows in task.groups.items():
        values, period = task.values(group), group.period * (7 if group.adaptive else 1)
        rounds = min(_WANTED // len(rows) + 1, _MOST_ROUNDS)
        for trial in intervals.trials(values, task.steps * np.arange(1, rounds + 1), task.steps):
            (found, lower, upper), _ = group.predict(trial.pasts, task.steps, level, n_jobs)
            actual = trial.actual
            naive = [seasonal_naive(filled(y, period), period, task.steps) for y in trial.pasts]
            slack = 1e-9 * np.abs(actual)  # so that an exact forecast is not failed for rounding
            misses = np.maximum(np.abs(actual - [found, naive]) - slack, 0)
            parts = (
                ~np.isnan(actual),
                *misses,
                (lower - slack <= actual) & (actual <= upper + slack),
            )
            sums[np.array(rows)[trial.rows]] += np.nansum(parts, axis=2).T
    names = pd.Index([one.name for one in task.series], name="series", tupleize_cols=False)
    columns = ["values tested", "our error", "naive error", "inside interval"]
    table = pd.DataFrame(sums, names, columns)[sums[:, 0] > 0].astype({"values tested": int})
    table[columns[1:]] = table[columns[1:]].div(table["values tested"], axis=0)
    table.insert(3, "ratio", table["our error"] / table["naive error"])
    return Scorecard(table, _verdict(table, len(names), level), pd.DataFrame(), _FORMATS)


def _verdict(table: pd.DataFrame, count: int, level: float) -> str:
    if table.empty:
        return "The data is too short for a backtest, so these forecasts are untested."
    ours, naive, tested = table["our error"], table["naive error"], table["values tested"]
    exact = (ours == 0) & (naive == 0) & (count > 1)
    lost = table[(ours >= naive) & ~exact].sort_values("ratio", ascending=False)
    if count == 1:
        outcome = "did not beat" if len(lost) else "beat"
        text = f"In the backtest we {outcome} the seasonal naive forecast"
        text += f", with {table['ratio'].iloc[0]:.2f} times its error." if naive.all() else "."
    else:
        text = (
            f"In the backtest we beat the seasonal naive forecast on {(ours < naive).sum():,} "
            f"of {(~exact).sum():,} series."
        )
        if exact.any():
            text += f" Both were exact on {exact.sum():,} more."
        if len(lost):
            text += f" We did not beat it on {listing(list(lost.index))}."
        if count > len(table):
            text += f" {count - len(table):,} more had too few values to test."
    held = np.average(table["inside interval"], weights=tested)
    return (
        f"{text} The {100 * level:g}% intervals held {held:.0%} of {tested.sum():,} values. "
        "A backtest is short, so a ratio near 1 may be luck either way."
    )
