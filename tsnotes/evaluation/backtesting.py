"""Rolling-origin backtests of many forecasters on many series."""

import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import TextTable
from tsnotes.core.forecaster import Forecaster, require_same_rows
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Data, Floats, Ints, as_series, as_table
from tsnotes.evaluation import replay

_COLUMNS = [
    "series",
    "model",
    "horizon",
    "origin",
    "target",
    "actual",
    "forecast",
    "lower",
    "upper",
]


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """The result of `backtest`. It prints as its table and any problems.

    Attributes
    ----------
    forecasts : DataFrame
        One row for each series, model, horizon and ``origin`` (the last label that the model saw):
        the label of the ``target``, its ``actual`` value, the ``forecast``, and its interval.
    seconds : Series
        The mean time of one fit.
    failures, notes : Series
        The error of each model that failed, which then has no forecasts of that series; and the
        first warning of each that gave one.
    """

    forecasts: pd.DataFrame
    seconds: pd.Series
    failures: pd.Series
    notes: pd.Series

    @property
    def table(self) -> pd.DataFrame:
        """The ``rmse``, ``mad`` and intervals' ``coverage``, by series, horizon and model."""
        rows = self.forecasts.fillna({"lower": np.inf, "upper": np.inf})  # no interval is a miss
        return replay.scores(rows, ["series", "horizon"])[["rmse", "mad", "coverage"]]

    def _problems(self) -> list[str]:
        return [
            f"{model} {what} on {name}: {text}"
            for what, texts in (("failed", self.failures), ("warned", self.notes))
            for (name, model), text in texts.items()
        ]

    def __repr__(self) -> str:
        table = [repr(TextTable(self.table))] if len(self.forecasts) else []
        return "\n".join(table + self._problems())

    def _repr_html_(self) -> str:
        return TextTable(self.table, note=" ".join(self._problems()))._repr_html_()


class _Course(NamedTuple):
    """One series that every model runs through: its `inputs`, its `cuts`, and what those hide."""

    series: pd.Series
    inputs: pd.DataFrame | None
    cuts: Ints
    hidden: pd.DataFrame


class _Run(NamedTuple):
    """One model on one course: its forecasts and bounds as three `layers`, unless it failed."""

    layers: Floats | None = None
    seconds: float = np.nan
    failure: str | None = None
    note: str | None = None


def backtest(
    models: Forecaster | Iterable[Forecaster] | Mapping[str, Forecaster],
    data: Data | Mapping[Any, Data],
    horizons: int | Iterable[int] = 1,
    *,
    exog: Data | None = None,
    split: float = 0.5,
    origins: int = 200,
    fits: int = 4,
    level: float = 0.95,
    n_jobs: int = 1,
    progress: bool = False,
) -> Backtest:
    """Forecast from many points of the past, each time from the data up to that point only.

    Parameters
    ----------
    models : forecaster, or a list or dict of them
        They are copied, not changed. One that fails is reported, and the rest go on.
        `AutoForecaster` and `SeasonalPredictor` may enter too, at any horizon. They ignore `fits`:
        the first is fitted at every origin, so give it few, and the second learns as it goes.
    data : Series, DataFrame or dict
        One series, or one for each column or entry. A series may start late or end early.
    horizons : int or list of int
        The steps ahead to score.
    exog : Series or DataFrame, optional
        Outside inputs, for the models that take them. Beyond a model's delay it is given their
        true later values, as if they were planned.
    split : float
        The share of each series before the first origin.
    origins : int
        The most origins to use. If there is room for more, they are evenly spaced.
    fits : int
        How many times the parameters are estimated, at evenly spaced origins. In between, a model
        sees the new data but keeps its parameters.
    level : float
        Of the prediction intervals.
    n_jobs : int
        Number of workers; -1 means one a core.
    progress : bool
        Show a progress bar.

    Examples
    --------
    >>> from tsnotes.evaluation import Drift, Naive
    >>> backtest([Naive(), Drift()], np.arange(20), horizons=3).table["rmse"].tolist()
    [3.0, 0.0]
    """
    models = by_name(models)
    steps = _steps(horizons)
    columns = _series_by_name(data)
    split = checks.fraction("split", split)
    level = checks.fraction("level", level)
    origins = checks.integer("origins", origins)
    fits = checks.integer("fits", fits)

    courses = {
        name: _course(f"Series {name}", columns[name], exog, steps, split, origins)
        for name in columns
    }
    entries = {
        (name, label): (model, course)
        for name, course in courses.items()
        for label, model in models.items()
    }
    run = partial(_run, steps=steps, fits=fits, level=level)
    runs = parallel_map(run, entries.values(), n_jobs, "models" if progress else None)
    return _gathered(dict(zip(entries, runs, strict=True)), courses)


