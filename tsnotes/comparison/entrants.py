"""One model of each family, with its settings chosen by the same automatic rules."""

import warnings
from copy import deepcopy
from functools import partial

import numpy as np
import pandas as pd

from tsnotes import soft, statistical
from tsnotes.core import checks
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.tables import Data, Floats, as_series, as_table
from tsnotes.evaluation import mse
from tsnotes.evaluation.backtesting import aligned

STATISTICAL = "AR", "ARIMA", "ARX", "TAR", "STAR", "Prophet"
SOFT = "Mamdani", "TSK", "ANFIS"
_SHORT_ORDER = 4
_LONG_ORDER = 60
_LONGEST_SEASON = 168
_LAGS_PAST_SEASON = 12
_ROWS_A_LAG = 5
_LONGEST_DELAY = 6
_UNIT_ROOT_PVALUE = 0.05


def lineup(
    past: Data,
    exog: Data | None = None,
    *,
    order: int | None = None,
    period: int | None = None,
    seed: int = 0,
) -> dict[str, Forecaster]:
    """One model of each family, with its settings chosen from `past` alone.

    The Box-Jenkins loop gives ARIMA its orders and any drift. The soft models see differences if
    the autoregression that BIC prefers may have a unit root, by the Dickey-Fuller test. The other
    models always see levels.

    Parameters
    ----------
    past : Series, array or list
        One series, with no missing values.
    exog : Series or DataFrame, optional
        Outside inputs, for ARX and the soft models. BIC picks their delay, up to 6.
    order : int, optional
        The lags of every autoregression. By default BIC proposes a short order, up to 4, and a long
        one, up to 60 or past a `period` of at most 168 rows. Each model, statistical or soft, takes
        the one with which it forecasts the last quarter of `past` better.
    period : int, optional
        The length of a season in rows.
    seed : int
        Seeds the models that draw anything.
    """
    y = as_series(past, "past", missing=False)
    inputs = None if exog is None else checked_inputs(exog, past).to_numpy()
    order = None if order is None else checks.integer("order", order)
    chosen = statistical.box_jenkins(y, max_d=1).model
    arima = statistical.ARIMA(chosen.order, constant=chosen.constant)
    short = _best_order(y, _SHORT_ORDER)
    # With its own, longer lags the test takes cycles for wandering, and changes hide their level.
    wanders = statistical.adf(y, short - 1).pvalue >= _UNIT_ROOT_PVALUE
    delay = 1 if inputs is None else _best_delay(y.to_numpy(), inputs, order or short)
    build = partial(
        _autoregressions, has_inputs=inputs is not None, delay=delay, wanders=wanders, seed=seed
    )
    models = build(order or short, switch=None)
    long = _long_order(y, period) if order is None else None
    if long is not None:
        # Trying every lag as the switch would take minutes, so the short model's choice stands.
        switch = statistical.TAR(short, None).fit(y).delay_
        for name, model in build(long, switch=switch).items():
            models[name] = min(models[name], model, key=partial(_later_error, y, inputs))
    models["ARIMA"] = arima
    models["Prophet"] = statistical.Prophet(period, seed=seed, inputs=exog is None)
    return {name: models[name] for name in (*STATISTICAL, *SOFT) if name in models}


def _autoregressions(
    order: int, *, switch: int | None, has_inputs: bool, delay: int, wanders: bool, seed: int
) -> dict[str, Forecaster]:
    """The models that regress on `order` lags. `switch` is the lag that picks a regime."""
    models: dict[str, Forecaster] = {
        "AR": statistical.AR(order),
        "TAR": statistical.TAR(order, switch, seed=seed),
        "STAR": statistical.STAR(order, switch, seed=seed),
    }
    if has_inputs:
        models["ARX"] = statistical.ARX(order, 1, delay)
    regressors = {
        "Mamdani": soft.Mamdani(output_sets=15),
        "TSK": soft.TSK(seed=seed),
        "ANFIS": soft.ANFIS(validation=0.2, seed=seed),
    }
    for name, regressor in regressors.items():
        models[name] = soft.FuzzyAR(regressor, order, delay=delay, differences=wanders)
    return models


def _long_order(y: pd.Series, period: int | None) -> int | None:
    """The best order when many lags are allowed, unless that is a short one."""
    past_season = min(period or 0, _LONGEST_SEASON) + _LAGS_PAST_SEASON
    most = min(len(y) // _ROWS_A_LAG, max(_LONG_ORDER, past_season))
    order = _best_order(y, max(most, 1))
    return order if order > _SHORT_ORDER else None


def _best_order(y: pd.Series, most: int) -> int:
    """By BIC, with every order fitted to the same rows."""
    with warnings.catch_warnings(action="ignore"):  # of an order that is only being tried
        return min(range(1, most + 1), key=partial(_bic, y, most))


def _bic(y: pd.Series, most: int, order: int) -> float:
    try:
        return float(statistical.AR(order).fit(y.iloc[most - order :]).bic_)
    except ValueError:  # its lags depend on each other exactly
        return np.inf


def _later_error(y: pd.Series, inputs: Floats | None, model: Forecaster) -> float:
    """The mean squared error on the last quarter of `y`, after a fit to the rest."""
    cut = 3 * len(y) // 4
    values = y.to_numpy()
    exog = None if model.takes_exog == "no" else inputs
    try:
        with warnings.catch_warnings(action="ignore"):
            fitted = deepcopy(model).fit(values[:cut], None if exog is None else exog[:cut])
            return float(mse(values[cut:], fitted.one_step(values, exog)[cut:]))
    except ValueError:  # too few rows for so many lags
        return np.inf


def checked_inputs(exog: Data, data: Data) -> pd.DataFrame:
    """The inputs, row for row with the data."""
    as_table(exog, "exog", missing=False)
    return aligned(exog, data)


def _best_delay(y: Floats, inputs: Floats, order: int) -> int:
    """The delay of the inputs, by BIC, with every delay fitted to the same rows."""

    def bic(delay: int) -> float:
        same_rows = slice(max(order, _LONGEST_DELAY) - max(order, delay), None)
        return statistical.ARX(order, 1, delay).fit(y[same_rows], inputs[same_rows]).bic_

    return min(range(1, _LONGEST_DELAY + 1), key=bic)
