"""The day-ahead test: forecast 24 hours at each midnight of the last three quarters of a series."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

import tsnotes
from tsnotes import datasets
from tsnotes.core.tables import Floats, Ints
from tsnotes.evaluation import block_bootstrap
from tsnotes.predictor import SeasonalPredictor, TrackingPredictor
from tsnotes.statistical import Prophet

DAY, WEEK = 24, 168
RECORD = Path(__file__).with_name("rivals.csv")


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


def online(model: Any, y: Floats, ask: str = "forecast") -> Floats:
    """What a predictor says of each day, having run through all the rows before it."""
    done, found = 0, []
    for start in midnights(y):
        model.run(y[done:start])
        found.append(getattr(model, ask)(DAY))
        done = start
    return np.array(found)


def plain_ridge(y: Floats, penalty: float = 10.0) -> Floats:
    """One ridge regression from the last week to the next day, less the last day's mean."""
    windows = sliding_window_view(y, WEEK + DAY)
    centres = windows[:, WEEK - DAY : WEEK].mean(axis=1)
    sums, done, found = np.zeros((WEEK, WEEK + DAY)), 0, []
    for start in midnights(y):
        rows = windows[done : start - WEEK - DAY + 1] - centres[done : start - WEEK - DAY + 1, None]
        sums, done = sums + rows[:, :WEEK].T @ rows, done + len(rows)
        centre = y[start - DAY : start].mean()
        gains = np.linalg.solve(
            sums[:, :WEEK] + penalty * np.eye(WEEK), y[start - WEEK : start] - centre
        )
        found.append(centre + gains @ sums[:, WEEK:])
    return np.array(found)


def race(three: Mapping[str, Floats]) -> dict[str, pd.DataFrame]:
    """For each series, the mean squared error of each method (column) on each day."""
    found = {}
    for name, y in three.items():
        forecasts = {
            "SeasonalPredictor": online(SeasonalPredictor(), y),
            "plain ridge on the last week": plain_ridge(y),
            "same hour yesterday": days(y, DAY),
            "same hour last week": days(y, WEEK),
            "TrackingPredictor": online(TrackingPredictor(), y),
        }
        found[name] = pd.DataFrame(
            {k: ((f - days(y)) ** 2).mean(axis=1) for k, f in forecasts.items()}
        )
    return found


def with_rivals(daily: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The mean errors of `race`, and those that the benchmark recorded, with its seconds."""
    record = pd.read_csv(RECORD)
    table = pd.DataFrame({name: errors.mean() for name, errors in daily.items()})
    rivals = record.pivot_table("error", "model", "series", sort=False)
    table = pd.concat([table, rivals.drop("SeasonalPredictor")])
    table["seconds, all three"] = record.groupby("model")["seconds"].sum()
    return table.iloc[np.argsort(np.log(table[list(daily)]).sum(axis=1))].rename_axis(columns=None)


def gains(daily: Mapping[str, pd.DataFrame], rival: str) -> pd.DataFrame:
    """The share of a rival's error that ours saves, with a 95% block-bootstrap interval."""
    rows = {}
    for name, errors in daily.items():
        pair = errors[["SeasonalPredictor", rival]].to_numpy().T
        found = block_bootstrap(partial(_saving, pair), len(errors))
        rows[name] = found.value, found.low, found.high
    return pd.DataFrame(rows, ["gain", "low", "high"], dtype=float).T


def _saving(pair: Floats, weights: Floats) -> Any:
    return 1 - pair[0] @ weights / (pair[1] @ weights)


def coverage(three: Mapping[str, Floats]) -> pd.DataFrame:
    """The share of values inside the 90% intervals, for each horizon."""
    shares = {}
    for name, y in three.items():
        _, lower, upper = online(SeasonalPredictor(), y, "forecast_interval").swapaxes(0, 1)
        shares[name] = ((lower <= days(y)) & (days(y) <= upper)).mean(axis=0)
    return pd.DataFrame(shares, pd.RangeIndex(1, DAY + 1, name="hours ahead"))


def spoiled(three: Mapping[str, Floats]) -> pd.DataFrame:
    """Our error on the true values, when a share of those that it is fed are missing or wild."""
    rows: dict[str, dict[str, float]] = {}
    for name, y in three.items():
        draws = np.random.default_rng(0).random(len(y))
        for title, fed, model in (
            ("as it is", y, SeasonalPredictor()),
            ("a tenth missing", np.where(draws < 0.1, np.nan, y), SeasonalPredictor()),
            ("one in 200 a million", np.where(draws < 0.005, 1e6, y), SeasonalPredictor()),
            ("a memory of ten days", y, SeasonalPredictor(memory=10)),
        ):
            rows.setdefault(title, {})[name] = float(((online(model, fed) - days(y)) ** 2).mean())
    return pd.DataFrame(rows).T


def half_hourly(demand: pd.Series, count: int = 14) -> pd.Series:
    """The mean absolute error of forecasts of each of the last days, from all the rows before."""
    errors = []
    for start in len(demand) - 48 * np.arange(1, count + 1):
        past, actual = demand.iloc[:start], demand.to_numpy()[start : start + 48]
        forecasts = {
            "tsnotes.forecast": tsnotes.forecast(past, 48)["forecast"],
            "last week's values": past.iloc[-336:-288],
            "Prophet": Prophet().fit(past).forecast(48),
        }
        errors.append({k: np.abs(f.to_numpy() - actual).mean() for k, f in forecasts.items()})
    return pd.DataFrame(errors).mean()
