import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tsnotes
from tests.naive.seasonal import ridge_forecasts
from tsnotes import datasets
from tsnotes.predictor import SeasonalPredictor
from tsnotes.predictor.seasonal import baselines, regression
from tsnotes.studies.predictor.field_test import study

TIMES = pd.date_range("2024-01-01", periods=24 * 140, freq="h")
TRUTH = pd.Series(
    20 + 5 * np.sin(2 * np.pi * TIMES.hour / 24) * np.where(TIMES.day_of_week < 5, 1, 0.3), TIMES
)
LOAD = TRUTH + 0.3 * np.random.default_rng(0).normal(size=len(TIMES))


def error(series, steps=24, truth=TRUTH, **options):
    """The RMSE of the forecast of the truth's last rows, from the series before them."""
    model = SeasonalPredictor(**options)
    model.run(series[series.index < TIMES[-steps]])
    return np.sqrt(((model.forecast(steps).to_numpy() - truth[-steps:]) ** 2).mean())


@pytest.mark.parametrize("step", [1, 5, 11])
def test_the_regression_is_that_of_the_slow_twin(step):
    y, model = LOAD.to_numpy()[::4][:240], SeasonalPredictor(6, 11)
    model.run(y)
    state, rows, found = model._state, np.zeros((baselines.INPUTS + 1, 11)), np.zeros((4, 11))
    baselines.inputs(
        baselines.State(*(a[0] for a in state.baselines)),
        len(y) - 1,
        False,
        rows,
        found,
        model._settings(),
    )
    regression.correct(state.regression.weights[0], rows, found)
    assert_allclose(found[:, step - 1], ridge_forecasts(y, 6, step), rtol=1e-9)


@pytest.mark.parametrize(("steps", "horizon"), [(24, 24), (168, 168), (168, 24)])
def test_it_learns_the_day_and_the_week(steps, horizon):
    assert error(LOAD, steps, horizon=horizon) < 0.15  # half the noise


@pytest.mark.parametrize("kind", ["missing", "skipped", "a lost month", "wild", "a wild burst"])
def test_gaps_and_wild_values_do_little_harm(kind):
    draws, rows = np.random.default_rng(1).random(len(LOAD)), np.arange(len(LOAD))
    draws[-25] = 1
    spoiled = {
        "missing": LOAD.mask(draws < 0.2),
        "skipped": LOAD[draws >= 0.2],
        "a lost month": LOAD[(rows < 2000) | (rows > 2750)],
        "wild": LOAD.mask((draws < 0.01) | (rows == 3), 1e9),
        "a wild burst": LOAD.mask((rows > 3200) & (rows < 3215), -9999),
    }
    assert error(spoiled[kind]) < 0.2


def test_a_new_level_is_followed():
    jump = 1000.0 * (np.arange(len(LOAD)) >= len(LOAD) - 24 * 31)
    assert error(LOAD + jump, truth=TRUTH + jump) < 0.25


def test_a_brief_outage_is_followed_but_not_for_a_week():
    model = SeasonalPredictor(horizon=168)
    model.run((LOAD + 80).mask(TIMES[-3] <= TIMES, 0))
    forecast, lower, upper = model.forecast_interval()
    assert forecast.iloc[0] < 5 < 95 < forecast.iloc[-1]
    assert lower.between(0, 12).all()
    assert (upper > 94).all()


def test_rare_events_are_not_wild():
    counts = np.random.default_rng(0).poisson(0.03, len(TIMES))
    assert 0.01 < SeasonalPredictor().run(counts)[-1000:].mean() < 0.06


def test_a_new_daily_peak_is_learned():
    peak = 500.0 * ((TIMES.hour == 9) & (TIMES >= "2024-04-15"))
    assert error(LOAD + peak, truth=TRUTH + peak) < 10


def test_the_season_follows_the_wall_clock():
    zoned = pd.date_range("2024-09-01", "2024-10-29 23:00", freq="h", tz="Europe/Warsaw")
    model = SeasonalPredictor()
    model.run(pd.Series(zoned.hour, zoned, float))
    assert_allclose(model.forecast(24), np.arange(24), atol=1e-6)


def test_update_takes_a_time():
    series, model = LOAD[:200].drop(TIMES[100:105]), SeasonalPredictor()
    by_row = [model.update(value, time) for time, value in series.items()]
    assert_array_equal(by_row, SeasonalPredictor().run(series))


def test_it_is_hardly_worse_than_the_last_value_on_a_random_walk():
    walk = np.random.default_rng(0).normal(size=12_000).cumsum()
    naive = walk[study.midnights(walk) - 1, None]
    ours = study.online(SeasonalPredictor(), walk)
    assert ((ours - study.days(walk)) ** 2).mean() < 1.1 * ((naive - study.days(walk)) ** 2).mean()


def test_series_do_not_affect_each_other_and_units_carry_through():
    frame = pd.DataFrame({"a": LOAD - 20, "b": 1e6 * (LOAD - 21), "late": LOAD[1000:]})
    both = SeasonalPredictor().run(frame)
    assert_array_equal(both["a"], SeasonalPredictor().run(frame["a"]))
    assert_allclose(both["b"][50:] / 1e6 + 1, both["a"][50:], atol=1e-6)
    assert both["late"].isna().sum() == 1001


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_intervals_hold_at_every_horizon_with_heavy_tails(level):
    hours = np.arange(24 * 500)
    y = np.random.default_rng(0).standard_t(3, len(hours)) * (1.1 + np.sin(2 * np.pi * hours / 24))
    _, lower, upper = study.online(SeasonalPredictor(level=level), y, "forecast_interval").swapaxes(
        0, 1
    )
    assert_allclose(
        ((lower <= study.days(y)) & (study.days(y) <= upper)).mean(axis=0), level, atol=0.03
    )


def test_errors_say_the_way_out():
    model = SeasonalPredictor()
    with pytest.raises(ValueError, match="Call run"):
        model.forecast_interval()
    model.run(LOAD[:100])
    with pytest.raises(ValueError, match="longer horizon"):
        model.forecast_interval(25)
    with pytest.raises(ValueError, match="shorter horizon"):
        SeasonalPredictor(horizon=20_000).run(LOAD)
    assert_allclose(model.shares_.sum(axis=1), 1)


def test_forecast_uses_it_for_long_series_with_two_seasons():
    demand, model = datasets.electricity(), SeasonalPredictor(48, 48)
    table = tsnotes.forecast({"long": demand, "short": demand[:500]}, 48)
    model.run(demand)
    assert_allclose(table.loc["long", "forecast"], model.forecast(48), rtol=0.03)  # one member
    method = table.loc["long", "method"].iloc[0]
    assert method.startswith("SeasonalPredictor + ")
    assert method.endswith(", period 48 and period 336")
    assert "ETS" in table.loc["short", "method"].iloc[0]
