"""The day-ahead test: forecast 24 hours at each midnight of the last three quarters of a series."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

import tsnotes
from tsnotes import datasets
from tsnotes.core.tables import Floats, Ints
from tsnotes.evaluation import block_bootstrap, losses, mad, mse
from tsnotes.predictor import SeasonalPredictor, TrackingPredictor
from tsnotes.predictor.seasonal.baselines import BASELINES
from tsnotes.predictor.seasonal.settings import Settings
from tsnotes.statistical import Prophet

DAY = 24
WEEK = 168
_SPANS = ("daily", "weekly")
RECORD, CHRONOS = (Path(__file__).with_name(name) for name in ("rivals.csv", "chronos.csv"))


def standardised() -> dict[str, Floats]:
    """The three series, less the mean of their first quarter and over its standard deviation."""
    three = {name: datasets.hourly(name).to_numpy() for name in ("electricity", "traffic", "solar")}
    return {k: (y - y[: len(y) // 4].mean()) / y[: len(y) // 4].std() for k, y in three.items()}


def midnights(y: Floats) -> Ints:
    """The first row of each day that is forecast."""
    return np.arange(len(y) // 4 // DAY * DAY, len(y) - DAY + 1, DAY)


def days(y: Floats, back: int = 0) -> Floats:
    """The values of those days, or the values so many hours before them."""
    return np.asarray(y[midnights(y)[:, None] + np.arange(DAY) - back])


def daily_errors(y: Floats, forecasts: Floats) -> Floats:
    """The mean squared error of each of those days."""
    return np.asarray(mse(days(y).T, np.transpose(forecasts)))


def error(y: Floats, forecasts: Floats) -> float:
    """The mean squared error of them all."""
    return float(mse(days(y).ravel(), np.ravel(forecasts)))


def online(model: Any, y: Floats, ask: str = "forecast") -> Floats:
    """What a predictor says of each day, having run through all the rows before it."""
    done = 0
    answers = []
    for start in midnights(y):
        model.run(y[done:start])
        answers.append(getattr(model, ask)(DAY))
        done = start
    return np.array(answers)


@threadpool_limits.wrap(1)  # threads that share such small sums mostly wait for each other
def ridge(y: Floats, weeks: int, penalties: Iterable[float], every: int = 1) -> Floats:
    """A ridge regression from the last weeks to the next day, less the last day's mean.

    It is fitted afresh `every` so many days, on all the hours so far. Each penalty has a layer.
    """
    lags = weeks * WEEK
    starts = midnights(y)
    windows = sliding_window_view(y, lags + DAY)
    windows = windows - windows[:, lags - DAY : lags].mean(axis=1, keepdims=True)
    sums = np.zeros((lags, lags + DAY))
    done = 0
    forecasts = []
    for group in np.split(starts, range(every, len(starts), every)):
        rows = windows[done : group[0] - lags - DAY + 1]
        sums = sums + rows[:, :lags].T @ rows
        done = done + len(rows)
        inputs = windows[group - lags, :lags]
        centres = (y[group - 1] - inputs[:, -1])[:, None]
        fits = (
            np.linalg.solve(sums[:, :lags] + p * np.eye(lags), sums[:, lags:]) for p in penalties
        )
        forecasts.append([centres + inputs @ weights for weights in fits])
    return np.concatenate(forecasts, axis=1)


def tuned_ridge(y: Floats) -> Floats:
    """`ridge`, with the weeks and the penalty that do best on the scored days."""
    penalties = (10, 100, 300, 1000, 3000)
    errors = [
        [error(y, layer) for layer in ridge(y, weeks, penalties, 28)] for weeks in (1, 2, 3, 4)
    ]
    row, column = divmod(int(np.argmin(errors)), len(penalties))
    return np.asarray(ridge(y, row + 1, [penalties[column]])[0])


def race(three: Mapping[str, Floats]) -> dict[str, pd.DataFrame]:
    """For each series, the mean squared error of each method (column) on each day."""
    daily = {}
    for name, y in three.items():
        forecasts = {
            "SeasonalPredictor": online(SeasonalPredictor(), y),
            "ridge, tuned": tuned_ridge(y),
            "plain ridge on the last week": ridge(y, 1, [10])[0],
            "same hour yesterday": days(y, DAY),
            "same hour last week": days(y, WEEK),
            "TrackingPredictor": online(TrackingPredictor(), y),
        }
        daily[name] = pd.DataFrame({k: daily_errors(y, f) for k, f in forecasts.items()})
    return daily


def with_rivals(daily: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The mean errors of `race`, and those that the benchmark recorded, with its seconds."""
    record = pd.read_csv(RECORD)
    table = pd.DataFrame({name: errors.mean() for name, errors in daily.items()})
    rivals = record.pivot_table("error", "model", "series", sort=False)
    table = pd.concat([table, rivals.drop("SeasonalPredictor")])
    table["seconds, all three"] = record.groupby("model")["seconds"].sum()
    return table.iloc[np.argsort(np.log(table[list(daily)]).sum(axis=1))].rename_axis(columns=None)


