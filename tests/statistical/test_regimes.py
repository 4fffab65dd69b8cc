import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit
from scipy.special import expit
from statsmodels.api import OLS

from tests.naive import models as naive
from tsnotes import datasets
from tsnotes import statistical as st
from tsnotes.evaluation import backtest
from tsnotes.statistical import thresholds

LYNX = np.log10(datasets.lynx())
SHAPES = {"low": (1, 0.8), "high": (-1, -0.6), "threshold": 0.5, "start": 0}
GENTLE = {"low": (0, 1.3), "high": (0, -0.5), "threshold": 0, "start": 0}


def test_tar_equals_tsdyn():
    fixed, found = st.TAR(2, 2, thresholds=3.25).fit(LYNX), st.TAR(2, None).fit(LYNX)
    assert_allclose(
        fixed.params_[:6],
        [0.5908673, 1.2538064, -0.4184042, 2.232671, 1.526853, -1.238662],
        atol=1e-6,
    )
    assert_allclose(
        found.params_,
        [0.5884369, 1.2642793, -0.4284292, 1.165692, 1.599254, -1.011575, 3.3100557],
        atol=1e-6,
    )
    assert (found.delay_, list(found.counts_)) == (2, [78, 34])


def test_star_equals_tsdyn():
    model = st.STAR(2, 2).fit(LYNX)
    assert 4.3376 < (model.residuals_**2).sum() <= 4.337643
    assert_allclose([model.centre_, model.gamma_ / 100], [3.339199, 0.11], atol=2e-3)
    assert_allclose(
        model.params_[:6],
        [0.4891014, 1.2465399, -0.3664328, -1.0240758, 0.4232669, -0.2546088],
        atol=0.02,
    )


@given(some.integers(0, 999), some.integers(2, 3), some.sampled_from([1, 9]))
def test_the_search_equals_refitting(seed, regimes, digits):
    y = np.random.default_rng(seed).normal(size=41).round(digits)
    task = np.column_stack([np.ones(40), y[:-1]]), y[1:], y[:-1], regimes, 6
    (ours, squares), (theirs, least) = thresholds.search(*task), naive.thresholds(*task)
    assert_allclose([*ours, squares], [*theirs, least])


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (st.TAR(delay=[1, 2, 3]), {"delay": 2}),
        (st.STAR(), {"gamma": 3.0}),
        (st.STAR(transition="exponential"), {"gamma": 0.5, "transition": "exponential"}),
    ],
)
def test_planted_parameters_are_recovered(model, truth):
    model.fit(st.simulate_regimes(8000, **SHAPES, **truth))
    expected = (
        [1, 0.8, -2, -1.4, truth["gamma"], 0.5] if "gamma" in truth else [1, 0.8, -1, -0.6, 0.5]
    )
    assert model.delay_ == truth.get("delay", 1)
    assert (abs(model.params_ - expected) < 4 * model.standard_errors_.fillna(0.01)).all()


@pytest.mark.slow
def test_simulated_intervals_cover():
    y = st.simulate_regimes(3000, **SHAPES)
    table = backtest([st.TAR(), st.AR()], y, [1, 4], level=0.8, origins=400, fits=1).table
    assert_allclose(table["coverage"], 0.8, atol=0.07)
    assert table["rmse"].iloc[0] < table["rmse"].iloc[2]


def test_the_linearity_test_has_its_size_and_some_power():
    values = [
        st.linearity_test(st.simulate_arima(150, [0.6], seed=s), draws=49).pvalue
        for s in range(100)
    ]
    assert 0.03 < np.mean(np.less_equal(values, 0.1)) < 0.18
    assert st.linearity_test(LYNX, 2, 2, draws=199).pvalue < 0.02


def test_refusals():
    with pytest.raises(ValueError, match="leave 0 rows"):
        st.TAR(thresholds=9).fit(LYNX)
    with pytest.raises(ValueError, match="too few different values"):
        st.TAR().fit([0] * 95 + [1] * 5)
    with pytest.raises(ValueError, match="delay must be"):
        st.STAR(delay=0)


def test_three_regimes_are_found_and_each_equals_ordinary_least_squares():
    lines, y = [(2.5, 0.3), (0, 0.5), (-2, 0.3)], [0.0]
    for shock in np.random.default_rng(0).normal(size=900):
        constant, slope = lines[np.searchsorted([-1, 1], y[-1])]
        y.append(constant + slope * y[-1] + shock)
    model, past = st.TAR(regimes=3).fit(y), np.column_stack([np.ones(900), y[:-1]])
    assert_allclose(model.thresholds_, [-1, 1], atol=0.1)
    for regime in range(3):
        rows, own = np.digitize(y[:-1], model.thresholds_, True) == regime, 2 * regime + np.r_[:2]
        theirs = OLS(np.array(y[1:])[rows], past[rows]).fit()
        assert_allclose(model.params_.iloc[own], theirs.params)
        assert_allclose(model.standard_errors_.iloc[own], theirs.bse)


@pytest.mark.parametrize(
    ("transition", "gamma", "shapes"), [("logistic", 3.0, SHAPES), ("exponential", 0.03, GENTLE)]
)
def test_star_and_its_standard_errors_equal_scipy(transition, gamma, shapes):
    def curve(x, a, b, c, d, gamma, centre):
        gap = x - centre
        weight = expit(gamma * gap) if transition == "logistic" else 1 - np.exp(-gamma * gap**2)
        return a + b * x + weight * (c + d * x)

    y = st.simulate_regimes(3000, **shapes, gamma=gamma, transition=transition).to_numpy()
    truth = [
        *shapes["low"],
        *np.subtract(shapes["high"], shapes["low"]),
        gamma,
        shapes["threshold"],
    ]
    estimates, covariance = curve_fit(curve, y[:-1], y[1:], truth, ftol=1e-13, maxfev=9999)
    model, errors = st.STAR(transition=transition).fit(y), np.sqrt(np.diag(covariance))
    assert (abs(model.params_ - estimates) < 0.02 * errors).all()
    assert_allclose(model.standard_errors_, errors, rtol=0.05)


@pytest.mark.parametrize("model", [st.TAR(2, 2), st.STAR(2, 2), st.TAR(3, None, regimes=3)])
@pytest.mark.parametrize("load", [datasets.lynx, datasets.sunspots])
def test_runaway_paths_do_not_swamp_a_long_forecast(model, load):
    y = load()
    bands = model.fit(y).forecast_interval(100)
    assert bands["forecast"].between(-0.2 * y.max(), y.max()).all()
    assert bands.abs().max(axis=None) < 1.5 * y.max()
    assert model.forecast_interval(7).equals(bands[:7])


def test_a_trend_may_leave_the_fitted_range():
    y = np.arange(200) + np.random.default_rng(0).normal(0, 0.01, 200)
    assert_allclose(st.TAR().fit(y).forecast(400)[-1], 599, rtol=0.02)


def test_two_steps_ahead_equals_the_sum_over_all_residuals():
    model = st.STAR(2, 1).fit(LYNX)
    y, first = LYNX.to_numpy(), model.forecast(1).item()
    exact = [model.one_step([y[-1], first + shock, 0])[-1] for shock in model.residuals_]
    assert_allclose(model.forecast(2).iloc[1], np.mean(exact), atol=0.02)