def by_name(models: Any) -> dict[str, Forecaster]:
    """Forecasters by name. Those that come without one are called by their ``repr``."""
    if not isinstance(models, Mapping):
        listed = models if isinstance(models, Iterable) else [models]
        models = {repr(model): model for model in listed}
    if not models or not all(map(_can_enter, models.values())):
        raise ValueError(
            "models must hold one or more forecasters, such as Naive(), AR(2) or FuzzyAR(TSK())."
        )
    return dict(models)


def _can_enter(model: Any) -> bool:
    return isinstance(model, Forecaster) or hasattr(model, "_replay")


def aligned(exog: Data, series: Data) -> pd.DataFrame:
    """The outside inputs, checked against one series and labelled like it."""
    table = as_table(exog, "exog")
    target = as_table(series)
    require_same_rows(table, target, "data")
    return table.frame().set_axis(target.index)


def _steps(horizons: Any) -> Ints:
    """The horizons, checked and in order."""
    listed = list(horizons) if isinstance(horizons, Iterable) else []
    return np.unique([checks.integer("horizons", step) for step in listed or [horizons]])


def _series_by_name(data: Data | Mapping[Any, Data]) -> Mapping[Any, Data]:
    if isinstance(data, Mapping):
        if not data:
            raise ValueError("data holds no series. Pass one or more.")
        return data
    table = as_table(data)
    return {
        name: column if table.labelled else column.to_numpy()
        for name, column in table.frame().items()
    }


def _course(
    title: str, data: Data, exog: Data | None, steps: Ints, split: float, origins: int
) -> _Course:
    """Trim a series to the span of its values, and cut that."""
    whole = as_series(data, title)
    present = np.flatnonzero(whole.notna())
    span = slice(present[0], present[-1] + 1) if len(present) else slice(0)
    series = as_series(whole.iloc[span], title, missing=False)
    inputs = None if exog is None else aligned(exog, data).iloc[span]

    first = max(int(split * len(series)), 1)
    checks.enough(title, len(series), first + steps[-1], "to reach the horizon")
    cuts = replay.even_cuts(first, len(series) - steps[-1], origins)
    values = series.to_numpy()
    hidden = replay.hidden_values(
        [replay.Origin(values, cut) for cut in cuts],
        steps,
        targets=series.index[(cuts[:, None] + steps - 1).ravel()],
        labels={"origin": series.index[cuts - 1]},
    )
    return _Course(series, inputs, cuts, hidden)


def _run(entry: tuple[Any, _Course], steps: Ints, fits: int, level: float) -> _Run:
    """Take one model through one course, and catch whatever it raises or warns of."""
    model, course = entry
    if model.takes_exog == "no":
        course = course._replace(inputs=None)
    reach = int(steps[-1])
    seconds: list[float] = []
    if isinstance(model, Forecaster):
        forecasts = _refitted(model, course, reach, level, fits, seconds)
    else:
        forecasts = _self_driven(model, course, reach, level, seconds)
    bands = []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            for band in forecasts:
                bands.append(band[steps - 1])
    except Exception as error:  # whatever one model raises must not end the others
        origin = course.series.index[course.cuts[len(bands)] - 1]
        return _Run(failure=f"{type(error).__name__}: {error} (At origin {origin}.)")
    note = str(caught[0].message) if caught else None
    return _Run(np.concatenate(bands).T, float(np.mean(seconds)), note=note)


def _refitted(
    model: Forecaster, course: _Course, reach: int, level: float, fits: int, seconds: list[float]
) -> Iterator[Floats]:
    """The forecast and bounds from each cut. The time of each fit is added to `seconds`."""
    series, inputs, cuts, _ = course
    for block in np.array_split(cuts, min(fits, len(cuts))):
        start = time.perf_counter()
        past_inputs = None if inputs is None else inputs.iloc[: block[0]]
        fitted = deepcopy(model).fit(series.iloc[: block[0]], past_inputs)
        seconds.append(time.perf_counter() - start)
        yield from fitted._rolling(series, inputs, block, reach, level)


def _self_driven(
    model: Any, course: _Course, reach: int, level: float, seconds: list[float]
) -> Iterator[Floats]:
    """The same of a tool that decides for itself when to learn. Each cut counts as one fit."""
    series, inputs, cuts, _ = course
    start = time.perf_counter()
    yield from model._replay(series, inputs, cuts, reach, level)
    seconds.append((time.perf_counter() - start) / len(cuts))


def _gathered(runs: dict[tuple[Any, Any], _Run], courses: dict[Any, _Course]) -> Backtest:
    """The result, from the runs by series and model."""
    tables = []
    for (name, label), run in runs.items():
        if run.layers is not None:
            table = replay.with_forecasts(courses[name].hidden, label, run.layers)
            tables.append(table.assign(series=[name] * len(table)))  # a name may be a tuple
    forecasts = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_COLUMNS)
    index = pd.MultiIndex.from_tuples(runs, names=["series", "model"])
    facts = pd.DataFrame(list(runs.values()), index)
    seconds, failures, notes = (facts[name].dropna() for name in ("seconds", "failure", "note"))
    return Backtest(forecasts[_COLUMNS], seconds, failures, notes)
