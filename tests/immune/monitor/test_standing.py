"""An event is open while its sensor is away, and a second fault shows during a first."""

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.study import rig

HEALTHY, WEEK = 2000, 2016


def plant(rows, dated=True, **options):
    data = rig(rows, **options)
    return data.set_axis(pd.date_range("2024-01-01", periods=rows, freq="5min")) if dated else data


def wandering(rows, dated=True, seed=0):
    """Its first sensor swings slowly, which no peer explains."""
    data = plant(rows, dated, seed=seed)
    return data.assign(s0=data["s0"] + 1.5 * np.sin(np.arange(rows) / 250))


def loaded(rows, seed=0):
    """Twelve sensors follow a daily load, with noise of 3% of their values."""
    rng = np.random.default_rng(seed)
    load = 50 + 25 * np.sin(np.arange(rows) * np.pi / 144) + 2 * rng.normal(size=rows)
    values = np.outer(load, rng.uniform(0.5, 2, 12)) * rng.normal(1, 0.03, (rows, 12))
    return pd.DataFrame(values, pd.date_range("2024-01-01", periods=rows, freq="5min"))


def fitted(data, **settings):
    return FaultMonitor(0.002, **settings).fit(data[:HEALTHY])


def watch(data, **settings):
    return fitted(data, **settings).run(data[HEALTHY:], explain=True)


def event_at(reports, label):
    return tsnotes.events(reports).query("start >= @label").iloc[0]


def naming(reports, sensor):
    return reports["sensors"].map(lambda named: sensor in named)


def test_dead_sensors_alarm_once_and_stand_until_they_return():
    data = plant(6000, sensors=12)
    data.iloc[2500:5500, :4] = np.nan
    reports = watch(data)
    dead = reports.loc[data.index[2540] : data.index[5499]]
    assert dead["alarm"].mean() < 0.01
    assert set(dead.query("not alarm")["sensors"]) == {("s0", "s1", "s2", "s3")}
    assert set(dead.query("not alarm")["kind"]) == {"silent"}
    assert event_at(reports[:3400], data.index[2500])["open"]
    event = event_at(reports, data.index[2500])
    assert (event["end"], event["outcome"]) == (data.index[5499], "recovered")


@pytest.mark.parametrize("value", [np.nan, 0.123456])
def test_a_dead_sensor_stands_while_the_plant_is_off(value):
    data = plant(3000).assign(on=1.0)
    data.iloc[2500:, 2] = value
    data.iloc[2600:2700, -1] = 0
    reports = watch(data, running="on")
    assert naming(reports[540:], "s2").all()
    assert not reports["alarm"][600:700].any()
    assert event_at(reports, data.index[2500])["open"]


@pytest.mark.parametrize("dated", [True, False])
def test_a_jump_that_the_baseline_adopts_stands_for_a_week(dated):
    data = wandering(5000, dated)
    data.iloc[2500:, 0] += 8
    monitor = fitted(data)
    reports = monitor.run(data[HEALTHY:], explain=True)
    assert "s0" in monitor.creeping_
    assert reports[900:]["alarm"].mean() < 0.02
    assert set(reports[900:2400].query("not alarm")["kind"]) == {"disagrees"}
    event = event_at(reports, data.index[2500])
    assert event["end"] == data.index[2500 + (WEEK if dated else 2000)]
    assert event["outcome"] == "accepted"


@pytest.mark.parametrize("seed", range(3))
def test_a_level_that_is_accepted_is_quiet_at_every_load(seed):
    data = loaded(5 * WEEK, seed)
    data.iloc[2 * WEEK + 500 :, 3] += 30
    reports = FaultMonitor().fit(data[: 2 * WEEK]).run(data[2 * WEEK :])
    assert event_at(reports, data.index[2 * WEEK + 490])["outcome"] == "accepted"
    assert reports["alarm"][500 + WEEK + 20 :].mean() < 0.01


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("size", "rows"), [(8, 40), (8, 900), (-5, 900), (50, 900)])
def test_a_jump_back_ends_the_event_and_opens_none(size, rows, seed):
    data = wandering(4000, seed=seed)
    data.iloc[2500 : 2500 + rows, 0] += size
    reports = watch(data)
    event = event_at(reports, data.index[2500])
    assert data.index[2499 + rows] <= event["end"] < data.index[2540 + rows]
    assert event["outcome"] == "recovered"
    assert reports["alarm"][500 + rows : 700 + rows].sum() < 25


