"""Inputs and holidays, on planted effects."""

import pickle

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tests.forecasting.test_tables import BANDS
from tsnotes import AutoForecaster, forecast, load, save

DAYS = pd.date_range("2024-01-01", periods=150)
STEPS = 10
LIFTS = {"none": 0, "tv": 80, "flyer": 30}


def shop(seed=0, index=DAYS):
    rng, rows = np.random.default_rng(seed), len(index)
    table = pd.DataFrame({"ds": index, "promo": rng.choice(list(LIFTS), rows, p=[0.6, 0.2, 0.2])})
    table["price"] = rng.uniform(1, 2, rows)
    truth = 200 + 50 * seed + table["promo"].map(LIFTS) - 40 * table["price"]
    return table.assign(y=truth + rng.normal(size=rows))


def parted(table):
    """The past; the coming rows without their values; and those values."""
    later = table["ds"] > np.unique(table["ds"])[-STEPS - 1]
    return table[~later], table[later].drop(columns="y"), table.loc[later, "y"]


@pytest.fixture(scope="module")
def shops():
    return parted(
        pd.concat(
            [shop(k).assign(unique_id=name) for k, name in enumerate("ab")], ignore_index=True
        )
    )


@pytest.fixture(scope="module")
def model(shops):
    return AutoForecaster(STEPS).fit(shops[0], inputs=["promo", "price"])


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        pd.date_range("2010", periods=150, freq="MS"),
        pd.date_range("2024-03-05", "2024-03-31 07:00", freq="h", tz="Europe/Warsaw"),
        pd.date_range("2024-10-01", "2024-10-27 07:00", freq="h", tz="Europe/Warsaw"),
        pd.period_range("2010", periods=150, freq="M"),
        pd.RangeIndex(150),
    ],
    ids=["days", "months", "spring", "autumn", "periods", "numbers"],
)
def test_planted_effects_are_found(index):
    past, future, actual = parted(shop(index=index))
    errors = np.abs(forecast(past, STEPS, future=future)["forecast"].to_numpy() - actual)
    assert np.median(errors) < 2  # the noise is 1, and the inputs move it by 35
    assert (errors > 6).sum() <= 1  # the hour that comes twice has one forecast


def test_effects_may_multiply():
    rng, rows = np.random.default_rng(0), np.arange(300)
    table = pd.DataFrame({"offer": rng.random(300) < 0.2}, pd.date_range("2024", periods=300))
    table["sales"] = np.exp(rows / 100 + rng.normal(0, 0.03, 300)) * (1 + table["offer"])
    fitted = AutoForecaster(3).fit(table, "offer")
    on, off = (fitted.forecast(pd.DataFrame({"offer": [offer] * 3})) for offer in (True, False))
    assert_allclose(on["forecast"] / off["forecast"], 2, rtol=0.06)


def test_every_shape_of_the_same_inputs_gives_the_same_forecasts(shops, model):
    past, future, actual = shops
    expected = model.forecast(future)
    assert_allclose(expected["forecast"], actual, atol=4)
    renamed = {"unique_id": "shop", "ds": "date", "y": "sales"}
    by_shop = [
        {k: part.drop(columns="unique_id") for k, part in t.groupby("unique_id")}
        for t in (past, future)
    ]
    for data, coming in (
        (past.sample(frac=1, random_state=0), future[::-1].assign(y=np.nan)),
        (past.rename(columns=renamed), future.rename(columns=renamed).astype({"date": str})),
        (past.set_index(["unique_id", "ds"]), future.set_index(["unique_id", "ds"])),
        (
            past.astype({"promo": "category"}),
            future.drop(columns=["ds", "unique_id"]).set_axis(expected.index),
        ),
        by_shop,
        (by_shop[0], future),
    ):
        found = forecast(data, STEPS, future=coming).sort_index()
        assert_allclose(found[BANDS], expected[BANDS], rtol=1e-9)
    blank = AutoForecaster(STEPS).fit(pd.concat([past, future]), ["promo", "price"])
    assert_frame_equal(blank.forecast(), expected)


def test_inputs_may_be_shared(shops, model):
    past, future, actual = parted(shop())
    wide = past.rename(columns={"y": "a"}).assign(b=2 * past["y"]).set_index("ds")
    ahead = forecast(wide, STEPS, future=future.set_index("ds"))["forecast"]
    assert_allclose(ahead, [*actual, *2 * actual], rtol=0.02)
    both = model.forecast(future)["forecast"]
    assert_allclose(both["b"] - both["a"], 50, atol=4)


def test_a_missing_future_input_is_named(shops, model):
    future = shops[1]
    with pytest.raises(ValueError, match="'price' of series 'b' is missing for 2024-05-27"):
        model.forecast(future.assign(price=future["price"].mask(future.index >= 297)))
    with pytest.raises(ValueError, match="'promo' of series 'b' is missing for 2024-05-20"):
        model.forecast(future[future["unique_id"] == "a"])
    with pytest.raises(ValueError, match="'promo' of series 'a' is missing for 2024-05-20"):
        model.forecast()
    with pytest.raises(ValueError, match="future has no column 'price'"):
        model.forecast(future.drop(columns="price"))
    with pytest.raises(ValueError, match="future has two rows for 2024-05-20"):
        model.forecast(future.drop(columns="unique_id"))
    with pytest.raises(ValueError, match="data has no column 'rain'"):
        forecast(shops[0], STEPS, future=future.assign(rain=0))
    with pytest.warns(UserWarning, match="promo was never radio"):
        model.forecast(future.assign(promo="radio"))


def test_a_blank_is_a_category_where_it_is_common():
    past, future, actual = parted(shop().replace({"none": None}))
    assert_allclose(forecast(past, STEPS, future=future)["forecast"], actual, atol=4)


