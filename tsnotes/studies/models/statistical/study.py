"""The experiments of the thesis's chapter 4."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from math import nan
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from scipy.signal import lfilter

from tsnotes.core.forecaster import Forecaster
from tsnotes.core.tables import Floats
from tsnotes.evaluation import Naive, backtest, grade, mape, residual_autocorrelation, rmse
from tsnotes.statistical.arima import MA
from tsnotes.statistical.linear import AR
from tsnotes.statistical.model import Model
from tsnotes.statistical.simulator import simulate_arima, simulate_regimes
from tsnotes.statistical.star import STAR
from tsnotes.statistical.tar import TAR

#: What tables 4.1 to 4.4 and 4.8 print.
PRINTED_ADF = {"rate": (-2.357800, 0.154003), "returns": (-14.555140, 0.0)}
PRINTED_FITS = {
    (3, 1, 1): [883.735, -1755.470, -1734.293, -1746.949, 0.1356, -0.0995, -0.0622, -0.9147, nan],
    (3, 0, 1): [897.709, -1783.417, -1762.217, -1774.888, -0.361, 0.0524, -0.0335, 0.1180, nan],
    (3, 0, 2): [902.696, -1791.393, -1766.659, -1781.442, -0.3346, 0.8833, 0.0087, 0.4275, 0.9662],
}
PRINTED_REGIMES = {"rows above": 30, "low slope": 0.3295, "high slope": 0.9630}
#: Where the simulated TAR starts. Table 4.8 puts the upper regime's mean near 14.
START = 15.0


def gallery(rows: int = 200) -> dict[str, pd.Series]:
    """One simulated series from each linear model."""
    return {
        "AR(1)": simulate_arima(rows, ar=[0.9]),
        "AR(2)": simulate_arima(rows, ar=[1.5, -0.8]),
        "MA(1)": simulate_arima(rows, ma=[0.9]),
        "ARIMA(1, 1, 1)": simulate_arima(rows, [0.5], 1, [0.4]),
    }


def pulses(rows: int = 100, delay: int = 3) -> pd.DataFrame:
    """One input, and what it does to an ARX and to an ARIMAX that have the same noise."""
    push = 6.0 * np.isin(np.arange(rows), [15, *range(50, 62)])
    late = np.roll(push, delay)
    noise = 0.3 * simulate_arima(rows, ar=[0.8])
    echoed = lfilter([1], [1, -0.8], late)
    return pd.DataFrame({"input": push, "ARX": echoed + noise, "ARIMAX": late + noise})


def three_switches(rows: int = 600) -> dict[str, tuple[Forecaster, pd.Series]]:
    """A sharp, a logistic and an exponential switch: each fitted model, and its series."""
    sides: Any = {"low": (1, 0.8), "high": (-1, -0.6), "threshold": 1, "start": 0}
    middle: Any = {"low": (0, 1.5), "high": (0, -0.2), "threshold": 0, "start": 0}
    cases = {
        "TAR": (TAR(), simulate_regimes(rows, **sides)),
        "logistic STAR": (STAR(), simulate_regimes(rows, gamma=1.5, **sides)),
        "exponential STAR": (
            STAR(transition="exponential"),
            simulate_regimes(rows, gamma=0.15, transition="exponential", **middle),
        ),
    }
    return {name: (model.fit(y), y) for name, (model, y) in cases.items()}


def estimators(rows: int = 60, runs: int = 200) -> pd.DataFrame:
    """The bias and RMSE of each estimator of section 4.2, for a known first coefficient."""
    cases: dict[str, Any] = {
        "AR(2), a₁ = 1.5": (
            {"ar": [1.5, -0.8]},
            1.5,
            [AR(2, m) for m in ("ols", "yule-walker", "burg")],
        ),
        "MA(1), b₁ = 0.6": (
            {"ma": [0.6]},
            0.6,
            [MA(1, m) for m in ("innovations", "hannan-rissanen", "mle")],
        ),
    }
    table = {}
    for name, (truth, value, models) in cases.items():
        series = [simulate_arima(rows, seed=seed, **truth) for seed in range(runs)]
        for model in models:
            estimates = np.array([model.fit(y).params_.iloc[1] for y in series])
            table[name, model.method] = {
                "bias": (estimates - value).mean(),
                "RMSE": rmse(np.full(runs, value), estimates),
            }
    return pd.DataFrame(table).T.rename_axis(["truth", "estimator"])


def slider_stops(switch: Floats, candidates: Floats, best: float) -> list[float]:
    """Round thresholds across the candidates, and the best one in few digits, in order."""
    low = candidates[0]
    high = candidates[-1]
    round_ones = [float(cut) for cut in MaxNLocator(7).tick_values(low, high) if low <= cut <= high]
    return sorted({*round_ones, _rounded_up(best, switch)})


def _rounded_up(threshold: float, switch: Floats) -> float:
    """The shortest number that splits the values of `switch` as the threshold does."""
    following = switch[switch > threshold].min()
    for digits in count(-int(np.log10(np.ptp(switch))) - 1):
        short = round(float(threshold), digits)
        if short < threshold:
            short = round(short + 10.0**-digits, digits)
        if threshold <= short < following:
            break
    return short


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back what statsmodels and Prophet say about their progress."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)


def beside_printed_tests(tests: pd.DataFrame) -> pd.DataFrame:
    """The ADF tests of the rate and of its returns, with tables 4.1 and 4.2."""
    names = ["thesis's statistic", "thesis's p"]
    return tests.join(pd.DataFrame(PRINTED_ADF.values(), tests.index, names))


def fit_table(fits: Mapping[tuple[Any, str], Model], printed: bool) -> pd.DataFrame:
    """Each fit's criteria and coefficients; if `printed`, under those of tables 4.3 and 4.4."""
    criteria = ["loglik", "aic", "bic", "hqic"]
    rows = {}
    for (order, search), model in fits.items():
        if printed and order in PRINTED_FITS:
            names = [*criteria, "ar1", "ar2", "ar3", "ma1", "ma2"]
            rows[str(order), "thesis"] = dict(zip(names, PRINTED_FITS[order], strict=True))
        rows[str(order), search] = {name: getattr(model, f"{name}_") for name in criteria}
        rows[str(order), search] |= model.params_.to_dict()
    table = pd.DataFrame(rows).T.rename_axis(["order", "fit"])
    return table[[*criteria[:3], *table.filter(regex=r"^ar\d"), *table.filter(regex=r"^ma\d")]]