def with_chronos(daily: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The errors of `race`, with those that the benchmark recorded for Chronos-2."""
    record = pd.read_csv(CHRONOS)
    return {name: table.assign(**{"Chronos-2": record[name]}) for name, table in daily.items()}


def gains(daily: Mapping[str, pd.DataFrame], rival: str) -> pd.DataFrame:
    """The share of a rival's error that ours saves, with a 95% block-bootstrap interval."""
    rows = {}
    for name, errors in daily.items():
        pair = errors[["SeasonalPredictor", rival]].to_numpy().T
        gain = block_bootstrap(partial(_saving, pair), len(errors))
        rows[name] = gain.value, gain.low, gain.high
    return pd.DataFrame(rows, ["gain", "low", "high"], dtype=float).T


def _saving(pair: Floats, weights: Floats) -> Any:
    return 1 - pair[0] @ weights / (pair[1] @ weights)


def coverage(three: Mapping[str, Floats]) -> pd.DataFrame:
    """The share of values inside the 90% intervals, for each horizon."""
    shares = {}
    for name, y in three.items():
        _, lower, upper = online(SeasonalPredictor(), y, "forecast_interval").swapaxes(0, 1)
        shares[name] = (losses.inside(days(y), lower, upper) == 1).mean(axis=0)
    return pd.DataFrame(shares, pd.RangeIndex(1, DAY + 1, name="hours ahead"))


def spoiled(three: Mapping[str, Floats]) -> pd.DataFrame:
    """Our error on the true values, when a share of those that it is fed are missing or wild."""
    rows: dict[str, dict[str, float]] = {}
    for name, y in three.items():
        draws = np.random.default_rng(0).random(len(y))
        for title, fed, model in (
            ("clean data", y, SeasonalPredictor()),
            (
                "a tenth of the values missing",
                np.where(draws < 0.1, np.nan, y),
                SeasonalPredictor(),
            ),
            (
                "one value in 200 set to a million",
                np.where(draws < 0.005, 1e6, y),
                SeasonalPredictor(),
            ),
            ("a memory of ten days", y, SeasonalPredictor(memory=10)),
        ):
            rows.setdefault(title, {})[name] = error(y, online(model, fed))
    return pd.DataFrame(rows).T


class _Without(SeasonalPredictor):
    """The predictor, with the inputs from some of its baselines withheld."""

    used: tuple[float, ...]

    def _settings(self) -> Settings:
        return super()._settings()._replace(used=self.used)


def baselines(three: Mapping[str, Floats]) -> pd.DataFrame:
    """How much the error grows without each baseline, each pair of averages, and all six."""
    groups = {name: [name] for name in BASELINES}
    groups |= {f"both {k} averages": [f"{s} {k} average" for s in ("fast", "slow")] for k in _SPANS}
    rows: dict[str, dict[str, float]] = {}
    for title, withheld in {"none": [], **groups, "all six": list(BASELINES)}.items():
        rows[title] = {}
        for name, y in three.items():
            model = _Without()
            model.used = tuple(float(baseline not in withheld) for baseline in BASELINES)
            rows[title][name] = error(y, online(model, y))
    table = pd.DataFrame(rows).T.rename_axis("without")
    return table.drop("none") / table.loc["none"] - 1


def half_hourly(demand: pd.Series, count: int = 14) -> pd.Series:
    """The mean absolute error of forecasts of each of the last days, from all the rows before."""
    errors = []
    for start in len(demand) - 48 * np.arange(1, count + 1):
        past = demand.iloc[:start]
        actual = demand.to_numpy()[start : start + 48]
        forecasts = {
            "tsnotes.forecast": tsnotes.forecast(past, 48)["forecast"],
            "last week's values": past.iloc[-336:-288],
            "Prophet": Prophet().fit(past).forecast(48),
        }
        errors.append({k: mad(actual, f) for k, f in forecasts.items()})
    return pd.DataFrame(errors).mean()
