"""Times with offsets are printed in UTC, while days follow the file's own clock."""

import numpy as np
import pandas as pd
import pytest

DAILY = ("--every", "D", "--duplicates", "sum")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def log(zone):
    """Half a year's readings, with a surge in the first hour of the 30th of October."""
    times = pd.date_range("2024-05-01", "2024-11-06", freq="h", tz=zone, name="time")
    load = pd.Series(np.random.default_rng(0).normal(10, 1, len(times)), times, name="load")
    load["2024-10-30 00:00"] += 500
    return load


def starts(out):
    return [line[: len("2024-01-01 00:00:00+00:00")] for line in out.splitlines()]


@pytest.mark.parametrize("zone", ["Europe/Warsaw", "America/Chicago"])
def test_a_jobs_days_are_the_logs_own_however_it_is_cut(run, zone):
    load, out = log(zone), ""
    load.to_csv("whole.csv")
    whole = run("detect", "whole.csv", *DAILY)[1]
    assert str(pd.Timestamp("2024-10-30", tz=zone).tz_convert("UTC")) in starts(whole)
    cuts = pd.DatetimeIndex(["2024-10-20 05:00", "2024-10-27 05:00", "2024-11-03 05:00"], tz=zone)
    for _, piece in load.groupby(cuts.searchsorted(load.index)):
        piece.to_csv("log.csv")
        out += run("detect", "log.csv", *DAILY, "--state", "state")[1]
    assert starts(out) == starts(whole)


def test_a_job_that_has_cut_its_days_in_utc_carries_on_so(run):
    load = log("Europe/Warsaw")
    load[:"2024-10-20"].tz_convert("UTC").to_csv("log.csv")
    run("detect", "log.csv", *DAILY, "--state", "state")
    load.to_csv("log.csv")
    assert "2024-10-29 00:00:00+00:00" in starts(
        run("detect", "log.csv", *DAILY, "--state", "state")[1]
    )


def test_tables_are_in_utc_unless_a_zone_is_named(run):
    (log("Europe/Warsaw")["2024-10-20":"2024-10-29"] * 0 + 1).to_csv("y.csv")
    assert "\n2024-10-19 22:00:00+00:00," in run("read", "y.csv")[1]
    assert "\n2024-10-20 00:00:00+02:00," in run("read", "y.csv", "--zone", "Europe/Warsaw")[1]
    out = run("forecast", "y.csv", "--steps", 1, *DAILY, "--out", "plan.parquet")[1]
    assert "\n2024-10-29 23:00:00+00:00," in out
    assert str(pd.read_parquet("plan.parquet")["time"].dt.tz) == "UTC"
