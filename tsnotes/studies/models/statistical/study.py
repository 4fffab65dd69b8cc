"""The experiments of the thesis's chapter 4."""

from collections.abc import Iterable, Mapping
from math import nan
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tsnotes.core.forecaster import Forecaster
from tsnotes.core.parallel import parallel_map
from tsnotes.evaluation import Naive, grade, mape, residual_autocorrelation, rmse
from tsnotes.statistical.arima import ARIMA, ARMA, MA
from tsnotes.statistical.identification import adf
from tsnotes.statistical.linear import AR
from tsnotes.statistical.prophet import Prophet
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
    late, noise = np.roll(push, delay), 0.3 * simulate_arima(rows, ar=[0.8])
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
            errors = np.array([model.fit(y).params_.iloc[1] for y in series]) - value
            table[name, model.method] = {"bias": errors.mean(), "RMSE": np.sqrt(np.mean(errors**2))}
    return pd.DataFrame(table).T.rename_axis(["truth", "estimator"])


def adf_table(rate: pd.Series) -> pd.DataFrame:
    """Tables 4.1 and 4.2."""
    tests = {"rate": adf(rate), "returns": adf(rate.pct_change().dropna())}
    rows = {name: (*test, *PRINTED_ADF[name]) for name, test in tests.items()}
    return pd.DataFrame(rows, ["statistic", "p", "thesis's statistic", "thesis's p"]).T


def fit_table(returns: pd.Series) -> pd.DataFrame:
    """Tables 4.3 and 4.4, beside a plain search from one start and our search from many."""
    names, rows = ["loglik", "aic", "bic", "hqic", "ar1", "ar2", "ar3", "ma1", "ma2"], {}
    for order, printed in PRINTED_FITS.items():
        rows[str(order), "thesis"] = printed
        for label, starts in (("one start", 1), ("many starts", None)):
            model = ARIMA(order, constant=True, starts=starts).fit(returns)
            criteria = [getattr(model, f"{name}_") for name in names[:4]]
            rows[str(order), label] = [*criteria, *model.params_.reindex(names[4:])]
    return pd.DataFrame(rows, names).T.rename_axis(["order", "fit"])


def free_gain(rows: int, runs: int = 60, n_jobs: int = 1) -> pd.Series:
    """What ARMA(3, 2) gains in log-likelihood over a constant, on series of pure noise."""
    noises = [simulate_arima(rows, seed=seed) for seed in range(runs)]
    return pd.Series(parallel_map(_gain, noises, n_jobs))


def _gain(y: pd.Series) -> float:
    return ARMA((3, 2)).fit(y).loglik_ - ARMA((0, 0)).fit(y).loglik_


def later_errors(
    y: pd.Series, models: Mapping[str, tuple[Forecaster, pd.Series | None]], cut: int
) -> pd.DataFrame:
    """Section 4.2's measures after row `cut`, for models and their inputs, and for "no change"."""
    rows, actual = {}, y.iloc[cut:]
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
        for method in ("tree", "search") if 10 <= above.sum() <= 89 else ():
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
    known = pd.DataFrame([truth, PRINTED_REGIMES], ["truth", "thesis, one run"], ours.columns)
    return pd.concat([known, ours])


def prophet_weeks(power: pd.Series, days: int = 31, weeks: int = 7) -> pd.DataFrame:
    """Section 4.12 on half-hourly power: fit a month, forecast the next week, and move on a week.

    Energy is the running total. Its seasonal naive forecast adds up that of the power.
    """
    week, parts, energy = 7 * 48, {}, power.cumsum() / 2000
    for turn in range(weeks):
        stop = days * 48 + turn * week
        past, later = slice(turn * week, stop), slice(stop, stop + week)
        naive = Naive(week).fit(power.iloc[past]).forecast(week)
        for name, series, plain in (
            ("power", power, naive),
            ("energy", energy, energy.iloc[stop - 1] + naive.cumsum() / 2000),
        ):
            bands = Prophet().fit(series.iloc[past]).forecast_interval(week, level=0.8)
            parts[name, turn] = bands.assign(actual=series.iloc[later], naive=plain)
    return pd.concat(parts, names=["series", "week"]).sort_index()


def prophet_scores(weeks: pd.DataFrame) -> pd.DataFrame:
    """From `prophet_weeks`: the RMSE over the seasonal naive one, and the intervals' coverage."""
    rows = {
        name: {
            "error over naive": rmse(part["actual"], part["forecast"])
            / rmse(part["actual"], part["naive"]),
            "coverage": part["actual"].between(part["lower"], part["upper"]).mean(),
        }
        for name, part in weeks.groupby("series")
    }
    return pd.DataFrame(rows).T.loc[["power", "energy"]]
