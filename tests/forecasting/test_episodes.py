"""What happened once is not a pattern, and what recurs is. Each history has its right answer."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import AutoForecaster, forecast

SEASON = 1 + 0.3 * np.sin(2 * np.pi * np.arange(12) / 12)


def counts(rates, index, seed=0):
    rates = np.broadcast_to(rates, len(index))
    return pd.Series(np.random.default_rng(seed).poisson(rates), index, float)


def months(count, start="2019"):
    return pd.date_range(start, periods=count, freq="MS")


def days(count, end="2025-05-31"):
    return pd.date_range(end=end, periods=count)


@pytest.fixture(params=range(3))
def seed(request):
    return request.param


def test_a_stock_out_last_june_is_not_forecast_this_june(seed):
    y = counts(100, days(517), seed)
    y["2024-06-05":"2024-06-25"] = 0
    model = AutoForecaster(30).fit(y)
    ahead = model.forecast(quantiles=[0.005])
    assert_allclose(ahead["forecast"], 100, atol=6)
    assert ahead["lower"].between(70, 90).all()
    assert ahead["q0.005"].iloc[-1] < 60  # it may happen again
    episode = next(model.explain(episodes=True).itertuples())
    assert (str(episode.first.date()), episode.rows, episode.kind) == ("2024-06-05", 21, "dip")


def test_an_outage_of_hourly_rows_is_not_forecast_a_year_later():
    hours = pd.date_range("2024-01-01", "2025-05-31 23:00", freq="h")
    usual = 100 + 50 * np.sin(2 * np.pi * hours.hour / 24)
    y = counts(usual, hours)
    y["2024-06-03":"2024-06-20"] = 0
    y["2025-05-29 14:00"] = 99_999
    ahead = forecast(y, 240)
    assert_allclose(ahead["forecast"], usual[:240], rtol=0.08)
    assert "1 dip and 1 spike set aside" in ahead["method"].iloc[0]


def test_a_dip_in_one_spring_leaves_the_season(seed):
    rates = 1000 * np.tile(SEASON, 4)
    rates[14:18] *= [0.6, 0.2, 0.3, 0.7]
    ahead = forecast(counts(rates, months(48), seed), 12)["forecast"]
    assert_allclose(ahead, 1000 * SEASON, rtol=0.07)


@pytest.mark.parametrize("last", [1500, 300])
def test_a_last_value_may_be_a_spike_or_a_new_level(last, seed):
    y = counts(100, months(48), seed)
    y.iloc[-1] = last
    ahead = forecast(y, 12)
    assert_allclose(ahead["forecast"], 100, atol=10)
    assert ahead["lower"].between(65, 95).all()
    assert ahead["upper"].between(0.7 * last, 1.3 * last).all()


def test_the_longer_a_jump_holds_the_more_it_is_believed():
    def ahead(rows):
        y = counts(np.r_[[100] * 400, [200] * rows], days(400 + rows))
        return forecast(y, 14, quantiles=[0.1]).iloc[-1]

    assert ahead(1)["forecast"] == pytest.approx(100, abs=8)
    assert ahead(14)["forecast"] == pytest.approx(200, abs=15)
    assert ahead(14)["q0.1"] < 120 < 170 < ahead(120)["q0.1"]


@pytest.mark.parametrize("others", [0, 30])
def test_a_collapse_that_has_lasted_is_the_level(others, seed):
    table = {k: counts(50 * (k + 1), months(72), seed + k + 1) for k in range(others)}
    table["fallen"] = counts(np.r_[[2000] * 50, [25] * 22], months(72), seed)
    ahead = forecast(table, 12).loc["fallen"]
    assert_allclose(ahead["forecast"], 25, atol=4)
    assert_allclose(ahead[["lower", "upper"]].iloc[0], [17, 33], atol=7)  # Poisson's


def test_a_step_with_no_noise_is_not_a_trend():
    ahead = forecast(pd.Series([100] * 12 + [120] * 12, months(24)), 12)
    assert_allclose(ahead["forecast"], 120)
    assert ((ahead["lower"] < 118) & (ahead["upper"] > 122)).all()


@pytest.mark.parametrize("steps", [7, 28])
def test_a_run_of_zeros_leaves_room_for_recovery(steps):
    y = counts(30, days(400))
    y.iloc[-14:] = 0
    ahead = forecast(y, steps, quantiles=[0.5, 0.99])
    assert ahead["q0.99"].between(25, 50).all()
    assert not ahead["q0.5"].any()
    assert "0 for the last 14 rows" in ahead["method"].iloc[0]


@pytest.mark.parametrize("years", [2, 3])
@pytest.mark.parametrize("pace", ["D", "W", "MS"])
def test_a_closure_each_july_and_a_christmas_peak_stay(pace, years):
    dates = pd.date_range("2021", f"{2021 + years}-12-31", freq=pace)
    truth = pd.Series(np.select([dates.month == 7, dates.month == 12], [0, 300], 100), dates)
    past = counts(truth, dates)[: str(2020 + years)]
    model = AutoForecaster(len(dates) - len(past)).fit(past)
    ahead = model.forecast()["forecast"]
    assert_allclose(ahead.groupby(ahead.index.month).median()[[4, 7, 12]], [100, 0, 300], atol=30)


def test_a_closure_that_moves_by_a_week_is_no_episode():
    y = counts(100, pd.date_range("2022", "2024-12-31"))
    for first in ("2022-07-04", "2023-07-10", "2024-07-01"):
        y[pd.date_range(first, periods=21)] = 0
    model = AutoForecaster(210).fit(y)
    assert model.explain(episodes=True).empty
    assert model.forecast()["forecast"]["2025-07-11":"2025-07-20"].max() < 20


def test_a_peak_in_the_only_december_is_within_the_interval():
    y = counts(100, days(600, "2024-11-20"))
    y["2023-12-01":"2023-12-24"] *= 2
    ahead = forecast(y, 60)
    assert_allclose(ahead["forecast"], 100, atol=8)
    assert (ahead["upper"]["2024-12-03":"2024-12-22"] > 190).all()
    assert (ahead["upper"]["2025":] < 130).all()


def test_spikes_that_keep_coming_stay_in_the_expected_value():
    y = counts(20, days(360))
    y.iloc[np.random.default_rng(0).choice(350, 7, replace=False)] = 400
    ahead = forecast(y, 28, quantiles=[0.5, 0.995])
    assert ahead["forecast"].mean() == pytest.approx(y.mean(), rel=0.15)
    assert_allclose(ahead["q0.5"], 20, atol=3)
    assert (ahead["q0.995"] > 300).all()


def test_plain_noise_has_few_episodes():
    table = pd.DataFrame(np.random.default_rng(0).poisson(50, (156, 200)), months(156))
    assert len(AutoForecaster(1).fit(table).explain(episodes=True)) < 20


def test_a_seasonal_item_keeps_its_noise(seed):
    dates = pd.date_range("2022", "2025-10-31")
    ahead = forecast(counts(50 * (dates.month > 10), dates, seed), 70)
    assert_allclose(ahead[:7][["lower", "upper"]].mean(), [39, 62], atol=5)  # Poisson's
    assert_allclose(ahead[:61]["forecast"], 50, atol=8)
    assert not ahead[61:]["upper"].any()


def test_a_plan_opens_a_day_that_has_always_been_shut():
    dates = days(400, "2025-06-01")
    table = pd.DataFrame({"open": 1 * (dates.day_of_week < 6)}, dates)
    table["y"] = counts(100 * table["open"], dates)
    plan = pd.DataFrame({"open": [1, 1, 1, 0, 1, 1, 1]}, days(7, "2025-06-08"))
    model = AutoForecaster(7).fit(table, ["open"])
    assert_allclose(model.forecast(plan)["forecast"], 100 * plan["open"], rtol=0.06)
    assert_allclose(model.explain(plan)["open"], 100 * (plan["open"] - 1), atol=6)


def test_one_open_sunday_does_not_open_them_all():
    dates = days(400, "2025-06-01")
    y = counts(100 * ((dates.day_of_week < 6) | (dates == "2024-12-22")), dates)
    assert forecast(y, 7)["upper"].iloc[-1] == 0


def test_one_sale_is_not_a_rate():
    weeks = pd.date_range("2023", periods=104, freq="W")
    assert forecast(pd.Series([0] * 103 + [5], weeks), 12)["forecast"].sum() < 5


def test_a_long_wait_is_usual_for_a_slow_mover():
    y = pd.Series(0.0, months(48))
    y.iloc[[3, 12, 20, 31]] = 2
    assert 1 < forecast(y, 12)["forecast"].sum() < 3


def test_smooth_growth_is_not_a_running_total():
    y = pd.Series(1000 / (1 + np.exp((10 - np.arange(22)) / 2.5)), months(22))
    assert forecast(y, 12)["lower"].iloc[-1] < y.iloc[-1]


@pytest.mark.parametrize(("sales", "a_year"), [([3, 0, 2, 4, 0], 22), ([0, 0, 1, 0, 0, 12], 26)])
def test_a_new_item_is_forecast_at_its_rate(sales, a_year):
    ahead = forecast(pd.Series(sales, months(len(sales))), 12)
    assert ahead["forecast"].sum() == pytest.approx(a_year, rel=0.1)


@pytest.mark.parametrize("age", [4, 9, 18])
def test_a_new_monthly_item_borrows_the_december_of_the_others(age):
    dates = months(45)
    table = {k: counts(100 * (1 + 2 * (dates.month == 12)), dates, k) for k in range(11)}
    table[10] = table[10][-age:]
    assert_allclose(forecast(table, 4).loc[10]["forecast"], [100, 100, 300, 100], rtol=0.15)


def test_a_total_is_not_misled_by_a_last_value():
    table = pd.DataFrame({k: counts(100, months(48), k) for k in range(8)})
    clean = AutoForecaster(12).fit(table).totals(by=[]).iloc[-1]
    table.iloc[-1, 0] = 3000
    total = AutoForecaster(12).fit(table).totals(by=[]).iloc[-1]
    assert_allclose(total[["forecast", "lower"]].tolist(), clean.iloc[:2].tolist(), rtol=0.02)
    assert total["upper"] > 3000


def test_an_outage_of_over_a_year_is_no_yearly_closure():
    y = counts(np.r_[[25] * 300, [0] * 400, [25] * 100], days(800))
    assert_allclose(forecast(y, 300)["forecast"], 25, atol=7)


def test_a_step_keeps_the_season():
    rates = 1000 * np.tile(SEASON, 6) * np.r_[[1] * 62, [0.3] * 10]
    assert_allclose(forecast(counts(rates, months(72)), 12)["forecast"], 300 * SEASON, rtol=0.1)


def test_a_stock_out_is_expected_to_end_as_the_earlier_ones_did():
    y = counts(50, days(340))
    for start in (40, 130, 220):
        y.iloc[start : start + 10] = 0
    y.iloc[-7:] = 0
    ahead = forecast(y, 7)["forecast"]
    assert not ahead[:3].any()
    assert_allclose(ahead[3:], 50, atol=8)


@pytest.mark.parametrize("pace", ["D", "W", "MS"])
@pytest.mark.parametrize("peaks", [(300, 450), (500, 300)])
def test_a_peak_that_came_twice_stays_whatever_its_heights(pace, peaks):
    dates = pd.date_range("2022", "2024-12-24", freq=pace)
    is_peak = (dates.month == 12) & (dates.day <= 24)
    y = counts(np.where(is_peak, np.where(dates.year == 2022, *peaks), 100), dates)
    past = y[:"2024-10"]
    assert forecast(past, len(y) - len(past))["forecast"]["2024-12":].median() > 250


@pytest.mark.parametrize("seed", range(6))
def test_a_launch_with_a_ramp_ends_at_its_level(seed):
    rates = np.r_[np.zeros(40), 500 * np.minimum(1, np.arange(1, 41) / 8)]
    ahead = forecast(counts(rates, pd.date_range("2023", periods=80, freq="W"), seed), 13)
    assert_allclose(ahead["forecast"], 500, rtol=0.15)
    assert ahead["upper"].max() < 1000


@pytest.mark.parametrize("cut", ["2020-06", "2020-07", "2021-02", "2021-12"])
def test_a_collapse_with_a_slow_recovery_is_followed(cut, seed):
    dates = months(96, "2016")
    since = np.arange(96) - 51
    share = np.where(since < 0, 1, np.minimum(0.1 + since / 30, 1))
    y = counts(2000 * np.tile(SEASON, 8) * share, dates, seed)
    ahead = forecast(y[:cut], 2)["forecast"]
    assert (ahead / y[ahead.index]).between(0.5, 2).all()


def test_a_total_covers_both_a_stop_and_a_recovery():
    y = counts(100, days(705))
    y.iloc[-5:] = 0
    total = AutoForecaster(60).fit(y).totals(over=30, quantiles=[0.05, 0.95]).iloc[-1]
    assert total["q0.05"] < 100
    assert 1000 < total["forecast"] < 2500
    assert 2900 < total["q0.95"] < 3400


def test_a_total_allows_for_a_first_christmas_in_all_its_series_at_once():
    dates = pd.date_range("2023", "2024-11-30")
    rates = np.where(dates.month == 12, 300, 100)
    table = pd.DataFrame({k: counts(rates, dates, k) for k in range(12)})
    assert AutoForecaster(14).fit(table).totals(by=[])["upper"].iloc[-1] > 3400
