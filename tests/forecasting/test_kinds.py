"""Kinds of data that forecasting libraries often get wrong, each with its right answer."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.forecasting.test_tables import BANDS, ordered
from tsnotes import forecast

DAYS = pd.date_range("2021-01-01", "2023-12-20")
ROWS = np.arange(180)


def noise(rows, size=1.0):
    return size * np.random.default_rng(0).normal(size=rows)


@pytest.mark.parametrize("size", [0, 3])
def test_a_peak_on_the_first_of_each_month(size):
    y = pd.Series(np.where(DAYS.day == 1, 300, 100) + noise(len(DAYS), size), DAYS)
    ahead = forecast(y, 20)["forecast"]
    assert_allclose(ahead, np.where(ahead.index.day == 1, 300, 100), atol=3)


@pytest.mark.parametrize("index", [DAYS[:180], ROWS])
def test_a_disk_goes_on_filling_after_a_clean_up(index):
    last = forecast(pd.Series(400 + 2 * ROWS - 250 * (ROWS >= 90) + noise(180), index), 60).iloc[-1]
    assert last["forecast"] == pytest.approx(628, abs=6)
    assert 600 < last["lower"] < 628 < last["upper"] < 660
    assert "1 shift of level" in last["method"]


def test_a_share_keeps_to_its_limits():
    share = pd.Series(100 / (1 + np.exp((35 - ROWS[:60]) / 8)), DAYS[:60])
    assert forecast(share, 40)["upper"].max() > 100
    ahead = ordered(forecast(share, 40, limits=(0, 100), quantiles=[0.999]))
    assert ahead[[*BANDS, "q0.999"]].max(axis=None) == 100
    assert ahead["forecast"].iloc[-1] > 98


def test_a_lower_limit_replaces_the_floor_at_zero():
    falling = 100 - ROWS[:90] + noise(90)
    assert forecast(falling, 30)["forecast"].iloc[-1] == pytest.approx(0, abs=0.5)
    assert forecast(falling, 30, limits=(-50, None))["forecast"].iloc[-1] < -10


@pytest.mark.parametrize("chance", [0.1, 1])
def test_a_running_total_never_falls(chance):
    rng = np.random.default_rng(0)
    total = (rng.exponential(20, 100) * (rng.random(100) < chance)).cumsum()
    ahead = forecast(pd.Series(total, DAYS[:100]), 30)[BANDS]
    assert ahead.min(axis=None) >= total[-1]
    assert (ahead.diff()[1:] >= 0).all(axis=None)


@pytest.mark.parametrize(("pace", "steps"), [("D", 365), ("MS", 12)])
@pytest.mark.parametrize("size", [0, 3])
def test_rows_only_in_december_and_january(pace, steps, size):
    dates = pd.date_range("2019-12-01", "2023-01-31", freq=pace)
    dates = dates[dates.month.isin([12, 1])]
    y = pd.Series(np.where(dates.month == 12, 200, 80) + noise(len(dates), size), dates)
    ahead = forecast(y, steps)["forecast"]
    assert_allclose(ahead["2023-12":"2023-12"], 200, atol=8)
    assert_allclose(ahead["2024-01":], 80, atol=6)


@pytest.mark.parametrize("rows", [60, 1000])
def test_a_shop_that_is_shut_on_sundays(rows):
    days = DAYS[-rows:]
    ahead = forecast(pd.Series((3000 + noise(rows, 300)) * (days.day_of_week < 6), days), 14)
    sunday = ahead.index.day_of_week == 6
    assert (ahead.loc[sunday, BANDS] == 0).all(axis=None)
    assert_allclose(ahead.loc[~sunday, "forecast"], 3000, rtol=0.08)


@pytest.mark.parametrize("holidays", [None, "GB"])
def test_a_shop_that_is_shut_on_christmas_day(holidays):
    y = pd.Series(6000 + 3000 * (DAYS.month == 12) + noise(len(DAYS), 300), DAYS)
    ahead = forecast(y.mask((DAYS.month == 12) & (DAYS.day == 25), 0), 14, holidays=holidays)
    assert_allclose(
        ahead["forecast"][["2023-12-24", "2023-12-25", "2024-01-03"]], [9000, 0, 6000], rtol=0.05
    )


def test_a_slow_mover_is_not_taken_for_shut_and_keeps_its_mean():
    sales = pd.DataFrame(np.random.default_rng(0).poisson(0.15, (200, 60)), DAYS[:200])
    ahead = forecast(sales, 14, quantiles=[0.5, 0.95])
    assert ahead["forecast"].mean() == pytest.approx(0.15, rel=0.12)
    assert (ahead["forecast"] > 0).mean() > 0.99
    assert (ahead["q0.5"] == 0).all()
    assert (ahead["q0.95"] == 1).mean() > 0.85


def test_the_year_is_followed_in_daily_and_hourly_data():
    for index, steps in ((DAYS, 120), (pd.date_range("2021", "2023-03", freq="h"), 24 * 60)):
        truth = pd.Series(100 + 40 * np.sin(2 * np.pi * index.day_of_year / 365.25), index)
        ahead = forecast((truth + noise(len(index), 3))[:-steps], steps)["forecast"]
        assert np.abs(ahead - truth[-steps:]).mean() < 1.5
