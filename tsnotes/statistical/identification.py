"""Looking at a series before modelling it, and the Box-Jenkins loop that chooses an ARIMA model."""

import warnings
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import TextTable, p_value
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Data, as_series
from tsnotes.evaluation import Significance
from tsnotes.statistical.arima import ARIMA
from tsnotes.statistical.model import ConvergenceWarning, require_variation

_SHOWN = 5  # candidates
_SIGNIFICANT = 0.05
_BAND = 1.96  # standard errors, which hold 95%
_MOST_LAGS = 20  # of the correlogram and the Ljung-Box test in `box_jenkins`
_FEWEST_TO_TEST = 12  # rows
_FEWEST_TO_CHOOSE = 30


def adf(y: Data, lags: int | None = None) -> Significance:
    """The augmented Dickey-Fuller test. A small p-value says that `y` *is* stationary.

    Its regression has a constant and `lags` past changes. By default AIC picks how many, and on a
    short cyclic series may pick so many that the test has little power.
    """
    from statsmodels.tools.sm_exceptions import SingularMatrixWarning
    from statsmodels.tsa.stattools import adfuller  # slow to import

    fixed = {} if lags is None else {"maxlag": checks.integer("lags", lags, 0), "autolag": None}
    values = _standardised(y, _FEWEST_TO_TEST + 2 * (lags or 0))
    require_variation(np.diff(values), "The step of y", "Drift")
    # A noiseless series makes the longer regressions singular, and each of them would warn.
    with warnings.catch_warnings(), np.errstate(divide="ignore"):
        warnings.simplefilter("ignore", SingularMatrixWarning)
        result = adfuller(values, result_object=False, **fixed)
    return Significance(float(result[0]), float(result[1]))


def correlogram(y: Data, lags: int = 20) -> pd.DataFrame:
    """The ``acf`` and ``pacf`` from lag 1, and their 95% ``band`` for white noise."""
    from statsmodels.tsa.stattools import acf, pacf  # slow to import

    values = _standardised(y, 2 * checks.integer("lags", lags) + 2)
    columns = {"acf": acf(values, nlags=lags)[1:], "pacf": pacf(values, lags, "ywm")[1:]}
    table = pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="lag"))
    return table.assign(band=_BAND / len(values) ** 0.5)


def decompose(y: Data, period: int, kind: str = "additive") -> pd.DataFrame:
    """In hindsight, the ``trend``, ``season`` and ``rest`` (equations 4.25 and 4.26).

    The three add up to `y`, or with ``kind="multiplicative"`` multiply up to it. The trend is a
    centred moving average over `period` rows, continued in a straight line at the ends.
    """
    from statsmodels.tsa.seasonal import seasonal_decompose  # slow to import

    series = as_series(y, "y", missing=False)
    period = checks.integer("period", period, 2)
    checks.enough("y", len(series), 2 * period + 1, "for two seasons")
    checks.choice("kind", kind, ("additive", "multiplicative"))
    if kind == "multiplicative" and series.min() <= 0:
        raise ValueError(f"y holds {series.min():g} in row {series.idxmin()}. Use kind='additive'.")
    parts = seasonal_decompose(series.to_numpy(), kind, period=period, extrapolate_trend=period - 1)
    return pd.DataFrame(
        {"trend": parts.trend, "season": parts.seasonal, "rest": parts.resid}, series.index
    )


@dataclass(frozen=True, repr=False, eq=False)
class BoxJenkins:
    """The steps of `box_jenkins`. It prints them all.

    Attributes
    ----------
    stationarity : DataFrame
        The ADF test after each number of differences that was tried.
    correlations : DataFrame
        The `correlogram` of the differenced series.
    candidates : DataFrame
        Every order, best first: its criteria, and the Ljung-Box p-value of its residuals. After
        one difference, also whether it is better with a ``drift``.
    model : ARIMA
        The fitted choice.
    normality : Significance
        The Jarque-Bera test of its residuals. If that fails, its intervals may be too narrow.
    """

    stationarity: pd.DataFrame
    correlations: pd.DataFrame
    candidates: pd.DataFrame
    model: ARIMA
    normality: Significance

    def _steps(self) -> list[tuple[str, TextTable | None]]:
        """Each step's sentence, and its table if it has one."""
        _, differences, _ = self.model.order
        lags = {name: self._lags_outside_band(name) for name in ("acf", "pacf")}
        white = _pass_or_fail(self.candidates.loc[self.model.order, "white"])
        normal = _pass_or_fail(self.normality.pvalue)
        formats: Any = {**dict.fromkeys(self.candidates, ".1f"), "white": p_value}
        doubt = "" if self.stationarity["p"].iloc[-1] < _SIGNIFICANT else " None is, up to max_d."
        drift = " with a drift" if "drift" in self.model.params_ else ""
        return [
            (
                f"1. Differences: {differences}. A small p means stationary.{doubt}",
                TextTable(self.stationarity, {"statistic": ".3f", "p": p_value}),
            ),
            (f"2. Lags outside the band: ACF {lags['acf']}; PACF {lags['pacf']}.", None),
            (
                f"3. The best of {len(self.candidates)} orders.",
                TextTable(self.candidates.head(_SHOWN), formats),
            ),
            (
                f"4. Chosen: ARIMA{self.model.order}{drift}. Its residuals {white} the test of "
                f"whiteness, and {normal} that of normality.",
                None,
            ),
        ]

    def _lags_outside_band(self, name: str) -> str:
        outside = self.correlations[name].abs() > self.correlations["band"]
        return ", ".join(map(str, self.correlations.index[outside])) or "none"

    def __repr__(self) -> str:
        return "\n".join(text + (f"\n{table!r}" if table else "") for text, table in self._steps())

    def _repr_html_(self) -> str:
        return "\n".join(
            f"<p>{text}</p>{table._repr_html_() if table else ''}" for text, table in self._steps()
        )


