"""Totals against planted truth: they add up, and their quantiles know how errors move together."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.forecasting.test_blend import walks
from tsnotes import AutoForecaster, load, save

WEEKS = pd.date_range("2022-01-03", periods=88, freq="W-MON")


def chain(values):
    """A long table of four stores, from a column a series."""
    names = [(f"store {k % 4}", f"item {k // 4}") for k in range(values.shape[1])]
    columns = pd.MultiIndex.from_tuples(names, names=["store", "item"])
    wide = pd.DataFrame(values, WEEKS[: len(values)].rename("week"), columns)
    return wide.unstack().reset_index(name="sales")


@pytest.fixture(scope="module")
def lumpy():
    """Items that sell 5 a week, and now and then 200 more: 11 on average."""
    rng = np.random.default_rng(0)
    values = rng.poisson(5, (80, 60)) + 200 * (rng.random((80, 60)) < 0.03)
    return AutoForecaster(6).fit(chain(values))


def test_expected_values_add_up_at_every_level(lumpy):
    each = lumpy.forecast()["forecast"]
    stores = lumpy.totals(by=["store"], over=4)["forecast"]
    assert stores.index.names == ["store", "time"]
    assert stores.index.unique("time").equals(WEEKS[[80, 84]])
    own = each[[name[0] == "store 1" for name in each.index.get_level_values(0)]].to_numpy()
    assert_allclose(stores["store 1"], np.add.reduceat(own.reshape(-1, 6).sum(axis=0), [0, 4]))
    for by in (None, [], "item", ["item", "store"]):
        assert_allclose(lumpy.totals(by=by, over=6)["forecast"].sum(), each.sum())
    assert_allclose(lumpy.explain().sum(axis=1), each)


def test_the_total_shows_the_rare_orders_that_each_series_misses(lumpy):
    assert_allclose(lumpy.forecast()["forecast"].mean(), 11, rtol=0.1)


@pytest.mark.parametrize("shared", [0, 1])
def test_a_totals_interval_follows_the_errors_that_are_shared(shared):
    rng = np.random.default_rng(1)
    values = 100 + rng.normal(size=(88, 40)) + shared * rng.normal(size=(88, 1))
    total = AutoForecaster(4).fit(chain(values)).totals(by=[], quantiles=[0.16, 0.84])
    ratio = (total["q0.84"] - total["q0.16"]).mean() / 2 / np.sqrt(40 + shared * 40**2)
    assert 0.7 < ratio < 1.6  # adding the quantiles would give 6 where nothing is shared


@pytest.mark.parametrize("wanders", [False, True])
def test_lead_time_quantiles_hold_their_level(wanders):
    data = (
        walks(500, 48) if wanders else pd.DataFrame(np.random.default_rng(0).gamma(2, 9, (48, 500)))
    )
    found = AutoForecaster(8, 1).fit(data[:40]).totals(over=4, quantiles=[0.1, 0.9])
    actual = data[40:].to_numpy().T.reshape(-1, 4).sum(axis=1)
    assert_allclose(found[["q0.1", "q0.9"]].ge(actual, axis=0).mean(), [0.1, 0.9], atol=0.04)


@pytest.mark.parametrize(("on", "off"), [("yes", "no"), (1, 0)])
def test_an_offer_on_every_item_is_not_reconciled_away(on, off):
    rng = np.random.default_rng(0)
    offer = rng.random((84, 24)) < 0.2
    table = chain(rng.poisson(100 + 80 * offer)).assign(deal=np.where(offer.T.ravel(), on, off))
    model = AutoForecaster(4).fit(table, ["deal"])
    future = pd.DataFrame({"week": WEEKS[84:], "deal": on})
    with_offer = model.totals(future, by=[])["forecast"]
    assert_allclose(with_offer, 24 * 180, rtol=0.06)


def test_keys_may_be_added_and_are_saved(tmp_path):
    wide = pd.DataFrame({"a": 1.0, "b": 2.0, "c": 4.0, "none": np.nan}, WEEKS[:20])
    aisles = pd.DataFrame({"aisle": ["x", "x", "y", "y"]}, ["none", "c", "a", "b"])
    save(AutoForecaster(3).fit(wide, keys=aisles), tmp_path / "model")
    found = load(tmp_path / "model").totals(by="aisle", over=2)
    assert found["forecast"].tolist() == [6, 3, 8, 4]
    assert found["method"].iloc[1] == "2 series over 1 row"


def test_added_keys_may_describe_just_one_key():
    table = chain(np.ones((12, 8)))
    aisles = pd.Series("x", pd.Index(table["item"].unique(), name="item"), name="aisle")
    found = AutoForecaster(1).fit(table, keys=aisles).totals(by="aisle")
    assert found["forecast"].tolist() == [8]


def test_measures_are_never_added_together():
    table = chain(np.ones((12, 8))).assign(returns=2.0)
    found = AutoForecaster(1).fit(table).totals(by=[])["forecast"].droplevel("time")
    assert found.to_dict() == {"sales": 8, "returns": 16}


def test_series_that_end_apart_are_refused_until_aligned():
    table = chain(100 + np.random.default_rng(0).normal(size=(40, 8)))[:-3]
    with pytest.raises(ValueError, match=r"cannot be added.*align=True"):
        AutoForecaster(2).fit(table).totals(by=["store"])
    found = AutoForecaster(2, align=True).fit(table).totals(by=["store"])
    assert found.index.unique("time").equals(WEEKS[40:42])
    assert_allclose(found["forecast"], 200, atol=3)


def test_errors_say_the_way_out(lumpy):
    with pytest.raises(ValueError, match=r"'shop' is not a key.*store and item"):
        lumpy.totals(by=["shop"])
    with pytest.raises(ValueError, match="only 6 steps"):
        lumpy.totals(over=7)


@pytest.mark.parametrize(
    ("last", "pace", "steps", "over", "expected"),
    [
        ("2024-01-20", "D", 40, "M", {"part of January 2024": 11, "February 2024": 29}),
        ("2024-01-31", "D", 29, "month", {"February 2024": 29}),
        ("2024-05-31", "B", 20, "M", {"June 2024": 20}),
        ("2024-05-31", "B", 19, "M", {"part of June 2024": 19}),
        ("2024-01-05", "D", 9, "W", {"part of week of 2024-01-01": 2, "week of 2024-01-08": 7}),
        ("2024-01-31", "ME", 5, "Q", {"part of Q1 2024": 2, "Q2 2024": 3}),
        ("2023-12-01", "MS", 12, "Y", {"year 2024": 12}),
    ],
)
def test_totals_follow_the_calendar_and_mark_its_parts(last, pace, steps, over, expected):
    ones = pd.Series(1.0, pd.date_range(end=last, periods=60, freq=pace))
    totals = AutoForecaster(steps).fit(ones).totals(over=over)
    assert totals["forecast"].tolist() == list(expected.values())
    assert totals["period"].tolist() == list(expected)
    assert totals["whole"].tolist() == ["part" not in title for title in expected]


def test_a_day_of_the_wall_clock_may_have_23_or_25_hours():
    for last, hours in (("2024-03-30 23:00", 23), ("2024-10-26 23:00", 25)):
        ones = pd.Series(1.0, pd.date_range(end=last, periods=200, freq="h", tz="Europe/Warsaw"))
        totals = AutoForecaster(hours + 1).fit(ones).totals(over="D")
        assert totals[["forecast", "whole"]].to_numpy().tolist() == [[hours, True], [1, False]]


def test_series_that_end_apart_have_their_own_periods():
    days = pd.date_range("2024-01-01", periods=140)
    noise = pd.Series(np.random.default_rng(0).normal(100, 10, 140), days)
    model = AutoForecaster(7).fit({"a": noise, "b": noise[:-2]})
    totals = model.totals(over="W")
    assert totals["whole"].tolist() == [True, False, False]
    assert_allclose(totals["forecast"], [700, 200, 500], rtol=0.05)
    assert_allclose(totals["upper"].iloc[0], model.totals(over=7)["upper"].iloc[0], rtol=0.01)
    week, weekend, workdays = totals["upper"] - totals["lower"]
    assert weekend < workdays < week


def test_periods_need_dates_that_are_close_enough(lumpy):
    with pytest.raises(ValueError, match="over a day apart"):
        lumpy.totals(over="D")
    with pytest.raises(ValueError, match="one of D, W, M, Q and Y"):
        lumpy.totals(over="fortnight")
    with pytest.raises(ValueError, match="need dates"):
        AutoForecaster(2).fit(np.ones(9)).totals(over="W")