def later_errors(
    y: pd.Series, models: Mapping[str, tuple[Forecaster, pd.Series | None]], cut: int
) -> pd.DataFrame:
    """Section 4.2's measures after row `cut`, for models and their inputs, and for "no change"."""
    rows = {}
    actual = y.iloc[cut:]
    for name, (model, exog) in {"no change": (Naive(), None), **models}.items():
        model.fit(y.iloc[:cut], None if exog is None else exog.iloc[:cut])
        forecast = model.one_step(y, exog).iloc[cut:]
        rows[name] = {
            "fitted": rmse(y.iloc[:cut], model.one_step(y, exog).iloc[:cut]),
            "RMSE": rmse(actual, forecast),
            "MAPE (%)": mape(actual, forecast),
            "grade": grade(mape(actual, forecast)),
            "lag 1": residual_autocorrelation(actual - forecast, 1)[1],
        }
    return pd.DataFrame.from_dict(rows, "index")


def threshold_routes(seeds: Iterable[int] = range(200)) -> pd.DataFrame:
    """Section 4.11 by both routes, for the seeds that leave ten rows in each regime."""
    rows = {}
    for seed in seeds:
        y = simulate_regimes(100, start=START, seed=seed)
        above = y[:-1] > 10
        if min(above.sum(), (~above).sum()) < 10:
            continue
        for method in ("tree", "search"):
            model = TAR(method=method, trim=0.05).fit(y)
            rows[method, seed] = {
                "threshold": model.thresholds_[0],
                "rows above": model.counts_[1],
                "low slope": model.params_["low: y[t-1]"],
                "high slope": model.params_["high: y[t-1]"],
                "misplaced": (above != (y[:-1] > model.thresholds_[0])).sum(),
            }
    return pd.DataFrame(rows).T.rename_axis(["route", "seed"])


def route_table(routes: pd.DataFrame) -> pd.DataFrame:
    """Table 4.8 beside the medians of `threshold_routes`, and their mean of misplaced rows."""
    ours = routes.groupby("route", sort=False).median()
    ours["misplaced"] = routes["misplaced"].groupby("route").mean()
    truth = {"threshold": 10, "low slope": 0.3, "high slope": 0.99}
    references = pd.DataFrame([truth, PRINTED_REGIMES], ["truth", "thesis, one run"], ours.columns)
    return pd.concat([references, ours])


def seasons_ahead(
    model: Forecaster, series: pd.Series, total: pd.Series, window: int, season: int
) -> pd.DataFrame:
    """Section 4.12: fit `window` rows, forecast the next season, and move on by a season.

    It does so for the values and for their running `total`. The naive forecast of the values
    repeats the last season, and that of the total repeats the last season's growth.
    """
    parts = {}
    values = series.to_numpy()
    sums = total.to_numpy()
    for turn, stop in enumerate(range(window, len(series), season)):
        rows = slice(stop - window, stop + season)
        last = slice(stop - season, stop)
        growth = sums[last] - sums[last.start - 1]
        for name, whole, naive in (
            ("values", series, values[last]),
            ("running total", total, sums[stop - 1] + growth),
        ):
            parts[name, turn] = _last_season(model, whole.iloc[rows], season).assign(naive=naive)
    return pd.concat(parts, names=["series", "turn"])


def _last_season(model: Forecaster, series: pd.Series, season: int) -> pd.DataFrame:
    """Its forecast from the rows before, with 80% bands, at its own dates even across gaps."""
    split = 1 - (season - 0.5) / len(series)
    result = backtest(model, series, range(1, season + 1), split=split, origins=1, level=0.8)
    if len(result.failures):
        raise ValueError(result.failures.iloc[0])
    columns = ["actual", "forecast", "lower", "upper"]
    return result.forecasts[columns].set_axis(series.index[-season:])