def _pass_or_fail(p: float) -> str:
    return "pass" if p >= _SIGNIFICANT else "fail"


def box_jenkins(
    y: Data,
    *,
    max_p: int = 3,
    max_d: int = 2,
    max_q: int = 3,
    criterion: str = "bic",
    n_jobs: int = 1,
) -> BoxJenkins:
    """Choose and fit an ARIMA model (section 4.5).

    `y` is differenced until the ADF test finds it stationary. Every order is fitted, after one
    difference both with and without a drift. The best is taken among those that converged and whose
    residuals pass the Ljung-Box test. If none does, the best of all is taken.

    Parameters
    ----------
    y : Series, array or list
        One series, with no missing values.
    max_p, max_d, max_q : int
        The most lags, differences and past errors to try.
    criterion : {"bic", "aic", "hqic"}
        What ranks the orders.
    n_jobs : int
        Number of workers; -1 means one a core.
    """
    from statsmodels.stats.stattools import jarque_bera  # slow to import

    series = as_series(y, "y", missing=False)
    checks.choice("criterion", criterion, ("aic", "bic", "hqic"))
    max_p = checks.integer("max_p", max_p, 0)
    max_q = checks.integer("max_q", max_q, 0)
    shortest = max(_FEWEST_TO_CHOOSE, 3 * (max_p + max_q) + 8)
    checks.enough("y", len(series), shortest, "to choose a model")

    tests = []
    for d in range(checks.integer("max_d", max_d, 0) + 1):
        differenced = np.diff(series, d)
        tests.append(adf(differenced))
        if tests[-1].pvalue < _SIGNIFICANT:
            break

    orders = list(product(range(max_p + 1), [d], range(max_q + 1)))
    fits = parallel_map(partial(_candidate, y, criterion), orders, n_jobs)
    models, rows = zip(*fits, strict=True)
    index = pd.MultiIndex.from_tuples(orders, names=["p", "d", "q"])
    candidates = pd.DataFrame(rows, index).sort_values(criterion)
    sound = (candidates["white"] >= _SIGNIFICANT) & candidates["converged"]
    best_order = sound.idxmax()  # the first that is sound, or else the first
    model = models[orders.index(best_order)]

    statistic, pvalue, *_ = jarque_bera(model._shocks())
    return BoxJenkins(
        stationarity=pd.DataFrame(tests, columns=["statistic", "p"]).rename_axis("differences"),
        correlations=correlogram(differenced, min(_MOST_LAGS, len(differenced) // 3)),
        candidates=candidates,
        model=model,
        normality=Significance(float(statistic), float(pvalue)),
    )


def _candidate(
    y: Data, criterion: str, order: tuple[int, int, int]
) -> tuple[ARIMA, dict[str, Any]]:
    """The fitted model of one order, and its row in the table of candidates."""
    from statsmodels.stats.diagnostic import acorr_ljungbox  # slow to import

    p, d, q = order
    may_drift = d == 1
    constants = [None, True] if may_drift else [None]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the table says so
        fits = [ARIMA(order, constant=constant).fit(y) for constant in constants]
    model = min(fits, key=lambda fit: getattr(fit, f"{criterion}_"))

    row = {name: getattr(model, f"{name}_") for name in ("loglik", "aic", "bic", "hqic")}
    if may_drift:
        row["drift"] = bool(model.constant)
    shocks = model._shocks()
    fewest_lags = p + q + 3  # which leaves the test three degrees of freedom
    lags = max(min(_MOST_LAGS, len(shocks) // 5), fewest_lags)
    row["white"] = acorr_ljungbox(shocks, [lags], model_df=p + q)["lb_pvalue"].item()
    row["converged"] = model.converged_
    return model, row


def _standardised(y: Data, shortest: int) -> Any:
    values = as_series(y, "y", missing=False).to_numpy()
    checks.enough("y", len(values), shortest, "for this test")
    require_variation(values)
    return (values - values.mean()) / values.std()
