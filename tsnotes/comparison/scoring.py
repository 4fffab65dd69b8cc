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
from tsnotes.evaluation import Drift, Mean, Naive, Scorecard, backtest, diebold_mariano, holm
from tsnotes.evaluation.backtesting import by_name
from tsnotes.statistical.model import require_variation

FORMATS: Formats = {
    "rmse": "#.3g",
    "ratio": ".2f",
    "p": p_value,
    "coverage": ".0%",
    "seconds": ".2g",
}
_FEWEST_ROWS, _FEWEST_ORIGINS = 40, 10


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
    cut, horizon = int(checks.fraction("split", split) * len(y)), checks.integer("horizon", horizon)
    checks.enough("The first part of data", cut, _FEWEST_ROWS, "to choose the models")
    checks.enough("The second part of data", len(y) - cut, 3 * horizon + 10, "to score them")
    require_variation(y.to_numpy()[:cut], "The first part of data")
    inputs = None if exog is None else checked_inputs(exog, data)
    past = y.iloc[:cut], None if inputs is None else inputs.iloc[:cut]
    rivals = _entrants(models, partial(lineup, *past, order=order, period=period, seed=seed))
    naive: dict[str, Forecaster] = {"no change": Naive(), "drift": Drift(), "mean": Mean()}
    naive |= {} if period is None else {"seasonal naive": Naive(period)}
    if taken := [name for name in rivals if name in (*naive, "actual")]:
        raise ValueError(
            f"models uses the name {taken[0]!r}, which the scorecard needs. Rename it."
        )
    options: Any = {"split": split, "fits": fits, "level": level, "progress": progress}
    origins = checks.integer("origins", origins, _FEWEST_ORIGINS)
    test = backtest(
        naive | rivals, y, horizon, exog=inputs, origins=origins, n_jobs=n_jobs, **options
    )

    runs = dict(list(test.forecasts.groupby("model", sort=False)))
    scored = runs["no change"]
    forecasts = {name: run["forecast"].to_numpy() for name, run in runs.items()}
    outputs = pd.DataFrame(
        {"actual": scored["actual"].to_numpy(), **forecasts},
        pd.Index(scored["target"]).rename(y.index.name),
    )
    table = test.table.droplevel(["series", "horizon"])[["rmse", "coverage"]]
    baseline = table["rmse"][[name for name in naive if name in runs]].idxmin()
    table.insert(1, "ratio", table["rmse"] / (table.loc[baseline, "rmse"] or np.nan))
    errors = {name: outputs["actual"].to_numpy() - values for name, values in forecasts.items()}
    # How many origins in a row have forecasts that span some of the same rows.
    overlap = ceil(horizon * (len(scored) - 1) / (len(y) - horizon - cut))
    tested = [name for name in rivals if name in runs]
    pvalues = [_pvalue(errors[name], errors[baseline], overlap) for name in tested]
    table.insert(2, "p", pd.Series(holm(pvalues), tested, float))
    table["seconds"] = test.seconds.droplevel("series")

    remarks = [f"{name} failed: {text}" for (_, name), text in test.failures.items()]
    remarks += [f"{name} warned: {text}" for (_, name), text in test.notes.items()]
    if inputs is not None and (told := [n for n in tested if _sees_ahead(rivals[n], horizon)]):
        remarks.insert(0, f"The true later values of exog were given to {listing(told, 9)}.")
    verdict = " ".join([_verdict(table, baseline, len(scored)), *remarks])
    return Scorecard(table, verdict, outputs, FORMATS)


def _entrants(models: Any, choose: Callable[[], dict[str, Forecaster]]) -> dict[str, Forecaster]:
    """The models by name. The lineup takes time to `choose`, so that is done only if needed."""
    if models is None:
        return choose()
    if isinstance(models, Mapping):
        return by_name(models)
    listed = [models] if isinstance(models, str | Forecaster) else list(models)
    every = choose() if any(isinstance(one, str) for one in listed) else {}
    named = {
        checks.choice("models", one, every): every[one] for one in listed if isinstance(one, str)
    }
    return by_name(named | {repr(one): one for one in listed if not isinstance(one, str)})


def _sees_ahead(model: Forecaster, horizon: int) -> bool:
    return model.takes_exog != "no" and horizon > model._input_delay()


def _pvalue(errors: Floats, baseline: Floats, overlap: int) -> float:
    """Diebold and Mariano's test, with one degree of freedom for each separate stretch.

    With one for each origin, overlapping forecasts would differ "clearly" too often.
    """
    lags = isqrt(len(errors)) // 2 + overlap - 1
    statistic = diebold_mariano(errors, baseline, overlap, lags=lags).statistic
    return float(2 * special.stdtr(max(len(errors) / overlap - 1, 1), -abs(statistic)))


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
