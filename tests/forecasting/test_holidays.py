"""Weekends and regional holidays, on planted days off."""

import holidays
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tsnotes import forecast

STEPS = 14


def office(code, end, start="2019-01-01"):
    """The true mean: 100 on a working day of that country or region, and otherwise 33."""
    calendar = holidays.country_holidays(*code.split("-"))
    days = pd.date_range(start, end)
    return pd.Series(
        [33 if day in calendar or calendar.is_weekend(day) else 100 for day in days], days
    )


def past(truth, seed=0):
    return pd.Series(np.random.default_rng(seed).poisson(truth), truth.index)[:-STEPS]


def assert_right(ahead, truth):
    assert_allclose(ahead["forecast"], truth[-STEPS:], atol=12)


@pytest.mark.parametrize(("code", "end"), [("IL", "2025-04-21"), ("AE", "2024-06-22")])
def test_the_weekend_is_that_of_the_country_at_the_time(code, end):
    truth = office(code, end, "2022-01-01" if code == "AE" else "2019-01-01")
    assert_right(forecast(past(truth), STEPS, holidays=code), truth)


def test_a_table_of_holidays_takes_the_series_own_weekend():
    truth = office("IL", "2025-04-21")
    table = dict(holidays.country_holidays("IL", years=range(2019, 2026)))
    assert_right(forecast(past(truth), STEPS, holidays=table), truth)


@pytest.mark.parametrize(
    ("region", "start", "end"),
    [
        ("GB-ENG", "2021-01-01", "2024-04-05"),  # Easter Monday
        ("GB-ENG", "2023-01-01", "2024-04-05"),  # which it has seen once
        ("GB-SCT", "2021-01-01", "2024-04-05"),  # where that is a working day
        ("DE-BY", "2021-01-01", "2024-06-05"),  # Corpus Christi
        ("AU-VIC", "2021-01-01", "2024-03-15"),  # Labour Day, which other states keep on other days
        ("US-MA", "2021-01-01", "2024-04-20"),  # Patriots' Day
    ],
)
def test_a_country_is_enough_for_the_days_of_a_region(region, start, end):
    truth = office(region, end, start)
    assert_right(forecast(past(truth), STEPS, holidays=region[:2]), truth)


def test_each_series_keeps_the_days_of_its_own_region():
    truths = {code: office(code, "2024-04-05") for code in ("GB-ENG", "GB-WLS", "GB-SCT")}
    table = {code: past(truths[code], seed) for seed, code in enumerate(truths)}
    ahead = forecast(table, STEPS, holidays="GB")
    for code, truth in truths.items():
        assert_right(ahead.loc[code], truth)


def test_regional_days_that_mean_nothing_change_nothing():
    sales = past(office("US", "2024-04-05"))
    sales["2023-04-07"] = 0  # an outage, on one Good Friday
    federal = holidays.country_holidays("US", years=range(2018, 2026), language="en_US")
    assert_frame_equal(*(forecast(sales, STEPS, holidays=days) for days in ("US", dict(federal))))


@pytest.mark.parametrize("code", ["DE-Augsburg", "de-augsburg", "DE-AUGSBURG"])
def test_codes_work_in_any_letter_case(code):
    truth = office("DE-Augsburg", "2024-08-12", "2022-01-01")
    assert_right(forecast(past(truth), STEPS, holidays=code), truth)
