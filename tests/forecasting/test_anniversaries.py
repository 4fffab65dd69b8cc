"""A day that has stood out every year is forecast, though no calendar names it."""

import numpy as np
import pandas as pd
import pytest

import tsnotes

STEPS = 28


def valentines(days):
    return (days.month == 2) & (days.day == 14)


def black_friday(days):
    return (days.month == 11) & (days.day_of_week == 4) & (days.day >= 23) & (days.day <= 29)


def mothers_day(days):
    return (days.month == 5) & (days.day_of_week == 6) & (days.day > 7) & (days.day <= 14)


def shop(end, years, factors, seed=0):
    """Sales up to the `end`, and their true means over the coming days."""
    days = pd.date_range(end=pd.Timestamp(end) + pd.Timedelta(days=STEPS), periods=365 * years + 70)
    means = pd.Series(100 * (1 + 0.2 * (days.day_of_week > 4)) * factors(days), days)
    sales = pd.Series(np.random.default_rng(seed).poisson(means), days)
    return sales[:-STEPS], means[-STEPS:]


@pytest.mark.parametrize("holidays", [None, "US"])
@pytest.mark.parametrize("years", [2, 4])
@pytest.mark.parametrize(
    ("end", "is_peak"),
    [("2025-01-31", valentines), ("2025-11-15", black_friday), ("2025-04-30", mothers_day)],
)
def test_a_yearly_peak_of_one_day_is_forecast(end, is_peak, years, holidays):
    sales, means = shop(end, years, lambda days: np.where(is_peak(days), 3, 1))
    forecast = tsnotes.forecast(sales, STEPS, holidays=holidays)["forecast"]
    assert means.max() >= 300
    np.testing.assert_allclose(forecast, means, rtol=0.2)


def test_several_peaks_are_found_together_and_explained():
    sales, means = shop(
        "2025-01-31", 2, lambda days: 1 + 2 * (valentines(days) | black_friday(days))
    )
    model = tsnotes.AutoForecaster(STEPS).fit(sales)
    np.testing.assert_allclose(model.forecast()["forecast"], means, rtol=0.2)
    assert model.explain().loc["2025-02-14", "holidays"] > 150


def test_a_peak_that_came_in_one_year_of_three_is_no_anniversary():
    sales, means = shop("2025-01-31", 3, lambda days: np.where(days == "2024-02-14", 5, 1))
    np.testing.assert_allclose(tsnotes.forecast(sales, STEPS)["forecast"], means, rtol=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_spikes_on_random_days_make_none(seed):
    rng = np.random.default_rng(seed)
    sales, _ = shop("2025-01-31", 2, lambda days: 1 + 3 * (rng.random(len(days)) < 0.02), seed)
    assert not tsnotes.AutoForecaster(365).fit(sales).explain()["holidays"].any()
