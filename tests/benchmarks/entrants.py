"""The entrants of the forecasting tasks. Each is given the task's inputs and holidays.

Run as a module, in an environment that has what it needs, it scores some of them on pickled tasks.
"""

import json
import logging
import sys
import time
from datetime import timedelta
from functools import cache, partial
from importlib.metadata import version
from itertools import product

import holidays
import numpy as np
import pandas as pd
from scipy import special

from tests.benchmarks import rivals
from tsnotes.evaluation.losses import seasonal_change
from tsnotes.studies.models.field_test.tasks import LEVELS, ours, scores, usual_value

CHRONOS = "amazon/chronos-2"


def series(task, one):
    """Each series' past values; and the times and inputs of its past and future rows."""
    both = pd.concat([one.past, one.future])
    daily = task.season in (7, 24)
    if task.holidays:
        days = pd.DatetimeIndex(list(holidays_of(task, both)))
        starts, span = both["ds"].dt.normalize(), pd.Timedelta(days=1 if daily else 7)
        both["holiday"] = 1.0 * (days.searchsorted(starts + span) > days.searchsorted(starts))
    for _, rows in both.groupby("unique_id", sort=False):
        known = rows.drop(columns=["unique_id", "y"]).set_index("ds")
        yield rows["y"].to_numpy()[: -task.steps], known


def holidays_of(task, table):
    years = range(table["ds"].min().year, table["ds"].max().year + 2)
    return dict(sorted(holidays.country_holidays(task.holidays, years=years).items()))


@cache
def pipeline():
    from chronos import BaseChronosPipeline

    return BaseChronosPipeline.from_pretrained(CHRONOS, device_map="cpu")


def named_days(task, one, times):
    """The holiday that each time is on, or is a day before or after."""
    named = holidays_of(task, pd.concat(one))
    days = {d + timedelta(k): f"{name} {k:+}" for k in (-1, 1, 0) for d, name in named.items()}
    return np.array([days.get(day, "none") for day in times.date])


def chronos(task, one, everything=False):
    """It sees 2,048 rows; or 4,096 of a lone series, far ahead. Only days get the holiday flag.

    With `everything` it sees the 8,192 rows that it can take, and each holiday by name.
    """
    flagged = task if task.season in (7, 24) else task._replace(holidays=None)
    parts, steps = list(series(flagged, one)), task.steps
    rows, asked = 8192 if everything else 4096 if len(parts) == 1 and steps > 24 else 2048, []
    for y, known in parts:
        columns = {name: known[name].to_numpy().copy() for name in known}
        if everything and flagged.holidays:
            columns["which"] = named_days(task, one, known.index)
        past = {name: x[:-steps][-rows:] for name, x in columns.items()}
        future = {name: x[-steps:] for name, x in columns.items()}
        asked.append(
            {"target": y[-rows:].copy(), "past_covariates": past, "future_covariates": future}
        )
    found = pipeline().predict_quantiles(asked, steps, LEVELS.tolist())[0]
    return np.vstack([part[0].numpy() for part in found])


