"""An operator corrects the monitor, and loses neither its fit nor its memory."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.immune.monitor.test_watching import first
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.study import rig, switching

DATA = rig(3000)


def shifted(rows, **sizes):
    return rows.assign(**{name: rows[name] + size for name, size in sizes.items()})


def knowing(data=DATA):
    return FaultMonitor().fit(data[:1000]).remember("leak", shifted(data[1000:1200], s5=3))


def alarmed(monitor, rows):
    return monitor.restart().run(rows)["alarm"][15:].mean()


def names_the_leak(monitor, data=DATA):
    found = monitor.restart().run(shifted(data[2500:2700], s5=3))["fault"][30:]
    return (found == "leak").mean() > 0.9


@pytest.mark.parametrize(("start", "stop"), [(1300, 1315), (1300, 1400), (1250, 1450)])
def test_what_is_tolerated_is_quiet_and_nothing_else_is(start, stop):
    monitor, data = knowing(), DATA.copy()
    data.loc[1300:1399, "s3"] += 3
    monitor.tolerate(data[start:stop])
    later = DATA[2000:2400]
    assert alarmed(monitor, shifted(later, s3=3)) < 0.03
    assert alarmed(monitor, later) < 0.03
    for other in ({"s3": -3}, {"s3": 8}, {"s6": 3}, {"s3": 3, "s6": 3}):
        assert alarmed(monitor, shifted(later, **other)) > 0.95
    assert names_the_leak(monitor)


def test_a_tolerated_mode_is_watched_by_its_own_relations():
    data = switching(3200, 10, modes=4)
    monitor = FaultMonitor().fit([data[:600], data[800:1400]]).tolerate(data[1400:1600])
    reports = monitor.run(data[1600:2400], explain=True)
    assert reports["alarm"].mean() < 0.03
    assert (reports["mode"][-190:] > 3).all()
    assert monitor.modes_.index.get_level_values("origin")[3] == "tolerated"
    assert alarmed(monitor, shifted(data[3000:], s2=1.5)) > 0.9


def test_tolerance_takes_bounded_memory_and_forgets_nothing():
    monitor, sizes = knowing(), []
    shifts = [{f"s{k % 4}": 4.0 * (k // 4 + 1)} for k in range(40)]
    for shift in shifts:
        sizes.append(len(pickle.dumps(monitor.tolerate(shifted(DATA[1300:1360], **shift)))))
    assert sizes[-1] <= sizes[20] + 100
    assert max(alarmed(monitor, shifted(DATA[2000:2100], **shift)) for shift in shifts) < 0.1
    assert alarmed(monitor, shifted(DATA[2000:2100], s6=3)) > 0.95


@pytest.mark.parametrize("value", [0.123456, np.nan])
def test_a_freeze_or_a_silence_can_be_tolerated(value):
    data = DATA.assign(alone=np.random.default_rng(0).normal(size=3000))
    monitor = knowing(data)
    data.loc[1300:1360, "alone"] = data.loc[2000:2100, "alone"] = value
    assert alarmed(monitor, data[1980:2120]) > 0.05
    assert alarmed(monitor.tolerate(data[1300:1361]), data[1980:2120]) < 0.02


def test_a_retired_sensor_may_be_anything_or_absent_and_may_come_back():
    monitor = knowing().retire("s2")
    later = DATA[2000:2400]
    reports = monitor.restart().run(later.drop(columns="s2"))
    assert reports.equals(monitor.restart().run(later.assign(s2=1e6)))
    assert reports["alarm"].mean() < 0.03
    assert (monitor.retired_, "s2" in monitor.sensors_) == (["s2"], False)
    assert names_the_leak(monitor)
    new = DATA.assign(s2=100 * DATA["s2"] + 7)
    assert alarmed(monitor.add(new[1300:1800]), new[2000:2400]) < 0.02
    assert first(monitor.run(shifted(new[2400:2500], s2=300))) == "s2"


@pytest.mark.filterwarnings("ignore:.*never does so again")
@pytest.mark.parametrize("data", [DATA, switching(3000, 10)], ids=["steady", "modes"])
def test_an_added_sensor_is_watched_and_the_others_are_as_they_were(data):
    old = data.drop(columns="s2")
    monitor = knowing(old)
    monitor.run(old[1900:2000])
    before = monitor.blame(old[2000:2400])
    monitor.add(data[1200:1800])
    assert_allclose(monitor.blame(data[2000:2400])[before.columns], before, atol=0.05)
    assert alarmed(monitor, data[2000:2400]) < 0.03
    assert alarmed(monitor, shifted(data[2000:2400], s2=3)) > 0.95
    assert first(monitor.run(shifted(data[2400:2500], s2=3))) == "s2"
    assert monitor.faults_ == ["leak"]
    assert data is not DATA or names_the_leak(monitor)


def test_an_adjusted_rate_is_that_of_a_fresh_fit():
    adjusted = knowing().adjust(false_alarms=0.1)
    assert adjusted.run(DATA[2000:])["score"].equals(
        FaultMonitor(0.1).fit(DATA[:1000]).run(DATA[2000:])["score"]
    )
    assert names_the_leak(adjusted)
    assert "s3" not in adjusted.adjust(settings="s3").sensors_


def test_remembering_healthy_rows_is_warned_of():
    with pytest.warns(UserWarning, match="'nothing' look healthy"):
        knowing().remember("nothing", DATA[2000:2200])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda monitor: monitor.adjust(speeds=[1]), "can be adjusted"),
        (lambda monitor: monitor.adjust(false_alarms=2), "false_alarms"),
        (lambda monitor: monitor.adjust(settings=["typo"]), "'typo'"),
        (lambda monitor: monitor.adjust(settings=list(DATA)), "none is left"),
        (lambda monitor: monitor.retire("typo"), "'typo'"),
        (lambda monitor: monitor.retire(list(DATA)), "no sensor to watch"),
        (lambda monitor: monitor.add(DATA), "no new sensor"),
        (lambda monitor: monitor.add(DATA[:9].assign(new=1)), "no new sensor"),
        (lambda monitor: monitor.add(DATA[["s0"]].assign(new=1)), "same columns"),
        (lambda monitor: monitor.tolerate(DATA[:0]), "0 usable rows"),
    ],
)
def test_a_refused_correction_changes_nothing(call, message):
    before = pickle.dumps(monitor := knowing())
    with pytest.raises(ValueError, match=message):
        call(monitor)
    assert pickle.dumps(monitor) == before
