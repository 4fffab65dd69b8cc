import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.utils.estimator_checks import parametrize_with_checks

from tsnotes import datasets, soft
from tsnotes.evaluation import backtest, rmse
from tsnotes.soft import network
from tsnotes.statistical import simulate_arima

LEARNABLE = "triangle", "trapezoid", "gaussian", "bell", "sigmoid"
RNG = np.random.default_rng(0)
X = RNG.uniform(-1, 1, (200, 2))
Y = np.sin(3 * X[:, 0]) * X[:, 1]


@parametrize_with_checks([soft.Mamdani(), soft.TSK(), soft.ANFIS(epochs=10)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("t_norm", ["product", "minimum"])
@pytest.mark.parametrize("shape", LEARNABLE)
def test_the_network_equals_the_system_and_its_gradient_finite_differences(shape, t_norm):
    system = soft.TSK([3, 2], shape, t_norm=t_norm).fit(X, Y).system_
    zero, one, inner, target = np.zeros(2), np.ones(2), 0.99 * X, Y
    net, parameters = network.unpack(system, zero, one)
    outputs = np.column_stack([inner, np.ones(200)]) @ np.transpose(
        [r.conclusion for r in system.rules]
    )
    degrees, slopes = network.memberships(inner, net, parameters)
    squares, gradient = network.backward(
        degrees, slopes, network.shares_of(degrees, net), outputs, target, net
    )

    def loss(values):
        return np.sum((network.repack(system, net, values, zero, one)(inner) - target) ** 2)

    assert_allclose(loss(parameters), squares)
    steps = 1e-7 * np.eye(parameters.size).reshape(-1, *parameters.shape)
    assert_allclose(
        gradient.ravel(),
        [(loss(parameters + s) - loss(parameters - s)) / 2e-7 for s in steps],
        atol=1e-5,
    )


def test_mackey_glass():
    inputs, target = soft.mackey_glass_task()
    model = soft.ANFIS(sets=2, shape="bell", epochs=500).fit(inputs[:500], target[:500])
    assert rmse(target[500:], model.predict(inputs[500:])) <= 0.010 * target.std()
    assert_allclose(model.curve_["training"].min(), rmse(target[:500], model.predict(inputs[:500])))
    assert set((model.curve_["step"].pct_change() + 1).dropna().round(9)) == {0.9, 1, 1.1}


def test_early_stopping_keeps_the_best_later_epoch():
    model = soft.ANFIS(4, validation=0.3, patience=10, ridge=1e-4).fit(
        X, Y + RNG.normal(0, 0.5, 200)
    )
    assert model.epoch_ == model.curve_["validation"].idxmin() == len(model.curve_) - 11


@pytest.mark.parametrize("shape", LEARNABLE)
def test_large_flat_and_collinear_inputs_stay_tame(shape):
    price = 30_000 + 100 * np.random.default_rng(1).normal(size=300).cumsum()
    inputs = np.column_stack([price[:-1], price[:-1], 2 * price[:-1] + 1, np.full(299, 7.0)])
    model = soft.ANFIS(shape=shape, epochs=30).fit(inputs, price[1:])
    assert np.abs([rule.conclusion[:-1] for rule in model.system_.rules]).max() < 2
    assert_allclose(model.predict([[5e4, 5e4, 1e5, 7]]), 5e4, rtol=0.1)


def test_eight_inputs_are_clustered_within_the_budget():
    inputs = np.random.default_rng(0).normal(size=(1500, 8))
    target = np.abs(inputs[:, 0]) + inputs[:, 1]
    model = soft.ANFIS(3, epochs=100, max_rules=8).fit(inputs[:1000], target[:1000])
    assert len(model.system_.rules) == 8
    assert model.score(inputs[1000:], target[1000:]) > 0.95
    with pytest.raises(ValueError, match="6,561 rules"):
        soft.ANFIS(3, partition="grid").fit(inputs, target)


def test_order_zero_and_holes():
    step = soft.TSK(2, "triangle", order=0, ridge=0).fit([[0], [1]], [3, 5])
    assert_allclose(pickle.loads(pickle.dumps(step)).predict([[0.5], [9]]), [4, 5])
    narrow = [[soft.FuzzySet("near", "triangle", (0, 1, 2))]]
    assert_allclose(soft.TSK(narrow).fit([[0.5], [1], [1.5]], [1, 2, 3]).predict([[10]]), 20)
    sparse = soft.Mamdani(5).fit([[0, 0], [1, 1]], [2, 4])
    assert_allclose(sparse.predict([[0, 1]]), 3)


@pytest.mark.slow
def test_conformal_intervals_cover_and_inputs_help():
    u = simulate_arima(6000, seed=1)
    y = simulate_arima(6000, [0.7]) + 3 * np.tanh(u.shift(2).fillna(0))
    model = soft.FuzzyAR(soft.TSK(), 1, input_order=2, delay=2)
    alone, helped = (
        backtest([model], y, [1, 4], exog=e, level=0.8, origins=400, fits=1).table
        for e in (None, u)
    )
    assert_allclose([*alone["coverage"], *helped["coverage"]], 0.8, atol=0.07)
    assert helped["rmse"].iloc[0] < 0.6 * alone["rmse"].iloc[0]


def test_long_forecasts_stay_bounded():
    demand = datasets.electricity()[:1008]
    assert soft.FuzzyAR(soft.TSK(), 4).fit(demand).forecast(200).between(0, 2 * demand.max()).all()


@pytest.mark.parametrize("shape", LEARNABLE)
def test_mamdani_learns_a_hump_with_every_shape(shape):
    hump = 1 - X[:, 0] ** 2
    assert soft.Mamdani(7, shape, output_sets=9).fit(X[:, :1], hump).score(X[:, :1], hump) > 0.9


@pytest.mark.parametrize("model", [soft.Mamdani(), soft.TSK(), soft.ANFIS(epochs=2)])
def test_a_missing_value_is_named_by_its_row(model):
    frame, y = pd.DataFrame(X, range(1000, 1200)), pd.Series(Y, range(1000, 1200))
    with pytest.raises(ValueError, match="y holds NaN in row 1000"):
        model.fit(frame, y.shift())
    with pytest.raises(ValueError, match="X holds NaN in row 1199"):
        model.fit(frame.shift(-1), y)
    with pytest.raises(ValueError, match="X holds NaN in row 1000"):
        model.fit(frame, y).predict(frame.shift())


@pytest.mark.slow
def test_conformal_intervals_keep_their_level_on_a_short_series():
    hits = []
    for seed in range(300):
        y = simulate_arima(31, [0.5], seed=seed).to_numpy()
        bands = soft.FuzzyAR(soft.TSK(1), 1).fit(y[:-1]).forecast_interval(1, level=0.99)
        hits.append(bands["lower"].item() < y[-1] < bands["upper"].item())
    assert np.mean(hits) > 0.96  # the largest of its seven errors would hold 7 in 8


def test_own_sets_are_never_dropped():
    own = [soft.partition("x", -1, 1).sets, 2]
    with pytest.raises(ValueError, match="discard your own sets"):
        soft.TSK(own, partition="cluster").fit(X, Y)
    assert clone(soft.ANFIS(own, epochs=3)).fit(X, Y).system_.inputs[0].sets[1].name == "medium"


@pytest.mark.parametrize("model", [soft.Mamdani(), soft.TSK(), soft.ANFIS(epochs=3)], ids=str)
def test_columns_are_matched_by_name(model):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 2)), columns=["a", "b"])
    model.fit(table, table["a"] - 2 * table["b"])
    assert model.predict(table[["b", "a"]]).tolist() == model.predict(table).tolist()
    with pytest.raises(ValueError, match="feature names"):
        model.predict(table.rename(columns={"b": "c"}))
