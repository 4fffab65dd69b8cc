"""The paper's experiment on daily bars, and the experiments that test its claims."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from tsnotes.evaluation import Scorecard, holm, whiteness
from tsnotes.predictor.diagnostics import error_autocovariance
from tsnotes.predictor.filter import DivergenceError, FilterPredictor
from tsnotes.predictor.scoring import better_naive, compare, forecast_errors
from tsnotes.predictor.simulator import simulate
from tsnotes.predictor.stream import StreamPredictor
from tsnotes.predictor.tracking import TrackingPredictor

#: Rows that are learned from but not scored, while the weights grow from zero.
WARMUP = 100
SCORED = slice(WARMUP, None)
ALPHAS = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99, 1.0)

#: The three predictors that the page of reruns compares, at the paper's settings and our defaults.
PREDICTORS: Mapping[str, Callable[[], StreamPredictor]] = {
    "corrected": FilterPredictor,
    "printed": lambda: FilterPredictor(normaliser="printed"),
    "tracking": TrackingPredictor,
}


def as_quoted(adjusted: pd.DataFrame) -> pd.DataFrame:
    """Apple's adjusted bars, in the paper's column order and in the dollars of its time.

    The close of 2008-10-14 was quoted at 104.08. One factor restores it, and with it the prices
    that a chart drawn then would have shown.
    """
    factor = 104.08 / adjusted.loc["2008-10-14", "close"]
    return adjusted[["open", "low", "high", "close"]] * factor


def error_ratio(model: StreamPredictor, bars: pd.DataFrame, warmup: int = WARMUP) -> pd.Series:
    """Each column's RMSE in logarithms over the better naive forecast's; NaN if it diverges."""
    try:
        forecasts = model.run(bars)
    except DivergenceError:
        return pd.Series(np.nan, bars.columns)
    ratios = {}
    scored = slice(warmup, None)
    for name in bars:
        errors = forecast_errors(bars[name], forecasts[name])[scored]
        ratios[name] = np.linalg.norm(errors) / np.linalg.norm(better_naive(bars, name, scored)[1])
    return pd.Series(ratios)


def over_last_value(
    actual: pd.Series, forecasts: pd.DataFrame, warmup: int, *, log: bool
) -> pd.Series:
    """The RMSE of each forecast (column) of one series, over that of repeating its last value."""

    def size(forecast: pd.Series) -> float:
        return float(np.linalg.norm(forecast_errors(actual, forecast, log=log)[warmup:]))

    return forecasts.apply(size) / size(actual.shift())


def method_rows(cards: Mapping[str, Scorecard], method: str = "filter") -> pd.DataFrame:
    """One method's rows from several scorecards, under each card's name."""
    rows = {name: card.table.xs(method, level="method") for name, card in cards.items()}
    return pd.concat(rows).dropna(axis="columns", how="all")


def with_diverged(table: pd.DataFrame, forms: Sequence[str]) -> pd.DataFrame:
    """A table of results by form, with a row that says so for each of the `forms` that diverged."""
    if not forms:
        return table
    labels = forms if table.index.nlevels == 1 else [(form, "all") for form in forms]
    rows = pd.DataFrame("diverges", pd.Index(labels), table.columns)
    return pd.concat([table, rows]).rename_axis(table.index.names)


def delay_profile(
    actual: pd.Series,
    forecast: pd.Series,
    measure: Callable[[pd.Series, pd.Series], float],
    warmup: int,
) -> pd.Series:
    """A `measure` of the forecast's error against the actual value of 0 to 6 rows earlier."""
    scored = forecast.iloc[warmup:]
    return pd.Series([measure(actual.shift(lag).iloc[warmup:], scored) for lag in range(7)])


def whiteness_table(bars: pd.DataFrame) -> pd.DataFrame:
    """The first autocorrelation of each predictor's errors in the open, and a test of 20 lags.

    Errors are taken both in the data's units, as in the paper, and in logarithms.
    """
    rows = {}
    for name, make in PREDICTORS.items():
        forecast = make().run(bars)["open"]
        for unit, log in (("dollars", False), ("logarithms", True)):
            errors = forecast_errors(bars["open"], forecast, log=log)[SCORED]
            first = error_autocovariance(errors, 1, normalise=True)[1]
            rows[name, unit] = {"lag 1": first, "p": whiteness(errors).pvalue}
    return pd.DataFrame(rows).T.rename_axis(["predictor", "errors in"])


