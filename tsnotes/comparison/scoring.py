"""The fair test of every family of models on one series."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from math import ceil, isqrt
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.comparison.entrants import checked_inputs, lineup
from tsnotes.core import checks
from tsnotes.core.display import Formats, listing, p_value
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.evaluation import (
    Backtest,
    Drift,
    Mean,
    Naive,
    Scorecard,
    backtest,
    diebold_mariano,
    holm,
)
from tsnotes.evaluation.backtesting import by_name
from tsnotes.statistical.model import require_variation

FORMATS: Formats = {
    "rmse": "#.3g",
    "ratio": ".2f",
    "p": p_value,
    "coverage": ".0%",
    "seconds": ".2g",
}
_FEWEST_ROWS = 40
_FEWEST_ORIGINS = 10
#: A difference is clear below this p-value.
_CLEAR = 0.05
_MOST_NAMES = 9


def scorecard(
    data: Data,
    exog: Data | None = None,
    *,
    horizon: int = 1,
    order: int | None = None,
    period: int | None = None,
    models: str | Iterable[str | Forecaster] | Mapping[str, Forecaster] | None = None,
    split: float = 0.5,
    origins: int = 200,
    fits: int = 4,
    level: float = 0.95,
    seed: int = 0,
    n_jobs: int = 1,
    progress: bool = False,
) -> Scorecard:
    """Score every family by rolling origin, beside the naive forecasts.

    Parameters
    ----------
    data : Series, array or list
        One series, with no missing values.
    exog : Series or DataFrame, optional
        Outside inputs. Beyond their delay, their true later values are used.
    horizon : int
        How many steps ahead to forecast.
    order, period, seed
        As in `lineup`. A `period` also adds the seasonal naive forecast.
    models : list or dict, optional
        Names from `lineup`, forecasters of your own, or both. A dict names your own.
    split, origins, fits, level, n_jobs, progress
        As in `evaluation.backtest`.

    Returns
    -------
    Scorecard
        One row a model: its ``rmse``; the ``ratio`` to that of the best naive forecast; the
        Diebold-Mariano ``p`` of the difference, Holm-corrected over the models; the intervals'
        ``coverage``; and the ``seconds`` of one fit, which at first include compilation. A model
        that fails has no row, and the verdict says why. ``outputs`` holds each ``actual``
        value that was scored, under its own label, beside the forecasts of it.
    """
    y = as_series(data, "data", missing=False)
    cut = int(checks.fraction("split", split) * len(y))
    horizon = checks.integer("horizon", horizon)
    checks.enough("The first part of data", cut, _FEWEST_ROWS, "to choose the models")
    checks.enough("The second part of data", len(y) - cut, 3 * horizon + 10, "to score them")
    require_variation(y.to_numpy()[:cut], "The first part of data")
    inputs = None if exog is None else checked_inputs(exog, data)
    past_inputs = None if inputs is None else inputs.iloc[:cut]
    choose = partial(lineup, y.iloc[:cut], past_inputs, order=order, period=period, seed=seed)
    rivals = _entrants(models, choose)
    naive = _naive_models(period)
    for name in rivals:
        if name in naive or name == "actual":
            raise ValueError(
                f"models uses the name {name!r}, which the scorecard needs. Rename it."
            )

    test = backtest(
        naive | rivals,
        y,
        horizon,
        exog=inputs,
        split=split,
        origins=checks.integer("origins", origins, _FEWEST_ORIGINS),
        fits=fits,
        level=level,
        n_jobs=n_jobs,
        progress=progress,
    )
    outputs = _side_by_side(test).rename_axis(y.index.name)
    scores = test.table.droplevel(["series", "horizon"])
    baseline = scores["rmse"][[name for name in naive if name in outputs]].idxmin()
    tested = [name for name in rivals if name in outputs]
    # How many origins in a row have forecasts that span some of the same rows.
    overlap = ceil(horizon * (len(outputs) - 1) / (len(y) - horizon - cut))
    table = scores.assign(
        ratio=scores["rmse"] / (scores.loc[baseline, "rmse"] or np.nan),
        p=_pvalues(outputs, tested, baseline, overlap),
        seconds=test.seconds.droplevel("series"),
    )[list(FORMATS)]

    sentences = [_verdict(table, baseline, len(outputs))]
    informed = [name for name in tested if _sees_ahead(rivals[name], horizon)]
    if inputs is not None and informed:
        names = listing(informed, _MOST_NAMES)
        sentences.append(f"The true later values of exog were given to {names}.")
    sentences += [f"{name} failed: {text}" for (_, name), text in test.failures.items()]
    sentences += [f"{name} warned: {text}" for (_, name), text in test.notes.items()]
    return Scorecard(table, " ".join(sentences), outputs, FORMATS)


def _naive_models(period: int | None) -> dict[str, Forecaster]:
    models: dict[str, Forecaster] = {"no change": Naive(), "drift": Drift(), "mean": Mean()}
    if period is not None:
        models["seasonal naive"] = Naive(period)
    return models


def _side_by_side(test: Backtest) -> pd.DataFrame:
    """Each ``actual`` value, under its own label, beside every model's forecast of it."""
    runs = dict(list(test.forecasts.groupby("model", sort=False)))
    scored = runs["no change"]
    forecasts = {name: run["forecast"].to_numpy() for name, run in runs.items()}
    columns = {"actual": scored["actual"].to_numpy(), **forecasts}
    return pd.DataFrame(columns, pd.Index(scored["target"]))


