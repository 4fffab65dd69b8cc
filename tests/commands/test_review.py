"""What a planner reads first: exceptions, warnings, episodes, calendar totals and the clock."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.commands.test_plan import printed

DAYS = pd.date_range("2022-06-01", "2024-11-30", name="date")
MONTHS = pd.date_range("2020-01-01", "2024-10-01", freq="MS", name="date")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cells(path, name):
    return list(openpyxl.load_workbook(path)[name].values)


def ordinary(index, size):
    """Seasonal, growing, new, slow and lumpy series, ten of each."""
    rng, rows = np.random.default_rng(0), len(index)
    season = np.where(index.month >= 11, 3, 1) * np.where(index.day_of_week == 5, 1.1, 1)
    means = {"seasonal": size * season, "growing": size * np.linspace(1, 1.5, rows), "slow": 0.2}
    means["new"] = size * (index >= "2024-03")
    table = {f"{name} {k}": rng.poisson(means[name], rows) for name in means for k in range(10)}
    table |= {f"lumpy {k}": 40 * (rng.random(rows) < 0.1) for k in range(10)}
    return pd.DataFrame(table, index)


@pytest.mark.parametrize(
    ("index", "size", "steps"),
    [pytest.param(DAYS, 30, 14, marks=pytest.mark.slow), (MONTHS, 900, 2)],
)
def test_ordinary_series_raise_no_exceptions(run, index, size, steps):
    ordinary(index, size).to_csv("sales.csv")
    printed(run, f"forecast sales.csv --steps {steps} --out plan.parquet")
    assert len(pd.read_parquet("plan-exceptions.parquet")) <= 1


def test_exceptions_open_the_workbook_and_the_report_in_order(run):
    days = DAYS[-500:]
    offer = (np.arange(500) % 11 == 0) | (np.arange(500) >= 493)
    means = {
        "steady": np.full(500, 50),
        "halved": np.where(np.arange(500) < 300, 2000, 1000),
        "small offer": 20 + 40 * offer,
        "big offer": 200 + 400 * offer,
    }
    rng = np.random.default_rng(0)
    pd.concat(
        pd.DataFrame({"item": name, "offer": 1 * offer, "sales": rng.poisson(mean)}, days).assign(
            sales=lambda table: table["sales"].where(days <= days[-8])
        )
        for name, mean in means.items()
    ).to_csv("sales.csv")
    line = "forecast sales.csv --steps 7 --inputs offer --out"
    printed(run, f"{line} plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx").active.title == "Exceptions"
    *opening, _, header, first, second, third = cells("plan.xlsx", "Exceptions")
    assert opening[-1][0].startswith("3 of the 4 forecasts are far")
    assert [row[0] for row in (first, second, third)] == ["big offer", "small offer", "halved"]
    offered = dict(zip(header, first, strict=True))
    assert offered["forecast"] == pytest.approx(7 * 600, rel=0.05)
    assert offered["recent"] == pytest.approx(7 * (200 + 400 / 11), rel=0.15)
    assert "below the same period last year, as recent values are too" in third[-1]
    printed(run, f"{line} out")
    page = Path("out/forecast.html").read_text("utf-8")
    assert page.index("big offer") < page.index("halved") < page.index("expected to total")


@pytest.mark.parametrize(("years", "count"), [([2024, 2023, 2022], 0), ([2024, 2023], 1)])
def test_a_rise_is_an_exception_unless_it_has_recurred(run, years, count):
    fair = DAYS.year.isin(years) & (DAYS.month == 11) & (DAYS.day > 10)
    sales = np.random.default_rng(0).poisson(100 + 200 * fair)
    table = pd.DataFrame({"fair": 1 * fair, "sales": np.where(DAYS > "2024-11-10", np.nan, sales)})
    table.set_axis(DAYS).to_csv("sales.csv")
    printed(run, "forecast sales.csv --steps 14 --inputs fair --out plan.parquet")
    reasons = pd.read_parquet("plan-exceptions.parquet")["why"]
    assert [why.endswith("above recent values") for why in reasons] == [True] * count


def test_narrow_intervals_are_warned_of_at_the_very_top(run):
    rng = np.random.default_rng(0)
    pd.Series(100 + rng.normal(size=120) * np.repeat([1, 15], [100, 20]), DAYS[:120]).to_csv(
        "y.csv"
    )
    for out in ("plan.xlsx", "out"):
        printed(run, f"forecast y.csv --steps 20 --out {out}")
    warning, summary = (row[0] for row in cells("plan.xlsx", "Exceptions"))
    assert "the 90% intervals held only" in warning
    assert summary.startswith("No forecast is unusually far")
    page = Path("out/forecast.html").read_text("utf-8")
    assert page.index(warning) < page.index("Made on") < page.index(summary)


def test_ignored_periods_and_calendar_totals_are_in_the_files(run):
    sales = pd.Series(100.0, DAYS[-200:-10], name="y")
    sales["2024-07"] = sales["2024-11-15":] = 3
    sales.to_csv("y.csv")
    line = "y.csv --steps 41 --ignore 2024-07 2024-07 --ignore 2024-11-15 none"
    status, _, error = run(*f"forecast {line} --over M --out out".split())
    assert (status, "covers only part of November 2024" in error) == (0, True)
    totals = pd.read_csv("out/forecast-totals.csv")
    assert totals[["forecast", "whole"]].to_numpy().tolist() == [[1000, False], [3100, True]]
    episodes = pd.read_csv("out/forecast-episodes.csv")
    assert episodes.iloc[0].tolist() == ["y", "2024-07-01", "2024-07-31", 31, "ignored", 3, 100]
    page = Path("out/forecast.html").read_text("utf-8")
    for cell in ("part of November 2024", "December 2024", "3,100", "2024-07-31"):
        assert f">{cell}</td>" in page
    assert "We missed by 0%" in run(*f"backtest {line}".split())[1]


@pytest.mark.parametrize(
    ("start", "flags", "name"),
    [
        ("2024-06-03", "", "UTC+02:00"),
        ("2024-03-25", "", "the file's clock"),
        ("2024-03-25", "--zone Europe/Warsaw", "Europe/Warsaw"),
    ],
)
def test_times_are_on_the_files_own_clock(run, start, flags, name):
    first = datetime.datetime.fromisoformat(start)
    end = first + datetime.timedelta(14)
    hours = pd.date_range(first, end, freq="h", tz="Europe/Warsaw", inclusive="left")
    pd.Series(1.0, hours, name="y").to_csv("y.csv")
    line = f"y.csv --steps 30 --ignore {start} {start} {flags} --out"
    totals = printed(run, f"forecast {line} plan.xlsx --over D")
    assert totals[["forecast", "whole"]].to_numpy().tolist() == [[24, True], [6, False]]
    header, row, *_ = cells("plan.xlsx", "Forecast")
    assert (header[0], row[0]) == (f"time ({name})", end)
    assert cells("plan.xlsx", "Episodes")[1][1:4] == (first, first.replace(hour=23), 24)
    run(*f"backtest {line} scores.xlsx".split())
    assert cells("scores.xlsx", "Backtest")[1][2] == end - datetime.timedelta(hours=30)
    printed(run, f"forecast {line} out")
    page = Path("out/forecast.html").read_text("utf-8")
    assert (f"<td>{end:%F}" in page, "Times are" in page) == (True, True)


def test_no_zeros_takes_absent_dates_as_unknown(run):
    pd.Series(4, DAYS[:90][np.random.default_rng(0).random(90) < 0.5], name="y").to_csv("y.csv")
    assert printed(run, "forecast y.csv --steps 7 --no-zeros")["forecast"].mean() == 4
    assert printed(run, "forecast y.csv --steps 7 --zeros")["forecast"].mean() < 3
