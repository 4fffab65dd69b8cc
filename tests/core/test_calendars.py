"""Forecasts are labelled as the series would have gone on."""

import numpy as np
import pandas as pd
import pytest

from tsnotes.evaluation import Naive


def dates(freq, start="2020-01-01", **options):
    return pd.date_range(start, periods=60, freq=freq, **options)


WORKDAYS = pd.bdate_range("2024-01-01", periods=203)
HOURS = pd.date_range("2024-01-01", periods=24 * 23, freq="h")
WHOLE = {
    **{freq: dates(freq) for freq in ("MS", "ME", "BMS", "BME", "QS", "QE", "YS", "YE", "4W")},
    "mid-month": dates("MS") + pd.Timedelta(days=14),
    "workdays": WORKDAYS,
    "plain dates": pd.Index(WORKDAYS.date),
    "daily periods": WORKDAYS.to_period("D"),
    "every third month": pd.period_range("2000-01", periods=90, freq="M")[::3],
    "quarters": pd.period_range("2000Q1", periods=30, freq="Q"),
    "opening hours": HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 9) & (HOURS.hour < 13)],
    "weeks into summer time": pd.date_range(
        end="2024-04-14", periods=30, freq="W", tz="Europe/Warsaw"
    ),
    "hours into winter time": pd.date_range(
        end="2024-10-27 04:00", periods=400, freq="h", tz="Europe/Warsaw"
    ),
    "durations": pd.timedelta_range(0, periods=30, freq="4min"),
    "fractional years": pd.Index(2000 + np.arange(30) / 4),
}


def continued(index, steps):
    return list(Naive().fit(pd.Series(1.0, index)).forecast(steps).index)


@pytest.mark.parametrize("name", WHOLE)
@pytest.mark.parametrize("missing", [[], [3, 11]])
def test_the_labels_that_were_cut_off_come_back(name, missing):
    whole = WHOLE[name]
    assert continued(pd.Index(list(whole[:-6].delete(missing))), 6) == list(whole[-6:])


def test_one_odd_day_does_not_set_the_calendar():
    with_a_saturday = WORKDAYS[:-6].union([pd.Timestamp("2024-01-06")])
    assert continued(with_a_saturday, 6) == list(WORKDAYS[-6:])
    fridays = dates("W-FRI")
    ending_on_a_thursday = fridays[:50].append(fridays[50:51] - pd.Timedelta(days=1))
    assert continued(ending_on_a_thursday, 3) == list(fridays[51:54])