def _entrants(models: Any, choose: Callable[[], dict[str, Forecaster]]) -> dict[str, Forecaster]:
    """The models by name. The lineup takes time to `choose`, so that is done only if needed."""
    if models is None:
        return choose()
    if isinstance(models, Mapping):
        return by_name(models)
    listed = [models] if isinstance(models, str | Forecaster) else list(models)
    names = [model for model in listed if isinstance(model, str)]
    offered = choose() if names else {}
    chosen = {checks.choice("models", name, offered): offered[name] for name in names}
    own = {repr(model): model for model in listed if not isinstance(model, str)}
    return by_name(chosen | own)


def _sees_ahead(model: Forecaster, horizon: int) -> bool:
    return model.takes_exog != "no" and horizon > model._input_delay()


def _pvalues(outputs: pd.DataFrame, names: list[str], baseline: str, overlap: int) -> pd.Series:
    """Of each model's difference from the baseline, corrected for the number of models."""
    errors = {name: (outputs["actual"] - outputs[name]).to_numpy() for name in (*names, baseline)}
    pvalues = [_pvalue(errors[name], errors[baseline], overlap) for name in names]
    return pd.Series(holm(pvalues), names, float)


def _pvalue(errors: Floats, baseline: Floats, overlap: int) -> float:
    """Diebold and Mariano's test, with one degree of freedom for each separate stretch.

    With one for each origin, overlapping forecasts would differ "clearly" too often.
    """
    lags = isqrt(len(errors)) // 2 + overlap - 1
    statistic = diebold_mariano(errors, baseline, overlap, lags=lags).statistic
    freedom = max(len(errors) / overlap - 1, 1)
    return float(2 * special.stdtr(freedom, -abs(statistic)))


def _verdict(table: pd.DataFrame, baseline: str, origins: int) -> str:
    ratios = table[table["p"] < _CLEAR].sort_values("rmse")["ratio"]
    better = list(ratios.index[ratios < 1])
    worse = list(ratios.index[ratios > 1])
    text = f'Over {origins} origins, the best naive forecast is "{baseline}".'
    if better:
        text += f" Clearly better, best first: {listing(better, _MOST_NAMES)}."
    else:
        text += " No model is clearly better."
    if worse:
        text += f" Clearly worse: {listing(worse, _MOST_NAMES)}."
    return text