def test_a_flag_may_be_blank_where_it_is_off():
    table = shop().assign(tv=lambda t: t["promo"].map({"tv": 1})).query("promo != 'flyer'")
    past, future, actual = parted(table.drop(columns="promo").assign(ds=DAYS[: len(table)]))
    assert_allclose(forecast(past, STEPS, future=future)["forecast"], actual, atol=4)
    with pytest.warns(UserWarning, match="'tv' is blank in .* write 0"):
        AutoForecaster(STEPS).fit(past.assign(tv=past["tv"] * past["price"]), ["tv", "price"])


def test_an_input_far_outside_its_past_is_held_and_told(shops, model):
    with pytest.warns(UserWarning, match="'price' of series 'a' .* effect of 200 .* 1 more case"):
        found = model.forecast(shops[1].assign(price=200, promo="none"))
    assert_allclose(found.loc["a", ["lower", "upper"]], 200 - 40 * 3, atol=45)


def test_keys_may_be_numbers_and_text_may_go_unused(shops, model):
    past, future = (
        t.assign(unique_id=t["unique_id"].map({"a": 1, "b": 2}))
        .rename(columns={"unique_id": "shop", "ds": "day"})
        .pipe(lambda t: t[["shop", *t.columns.drop("shop")]])
        for t in shops[:2]
    )
    found = forecast(past, STEPS, future=future)
    assert_allclose(found[BANDS], model.forecast(shops[1])[BANDS])
    with pytest.warns(UserWarning, match="text in promo is no key or input"):
        assert forecast(past, STEPS, future=future.drop(columns="promo")).index.equals(found.index)


def test_a_new_item_borrows_the_holidays_and_the_year_of_older_ones():
    rng, days = np.random.default_rng(0), pd.date_range("2021-06-01", "2024-12-31")
    sale = pd.Series("sale", pd.to_datetime([f"{year}-12-20" for year in range(2021, 2025)]))
    shape = (1 + 0.4 * np.cos(2 * np.pi * days.day_of_year / 365)) * (1 + days.isin(sale.index))
    shape = pd.Series(shape * (days.strftime("%m%d") != "1225"), days)
    sizes = {"a": 300, "b": 500, "c": 900, "new": 400}
    data = {k: pd.Series(rng.poisson(n * shape), days)[:-60] for k, n in sizes.items()}
    data["new"] = data["new"][-70:]
    found = forecast(data, 60, holidays=["US", sale]).loc["new"]
    assert_allclose(found["forecast"], 400 * shape[-60:], rtol=0.12)
    with pytest.warns(UserWarning, match="table of holidays ends on 2023-12-20"):
        forecast(data["a"], 60, holidays=["US", sale[:-1]])


def test_a_moving_feast_and_the_day_before_it():
    days = pd.date_range("2019-01-01", "2024-04-05")
    fridays = pd.to_datetime([easter(year) for year in range(2019, 2025)]) - pd.Timedelta(days=2)
    truth = pd.Series(100 - 60 * days.isin(fridays) + 40 * days.isin(fridays.shift(-1, "D")), days)
    y = (truth + np.random.default_rng(0).normal(0, 2, len(days)))[:-14]
    own = pd.DataFrame({"holiday": "Good Friday", "ds": fridays.astype(str)})
    for days_off in (
        "DE-BY",
        own,
        dict.fromkeys(fridays.date, "Good Friday"),
        list(fridays),
        holidays.Germany(),
    ):
        assert_allclose(forecast(y, 14, holidays=days_off)["forecast"], truth[-14:], atol=5)
    assert forecast(y, 14).loc[fridays[-1], "forecast"] > 90


def test_a_saved_or_pickled_model_carries_on(shops, tmp_path):
    past, future, _ = shops
    days_off = {"2024-02-02": "fair", "2024-05-25": "fair"}
    fitted = AutoForecaster(STEPS, holidays=days_off, limits=(0, None)).fit(
        past, ["promo", "price"]
    )
    save(fitted, tmp_path / "model.zip")
    for again in (load(tmp_path / "model.zip"), pickle.loads(pickle.dumps(fitted))):
        assert_frame_equal(again.forecast(future), fitted.forecast(future))


def test_the_status_and_the_weights_of_each_series():
    y = shop()["y"].set_axis(DAYS)
    fitted = AutoForecaster(2).fit({"a": y, "flat": 0 * y, "new": y[:3], "none": y * np.nan})
    assert fitted.status_.tolist() == ["modelled", "constant", "too short", "no data"]
    assert_allclose(fitted.weights_.sum(axis=1), [1, 1, 1, 0])
    with pytest.raises(ValueError, match="not fitted"):
        fitted.set_params(steps=3).forecast()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holidays": "Narnia"}, "No holidays are known"),
        ({"holidays": "DE-XX"}, "No holidays are known"),
        ({"holidays": 3}, "holidays must be"),
        ({"holidays": pd.DataFrame({"name": ["a"]})}, "holidays must be"),
        ({"holidays": "US"}, "needs regular dates"),
        ({"limits": (5, 1)}, "limits must be"),
        ({"limits": 100}, "limits must be"),
        ({"limits": (0, np.nan)}, "limits must be"),
        ({"quantiles": [50]}, "quantiles must be"),
        ({"pretrained": True}, "pretrained must name"),
        ({"future": [1, 2]}, "Pass a DataFrame"),
        ({"future": pd.DataFrame({"ds": DAYS[:2]})}, "holds no inputs"),
    ],
)
def test_errors_say_the_way_out(options, message):
    with pytest.raises(ValueError, match=message):
        forecast(np.arange(30) % 7, 2, **options)
