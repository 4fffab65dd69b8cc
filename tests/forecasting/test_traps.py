"""Tables that would give a silently wrong plan."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tests.forecasting.test_inputs import STEPS, parted, shop
from tsnotes import AutoForecaster, forecast
from tsnotes.immune import FaultMonitor
from tsnotes.predictor import SeasonalPredictor
from tsnotes.wavelets import AnomalyDetector

DAYS = pd.date_range("2024-01-01", periods=400)


def rare_sales():
    """A busy item, and one that sells 0.15 a day and has no row on the other days."""
    rng = np.random.default_rng(0)
    rare = np.append(rng.permuted(np.tile(np.arange(20) < 3, (20, 1)), axis=1).ravel()[4:], [0] * 4)
    wide = pd.DataFrame({"busy": rng.poisson(30, 400), "rare": rare}, DAYS)
    table = wide.rename_axis(index="ds", columns="unique_id").unstack().reset_index(name="y")
    return table[table["y"] > 0]


def test_days_without_rows_had_no_sales_unless_the_user_says_otherwise():
    for table in (rare_sales(), rare_sales().query("unique_id == 'rare'")):
        assert forecast(table, 3, zeros=False).loc["rare"]["forecast"].min() > 0.9
        found = forecast(table, 14).loc["rare"]
        assert "taken as 0" in found["method"].iloc[0]
        assert_allclose(found["forecast"].mean(), 0.15, atol=0.06)
        assert found.index[0] == table["ds"].max() + pd.Timedelta(days=1)


def test_slow_movers_are_forecast_at_their_rate():
    wide = pd.DataFrame(np.random.default_rng(0).poisson(0.15, (400, 20)), DAYS)
    rates = forecast(wide, 14)["forecast"].groupby("series").mean()
    assert_allclose(rates.mean(), 0.15, atol=0.04)  # three standard errors of a recent mean
    assert rates.std() < 0.07


def test_slow_movers_among_busy_items_keep_their_rate():
    rates = np.r_[[50] * 12, [0.15] * 6]
    wide = pd.DataFrame(np.random.default_rng(0).poisson(rates, (400, 18)), DAYS)
    found = AutoForecaster(28).fit(wide).totals(over=28, quantiles=[0.95])[12:]
    assert_allclose(found["forecast"].mean(), 4.2, rtol=0.3)
    assert_allclose(found["q0.95"].mean(), 8, atol=3)  # Poisson's is 8


def test_an_item_that_has_stopped_gets_no_stock_unless_an_input_explains_it():
    table = pd.DataFrame({"y": np.random.default_rng(0).poisson(20, 400), "open": 1}, DAYS)
    table.iloc[::7] = table.iloc[-40:] = 0
    found = forecast(table["y"], 7)
    assert not found[["forecast", "upper"]].any(axis=None)
    assert "0 for the last 40 rows" in found["method"].iloc[0]
    table.iloc[5::13] = 0
    future = pd.DataFrame({"open": 1}, found.index)
    assert forecast(table, 7, future=future)["forecast"].median() > 15


def test_days_that_drift_in_utc_are_not_taken_for_hours():
    y = pd.Series(5.0, DAYS.tz_localize("Europe/Warsaw").tz_convert("UTC"))
    with pytest.raises(ValueError, match="--zone"):
        forecast(y, 2, zeros=True)


@pytest.mark.parametrize("pace", ["MS", "ME", "W-THU", "h"])
def test_zeros_keep_the_calendar(pace):
    times = pd.date_range("2020", periods=31, freq=pace)
    y = pd.Series(1.0, times[:30]).drop(times[[3, 4, 9, 20]])
    model = AutoForecaster(1, zeros=True).fit(y)
    assert model.forecast().index[0] == times[30]
    assert model._fitted().series[0].values.sum() / 30 == 26 / 30


def test_arrow_tables_are_taken_as_pandas_ones_are():
    past, future, _ = parted(shop().assign(unique_id="a"))
    found = forecast(pa.table(past), STEPS, future=pa.table(future.reset_index(drop=True)))
    assert_frame_equal(found, forecast(past, STEPS, future=future))
    table = past[["ds", "y", "price"]].reset_index(drop=True)
    for run, columns in (
        (lambda data: AnomalyDetector().run(data), ["ds", "y"]),
        (lambda data: SeasonalPredictor(7).run(data), list(table)),
        (lambda data: FaultMonitor(false_alarms=0.1).fit(data).run(data), list(table)),
    ):
        assert_frame_equal(run(pa.table(table[columns])), run(table[columns].set_index("ds")))
    with pytest.raises(ValueError, match="column promo, which is not a real number"):
        SeasonalPredictor(7).run(pa.table(past))


@pytest.mark.parametrize("order", [["code", "day", "units"], ["day", "units", "code"]])
def test_codes_that_look_like_numbers_are_keys(order):
    codes = np.repeat(["22423", "021212", "85123A"], 20)
    table = pd.DataFrame(
        {"code": codes, "day": np.tile(DAYS[:20], 3), "units": np.arange(60) // 20}
    )
    found = forecast(table[order], 1)["forecast"].droplevel("time")
    assert found.to_dict() == {"22423": 0, "021212": 1, "85123A": 2}


def test_lines_of_sales_are_not_averaged_in_silence():
    lines = pd.DataFrame({"unique_id": "a", "ds": DAYS[:20].repeat(3), "y": 1})
    with pytest.warns(UserWarning, match="40 of data's 60 rows.*add them up"):
        forecast(lines, 1)


def test_a_row_dated_far_ahead_is_named():
    minutes = pd.date_range("2024-03-01", periods=3000, freq="min")
    good = pd.Series(np.random.default_rng(0).normal(size=3000), minutes)
    bad = good.rename({minutes[77]: minutes[77].replace(year=2204)})
    with pytest.raises(ValueError, match="dated 2204-03-01 01:17"):
        forecast(bad, 3)
    with pytest.warns(UserWarning, match="'bad' has a row dated 2204"):
        found = forecast({"good": good, "bad": bad}, 3)
    assert found.loc["bad"].index.equals(found.loc["good"].index)


@pytest.mark.parametrize("options", [{"steps": 10**6}, {"steps": 2, "period": 10**19}])
def test_absurd_sizes_are_refused_at_once(options):
    with pytest.raises(ValueError, match="the limit is"):
        AutoForecaster(**options)
