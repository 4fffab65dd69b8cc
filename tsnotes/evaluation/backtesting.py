"""Rolling-origin backtests of many forecasters on many series."""

import time
import warnings
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import TextTable
from tsnotes.core.forecaster import Forecaster, require_same_rows
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Data, as_series, as_table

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
        rows = self.forecasts
        errors = rows["actual"] - rows["forecast"]
        covered = rows["actual"].between(rows["lower"], rows["upper"])
        losses = rows.assign(rmse=errors**2, mad=errors.abs(), coverage=covered)
        table = losses.groupby(["series", "horizon", "model"], sort=False)[
            ["rmse", "mad", "coverage"]
        ].mean()
        return table.assign(rmse=table["rmse"] ** 0.5)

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
    named = by_name(models)
    listed: Any = horizons if isinstance(horizons, Iterable) else [horizons]
    steps = sorted({checks.integer("horizons", step) for step in list(listed) or [horizons]})
    columns = data if isinstance(data, Mapping) else _columns(data)
    if not columns:
        raise ValueError("data holds no series. Pass one or more.")
    split, level = checks.fraction("split", split), checks.fraction("level", level)
    origins, fits = checks.integer("origins", origins), checks.integer("fits", fits)
    tasks = {}
    for name in columns:
        whole = as_series(columns[name], f"Series {name}")
        known = np.flatnonzero(whole.notna())
        span = slice(known[0], known[-1] + 1) if len(known) else slice(0)
        series = as_series(whole.iloc[span], f"Series {name}", missing=False)
        inputs = None if exog is None else aligned(exog, columns[name]).iloc[span]
        first, last = max(int(split * len(series)), 1), len(series) - steps[-1]
        checks.enough(f"Series {name}", len(series), first + steps[-1], "to reach the horizon")
        cuts = np.unique(np.linspace(first, last, origins).round().astype(int))
        for label, model in named.items():
            tasks[name, label] = model, series, None if model.takes_exog == "no" else inputs, cuts
    one = partial(_run, np.array(steps), fits, level)
    results = parallel_map(one, tasks.values(), n_jobs, "models" if progress else None)
    index = pd.MultiIndex.from_tuples(tasks, names=["series", "model"])
    extras = pd.DataFrame([result[1:] for result in results], index, ["seconds", "failure", "note"])
    frames = [
        r[0].assign(series=k[0], model=k[1])
        for k, r in zip(tasks, results, strict=True)
        if r[0] is not None
    ]
    forecasts = (
        pd.concat(frames, ignore_index=True)[_COLUMNS] if frames else pd.DataFrame(columns=_COLUMNS)
    )
    return Backtest(forecasts, *(column.dropna() for _, column in extras.items()))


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
    table, target = as_table(exog, "exog"), as_table(series)
    require_same_rows(table, target, "data")
    return table.frame().set_axis(target.index)


def _columns(data: Data) -> dict[Any, Data]:
    table = as_table(data)
    return {k: c if table.labelled else c.to_numpy() for k, c in table.frame().items()}


def _run(steps: Any, fits: int, level: float, task: tuple[Any, ...]) -> tuple[Any, ...]:
    """One model on one series: its forecasts, its time, its failure and its first warning."""
    template, series, inputs, cuts = task
    rows, clock, cut = [], [], cuts[0]
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if isinstance(template, Forecaster):
                for block in np.array_split(cuts, min(fits, len(cuts))):
                    start, cut = time.perf_counter(), block[0]
                    past = None if inputs is None else inputs.iloc[:cut]
                    model = deepcopy(template).fit(series.iloc[:cut], past)
                    clock.append(time.perf_counter() - start)
                    bands = model._rolling(series, inputs, block, steps[-1], level)
                    for cut in block:  # noqa: B007  (a failure names it)
                        rows.append(next(bands)[steps - 1])
            else:
                start = time.perf_counter()
                bands = template._replay(series, inputs, cuts, int(steps[-1]), level)
                for cut in cuts:  # noqa: B007  (a failure names it)
                    rows.append(next(bands)[steps - 1])
                clock.append((time.perf_counter() - start) / len(cuts))
    except Exception as error:  # whatever one model raises must not end the others
        failure = f"{type(error).__name__}: {error} (At origin {series.index[cut - 1]}.)"
        return None, np.nan, failure, None
    table = pd.DataFrame(np.concatenate(rows), columns=["forecast", "lower", "upper"])
    targets = series.iloc[(cuts[:, None] + steps - 1).ravel()]
    table["horizon"] = np.tile(steps, len(cuts))
    table["origin"] = series.index[cuts - 1].repeat(len(steps))
    table["target"], table["actual"] = targets.index, targets.to_numpy()
    return table, float(np.mean(clock)), None, str(caught[0].message) if caught else None
