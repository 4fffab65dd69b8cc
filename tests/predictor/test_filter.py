import pickle

import numpy as np
import padasip
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.naive.predictor import filter_predictor
from tsnotes.predictor import DivergenceError, FilterPredictor, simulate


@given(st.integers(1, 5), st.integers(1, 6), st.floats(0, 1), st.booleans(), st.integers(0, 99))
def test_equals_the_equations(series, depth, alpha, printed, seed):
    alpha = max(alpha, 0.85) if printed else alpha
    x = 50 + np.random.default_rng(seed).normal(size=(600, series)).cumsum(axis=0) / 5
    model = FilterPredictor(depth, alpha, "printed" if printed else "corrected")
    forecasts, weights = filter_predictor(x, depth, alpha, printed)
    assert_allclose(model.run(x), forecasts, rtol=1e-9)
    assert_allclose(model.weights_, weights, atol=1e-9)


def test_alpha_zero_is_padasips_nlms(walks):
    inputs = np.column_stack([np.ones(400), walks.shift(1), walks.shift(2)])[2:]
    nlms = padasip.filters.FilterNLMS(7, mu=1, eps=0, w="zeros")
    expected = nlms.run(walks["b"].to_numpy()[2:], inputs)[0]
    assert_allclose(FilterPredictor(2, 0).run(walks)["b"][2:], expected)


def test_planted_weights_are_recovered_after_each_jump():
    truth, model = simulate(3000, noise=0.05), FilterPredictor(2, 0.8)
    assert truth.jumps == [1000, 2000]
    for stop in (1000, 2000, 3000):
        model.run(truth.data[stop - 1000 : stop])
        pd.testing.assert_series_equal(
            model.weights_.loc["x1"], truth.weights.loc[stop - 1], atol=0.03, check_names=False
        )


def test_a_missing_value_teaches_only_the_other_series(walks):
    model = FilterPredictor()
    model.run(walks[:50])
    before = model.weights_
    assert model.update({"a": np.nan, "b": 90, "c": 90}).notna().all()
    assert (model.weights_ == before).all(axis=1).tolist() == [True, False, False]
    history = [1, *walks["a"].iloc[[49, 49, 48, 47, 46]]]
    history += [value for name in "bc" for value in (90, *walks[name].iloc[49:45:-1])]
    assert_allclose(model.forecast().iloc[0], model.weights_ @ history)


@pytest.mark.parametrize(("alpha", "scale"), [(0, 1), (0.8, 0.001)])
def test_divergence_is_reported_and_undone(walks, alpha, scale):
    model = FilterPredictor(alpha=alpha, normaliser="printed")
    model.run(walks[:6] * scale)
    before = pickle.dumps(model)
    with pytest.raises(DivergenceError, match=r"row 2020-0.*normaliser='corrected'"):
        model.run(walks[6:] * scale)
    assert pickle.dumps(model) == before


def test_the_printed_form_survives_zeros():
    assert_array_equal(FilterPredictor(1, normaliser="printed").run(np.zeros(9))[1:], 0)


def test_an_explosive_forecast_is_refused():
    model = FilterPredictor(1, 0)
    model.run(2.0 ** np.arange(30))
    with pytest.raises(ValueError, match="fewer steps"):
        model.forecast(5000)


@pytest.mark.parametrize("bad", [{"depth": 0}, {"alpha": 1.2}, {"normaliser": "other"}])
def test_bad_settings(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be"):
        FilterPredictor(**bad)