def prophet(task, one, mode):
    """With named holidays and the days beside them, and a daily shape for each kind of day."""
    from prophet import Prophet

    for name in ("cmdstanpy", "prophet"):
        logging.getLogger(name).disabled = True
    found, named = [], None
    if task.holidays and task.season in (7, 24):
        named = pd.Series(holidays_of(task, pd.concat(one)))
        named = named.rename_axis("ds").reset_index(name="holiday")
        named = named.assign(lower_window=-1, upper_window=1)
    for y, known in series(task, one):
        table = known.drop(columns=["holiday"] if named is not None else []).reset_index()
        inputs = list(table.columns[1:])
        table = table.assign(y=pd.Series(y), free=table["ds"].dt.day_of_week > 4)
        table["working"] = ~table["free"]
        past = table[: -task.steps][-2688:]  # 16 weeks of hours, or seven years of days
        years = (past["ds"].iloc[-1] - past["ds"].iloc[0]).days / 365
        waves = 10 if len(past) > 20 * years else max(task.season // 2, 2)
        model = Prophet(
            yearly_seasonality=waves if years > 1.3 else False,
            daily_seasonality=False,
            seasonality_mode=mode,
            holidays=named,
            uncertainty_samples=200,
        )
        for kind in ("free", "working") if task.season == 24 else ():
            model.add_seasonality(kind, 1, 10, condition_name=kind)
        for name in inputs:
            model.add_regressor(name)
        np.random.seed(0)  # noqa: NPY002, as Prophet draws from the global generator
        model.fit(past, algorithm="LBFGS", iter=1000)
        paths = model.predictive_samples(table[-task.steps :])["yhat"]
        found.append(np.maximum(np.quantile(paths, LEVELS, axis=1).T, min(np.nanmin(y), 0)))
    return np.vstack(found)


def trees(task, one, most=20_000):
    """scikit-learn's boosted trees, on the lags, calendar and inputs of all the series together.

    The quantiles are those of its errors on the last fifth of the rows, when fitted to the rest.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor

    parts, rng = list(series(task, one)), np.random.default_rng(0)
    ahead, train, test, ages = np.arange(task.steps), [], [], []
    for y, known in parts:
        origins = rng.integers(max(len(y) // 10, 4), len(y), most // len(parts))
        rows = origins + rng.integers(task.steps, size=len(origins))
        origins, rows = origins[rows < len(y)], rows[rows < len(y)]
        train.append(_lagged(task, y, known, origins, rows))
        test.append(_lagged(task, y, known, np.full(task.steps, len(y)), len(y) + ahead))
        ages.append(rows / len(y))
    x, target, *_ = map(np.concatenate, zip(*train, strict=True))
    coming, _, level, scale = map(np.concatenate, zip(*test, strict=True))
    usable, late = np.isfinite(target), np.concatenate(ages) > 0.8
    x, coming = (np.nan_to_num(part) for part in (x, coming))
    model = HistGradientBoostingRegressor(
        "absolute_error", max_iter=150, early_stopping=False, random_state=0
    )
    model.fit(x[usable & ~late], target[usable & ~late])
    errors = target[usable & late] - model.predict(x[usable & late])
    centre = model.fit(x[usable], target[usable]).predict(coming)
    offsets = np.quantile(errors, LEVELS) - np.median(errors)
    found = level[:, None] + scale[:, None] * (centre[:, None] + offsets)
    return np.maximum(found, min(one.past["y"].min(), 0))


def _lagged(task, y, known, origins, rows):
    """The features and target of each sample, and the level and scale that they are measured in."""
    periods = {24: (24, 168, 8736), 7: (7, 364), 1: (1, 52)}.get(task.season, (task.season,))
    values, times = pd.Series(y).ffill(), known.index[rows]
    means = [values.rolling(n * max(task.season, 4), 1).mean().to_numpy() for n in (4, 1, 12)]
    scale = seasonal_change(y, task.season) or 1.0
    level, values = means[0][origins - 1], values.to_numpy()
    lags = [origins - k for k in range(1, 8)]
    lags += [rows - p * ((rows - origins) // p + k) for p in periods for k in (1, 2, 3)]
    past = [np.where(at >= 0, values[np.maximum(at, 0)], level) for at in lags]
    past += [mean[origins - 1] for mean in means[1:]]
    inputs = known.to_numpy()
    columns = [(np.array(past).T - level[:, None]) / scale, level / scale, rows - origins]
    columns += [times.hour, times.day_of_week, times.day_of_year, inputs[rows]]
    columns += [inputs[rows] - inputs[np.maximum(at, 0)] for at in (lags[7], lags[10 % len(lags)])]
    target = (np.append(y, np.full(task.steps, np.nan))[rows] - level) / scale
    return np.column_stack(columns), target, level, np.full(len(rows), scale)


def statsforecast(task, one, model):
    """In its own environment. The quantiles are normal, through its 80% interval."""
    asked = []
    for y, known in series(task, one):
        x, rows = known.to_numpy(), 1344 if task.season == 24 else 1461
        if task.season == 7:  # the year, as waves
            angles = 2 * np.pi * np.outer(known.index.day_of_year / 365.25, np.arange(1, 7))
            x = np.column_stack([x, np.sin(angles), np.cos(angles)])
        y = pd.Series(y).interpolate(limit_direction="both").to_numpy()[-rows:]
        x = x[-len(y) - task.steps :]
        asked.append({"y": y.tolist(), "x": x[:, np.ptp(x[: len(y)], axis=0) > 0].tolist()})
    periods = [24, 168] if task.season == 24 else [task.season]
    question = {"model": model, "series": asked, "periods": periods, "steps": task.steps}
    answer = rivals.ask("statsforecast", "with_inputs", question)
    OWN_CLOCK.append(answer["seconds"])
    mean, upper = np.hstack(answer["bands"])[..., None]
    found = mean + (upper - mean) * special.ndtri(LEVELS) / special.ndtri(0.9)
    return np.maximum(found, min(one.past["y"].min(), 0))


OWN_CLOCK = []  # the seconds of an entrant that is started afresh for each round
ENTRANTS = {
    "tsnotes": ours,
    "tsnotes with Chronos-2": partial(ours, pretrained=CHRONOS),
    "Chronos-2": chronos,
    "Chronos-2, given all": partial(chronos, everything=True),
    "usual value": usual_value,
    "boosted trees": trees,
    "Prophet: additive": partial(prophet, mode="additive"),
    "Prophet: multiplicative": partial(prophet, mode="multiplicative"),
    "statsforecast: ETS": partial(statsforecast, model="ETS"),
    "statsforecast: ARIMA with inputs": partial(statsforecast, model="ARIMA"),
}


def timed(task, entrant):
    """The entrant's scores, and the seconds that it took, without the scoring."""

    def call(task, one):
        start = time.perf_counter()
        found = entrant(task, one)
        seconds.append(OWN_CLOCK.pop() if OWN_CLOCK else time.perf_counter() - start)
        return found

    seconds = []
    return scores(task, call).round(4).to_dict() | {"seconds": round(sum(seconds), 2)}


def about(model):
    if model.startswith("statsforecast"):
        return (rivals.HERE / "statsforecast.txt").read_text().strip().replace("==", " ")
    others = {"Chronos-2": "chronos-forecasting", "Prophet": "prophet", "trees": "scikit-learn"}
    name = next((others[word] for word in others if word in model), "tsnotes")
    return f"{name} {version(name)}"


if __name__ == "__main__":
    tasks, models = pd.read_pickle(sys.argv[1]), sys.argv[2:]
    first = next(iter(tasks.values()))
    for model in models:  # anything that is done once is not timed
        ENTRANTS[model](first, next(first.rounds()))
    for (name, task), model in product(tasks.items(), models):  # in turns, so that times compare
        row = {"task": name, "model": model} | timed(task, ENTRANTS[model])
        print(json.dumps(row | {"version": about(model)}), flush=True)
