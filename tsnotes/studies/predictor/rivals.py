"""The models that the paper argues against: fitted once, then left to run."""

import warnings

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.neural_network import MLPRegressor

from tsnotes.core.tables import Floats
from tsnotes.predictor.filter import FilterPredictor
from tsnotes.predictor.scoring import better_naive, compare, forecast_errors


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


def _fit(kind: str, inputs: Floats, target: Floats, split: int, seed: int) -> Floats:
    """Fit to the rows before `split`, and predict all rows."""
    inputs = (inputs - inputs[:split].mean()) / inputs[:split].std()
    centre, spread = target[:split].mean(), target[:split].std()
    if kind == "radial":  # 50 Gaussian units on training points, then least squares
        centres = inputs[np.linspace(0, split - 1, 50).astype(int)]
        inputs, model = rbf_kernel(inputs, centres, gamma=0.01), Ridge(alpha=1e-4)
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
