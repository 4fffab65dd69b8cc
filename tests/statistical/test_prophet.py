"""What Prophet takes beyond one series: a capacity, outside inputs, and dates of any age."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import evaluation
from tsnotes.statistical import Prophet

NOISE = np.random.default_rng(0).normal(size=(2, 200))
DAYS = pd.date_range("2020-01-01", periods=200)
GROWTH = pd.Series(100 / (1 + np.exp(-(np.arange(200) - 70) / 20)), DAYS)


def test_logistic_growth_levels_off_at_the_capacity():
    y = GROWTH[:100] + 0.3 * NOISE[0, :100]
    assert_allclose(Prophet(capacity=100).fit(y).forecast(100), GROWTH[100:], atol=2)
    assert Prophet().fit(y).forecast(100).iloc[-1] > 150
    limits = pd.DataFrame({"cap": 110.0, "floor": 10.0}, DAYS)
    moved = Prophet().fit(y + 10, limits[:100]).forecast_interval(100, limits)
    assert_allclose(moved["forecast"], GROWTH[100:] + 10, atol=2)
    with pytest.raises(ValueError, match="Pass capacity"):
        Prophet(options={"growth": "logistic"}).fit(y)
    with pytest.raises(ValueError, match="above the floor"):
        Prophet(capacity=-1).fit(y)


def test_an_outside_input_is_used_whatever_its_name():
    inputs = pd.DataFrame({"trend": NOISE[1]}, DAYS)
    y = 10 + 3 * inputs["trend"] + 0.1 * NOISE[0]
    model = Prophet().fit(y[:180], inputs[:180])
    assert_allclose(model.forecast(20, inputs), y[180:], atol=0.5)
    assert_allclose(model.one_step(y, inputs), y, atol=0.5)
    with pytest.raises(ValueError, match="need exog for the next 20"):
        model.forecast(20)
    models = {"told": Prophet(), "blind": Prophet(inputs=False)}
    errors = evaluation.backtest(models, y, exog=inputs, origins=20, fits=1).table["rmse"]
    assert errors.iloc[0] < 0.1 * errors.iloc[1]


@pytest.mark.parametrize("year", [1200, 1600, 2400])
def test_dates_beyond_nanoseconds_forecast_as_the_same_calendar_does(year):
    def forecast(year):
        days = pd.DatetimeIndex(np.arange(f"{year}-01-01", f"{year}-04-01", dtype="M8[D]"))
        y = pd.Series(NOISE[0, :91] + 4 * (days.day_of_week == 2), days)
        y.iloc[[20, 50]] += 9
        feasts = pd.DataFrame({"holiday": "feast", "ds": days[[20, 50]]})
        return Prophet(options={"holidays": feasts}).fit(y).forecast(7)

    assert forecast(year).index[0].year == year
    assert_allclose(forecast(year), forecast(2000), atol=0.05)


def test_centuries_of_quarters_keep_their_season():
    starts = np.arange("1500-01", "1900-01", 3, dtype="M8[M]").astype("M8[s]")
    y = pd.Series(np.resize([1.0, 5, 3, 2], 1600) + np.resize(NOISE[0, :199], 1600) / 10, starts)
    ahead = Prophet().fit(y).forecast(4)
    assert_allclose(ahead, [1, 5, 3, 2], atol=0.2)
    assert ahead.index[0] == pd.Timestamp("1900-01-01")


@pytest.mark.parametrize("mode", ["additive", "multiplicative"])
@pytest.mark.parametrize("unit", ["s", "ns"])
def test_a_small_season_on_a_large_level(mode, unit):
    y = pd.Series(50_000 + 10 * np.sin(2 * np.pi * np.arange(200) / 7), DAYS.as_unit(unit))
    model = Prophet(options={"seasonality_mode": mode}).fit(y[:186])
    assert_allclose(model.forecast(14), y[186:], atol=1)


def test_options_may_be_numpy_numbers():
    plain, other = (Prophet(options={"n_changepoints": kind(5)}) for kind in (int, np.int64))
    assert plain.fit(GROWTH).forecast(2).equals(other.fit(GROWTH).forecast(2))


@pytest.mark.parametrize(("pace", "season"), [("MS", [0] * 11 + [50]), ("QS", [0, 20, 5, 40])])
@pytest.mark.parametrize("years", [3, 4])
def test_slow_rows_forecast_alike_whichever_years_are_leap_years(pace, season, years):
    truth = 100 + np.array(season)
    y = np.tile(truth, years) + 4 * NOISE[0, : years * len(season)]
    dated = (
        pd.Series(y, pd.date_range(year, periods=len(y), freq=pace)) for year in ("2017", "2018")
    )
    first, second = (Prophet().fit(past).forecast(len(season)).to_numpy() for past in dated)
    assert_allclose(first, second, rtol=0.02)
    assert_allclose(first, truth, rtol=0.12)
