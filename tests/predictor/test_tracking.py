import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.naive.predictor import tracking_predictor
from tsnotes import datasets
from tsnotes.predictor import TrackingPredictor, simulate


@pytest.mark.parametrize(("depth", "memories"), [(1, (30,)), (2, (50, 1000)), (3, (10, 200))])
def test_equals_the_equations(depth, memories):
    x = simulate(200, seed=depth).data.to_numpy()
    forecasts = TrackingPredictor(depth, memories).run(x)
    for column in (0, 2):
        expected = tracking_predictor(x, column, depth, memories)
        assert_allclose(forecasts[:, column], expected, atol=1e-6)


@pytest.mark.parametrize("years", [("1980", "1997"), ("1998", "2008"), ("2009", "2026")])
def test_accuracy_on_apple(years):
    bars = datasets.apple().loc[slice(*years)]
    logs = np.log(bars)

    def rmse(forecast):
        return (logs.sub(forecast, axis=0)[100:] ** 2).mean() ** 0.5

    naive = np.minimum(rmse(logs.shift()), rmse(logs["close"].shift()))
    ratios = rmse(np.log(TrackingPredictor().run(bars))) / naive
    assert ratios.max() <= 1.02
    assert ratios[["high", "low"]].max() <= 0.92


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e9, 0), (-3, 1000)])
def test_free_of_unit_and_origin(walks, scale, shift):
    moved = TrackingPredictor().run(walks * scale + shift)
    assert_allclose((moved - shift) / scale, TrackingPredictor().run(walks), rtol=1e-8)


def test_a_column_in_another_unit_does_no_harm(walks):
    volume = np.random.default_rng(1).lognormal(18, 1, len(walks))
    errors = (walks - TrackingPredictor().run(walks.assign(volume=volume))[list(walks)])[50:]
    assert (errors.std() < 1.03 * walks.diff()[50:].std()).all()


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_intervals_cover_heavy_tails_and_shifting_volatility(level):
    rng = np.random.default_rng(0)
    y = (rng.standard_t(3, 20_000) * np.repeat(rng.lognormal(size=40), 500)).cumsum()
    _, lower, upper = TrackingPredictor(level=level).run_intervals(y)
    assert np.mean((lower <= y) & (y <= upper)) == pytest.approx(level, abs=0.005)


def test_the_next_interval_is_the_one_that_run_reports(walks):
    model = TrackingPredictor()
    model.run(walks[:-1])
    for ahead, seen in zip(model.forecast_interval(), model.run_intervals(walks[-1:]), strict=True):
        assert_allclose(ahead, seen)


@pytest.mark.parametrize("flat", [["a"], ["a", "b", "c"]])
def test_a_long_flat_stretch_is_harmless(walks, flat):
    rng = np.random.default_rng(0)
    pause = pd.DataFrame(walks.iloc[199].to_numpy() + rng.normal(size=(100_000, 3)), None, [*"abc"])
    pause[flat] = walks[flat].iloc[199].to_numpy()
    data = pd.concat([walks[:200], pause, walks[200:]], ignore_index=True)
    errors = (data - TrackingPredictor().run(data))["a"]
    assert (errors[210:-200] == 0).all()
    assert errors[-200:].std() < 1.05 * walks["a"][200:].diff().std()


def test_an_input_that_wakes_from_rounding_noise_is_not_trusted(walks):
    twin = walks["a"] + 1e-13 * np.random.default_rng(0).normal(size=400)
    twin.iloc[300:] += 1
    errors = walks["a"] - TrackingPredictor().run(walks[["a"]].assign(twin=twin))["a"]
    assert errors.abs().max() < 5


@pytest.mark.slow
def test_stable_over_ten_million_steps():
    rng, model, level = np.random.default_rng(0), TrackingPredictor(), 0.0
    for _ in range(10):
        shocks = rng.normal(size=1_000_001)
        y = level + (shocks[1:] + 0.5 * shocks[:-1]).cumsum()
        level = y[-1]
        _, lower, upper = result = model.run_intervals(y)
        # The best forecast from one past change leaves a variance of 1.05; "no change", 1.25.
        assert np.mean((y - result.forecast)[10:] ** 2) == pytest.approx(1.055, abs=0.015)
        assert np.mean((lower <= y) & (y <= upper)) == pytest.approx(0.9, abs=0.001)


def test_the_record_finds_the_right_naive_forecast(walks):
    model = TrackingPredictor()
    model.run(walks.assign(b=walks["a"].shift()))
    assert model.shares_.loc["b", "last a"] > 0.99


def test_bad_settings():
    with pytest.raises(ValueError, match="memories must list"):
        TrackingPredictor(memories=100)
    with pytest.raises(ValueError, match="level must be"):
        TrackingPredictor(level=90)
    with pytest.raises(ValueError, match="fewer columns"):
        TrackingPredictor().run(np.ones((3, 2000)))


@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize("factor", [10, 1e6])
def test_one_wild_value_is_soon_forgotten(walks, factor, depth):
    spoiled = walks.copy()
    spoiled.iloc[200, 0] *= factor
    clean, result = (TrackingPredictor(depth).run_intervals(data) for data in (walks, spoiled))
    errors = [((walks - one.forecast)[204:] ** 2).mean() for one in (clean, result)]
    assert (errors[1] < 1.05 * errors[0]).all()
    assert ((result.upper - result.lower) < 1.5 * (clean.upper - clean.lower))[260:].all(axis=None)


def test_a_lasting_change_of_scale_is_learned():
    shocks = np.random.default_rng(0).normal(size=2001) * np.where(np.arange(2001) < 500, 1e-6, 1)
    y = (shocks[1:] + 0.8 * shocks[:-1]).cumsum()
    forecast, lower, upper = TrackingPredictor().run_intervals(y)
    assert np.std((y - forecast)[700:]) < 0.92 * np.diff(y)[700:].std()
    assert np.mean(((lower <= y) & (y <= upper))[550:]) == pytest.approx(0.9, abs=0.02)