@pytest.mark.parametrize("seed", range(4))
def test_nothing_stands_after_a_chance_alarm_a_spike_or_a_fault_in_a_peer(seed):
    data = wandering(6000, seed=seed)
    data.iloc[2500, 0] += 20
    for peer in range(1, 8):
        data.iloc[2500 + 400 * peer : 2600 + 400 * peer, peer] += 10
    reports = FaultMonitor(0.05).fit(data[:HEALTHY]).run(data[HEALTHY:])
    assert naming(reports.query("not alarm"), "s0").sum() < 10


@pytest.mark.parametrize("change", [8, np.nan])
@pytest.mark.parametrize("correction", ["tolerate", "retire", "restart"])
def test_a_correction_ends_what_stands(correction, change):
    data = wandering(3200)
    data.iloc[2500:, 0] += change
    monitor = fitted(data)
    assert monitor.run(data[HEALTHY:3000])["sensors"].iloc[-1] == ("s0",)
    arguments = {"tolerate": [data[2900:3000]], "retire": ["s0"], "restart": []}
    getattr(monitor, correction)(*arguments[correction])
    assert not naming(monitor.run(data[3000:3005]), "s0").any()


def test_stream_equals_batch_through_jumps_silence_and_several_faults():
    data = wandering(2600)
    data.iloc[2050:2400, 0] += 8
    data.iloc[2100:2500, 1] = np.nan
    data.iloc[2420:2480, 3] += 30
    data.iloc[2450:2550, 5] += 5
    batch, by_name, by_time = (fitted(data) for _ in range(3))
    expected = list(batch.run(data[HEALTHY:]).itertuples(index=False))
    rows = list(data[HEALTHY:].iterrows())
    assert [by_name.update(row) for _, row in rows] == expected
    assert [by_time.update(row.to_numpy(), time) for time, row in rows] == expected


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("earlier", [{3: 3}, {3: 30}, {3: 300}, {3: None}, {3: 30, 4: -60}])
def test_a_sensor_that_goes_out_during_an_alarm_joins_it(earlier, seed):
    """The noise is 0.3, so the last sensor goes 15 deviations out."""
    data = plant(2800, seed=seed, sensors=10)
    for column, size in earlier.items():
        data.iloc[2200:, column] = 0.123456 if size is None else data.iloc[2200:, column] + size
    data.iloc[2600:, 6] += 4.5
    reports = watch(data)
    assert not naming(reports[300:600], "s6").any()
    assert naming(reports[605:], "s6").all()
    assert set(reports["sensors"].iloc[-1]) >= {f"s{i}" for i in [*earlier, 6]}


@pytest.mark.parametrize("seed", range(6))
def test_a_culprit_is_named_though_its_twin_is_blamed_first(seed):
    data = plant(3000, creep=3, seed=seed)
    data.iloc[2500:, 0] -= 8
    assert naming(watch(data)[520:], "s0").mean() > 0.5


@pytest.mark.parametrize("dated", [True, False])
def test_a_lasting_fault_is_accepted_after_a_week_and_the_next_one_opens_an_event(dated):
    data = plant(6000, dated)
    data.iloc[2500:, 3] += 3
    data.iloc[5500:, 6] += 3
    reports = watch(data)
    first, second = event_at(reports, data.index[2500]), event_at(reports, data.index[5500])
    assert first["end"] == data.index[2500 + (WEEK if dated else 2000)]
    assert (first["outcome"], first["sensors"][0]) == ("accepted", "s3")
    assert reports[2550:3500]["alarm"].mean() < 0.01
    assert (second["start"], second["sensors"][0]) == (data.index[5500], "s6")
    assert watch(data, creep=False)[500:]["alarm"].all()
