"""The whole blend, and its quantiles, against planted truth and published values."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tsnotes import AutoForecaster, datasets, forecast
from tsnotes.evaluation import Naive
from tsnotes.studies.models.field_test import measures

BANDS = ["forecast", "lower", "upper"]


def walks(series, rows, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        1000 + rng.normal(size=(rows, series)).cumsum(axis=0) * rng.uniform(1, 9, series)
    )


def test_quantiles_are_those_of_a_skewed_distribution_and_the_forecast_is_its_mean():
    truth, levels = stats.gamma(2, scale=50), [0.05, 0.5, 0.95]
    data = pd.DataFrame(truth.rvs((80, 300), random_state=0))
    found = forecast(data, 4, 1, quantiles=levels)
    held = truth.cdf(found[["q0.05", "q0.5", "q0.95"]]).mean(axis=0)
    assert_allclose(held, levels, atol=0.025)
    assert_allclose(found["forecast"].mean(), truth.mean(), rtol=0.04)


def test_quantiles_never_cross_in_whatever_order_they_are_asked():
    rng, levels = np.random.default_rng(0), [0.999, 0.5, 0.0001, 0.51, 0.2, 0.96]
    data = {"slow": rng.poisson(0.2, 60), "walk": walks(1, 60)[0], "short": [3, 9], "flat": [5] * 9}
    found = forecast(data, 5, quantiles=levels)
    rising = ["q0.0001", "lower", "q0.2", "q0.5", "q0.51", "upper", "q0.96", "q0.999"]
    assert (np.diff(found[rising]) >= 0).all()


def test_the_backtest_gives_the_weight_to_the_members_that_know_the_input():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.choice([-1, 1], (1500, 2)), columns=["a", "b"])
    table["y"] = 50 + 10 * table["a"] * table["b"] + rng.normal(size=1500)  # no line can see this
    model = AutoForecaster(5, 1).fit(table[:-5], ["a", "b"])
    assert model.weights_["trees"].item() > 0.8
    assert_allclose(model.forecast(table[-5:][["a", "b"]])["forecast"], table["y"][-5:], atol=5)


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "chronos", None)
    with pytest.raises(ValueError, match=r"tsnotes\[pretrained\]"):
        forecast(np.arange(20.0), 2, pretrained="amazon/chronos-2")


@pytest.mark.parametrize("level", [0.5, 0.8, 0.95])
def test_intervals_hold_their_level(level):
    data = walks(600, 46)
    ahead, actual = forecast(data[:40], 6, 1, level), data[40:].to_numpy().T.ravel()
    held = (ahead["lower"] <= actual) & (actual <= ahead["upper"])
    assert abs(held.mean() - level) < 0.045 * np.sqrt(level * (1 - level)) / 0.5 + 0.01


@pytest.mark.slow
def test_a_lone_series_gets_honest_intervals_too():
    held = []
    for _, y in walks(150, 66).items():
        ahead = forecast(y[:60], 6, 1)
        held.append(y[60:].between(ahead["lower"], ahead["upper"]).mean())
    assert 0.85 < np.mean(held) < 0.95


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_a_series_units_change_nothing(scale):
    data = walks(5, 60)
    expected = forecast(data, 4, 4)[BANDS]
    data[2] *= scale
    found = forecast(data, 4, 4)[BANDS]
    assert_allclose(found.loc[2] / scale, expected.loc[2], rtol=1e-6)
    assert_allclose(found.loc[0], expected.loc[0], rtol=1e-6)


@pytest.mark.slow
def test_the_result_is_the_same_for_any_n_jobs():
    assert forecast(walks(250, 30), 3, n_jobs=2).equals(forecast(walks(250, 30), 3))


@pytest.mark.slow
def test_the_blend_beats_the_published_rivals_on_m3_quarterly():
    data = datasets.competition("M3", "quarterly")
    assert (len(data.train), data.period, data.steps) == (756, 4, 8)
    series = [y.to_numpy() for y in data.train.values()]
    last_year = np.array([Naive(4).fit(y).forecast(8) for y in series])
    assert_allclose(measures.scores(data, last_year)["MASE"].mean(), 1.425, atol=1e-3)  # published
    ours = forecast(data.train, 8, 4)["forecast"].to_numpy().reshape(-1, 8)
    assert measures.scores(data, ours)["MASE"].mean() < 0.97 * 1.103
