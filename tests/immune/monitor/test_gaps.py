"""A gap, a blank or a freeze never teaches, and what keeps to the calendar is normal."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tests.immune.monitor.test_standing import naming, plant
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.study import rig

pytestmark = pytest.mark.filterwarnings("ignore:.*(too few to vouch|look faulty)")
HOUR, DAY = 12, 288
STORED = Path(__file__).parents[2] / "stored"


def watch(data, until="2024-01-15", **settings):
    healthy = data.index < pd.Timestamp(until, tz=data.index.tz)
    monitor = FaultMonitor(0.001, **settings).fit(data[healthy])
    return monitor.run(data[~healthy], explain=True)


def told(reports, kind="silent"):
    return reports.index[reports["alarm"] & (reports["kind"] == kind)]


def by_day(data):
    return (data.index.hour >= 8) & (data.index.hour < 18)


def office(weeks, zone=None, start="2024-01-01"):
    data = rig(weeks * 7 * DAY)
    data.index = pd.date_range(start, periods=len(data), freq="5min", tz=zone)
    return data[by_day(data) & (data.index.day_of_week < 5)]


@pytest.mark.parametrize("days", [2, 14])
@pytest.mark.parametrize("starts", [[10], [100, 100 + DAY]])
@pytest.mark.parametrize(("value", "kind"), [(np.nan, "silent"), (0.123456, "frozen")])
def test_a_pause_in_the_healthy_rows_hides_no_later_one(value, kind, starts, days):
    data = plant((days + 8) * DAY).assign(
        alone=lambda d: np.random.default_rng(1).normal(size=len(d))
    )
    later = (days + 7) * DAY + starts[0]
    for start in starts:
        data.iloc[start : start + 2 * HOUR, -1] = value + start / 1e3
    data.iloc[later : later + 6 * HOUR, -1] = value + starts[0] / 1e3
    reports = watch(data, data.index[days * DAY])
    assert data.index[later] < told(reports, kind)[0] < data.index[later + HOUR]
    event = tsnotes.events(reports).query("kind == @kind").iloc[0]
    assert event["sensors"] == ("alone",)
    assert event["end"] >= data.index[later + 6 * HOUR - 1]


@pytest.mark.parametrize("hours", [6, 24])
def test_a_stretch_with_no_rows_is_one_alarm(hours):
    data = plant(24 * DAY)
    data["slow"] = 5 * np.sin(np.arange(len(data)) / 20) + 0.01 * data["s0"]
    kept = np.ones(len(data), bool)
    kept[500 : 500 + 2 * HOUR] = kept[5000 : 5000 + hours * HOUR] = False
    kept[6000 : 6000 + hours * HOUR] = False
    reports = watch(data[kept])
    firsts = data.index[[5000 + hours * HOUR, 6000 + hours * HOUR]]
    assert told(reports).equals(firsts)
    for first in firsts:
        assert len(reports.loc[first, "sensors"]) == 3
        assert not reports.loc[first:, "sensors"][1:20].map(len).any()


@pytest.mark.parametrize("seed", range(4))
def test_a_sensor_that_crept_during_a_gap_does_not_disagree(seed):
    data = plant(20 * DAY, creep=3, seed=seed)
    reports = watch(data.drop(data.index[5000 : 5000 + DAY]))
    assert reports.loc[data.index[5000] :, "alarm"][1:100].sum() < 5


@pytest.mark.parametrize("until", ["2024-03-12", "2024-03-18"])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_nights_and_weekends_are_normal_and_a_lost_wednesday_is_not(zone, until):
    data = office(7, zone, "2024-03-04")  # the clocks change on the 31st
    reports = watch(data.drop(data.loc["2024-04-10"].index), until)
    assert told(reports).tolist() == [pd.Timestamp("2024-04-11 08:00", tz=zone)]
    assert reports["alarm"].mean() < 0.005


@pytest.mark.parametrize("until", ["2024-01-03 12:00", "2024-01-15"])
def test_a_sensor_that_is_read_hourly_or_by_day_is_normal_until_it_dies(until):
    data = plant(28 * DAY)
    data["s1"] = data["s1"].where(data.index.minute == 0)
    data["s2"] = data["s2"].where(by_day(data))
    data.loc["2024-01-24 10:00":, ["s1", "s2"]] = np.nan
    reports = watch(data, until)
    assert told(reports)[0] > pd.Timestamp("2024-01-24 10:00")
    assert naming(reports.loc["2024-01-24 11:00":].query("not alarm"), "s2").all()
    assert naming(reports.loc["2024-01-24 15:00":].query("not alarm"), "s1").all()


def test_nights_of_blank_rows_are_normal():
    data = plant(21 * DAY)
    data[~by_day(data)] = np.nan
    assert told(watch(data)).empty


@pytest.mark.parametrize("until", ["2024-01-03", "2024-01-15"])
def test_a_sensor_that_holds_still_every_night_is_not_frozen(until):
    data = plant(21 * DAY)
    alone = pd.Series(np.random.default_rng(1).normal(size=len(data)), data.index)
    data["alone"] = alone.where(data.index.hour < 16).ffill()
    assert told(watch(data, until), "frozen").empty


def test_no_gap_comes_before_a_run_or_while_the_plant_is_off():
    data = plant(12 * DAY).assign(on=1.0)
    data.iloc[2400:2410, -1] = 0
    monitor = FaultMonitor(running="on").fit([data[:500], data[1000:1500]])
    assert told(monitor.run(data[2000:2100], explain=True)).empty
    assert told(monitor.restart().run(data[2300:2410], explain=True)).empty
    assert told(monitor.run(data[2800:2900], explain=True)).empty
    assert len(told(monitor.run(data[3000:], explain=True))) == 1


def test_a_tolerated_gap_is_allowed_and_a_much_longer_one_is_not():
    data = plant(20 * DAY)
    for start, rows in ((4500, 36), (2500, 36), (2100, 36)):
        data = data.drop(data.index[start : start + rows * (1 + 4 * (start == 4500))])
    monitor = FaultMonitor().fit(data[:2000]).tolerate(data[2050:2150])
    assert len(told(monitor.run(data[2000:], explain=True))) == 1


def test_stream_equals_batch_through_gaps():
    data = office(3)
    data = data.drop(data.loc["2024-01-17"].index)
    batch, stream = (FaultMonitor().fit(data[:1200]) for _ in range(2))
    expected = list(batch.run(data[1200:]).itertuples(index=False))
    assert [stream.update(row) for _, row in data[1200:].iterrows()] == expected


def test_a_monitor_saved_without_a_calendar_learns_the_nights():
    monitor = tsnotes.load(STORED / "format-2" / "leak.monitor")
    data = office(5)
    reports = monitor.run(data, explain=True)
    assert len(told(reports)) <= 2  # the first night, and the first weekend
