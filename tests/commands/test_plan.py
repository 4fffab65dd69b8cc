"""A planner's job from the command: a raw export in, and files for other people out."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.forecasting.test_traps import rare_sales

DAYS = pd.date_range("2024-01-01", periods=70)


@pytest.fixture(autouse=True)
def export(tmp_path, monkeypatch):
    index = pd.MultiIndex.from_product(
        [DAYS, ["007", "012"], ["=tea", "milk"]], names=["Date", "Store", "Item"]
    )
    sales = np.random.default_rng(0).poisson(np.tile([10, 20, 30, 40], 70))
    table = pd.DataFrame({"Sales": sales, "Revenue": 2.5 * sales}, index).reset_index()
    monkeypatch.chdir(tmp_path)
    table.to_csv("sales.csv", index=False)
    return table


def sheet(path, name):
    return pd.read_excel(path, name, engine="calamine", dtype={"Store": str})


def printed(run, line):
    status, out, error = run(*line.split())
    assert status == 0, error
    return pd.read_csv(io.StringIO(out), dtype={"Store": str})


def test_keys_stay_keys_and_totals_add_up(run):
    each = printed(run, "forecast sales.csv --steps 4 --column sales")
    assert list(each)[:3] == ["series", "time", "forecast"]
    assert set(each["Store"] + each["Item"]) == {"007'=tea", "007milk", "012'=tea", "012milk"}
    assert each["forecast"].astype(str).str.len().max() <= 7
    stores = printed(run, "forecast sales.csv --steps 4 --column Sales --by store --over 4")
    assert list(stores) == ["Store", "time", "forecast", "lower", "upper", "method"]
    assert_allclose(stores["forecast"], each.groupby("Store")["forecast"].sum(), rtol=1e-5)
    assert_allclose(stores["forecast"], [120, 280], rtol=0.1)
    both = printed(run, "forecast sales.csv --steps 4 --by all --over 4").set_index("measure")
    assert_allclose(both.loc[["Sales", "Revenue"], "forecast"], [400, 1000], rtol=0.1)
    assert (
        "Give Store, Item and all"
        in run(*["forecast", "sales.csv", "--steps", "4", "--column", "Sales", "--by", "x"])[2]
    )


def test_keys_stay_keys_with_inputs(run, export):
    export.assign(Sales=export["Sales"].where(export["Date"] < DAYS[-2]), Revenue=1).to_csv(
        "a.csv", index=False
    )
    each = printed(run, "forecast a.csv --steps 2 --inputs Revenue --out plan")
    assert set(each["Store"]) == {"007", "012"}
    totals = pd.read_csv("plan/forecast-totals.csv", dtype={"Store": str})
    assert len(totals.query("Store == 'all' and Item == 'all'")) == 1


def test_two_keys_are_found_where_neither_explains_much_alone(run):
    keys = [DAYS[:8], [f"shop {k}" for k in range(12)], [f"item {k}" for k in range(12)]]
    index = pd.MultiIndex.from_product(keys, names=["Date", "Store", "Item"])
    pd.Series(range(len(index)), index, name="Sales").to_csv("grid.csv")
    assert len(printed(run, "forecast grid.csv --steps 1 --by Item")) == 12


def test_silent_series_are_told_of(run, export):
    export.loc[(export["Store"] == "007") & (export["Date"] > DAYS[-4]), "Sales"] = 0
    export.to_csv("a.csv", index=False)
    line = "forecast a.csv --steps 1 --column Sales --every D --duplicates sum"
    assert "unlike them: 007 =tea and 007 milk" in run(*line.split())[2]


def test_a_constant_store_number_is_a_key_and_no_series(run, export):
    export.query("Store == '012'").drop(columns="Revenue").assign(Store=12).to_csv(
        "one.csv", index=False
    )
    found = printed(run, "forecast one.csv --steps 1")
    assert found[["series", "Store"]].to_numpy().tolist() == [["'=tea", "12"], ["milk", "12"]]


def test_the_workbook_holds_real_dates_numbers_and_text(run):
    line = "forecast sales.csv --steps 4 --column Sales --quantiles 0.95 --out"
    each = printed(run, f"{line} plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[:5] == ["Exceptions", "Forecast", "Totals", "Reasons", "Accuracy"]
    first = dict(
        zip((cell.value for cell in book["Forecast"][1]), book["Forecast"][2], strict=True)
    )
    assert first["time"].value == datetime.datetime(2024, 3, 11)
    assert [first[name].data_type for name in ("Store", "Item", "forecast")] == ["s", "s", "n"]
    assert (first["Store"].value, first["Item"].value) == ("007", "=tea")
    totals = sheet("plan.xlsx", "Totals").set_index(["Store", "Item"])
    assert len(totals) == 4 + 2 + 2 + 1
    assert_allclose(totals.loc[("all", "all"), "forecast"], each["forecast"].sum(), rtol=1e-5)
    printed(run, f"{line} plan.parquet")
    assert pd.read_parquet("plan.parquet")["time"].dtype.kind == "M"
    assert_allclose(pd.read_parquet("plan-totals.parquet")["q0.95"], totals["q0.95"])


def test_the_report_opens_with_the_forecast_and_links_to_its_files(run, tmp_path):
    printed(run, "forecast sales.csv --steps 4 --column Sales --over 2 --out out")
    page = (tmp_path / "out/forecast.html").read_text("utf-8")
    assert (
        page.index("the 4 series are expected to total") < page.index("<table") < page.index("<img")
    )
    assert all(f'href="{path.name}"' in page for path in (tmp_path / "out").glob("*.csv"))
    assert ("<b>Theta" in page, "SeasonalPredictor" in page) == (True, False)


def test_the_backtest_compares_with_the_users_own(run, export):
    old = export[-28:].assign(Plan=export["Sales"] * 1.5)[["Item", "Store", "Date", "Plan"]]
    old.to_csv("old.csv", index=False)
    line = "backtest sales.csv --steps 7 --column Sales --windows 1 --against old.csv --out b.xlsx"
    status, out, error = run(*line.split())
    assert (status, "+50.0%" in out, "seasonal mean" in out) == (0, True, True), error
    assert len(sheet("b.xlsx", "Accuracy by step")) == 7 * 5
    assert len(sheet("b.xlsx", "Backtest")) == 28


def test_the_users_own_must_have_one_forecast_a_date(run, export):
    old = export[-28:].rename(columns={"Sales": "forecast"}).drop(columns="Revenue")
    pd.concat([old, old.assign(forecast=0.5)]).to_csv("old.csv", index=False)
    line = "backtest sales.csv --steps 7 --column Sales --against old.csv"
    assert "several forecasts of one series and date" in run(*line.split())[2]


@pytest.mark.parametrize(("pace", "size"), [("D", 3100), ("B", 2200)])
def test_unfinished_steps_are_left_out(run, pace, size):
    def monthly(first, last):
        pd.Series(100, pd.date_range(first, last, freq=pace), name="y").to_csv("daily.csv")
        return run("forecast", "daily.csv", "--steps", "2", "--every", "M", "--duplicates", "sum")

    status, out, error = monthly("2021-01-20", "2024-12-03")
    assert (status, error.count("is unfinished and is left out")) == (0, 2)
    found = pd.read_csv(io.StringIO(out), index_col=0)["forecast"]
    assert_allclose(found["2025-01-01"], size, rtol=0.05)
    assert "unfinished" not in monthly("2021-05-01", "2024-11-30")[2]


@pytest.mark.parametrize("flags", ["--zeros", "--every D --duplicates sum"])
def test_a_slow_mover_without_rows(run, flags):
    rare_sales().to_csv("rare.csv", index=False)
    found = printed(run, f"forecast rare.csv --steps 7 {flags}").query("series == 'rare'")
    assert found["time"].iloc[0] == "2025-02-04"
    assert_allclose(found["forecast"].mean(), 0.15, atol=0.06)


def test_invoice_lines_with_a_named_key(run, export):
    lines = export.assign(
        Invoice=export.index // 2, Item=export["Item"].map({"=tea": "85", "milk": "79P"})
    )
    lines.to_csv("lines.csv", index=False)
    found = printed(
        run, "forecast lines.csv --steps 1 --keys item --column Sales --every W --duplicates sum"
    )
    assert found["series"].tolist() == ["85", "79P"]
    assert_allclose(found["forecast"], [280, 420], rtol=0.1)


def test_a_mistyped_year_is_named(run):
    times = pd.date_range("2024-03-01", periods=3000, freq="min").astype(str).tolist()
    times[77] = times[77].replace("2024", "2204")
    pd.Series(range(3000), times, name="y").to_csv("typo.csv")
    status, _, error = run(*["forecast", "typo.csv", "--steps", "2"])
    assert (status, "line 79: 2204-03-01 01:17" in error) == (1, True)


@pytest.mark.parametrize("long", [False, True])
def test_an_empty_series_is_kept_with_a_reason(run, long):
    wide = pd.DataFrame({"a": np.arange(70.0), "gone": np.nan}, DAYS.rename("ds"))
    table = wide.rename_axis(columns="unique_id").unstack().rename("y") if long else wide
    table.to_csv("gone.csv")
    found = printed(run, "forecast gone.csv --steps 1").set_index("series").loc["gone"]
    assert (found["method"], np.isnan(found["forecast"])) == ("no data", True)
