"""Tables as users have them: their shapes, calendars, gaps and faults."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tsnotes import datasets, forecast

BANDS = ["forecast", "lower", "upper"]
MONTHS = pd.date_range("2020-01-01", periods=72, freq="MS")
HOURS = pd.date_range("2024-01-01", periods=24 * 42, freq="h")
DAYS = pd.date_range("2024-01-01", periods=140)
CALENDARS = {
    "months": (MONTHS, 12),
    "month ends": (pd.date_range("2020-01-01", periods=72, freq="ME"), 12),
    "monthly periods": (pd.period_range("1500-01", periods=72, freq="M"), 12),
    "quarters": (pd.date_range("2000", periods=48, freq="QS"), 4),
    "weeks": (pd.date_range("2020", periods=260, freq="W"), 52),
    "days": (DAYS, 7),
    "workdays": (DAYS[DAYS.day_of_week < 5], 5),
    "six days a week": (DAYS[DAYS.day_of_week < 6], 6),
    "three days a week": (DAYS[DAYS.day_of_week.isin([0, 2, 4])], 3),
    "hours": (HOURS[:400], 24),
    "hours with a weekly season": (HOURS, 168),
    "opening hours": (HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 9) & (HOURS.hour < 17)], 8),
    "1st and 15th": (MONTHS.union(MONTHS + pd.Timedelta(days=14)), 24),
    "15th and last": ((MONTHS + pd.offsets.MonthEnd()).union(MONTHS + pd.Timedelta(days=14)), 24),
    "numbers": (pd.RangeIndex(100, 200), 9),
}


def seasonal(index, period=12, seed=0):
    rng = np.random.default_rng(seed)
    shape = np.resize(20 * rng.permutation(period) / period, len(index))
    return pd.Series(100 + shape + rng.normal(0, 0.2, len(index)), index)


def ordered(table):
    assert np.isfinite(table[BANDS]).all(axis=None)
    assert table["forecast"].between(table["lower"], table["upper"]).all()
    return table


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("fault", ["none", "missing", "skipped"])
def test_the_dates_and_the_season_carry_on(name, fault):
    index, period = CALENDARS[name]
    y = seasonal(index, period)
    past = y.iloc[:-8].set_axis(pd.Index(list(index[:-8])))
    if fault != "none":
        past.iloc[[7, -3]] = np.nan
    ahead = ordered(forecast(past.dropna() if fault == "skipped" else past, 8))
    assert list(ahead.index) == list(index[-8:])
    assert_allclose(ahead["forecast"], y.iloc[-8:], atol=1.5)
    assert ahead["method"].iloc[0].endswith(f"period {period}" + "; 2 missing" * (fault != "none"))


def test_demand_has_a_weekly_season():
    assert forecast(datasets.electricity()[:1344], 1)["method"].iloc[0].endswith("period 336")


def test_no_season_is_found_in_walks():
    walks = np.random.default_rng(0).normal(size=(20, 150)).cumsum(axis=1)
    assert not any("period" in forecast(y, 1)["method"].iloc[0] for y in walks)


def test_a_constant_a_line_and_a_pure_season_go_on_exactly():
    assert (forecast(pd.Series(7, MONTHS[:24]), 3)[BANDS] == 7).all(axis=None)
    assert_allclose(forecast(np.arange(24), 3)["forecast"], [24, 25, 26])
    year = np.sin(np.arange(12) * np.pi / 6)
    assert_allclose(
        forecast(pd.Series(np.tile(year, 2), MONTHS[:24]), 12)["forecast"], year, atol=1e-6
    )


def test_counts_are_never_negative():
    counts = [0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 41, 0, 0]
    ahead = ordered(forecast(pd.Series(counts, MONTHS[:24]), 12))
    assert (ahead["lower"] == 0).all()
    assert ahead["forecast"].between(0.5, 6).all()
    assert forecast(np.array(counts) - 1, 3)["lower"].max() < -1


def test_four_values_get_a_level_and_a_wide_interval():
    ahead = forecast([10, 12, 11, 13], 3)
    assert ahead.index.tolist() == [4, 5, 6]
    assert ahead["forecast"].between(12, 13).all()
    assert_allclose(forecast([10, 20, 30, 40], 1)["forecast"], 40, atol=1)
    assert (ahead["lower"] < 10).all()
    assert set(ahead["method"]) == {"level (only 4 values)"}


def test_each_series_goes_on_from_its_own_end_and_none_stops_the_rest():
    y = seasonal(MONTHS)
    frame = pd.DataFrame(
        {"whole": y, "late": y[30:], "early": y[:50], "once": y[5:6], "none": np.nan}
    )
    frame["spoilt"] = (
        y.astype(object).mask(y.index == MONTHS[9], "n/a").mask(y.index == MONTHS[20], np.inf)
    )
    before, ahead = frame.copy(), forecast(frame, 2)
    assert_frame_equal(frame, before)
    first = ahead.reset_index().groupby("series", sort=False).first()
    assert first.index.tolist() == list(frame)
    assert (
        first["time"].dt.strftime("%Y-%m").tolist()
        == ["2026-01"] * 2 + ["2024-03", "2020-07"] + ["2026-01"] * 2
    )
    # The series of one value borrows the season of the others.
    assert_allclose(first["forecast"], [*y.iloc[[0, 0, 2, 6]], np.nan, y.iloc[0]], atol=1.5)
    assert first.loc["none", "method"] == "no data"
    assert "2 not usable" in first.loc["spoilt", "method"]


def test_every_shape_of_the_same_table_gives_the_same_forecasts():
    wide = pd.DataFrame({name: seasonal(MONTHS, seed=k) for k, name in enumerate("ab")})
    expected = forecast(wide, 3)
    assert expected.index.names == ["series", "time"]
    assert list(expected) == [*BANDS, "method"]
    long = wide.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    strings = MONTHS.strftime("%Y-%m-%d")
    for data in (
        dict(wide.items()),
        wide[::-1],
        wide[["b", "a"]],
        wide.set_axis(strings),
        wide.set_axis(MONTHS.strftime("%Y-%m")),
        wide.set_axis(MONTHS.date),
        wide.set_axis(MONTHS.strftime("%b %Y")),
        wide.set_axis(100 * MONTHS.year + MONTHS.month),
        wide.assign(month=strings).reset_index(drop=True),
        long,
        long.sample(frac=1, random_state=0),
        long.astype({"ds": str, "unique_id": "category"}),
        long.rename(columns={"ds": "date", "unique_id": "shop", "y": "sales"}),
        long.set_index("unique_id"),
        long.set_index(["unique_id", "ds"])["y"],
        long.set_index(["ds", "unique_id"]),
    ):
        found = forecast(data, 3).sort_index()
        assert list(found.index) == list(expected.index)
        assert_allclose(found[BANDS], expected[BANDS], rtol=1e-12)
    one = forecast(long[long["unique_id"] == "a"][["ds", "y"]], 3)
    assert_frame_equal(one, forecast(wide["a"], 3), check_names=False, check_freq=False)
    assert_allclose(forecast(wide.to_numpy(), 3, 12)[BANDS], expected[BANDS])


def test_years_may_be_numbers_in_any_order_and_keys_may_be_numbers():
    years = pd.DataFrame({"year": range(2019, 1999, -1), "y": np.arange(20)[::-1]})
    for data in (years, years.rename(columns={"year": "ds"}), years.set_index("year")["y"]):
        assert forecast(data, 1)["forecast"].round(6).to_dict() == {2020: 20}
    shops = pd.DataFrame({"date": MONTHS.repeat(2), "shop": [1, 9] * 72, "sales": [3, 7] * 72})
    assert forecast(shops, 1)["forecast"].droplevel("time").to_dict() == {1: 3, 9: 7}


def test_a_bad_date_costs_only_its_row():
    long = pd.DataFrame({"unique_id": "a", "ds": [*MONTHS.astype(str), "2026-02-30"], "y": 1})
    assert forecast(long, 1)["method"].tolist() == ["constant; 1 without a date"]


@pytest.mark.parametrize(
    "end", ["2024-03-30 23:00", "2024-04-03", "2024-10-26 20:00", "2024-10-30"]
)
@pytest.mark.parametrize("pace", ["h", "30min"])
def test_the_season_follows_the_wall_clock(end, pace):
    times = pd.date_range(
        end=pd.Timestamp(end) + pd.Timedelta(days=2), periods=600, freq=pace, tz="Europe/Warsaw"
    )
    y = pd.Series(
        np.where((times.hour >= 8) & (times.hour < 17), 100, 10)
        + np.random.default_rng(0).normal(size=600),
        times,
    )
    later = y[y.index.tz_localize(None) > end]
    ahead = forecast(y[: -len(later)], len(later))
    assert list(ahead.index) == list(later.index)
    assert_allclose(ahead["forecast"], later, atol=6)
    assert "missing" not in ahead["method"].iloc[0]


@pytest.mark.parametrize(
    ("dates", "absent"),
    [
        (pd.date_range("2024-09-01", "2024-11-03", freq="2h", tz="Europe/Warsaw"), [50]),
        (
            pd.date_range(end="2024-09-10", periods=90).tz_localize(
                "America/Santiago", nonexistent="shift_forward"
            ),
            [],
        ),
        (CALENDARS["1st and 15th"][0][:10], [2]),
        (CALENDARS["15th and last"][0][:7], []),
    ],
)
def test_awkward_dates_carry_on(dates, absent):
    assert list(forecast(pd.Series(1, dates[:-4].delete(absent)), 4).index) == list(dates[-4:])


def test_readings_that_wander_by_a_week_are_monthly():
    days = pd.to_timedelta(np.random.default_rng(0).integers(7, size=72), "D")
    ahead = forecast(seasonal(MONTHS + days), 12)
    assert ahead.index.month.tolist() == list(range(1, 13))
    assert ahead["method"].iloc[0].endswith("period 12")


def test_a_long_gap_keeps_the_season():
    y = seasonal(pd.date_range("2020", periods=3007), 7)
    assert_allclose(forecast(y[:-7].drop(y.index[100:2997]), 7)["forecast"], y[-7:], atol=1.5)


def test_a_wild_value_is_set_aside_but_a_yearly_peak_is_not():
    y = seasonal(MONTHS)
    ahead = forecast(y[:60].mask(y[:60].index == MONTHS[20], 1e6), 12)
    assert_allclose(ahead["forecast"], y[60:], atol=1.5)
    assert "1 spike set aside" in ahead["method"].iloc[0]
    peaks = y.mask(MONTHS.month == 12, 1000)
    assert_allclose(forecast(peaks[:24], 12)["forecast"].iloc[-1], 1000, rtol=0.05)


@pytest.mark.parametrize(("last", "most"), [([0] * 8, 400), ([0], 400), ([200, 204, 198] * 2, 700)])
def test_one_shock_leaves_the_interval_in_proportion(last, most):
    assert forecast(np.append(seasonal(MONTHS[:48], 1), last), 12, 12)["upper"].max() < most


def test_a_short_series_keeps_a_calendar_that_is_clear():
    data = {"monthly": seasonal(MONTHS), "quarterly": seasonal(MONTHS[:18:3])}
    assert list(forecast(data, 2).loc["quarterly"].index) == list(MONTHS[[18, 21]])


def test_a_dict_may_mix_calendars():
    data = {name: seasonal(*CALENDARS[name]) for name in ("months", "days", "numbers")}
    ahead = forecast(data, 2)
    for name, y in data.items():
        assert list(ahead.loc[name].index) == list(forecast(y, 2).index)
        assert_allclose(ahead.loc[name][BANDS], forecast(y, 2)[BANDS])


def test_repeats_uneven_times_and_unused_columns_are_named():
    y = seasonal(MONTHS)
    assert "1 repeated" in forecast({"a": pd.concat([y, y[:1]])}, 1)["method"].iloc[0]
    seconds = np.random.default_rng(0).exponential(1e4, 72).cumsum().round()
    uneven = y.set_axis(pd.to_datetime(seconds, unit="s"))
    assert "uneven times" in forecast(uneven, 1)["method"].iloc[0]
    with pytest.warns(UserWarning, match="price went unused"):
        forecast(pd.DataFrame({"ds": MONTHS, "y": 1, "price": 2}), 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([1, 2], {"steps": 0}, "steps must be"),
        ([1, 2], {"level": 90}, "level must be"),
        ([1, 2], {"period": 0.5}, "period must be"),
        ([1, 2], {"n_jobs": 0}, "n_jobs must be"),
        ([], {}, "no numbers"),
        ({}, {}, "no numbers"),
        (pd.DataFrame(), {}, "no numbers"),
        (pd.DataFrame({"unique_id": [], "ds": [], "y": []}), {}, "no numbers"),
        ([1, np.inf], {}, "inf in row 1"),
        ([[1, 2], [3]], {}, "dict of series"),
        ({"a": 3}, {}, "not one series"),
        ("sales.csv", {}, "series of numbers"),
        (pd.Series([1, 2], ["01/02/2020", "02/02/2020"]), {}, "meaning is not certain"),
        (pd.Series([1, 2], ["2020-01-01", "2020-13-01"]), {}, "cannot be read"),
        (pd.DataFrame({"ds": MONTHS[[0, 0]], "y": 1}), {}, "unique_id"),
    ],
)
def test_errors_say_the_way_out(data, options, message):
    with pytest.raises(ValueError, match=message):
        forecast(data, **{"steps": 2} | options)


CELLS = st.sampled_from([0, 0, 1, 1, -2, 1e-9, 5e8, np.nan]) | st.floats(-1e6, 1e6)


@given(st.lists(st.lists(CELLS, max_size=50), max_size=4), st.integers(1, 30), st.integers(1, 7))
def test_any_values_get_finite_and_ordered_forecasts(series, steps, period):
    ahead = forecast(dict(enumerate([[1.0], *series])), steps, period)
    ordered(ahead[~ahead["method"].str.startswith("no data")])


def test_a_short_saturday_keeps_the_season_in_step():
    hours = pd.date_range("2024-01-01", periods=168 * 7, freq="h")
    hours = hours[(hours.hour >= 8) & (hours.hour < np.where(hours.day_of_week == 5, 14, 18))]
    shop = pd.Series(hours.hour + 0.01 * np.random.default_rng(0).normal(size=len(hours)), hours)
    assert np.allclose(forecast(shop[:-20], 20)["forecast"], hours.hour[-20:], atol=0.1)