def settings_map(
    bars: pd.DataFrame, normaliser: str, depths: Sequence[int] = (1, 2, 3, 5, 10, 20)
) -> pd.DataFrame:
    """The error ratio, averaged over the columns, for each depth (row) and α (column)."""
    ratios = [
        [error_ratio(FilterPredictor(depth, alpha, normaliser), bars).mean() for alpha in ALPHAS]
        for depth in depths
    ]
    return pd.DataFrame(ratios, pd.Index(depths, name="depth d"), pd.Index(ALPHAS, name="α"))


def scale_sweep(
    bars: pd.DataFrame, factors: Sequence[float] = (1e-3, 0.01, 0.03, 0.1, 0.3, 1, 10, 100, 1e3)
) -> pd.DataFrame:
    """Each predictor's error ratio, averaged over the columns, with prices times each factor."""
    ratios = {
        name: [error_ratio(make(), bars * factor).mean() for factor in factors]
        for name, make in PREDICTORS.items()
    }
    return pd.DataFrame(ratios, pd.Index(factors, name="factor"))


def together_or_alone(bars: pd.DataFrame) -> pd.DataFrame:
    """Each predictor's RMSE given all columns, over its RMSE given only the forecast column."""
    rows = {}
    for label, make in PREDICTORS.items():
        together = make().run(bars)
        for name, actual in bars.items():
            joint = forecast_errors(actual, together[name])[SCORED]
            alone = forecast_errors(actual, make().run(actual))[SCORED]
            rows[label, name] = compare(joint, alone)
    table = pd.DataFrame(rows).T.rename_axis(["predictor", "series"]).drop(columns="rmse")
    return table.assign(p=holm(table["p"]))


def jump_response(alphas: Sequence[float], depth: int, runs: int) -> pd.DataFrame:
    """The error that is left after the noise, before and after the true weights jump.

    The planted weights and the filter have the same `depth`.

    Returns
    -------
    DataFrame
        The mean squared distance from the best possible forecast, over `runs` simulations. One
        row for each of the 600 rows on either side of the jump; one column for each α, and a
        last one for `TrackingPredictor`.
    """
    excess = np.zeros((1200, len(alphas) + 1))
    for seed in range(runs):
        truth = simulate(1200, depth=depth, jumps=1, seed=seed)
        models = [*(FilterPredictor(depth, alpha) for alpha in alphas), TrackingPredictor()]
        forecasts = np.column_stack([model.run(truth.data.to_numpy())[:, 0] for model in models])
        excess += (forecasts - truth.signal.to_numpy()[:, None]) ** 2 / runs
    return pd.DataFrame(excess, pd.RangeIndex(-600, 600, name="row"), [*alphas, "tracking"])


def trade_off(response: pd.DataFrame) -> pd.DataFrame:
    """From `jump_response`: the mean error of the 200 rows before the jump, and of the 20 after."""
    table = {"before": response.loc[-200:-1].mean(), "after": response.loc[0:19].mean()}
    return pd.DataFrame(table).rename_axis("α")


def weight_paths(
    data: pd.DataFrame, weight: str, alphas: Sequence[float], depth: int
) -> pd.DataFrame:
    """One weight of x1 after each row of simulated `data`, for each α."""
    paths: dict[float, list[float]] = {alpha: [] for alpha in alphas}
    for alpha, path in paths.items():
        model = FilterPredictor(depth, alpha)
        for row in data.to_numpy():
            model.update(row)
            path.append(model.weights_.loc["x1", weight])
    return pd.DataFrame(paths, data.index)


def resample_bars(bars: pd.DataFrame, rule: str) -> pd.DataFrame:
    """Merge bars into longer ones, such as ``"h"`` for hours; closed periods are left out."""
    merge = {"open": "first", "low": "min", "high": "max", "close": "last"}
    return bars.resample(rule).agg(merge).dropna()


def kaczmarz_gap(data: pd.DataFrame, depth: int) -> float:
    """How far the forecasts at α = 0 stray from equation 11's, relative to each series' size.

    Equation 11 is written out here with a pseudo-inverse. Infinity means divergence.
    """
    values = data.to_numpy()
    sizes = np.abs(values).mean(axis=0)
    try:
        forecasts = FilterPredictor(depth, 0).run(values)
    except DivergenceError:
        return np.inf
    weights = np.zeros((values.shape[1], 1 + values.shape[1] * depth))
    gap = 0.0
    for k in range(depth, len(values)):
        history = np.append(1, values[k - depth : k])
        gap = max(gap, np.abs((weights @ history - forecasts[k]) / sizes).max())
        weights += (values[k] - weights @ history)[:, None] @ np.linalg.pinv(history[:, None])
    return gap
