"""The fault monitor against planted faults and the faults of real sensors."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import datasets, events
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test import study
from tsnotes.studies.immune.field_test.study import rig

pytestmark = pytest.mark.filterwarnings("ignore:.*too few to vouch")


def watch(data, healthy=400, **settings):
    return FaultMonitor(**settings).fit(data[:healthy]).run(data[healthy:])


def first(reports):
    return reports["sensors"].str[0].mode().iloc[0]


@pytest.mark.parametrize("rate", [0.01, 0.1])
@pytest.mark.parametrize(("healthy", "sensors"), [(300, 8), (2000, 8), (60, 80)])
def test_the_false_alarm_rate_holds(rate, healthy, sensors):
    """It is that of the thresholds which keep an alarm on. Opening one takes more."""
    found, held = [], []
    for data in (rig(healthy + 2000, seed=seed, sensors=sensors) for seed in range(6)):
        monitor = FaultMonitor(rate).fit(data[:healthy])
        found.append(monitor.run(data[healthy:])["alarm"])
        model = monitor._model
        monitor._model = model._replace(charts=model.charts._replace(opening=0.0))
        held.append(monitor.restart().run(data[healthy:])["alarm"])
    assert rate / (20 if healthy > 100 else 50) < np.mean(held) < 1.2 * rate  # few rows are unsure
    assert np.mean(found) < np.mean(held)


@pytest.mark.parametrize("sensors", [8, 38])
@pytest.mark.parametrize("seed", range(5))
def test_a_healthy_fortnight_has_at_most_three_events(seed, sensors):
    assert len(events(watch(rig(2 * 4032, seed=seed, sensors=sensors), 4032))) <= 3


def test_headers_that_differ_only_in_case_are_the_same_sensors():
    data = rig(900).assign(on=1.0)
    data.loc[700:, "s3"] += 2
    loud = data.rename(columns=str.upper).iloc[:, ::-1]
    expected = FaultMonitor(running="on").fit([data[:200], data[200:400]]).run(data[400:])
    monitor = FaultMonitor(running="on").fit([data[:200], loud[200:400]])
    assert monitor.run(loud[400:]).equals(expected)
    assert monitor.add(loud[:400].assign(New=data["s0"] - data["s1"])).sensors_[-2:] == [
        "s7",
        "New",
    ]


@pytest.mark.parametrize("sensors", [8, pytest.param(500, marks=pytest.mark.slow)])
def test_a_bias_within_range_is_found_blamed_and_cleared(sensors):
    data = rig(900, sensors=sensors)
    data.loc[500:699, "s3"] += 2
    reports = watch(data)
    assert reports.loc[505:699, "alarm"].all()
    assert first(reports.loc[500:699]) == "s3"
    assert reports.loc[740:, "alarm"].mean() < 0.05


@pytest.mark.parametrize("creep", [0.3, 3, 100])
def test_creep_is_no_standing_alarm_but_a_jump_on_it_is_found(creep):
    data = rig(4000, creep)
    assert watch(data)["alarm"].mean() < 0.02
    if creep < 100:  # one that is so plain becomes a relation between the two sensors
        assert watch(data, creep=False)["alarm"].mean() > 0.2
    data.loc[3000:, "s0"] += 8
    assert "s0" in watch(data).loc[3000, "sensors"][: 1 + (creep == 100)]


def awkward():
    data = rig(1500)
    return data.assign(
        flat=5.0, off=0.0, twin=data["s0"], coarse=(data["s1"] / 3).round(), dead=np.nan
    )


def test_constant_duplicated_rounded_and_absent_sensors_raise_no_alarm():
    data = awkward()
    data.loc[100:150, "s4"] = data.loc[600:605, ["twin", "s2"]] = data.loc[1000:1005] = np.nan
    data.loc[700:800, "s4"] = np.nan
    data = data.mask(np.random.default_rng(0).random(data.shape) < 0.01)
    fitted = FaultMonitor().fit(data[:400])
    assert fitted.run(data[400:])["alarm"].mean() < 0.02
    assert (fitted.unwatched_, fitted.creeping_) == (["dead"], [])


def test_a_sensor_that_drops_out_blinds_only_itself():
    data = awkward()
    data.loc[600:, "s2"] = np.nan
    data.loc[800:, "s3"] += 2
    told, reports = watch(data).loc[600:799].query("alarm"), watch(data).loc[810:]
    assert told.index[told["sensors"].str[0] == "s2"].tolist() == list(range(610, 620))
    assert reports["alarm"].all()
    assert first(reports) == "s3"
    assert not any("s2" in named for named in reports["sensors"])


@pytest.mark.parametrize("sensor", ["s5", "twin", "alone"])
def test_a_frozen_sensor_is_a_fault(sensor):
    data = awkward().assign(alone=np.random.default_rng(1).normal(size=1500))
    data.loc[700:, sensor] = data[sensor].median()
    data.loc[750, sensor] = np.nan
    reports = watch(data).loc[710:]
    assert reports["alarm"].mean() > 0.99
    assert first(reports) == sensor


def test_a_flow_that_is_often_off_is_not_frozen():
    data = rig(1500)
    data["flow"] = (data["s0"] + 9).where(np.arange(1500) % 100 > 20, 0)
    data.loc[1000:, "flow"] = 0
    assert watch(data).loc[1050:, "alarm"].mean() < 0.1


@pytest.mark.parametrize(("sensor", "value"), [("flat", 0.0), ("off", 1.0)])
def test_a_constant_that_differs_from_the_first_row_is_a_lasting_alarm(sensor, value):
    data = awkward()
    data.loc[400:, sensor] = value
    reports = watch(data)
    assert reports["alarm"].all()
    assert first(reports) == sensor


@pytest.mark.parametrize("blank", [slice(None), slice("s0", "s4")])
def test_a_plant_that_goes_blank_is_in_alarm_until_it_is_back(blank):
    data = rig(1000)
    data.loc[600:899, blank] = np.nan
    reports = FaultMonitor().fit(data[:400]).run(data[400:], explain=True)
    assert reports.index[reports["kind"] == "silent"].tolist() == list(range(610, 900))
    assert not reports.loc[900:920, "alarm"].any()


def test_a_glitch_or_a_gap_in_the_healthy_data_blinds_nothing():
    data = awkward()
    data.loc[200, "s3"], data.loc[100:180, "twin"] = -9999, np.nan
    data.loc[600:699, "s3"] += 2
    data.loc[1000:, "twin"] += 0.2
    reports = watch(data)
    assert reports.loc[610:699, "alarm"].all()
    assert reports.loc[1010:, "alarm"].all()


def test_a_creeping_sensor_may_be_coarse_seldom_read_or_absent_for_a_while():
    data, rows = rig(6000, 30), np.arange(6000)
    data["coarse"] = (
        20.5 + rows / 1500 + 0.15 * np.random.default_rng(0).normal(size=6000)
    ).round()
    data["twin"] = data["s0"].mask((rows > 1000) & (rows < 1040))
    data["s1"] = data["s1"].where(rows % 10 == 0)
    assert watch(data)["alarm"].mean() < 0.03
    data.loc[2990:2999, "s0"] = np.nan
    data.loc[3000:, ["s0", "s1"]] += 100
    blame = FaultMonitor().fit(data[:400]).blame(data[400:]).loc[3000]
    assert (blame[["s0", "s1"]] > 3).all()


def test_a_second_fault_shows_during_a_first():
    data = rig(1500)
    data.loc[500:, "s3"] += 3
    data.loc[1200:, "s6"] += 3
    assert {"s3", "s6"} <= set(watch(data).loc[1230, "sensors"])


def test_a_remembered_fault_is_named_and_another_is_not():
    data = rig(1400)

    def faulty(start, sensor, size):
        return data[start : start + 200].assign(**{sensor: lambda rows: rows[sensor] + size})

    fitted = FaultMonitor().fit(data[:400])
    fitted.run(data[400:410])
    untaught = pickle.loads(pickle.dumps(fitted))
    fitted.remember("high", faulty(400, "s3", 3)).remember("low", faulty(600, "s3", -3))
    assert fitted.faults_ == ["high", "low"]
    ours, expected = (one.run(data[410:600]).drop(columns="fault") for one in (fitted, untaught))
    assert ours.equals(expected)
    assert set(fitted.restart().run(faulty(800, "s3", 3))["fault"][20:]) == {"high"}
    assert set(fitted.restart().run(faulty(1000, "s3", -3))["fault"][20:]) == {"low"}
    assert fitted.restart().run(faulty(1200, "s6", 3))["fault"].isna().all()
    assert fitted.fit(data[:400]).faults_ == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FaultMonitor().run([[1, 2]]), "Call fit"),
        (lambda: FaultMonitor().remember("a", rig(9)), "Call fit"),
        (lambda: FaultMonitor(1), "false_alarms"),
        (lambda: FaultMonitor().fit(rig(20)), "20 usable rows"),
        (lambda: FaultMonitor().fit([]), "0 usable rows"),
        (lambda: FaultMonitor().fit([rig(99), rig(99, sensors=3)]), "same columns"),
        (lambda: FaultMonitor().fit(rig(99)).remember("a", rig(2)), "5 are needed"),
        (lambda: FaultMonitor().fit(rig(99)).remember(rig(9), "a"), "name must be"),
    ],
)
def test_errors_say_the_way_out(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_units_change_nothing(scale):
    assert_allclose(watch(rig(600, 3) * scale)["score"], watch(rig(600, 3))["score"], rtol=1e-6)


def test_one_sensor_and_runs_of_any_length_will_do():
    y = rig(900)["s0"]
    fitted = FaultMonitor().fit([y[:1], y[1:400], y[:0]])
    assert fitted.run(y[400:])["alarm"].mean() < 0.03
    assert fitted.update(50.0).sensors == ("s0",)


@pytest.mark.slow
def test_the_tennessee_eastman_targets():
    plant = datasets.tennessee_eastman()
    assert [run.shape for run in (*plant.healthy, plant.train[1])] == [
        (500, 52),
        (960, 52),
        (480, 52),
    ]
    ours = study.race(plant, {"ours": study.ours(plant)}).loc["ours"]
    assert ours["detected"] >= 0.96
    assert ours["false alarms"] <= 0.02
    faults = study.by_fault(plant, FaultMonitor().fit(plant.healthy))
    blamed = pd.Index(plant.test[1].columns).get_indexer(faults.loc[[4, 6, 7], "blamed most"])
    assert (blamed + 1).tolist() == [51, 44, 45]
    assert (faults["named"] == faults.index.astype(str)).sum() >= 17
