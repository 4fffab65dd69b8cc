"""The models that the paper argues against: fitted once, then left to run."""

import warnings

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.neural_network import MLPRegressor

from tsnotes import soft, statistical
from tsnotes.core.tables import Floats
from tsnotes.evaluation import rmse
from tsnotes.predictor.filter import FilterPredictor
from tsnotes.predictor.scoring import better_naive, compare, forecast_errors
from tsnotes.predictor.tracking import TrackingPredictor
from tsnotes.studies.predictor.study import ALPHAS


def fitted_once(bars: pd.DataFrame, depth: int = 5, seed: int = 0) -> pd.DataFrame:
    """Forecasts of the open by models fitted to the first half of `bars`, beside the filter's.

    All see the filter's inputs. The models "on prices" take them as they are, standardised;
    the one "on returns" takes them, and its target, as logarithms of ratios to the last close.
    """
    lagged = pd.concat([bars.shift(lag + 1) for lag in range(depth)], axis=1).to_numpy()[depth:]
    target = bars["open"].to_numpy()[depth:]
    close = bars["close"].shift().to_numpy()[depth:]
    split = len(bars) // 2 - depth
    returns = np.log(lagged / close[:, None]), np.log(target / close)
    forecasts = {
        "perceptron on prices": _fit("perceptron", lagged, target, split, seed),
        "radial basis on prices": _fit("radial", lagged, target, split, seed),
        "linear on prices": _fit("linear", lagged, target, split, seed),
        "perceptron on returns": close * np.exp(_fit("perceptron", *returns, split, seed)),
    }
    table = pd.DataFrame(forecasts, bars.index[depth:]).reindex(bars.index)
    return table.assign(filter=FilterPredictor(depth).run(bars)["open"])


def fitted_once_scores(bars: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    """Error ratios to the better naive forecast on both halves, and a test against the filter.

    ``p`` compares each model with the filter on the second half.
    """
    half = len(bars) // 2
    spans = {"first half": slice(half // 10, half), "second half": slice(half, None)}
    errors = {name: forecast_errors(bars["open"], column) for name, column in forecasts.items()}
    table = pd.DataFrame(index=pd.Index(errors, name="model"))
    for label, span in spans.items():
        naive = np.linalg.norm(better_naive(bars, "open", span)[1])
        table[label] = [np.linalg.norm(own[span]) / naive for own in errors.values()]
    tests = {
        name: compare(own[half:], errors["filter"][half:])["p"] for name, own in errors.items()
    }
    return table.assign(p=pd.Series(tests).drop("filter"))


def on_chaos(depth: int = 5) -> pd.DataFrame:
    """Each method's RMSE on the second half of Mackey-Glass, over that of "no change".

    There is a column for every value of the series, and one for every sixth. The tuned filter has
    the depth and the α that did best on the first half, on which the last two rows are fitted.
    """
    columns = {}
    for step in (1, 6):
        x = soft.mackey_glass(120 + 3000 * step).to_numpy()[120::step]
        half = len(x) // 2
        grid = (FilterPredictor(d, alpha).run(x) for d in (1, 2, 3, 5, 10, 20) for alpha in ALPHAS)
        forecasts = {
            "filter, as in the paper": FilterPredictor(depth).run(x),
            "filter, tuned": min(grid, key=lambda f: rmse(x[100:half], f[100:half])),
            "TrackingPredictor": TrackingPredictor().run(x),
            "least squares": statistical.AR(depth).fit(x[:half]).one_step(x),
            "perceptron": _fit("perceptron", *_lagged(x, depth), half - depth, 0),
        }
        naive = rmse(x[half:], x[half - 1 : -1])
        columns[step] = {k: rmse(x[half:], f[-half:]) / naive for k, f in forecasts.items()}
    return pd.DataFrame(columns)


def _lagged(x: Floats, depth: int) -> tuple[Floats, Floats]:
    return np.lib.stride_tricks.sliding_window_view(x[:-1], depth), x[depth:]


def usual_offset(bars: pd.DataFrame, warmup: int, span: int = 20) -> pd.Series:
    """For each price, the error ratio of "the last close, plus the usual distance from it"."""
    offsets = np.log(bars).sub(np.log(bars["close"].shift()), axis=0)
    errors = offsets - offsets.ewm(span=span).mean().shift()
    scored = slice(warmup, None)
    naive = {name: np.linalg.norm(better_naive(bars, name, scored)[1]) for name in bars}
    return errors.iloc[scored].apply(np.linalg.norm) / pd.Series(naive)


def _fit(kind: str, inputs: Floats, target: Floats, split: int, seed: int) -> Floats:
    """Fit to the rows before `split`, and predict all rows."""
    inputs = (inputs - inputs[:split].mean()) / inputs[:split].std()
    centre = target[:split].mean()
    spread = target[:split].std()
    if kind == "radial":  # 50 Gaussian units on training points, then least squares
        centres = inputs[np.linspace(0, split - 1, 50).astype(int)]
        inputs = rbf_kernel(inputs, centres, gamma=0.01)
        model = Ridge(alpha=1e-4)
    elif kind == "linear":
        model = LinearRegression()
    else:
        model = MLPRegressor(
            hidden_layer_sizes=(10,),
            activation="tanh",
            batch_size=64,
            max_iter=200,
            n_iter_no_change=200,
            random_state=seed,
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the number of epochs is fixed
        model.fit(inputs[:split], (target[:split] - centre) / spread)
    return np.asarray(centre + spread * model.predict(inputs))
