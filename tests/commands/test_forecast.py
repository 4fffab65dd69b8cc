import io

import numpy as np
import pandas as pd
import pytest

from tests.forecasting.test_inputs import DAYS, shop
from tests.forecasting.test_tables import MONTHS, seasonal
from tsnotes import forecast, read


@pytest.fixture
def sales(tmp_path):
    wide = pd.DataFrame({"=a": seasonal(MONTHS), "b<i>&": seasonal(MONTHS, seed=1)[-3:]}).round(2)
    long = wide.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    long.dropna().to_csv(tmp_path / "sales.csv", index=False)
    return tmp_path / "sales.csv"


def test_the_command_prints_the_librarys_forecasts(run, sales):
    status, out, error = run("forecast", sales, "--steps", 3, "--level", 0.8)
    table = pd.read_csv(io.StringIO(out))
    assert (status, list(table)) == (0, ["series", "time", "forecast", "lower", "upper", "method"])
    assert set(table["series"]) == {"'=a", "b<i>&"}
    assert table["time"].iloc[0] == "2026-01-01"
    np.testing.assert_allclose(table["upper"], forecast(read(sales), 3, level=0.8)["upper"], 1e-5)
    assert "No model could be fitted to b<i>&" in error
    assert run("forecast", sales, "--steps", 1, "--column", "=a")[1].startswith("time,forecast,")


def test_the_report_has_the_fans_and_the_backtest(run, sales, tmp_path):
    status, out, _ = run("forecast", sales, "--steps", 6, "--out", tmp_path / "out")
    assert (status, (tmp_path / "out" / "forecast.csv").read_text("utf-8")) == (0, out)
    page = (tmp_path / "out" / "forecast.html").read_text("utf-8")
    for part in (
        "data:image/png",
        "for the best rule",
        "b&lt;i&gt;&amp;",
        "steps 6",
    ):
        assert part in page


@pytest.mark.parametrize("flags", ["", "--steps 0", "--steps 2 --level 95", "--steps 2 --jobs 0"])
def test_errors_take_one_line(run, sales, flags):
    status, out, error = run("forecast", sales, *flags.split())
    assert (bool(status), out, error.count("\n")) == (True, "", 1)


def test_uneven_readings_are_offered_a_step_that_settles_it(run, tmp_path):
    minutes = 30 * np.arange(300) + np.random.default_rng(0).integers(10, size=300)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")
    pd.Series(minutes % 7, times).to_csv(path := tmp_path / "cars.csv")
    assert "--every 1h --duplicates mean" in run("forecast", path, "--steps", 2)[2]
    out = run("forecast", path, "--steps", 2, "--every", "1h", "--duplicates", "mean")[1]
    assert "2024-01-07 07:00:00" in out


@pytest.fixture
def shops(tmp_path):
    """A long table with inputs, whose last three days have no sales yet; and those sales."""
    table = pd.concat([shop(k).assign(store=k + 1) for k in range(2)], ignore_index=True)
    table = table.rename(columns={"ds": "date", "y": "sales"})
    later = table["date"] > DAYS[-4]
    table.assign(sales=table["sales"].mask(later)).to_csv(tmp_path / "all.csv", index=False)
    table[~later].to_csv(tmp_path / "past.csv", index=False)
    table[later].drop(columns="sales").to_csv(tmp_path / "future.csv", index=False)
    return table.loc[later, "sales"]


@pytest.mark.parametrize(
    "flags",
    [
        "all.csv --inputs promo price --out out",
        "all.csv --inputs PROMO,price --every D --duplicates sum",
        "past.csv --future future.csv",
        "past.csv --future future.csv --inputs price --inputs promo --column sales",
    ],
)
def test_inputs_come_from_blank_rows_or_a_file(run, shops, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(io.StringIO(run("forecast", "--steps", 3, *flags.split())[1]))
    assert table["series"].tolist() == [1, 1, 1, 2, 2, 2]
    np.testing.assert_allclose(table["forecast"], shops, atol=4)


def test_a_missing_input_takes_one_line(run, shops, tmp_path):
    status, _, error = run(
        "forecast", tmp_path / "all.csv", "--steps", 4, "--inputs", "promo,price"
    )
    assert (status, error.count("\n")) == (1, 1)
    assert "'promo' of series '1' is missing for 2024-05-30" in error


def test_inputs_may_have_a_file_of_their_own(run, tmp_path):
    table = shop().set_index("ds").round(2)
    table["y"][:-3].to_csv(sales := tmp_path / "sales.csv")
    table["price"].to_csv(prices := tmp_path / "prices.csv")
    table["promo"].to_csv(promos := tmp_path / "promos.csv")
    out = run("forecast", sales, prices, promos, "--steps", 3, "--inputs", "price,promo")[1]
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out))["forecast"], table["y"][-3:], atol=4)


def test_holidays_quantiles_and_limits(run, tmp_path):
    fairs = DAYS[[10, 37, 58, 99, 121, 148]]
    y = pd.Series(50 + 40 * DAYS.isin(fairs) + np.random.default_rng(0).normal(size=150), DAYS)
    y[:-3].round(2).to_csv(sales := tmp_path / "sales.csv")
    (days := tmp_path / "fairs.csv").write_text(
        "date,name\n" + "".join(fairs.strftime("%F,Town fair\n"))
    )
    flags = ["--steps", "3", "--quantiles", "0.5,0.99", "--limits", "0", "91", "--holidays"]
    table = pd.read_csv(io.StringIO(run("forecast", sales, *flags, days)[1]))
    np.testing.assert_allclose(table["q0.5"], [50, 90, 50], atol=2.5)
    assert table["q0.99"].max() == 91
    assert "No holidays are known" in run("forecast", sales, *flags, "XX")[2]
