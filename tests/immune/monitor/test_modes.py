"""Modes, settings and shutdowns, against planted truth."""

import numpy as np
import pandas as pd
import pytest

from tests.immune.monitor.test_watching import first
from tsnotes import events
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.rivals import Chart
from tsnotes.studies.immune.field_test.study import rig, switching


@pytest.mark.parametrize("ramp", [1, 15])
@pytest.mark.parametrize("seed", [10, 11, 12])
def test_a_small_bias_in_one_of_three_modes(seed, ramp):
    data = switching(4200, seed, ramp=ramp)
    monitor, later = FaultMonitor().fit(data[:1800]), data[1800:].copy()
    reports = monitor.run(later, explain=True)
    steady = reports[reports.index % 200 >= ramp]
    assert len(monitor.modes_) == 3
    assert (steady["mode"] == 1 + steady.index // 200 % 3).mean() > 0.97
    assert reports["alarm"].mean() < 0.02
    later.loc[2030:2199, "s2"] += 0.8
    found = monitor.restart().run(later, explain=True).loc[2045:2199]
    assert found["alarm"].mean() > 0.9
    assert first(found) == "s2"
    assert (found["kind"] == "disagrees").mean() > 0.85
    assert (Chart(1).fit([data[:1800]]).scores(later)[245:400] > 1).mean() < 0.5


@pytest.mark.parametrize("sensors", [5, 8, 30])
@pytest.mark.parametrize("seed", [10, 11, 12])
def test_a_new_mode_is_told_from_a_sensor_however_far_out(seed, sensors):
    data = switching(3200, seed, sensors, modes=4)
    monitor = FaultMonitor().fit([data[:600], data[800:1400], data[1600:2200]])
    later = data[2400:].copy()
    later.loc[2450:2549, "s1"] += 10
    found = events(monitor.run(later, explain=True)).nlargest(2, "peak").sort_values("start")
    assert found["kind"].tolist() == ["disagrees", "new mode"]
    assert found["sensors"].iloc[0][0] == "s1"
    assert found["open"].iloc[1]


@pytest.mark.parametrize("creep", [0, 1, 30])
def test_drift_and_steps_in_one_sensor_are_no_modes(creep):
    data = rig(1500, creep).assign(switch=np.arange(1500) // 100 % 2)
    assert len(FaultMonitor().fit(data).modes_) == 1


def test_a_setting_explains_and_never_alarms():
    rng = np.random.default_rng(0)
    point = rng.uniform(10, 20, 40).repeat(50) + 15 * (np.arange(2000) >= 1500)
    data = rig(2000).assign(point=point, flow=2 * point + 0.1 * rng.normal(size=2000), recipe=1.0)
    data.loc[1200:, "recipe"], data.loc[1300:, "recipe"] = 2.0, np.nan
    data.loc[1800:, "flow"] += 1
    monitor = FaultMonitor(settings=["point", "recipe"]).fit(data[:1000])
    reports = monitor.run(data[1000:])
    assert reports.loc[:1799, "alarm"].mean() < 0.02
    assert reports.loc[1805:, "alarm"].all()
    assert first(reports) == "flow"
    assert not {"point", "recipe"} & {*reports["sensors"].sum(), *monitor.sensors_}
    assert FaultMonitor().fit(data[:1000]).run(data[1000:]).loc[1200:1299, "alarm"].all()


def test_a_run_state_gates_out_shutdowns():
    data = rig(2400).assign(on=1.0 * (np.arange(2400) % 400 < 300))
    data.loc[data["on"] == 0, ["s0", "s1"]], data.loc[1510:1520, "on"] = (-50, np.nan), np.nan
    data.loc[2100:2200, "s3"] += 2
    monitor = FaultMonitor(running="on").fit(data[:1200])
    reports = pd.concat(monitor.run(part, explain=True) for part in (data[1200:1515], data[1515:]))
    off = reports.index % 400 >= 300
    assert (reports.loc[off, ["score", "mode"]] == [0, -1]).all(axis=None)
    assert reports.loc[:2099, "alarm"].mean() < 0.02
    assert reports.loc[2110:2200, "alarm"].all()
    assert (len(monitor.modes_), monitor.unwatched_) == (1, [])


def pump(speeds, seed):
    """Flow, head and power go as the speed, its square and its cube."""
    load = 1 + 0.03 * rig(len(speeds), seed=seed)["s0"]
    rows = {"flow": speeds * load, "head": speeds**2 * (4 - load**2), "power": speeds**3 * load}
    noise = 0.004 * np.random.default_rng(seed).normal(size=(len(speeds), 4))
    return pd.DataFrame(rows | {"speed": speeds}) + noise


@pytest.mark.parametrize("seed", [10, 14, 16, 19])
def test_slow_changes_of_mode_do_not_blunt_the_modes(seed):
    data = switching(2200, seed, ramp=15)
    data.loc[2060:2160, "s2"] += 0.8
    reports = FaultMonitor().fit(data[:1800]).run(data[1800:])
    assert reports.loc[2060:2160, "alarm"].mean() > 0.7


def test_a_curve_is_followed_in_pieces_and_is_no_fault():
    data = pump(0.75 + 0.2 * np.sin(np.arange(5000) / 40), 0)
    monitor = FaultMonitor().fit(data[:3000])
    data.loc[4000:, "power"] += 0.03
    alarms = monitor.run(data[3000:])["alarm"]
    assert alarms.loc[:3999].mean() < 0.02
    assert alarms.loc[4000:].mean() > 0.9


def test_a_plant_that_ignores_its_set_point_is_in_alarm():
    points = np.array([0.6, 0.75, 0.9])[np.arange(3000) // 200 % 3]
    monitor = FaultMonitor(settings="point").fit(pump(points, 0).assign(point=points))
    later = pump(np.full(300, 0.9), 0)
    assert monitor.run(later.assign(point=0.9))["alarm"].mean() < 0.03
    assert monitor.run(later.assign(point=0.75))["alarm"][30:].all()
