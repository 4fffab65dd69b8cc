"""`explain` and `plot`, on planted effects."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import AutoForecaster


def test_each_part_is_the_planted_one():
    rng, days = np.random.default_rng(0), pd.date_range("2021-12-01", "2025-01-05")
    offer, price = rng.random(len(days)) < 0.2, rng.uniform(1, 3, len(days))
    fairs = pd.Series(
        "fair", pd.to_datetime([f"{y}-{m}-20" for y in range(2021, 2026) for m in (6, 12)])
    )
    truth = pd.DataFrame(
        {
            "level": 300.0,
            "season": 10.0 * (days.day_of_week - 3),
            "year": 40 * np.cos(2 * np.pi * days.day_of_year / 365),
            "holidays": 90.0 * days.isin(fairs.index),
            "offer": 50.0 * offer,
            "price": -20 * (price - 2),
        },
        days,
    )
    table = pd.DataFrame(
        {"y": truth.sum(axis=1) + rng.normal(size=len(days)), "offer": offer, "price": price}
    )
    model, future = (
        AutoForecaster(21, holidays=fairs).fit(table[:-21], ["offer", "price"]),
        table[-21:],
    )
    found = model.explain(future := future.drop(columns="y"))
    assert list(found) == list(truth)
    assert_allclose(found, truth[-21:], atol=4)
    assert_allclose(found.sum(axis=1), model.forecast(future)["forecast"])
    figure = model.plot(future=future)
    assert {text.get_text() for text in figure.axes[1].get_legend().get_texts()} > set(truth)
    plt.close(figure)


@pytest.mark.parametrize(("pace", "period", "rows"), [("MS", 12, 75), ("h", 24, 1003)])
def test_a_season_is_found_without_the_regressions_own(pace, period, rows):
    season = 20 * np.sin(2 * np.pi * np.arange(rows + period) / period)
    noise = np.random.default_rng(0).normal(size=rows)
    y = pd.Series(100 + season[:rows] + noise, pd.date_range("2015", periods=rows, freq=pace))
    found = AutoForecaster(period).fit(y).explain()
    assert_allclose(found["season"], season[rows:], atol=2.5)
    assert_allclose(found["level"], 100, atol=2.5)


def test_a_shut_day_is_owed_to_the_season_and_poor_series_still_add_up():
    days = pd.date_range("2024-01-01", periods=140)
    shop = pd.Series(np.random.default_rng(0).poisson(200, 140) * (days.day_of_week < 6), days)
    model = AutoForecaster(7).fit({"shop": shop, "new": shop[-3:-1], "none": shop * np.nan})
    found = model.explain()
    assert_allclose(found.loc["shop"].iloc[6], [200, -200, 0, 0], atol=12)
    assert_allclose(found.sum(axis=1, skipna=False), model.forecast()["forecast"], atol=1e-9)
    with pytest.raises(ValueError, match="There are shop, new and none"):
        model.plot()
