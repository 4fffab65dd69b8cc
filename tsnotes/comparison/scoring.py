"""The fair test of every family of models on one series."""

from collections.abc import Iterable, Mapping
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd

from tsnotes import checks, soft, statistical
from tsnotes.display import Formats, listing, p_value
from tsnotes.evaluation import Drift, Mean, Naive, Scorecard, backtest, diebold_mariano, holm
from tsnotes.forecaster import Forecaster
from tsnotes.statistical.model import require_variation
from tsnotes.tables import Data, as_series

FORMATS: Formats = {
    "rmse": "#.3g",
    "ratio": ".2f",
    "p": p_value,
    "coverage": ".0%",
    "seconds": ".2g",
}
STATISTICAL, SOFT = ("AR", "ARIMA", "ARX", "TAR", "STAR", "Prophet"), ("Mamdani", "TSK", "ANFIS")
_LONGEST_ORDER, _LONGEST_DELAY = 4, 6
_FEWEST_ROWS = 40


def lineup(
    past: Data,
    exog: Data | None = None,
    *,
    order: int | None = None,
    period: int | None = None,
    seed: int = 0,
) -> dict[str, Forecaster]:
    """One model of each family, with its settings chosen from `past` alone.

    The Box-Jenkins loop gives ARIMA its orders, and says whether the soft models see differences.
    Unless `order` is given, BIC picks it, up to 4, for all the autoregressions; and the delay of
    the outside inputs likewise. Those go to ARX and to the soft models.
    """
    y = as_series(past, "past", missing=False)
    arima = statistical.box_jenkins(y, max_d=1).model.order
    if order is None:
        orders = range(1, _LONGEST_ORDER + 1)
        order = min(orders, key=lambda p: statistical.AR(p).fit(y.iloc[_LONGEST_ORDER - p :]).bic_)
    models: dict[str, Forecaster] = {"AR": statistical.AR(order), "ARIMA": statistical.ARIMA(arima)}
    delay = 1
    if exog is not None:
        inputs, start = np.asarray(exog), max(order, _LONGEST_DELAY)

        def bic(delay: int) -> float:
            same_rows = slice(start - max(order, delay), None)
            return (
                statistical.ARX(order, 1, delay)
                .fit(y.to_numpy()[same_rows], inputs[same_rows])
                .bic_
            )

        delay = min(range(1, _LONGEST_DELAY + 1), key=bic)
        models["ARX"] = statistical.ARX(order, 1, delay)
    models["TAR"] = statistical.TAR(order, None, seed=seed)
    models["STAR"] = statistical.STAR(order, None, seed=seed)
    models["Prophet"] = statistical.Prophet(period, seed=seed)
    regressors = {
        "Mamdani": soft.Mamdani(output_sets=15),
        "TSK": soft.TSK(seed=seed),
        "ANFIS": soft.ANFIS(validation=0.2, seed=seed),
    }
    for name, regressor in regressors.items():
        models[name] = soft.FuzzyAR(regressor, order, delay=delay, differences=bool(arima[1]))
    return models


def scorecard(
    data: Data,
    exog: Data | None = None,
    *,
    horizon: int = 1,
    order: int | None = None,
    period: int | None = None,
    models: Mapping[str, Forecaster] | Iterable[str] | None = None,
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
    models : list of str, or dict of forecasters, optional
        Some names from `lineup`, or models of your own.
    split, origins, fits, level, n_jobs, progress
        As in `evaluation.backtest`.

    Returns
    -------
    Scorecard
        One row a model: its ``rmse``; the ``ratio`` to that of the best naive forecast; the
        Diebold-Mariano ``p`` of the difference, Holm-corrected over the models; the intervals'
        ``coverage``; and the ``seconds`` of one fit, which at first include compilation. A model
        that fails has no row, and the verdict says why. ``outputs`` holds the forecasts by origin.
    """
    y = as_series(data, "data", missing=False)
    cut, horizon = int(checks.fraction("split", split) * len(y)), checks.integer("horizon", horizon)
    checks.enough("The first part of data", cut, _FEWEST_ROWS, "to choose the models")
    checks.enough("The second part of data", len(y) - cut, 3 * horizon + 10, "to score them")
    require_variation(y.to_numpy()[:cut], "The first part of data")
    if not isinstance(models, Mapping):
        past = None if exog is None else pd.DataFrame(exog).iloc[:cut]
        every = lineup(y.iloc[:cut], past, order=order, period=period, seed=seed)
        models = {name: every[checks.choice("models", name, every)] for name in models or every}
    naive: dict[str, Forecaster] = {"no change": Naive(), "drift": Drift(), "mean": Mean()}
    naive |= {"seasonal naive": Naive(period)} if period else {}
    options: Any = {"split": split, "origins": origins, "fits": fits, "level": level}
    test = backtest(
        {**naive, **models}, {0: y}, horizon, exog=exog, n_jobs=n_jobs, progress=progress, **options
    )

    runs = dict(list(test.forecasts.groupby("model", sort=False)))
    outputs = pd.DataFrame({name: run["forecast"].to_numpy() for name, run in runs.items()})
    outputs.index = pd.Index(runs["no change"]["origin"])
    outputs.insert(0, "actual", runs["no change"]["actual"].to_numpy())
    table = test.table.droplevel(["series", "horizon"])[["rmse", "coverage"]]
    baseline = table["rmse"][[name for name in naive if name in runs]].idxmin()
    table.insert(1, "ratio", table["rmse"] / (table.loc[baseline, "rmse"] or np.nan))
    errors = outputs.rsub(outputs["actual"], axis=0).reset_index(drop=True)
    overlap = max(horizon * len(errors) // (len(y) - cut), 1)  # the horizon, in origins
    rivals = [name for name in runs if name not in naive]
    lags = isqrt(len(errors)) // 2 + overlap - 1
    tests = [diebold_mariano(errors[name], errors[baseline], overlap, lags=lags) for name in rivals]
    table.insert(2, "p", pd.Series(holm([one.pvalue for one in tests]), rivals))
    table["seconds"] = test.seconds.droplevel("series")
    problems = [f"{name} failed: {text}" for (_, name), text in test.failures.items()]
    problems += [f"{name} warned: {text}" for (_, name), text in test.notes.items()]
    return Scorecard(
        table, " ".join([_verdict(table, baseline, len(errors)), *problems]), outputs, FORMATS
    )


def _verdict(table: pd.DataFrame, baseline: str, origins: int) -> str:
    clear = table[table["p"] < 0.05].sort_values("rmse")
    better, worse = (list(clear.index[side]) for side in (clear["ratio"] < 1, clear["ratio"] > 1))
    text = f'Over {origins} origins, the best naive forecast is "{baseline}".'
    text += (
        f" Clearly better, best first: {listing(better, 9)}."
        if better
        else " No model is clearly better."
    )
    return text + (f" Clearly worse: {listing(worse, 9)}." if worse else "")
