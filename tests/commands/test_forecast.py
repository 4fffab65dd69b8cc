import io

import numpy as np
import pandas as pd
import pytest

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
    np.testing.assert_allclose(table["upper"], forecast(read(sales), 3, level=0.8)["upper"])
    assert "No model could be fitted to b<i>&" in error
    assert run("forecast", sales, "--steps", 1, "--column", "=a")[1].startswith("time,forecast,")


def test_the_report_has_the_fans_and_the_backtest(run, sales, tmp_path):
    status, out, _ = run("forecast", sales, "--steps", 6, "--out", tmp_path / "out")
    assert (status, (tmp_path / "out" / "forecast.csv").read_text("utf-8")) == (0, out)
    page = (tmp_path / "out" / "forecast.html").read_text("utf-8")
    for part in (
        "data:image/png",
        "seasonal naive forecast on 1 of 1",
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
