"""On a plant that drifts, a sudden change opens an event, and a lasting one keeps it open."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from tests.immune.monitor.test_standing import WEEK, event_at, wandering
from tsnotes import events
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.study import quietly, rig, switching

HEALTHY = 2 * WEEK


def server(seed, weeks=4, metrics=12):
    """Its metrics follow a daily load. The level and the noise of each wander without end."""
    rng = np.random.default_rng(seed)
    shape = weeks * WEEK, metrics
    load = np.sin(np.arange(shape[0]) * np.pi / 144)
    loudness = np.exp(lfilter([0.04], [1, -0.995], rng.normal(size=shape), axis=0))
    values = np.outer(load, rng.uniform(2, 5, metrics)) + loudness * rng.standard_t(6, shape)
    values += 0.1 * rng.normal(size=shape).cumsum(axis=0)
    return pd.DataFrame(values, pd.date_range("2024-01-01", periods=shape[0], freq="5min"))


def watch(data, **settings):
    return FaultMonitor(**settings).fit(data[:HEALTHY]).run(data[HEALTHY:], explain=True)


@pytest.mark.parametrize("seed", range(4))
def test_drift_is_no_flood_and_no_healthy_row_is_left_out(seed):
    data = server(seed)
    monitor = FaultMonitor().fit(data[:HEALTHY])
    assert monitor.drifts_
    assert monitor.history_["use"].tolist() == ["healthy"]
    often = monitor.run(data[HEALTHY:])
    seldom = monitor.adjust(false_alarms=0.001).restart().run(data[HEALTHY:])
    assert seldom["alarm"].mean() < often["alarm"].mean() < 0.01
    assert len(events(seldom)) <= 3


@pytest.mark.parametrize("seed", range(4))
def test_an_incident_opens_an_event_while_an_earlier_one_stands(seed):
    data = server(seed)
    data.iloc[5000:, [2, 3]] += 40
    data.iloc[5600:5900, 5:10] -= 30
    reports = watch(data, false_alarms=0.002)
    first, second = event_at(reports, data.index[5000]), event_at(reports, data.index[5600])
    assert (first["start"], first["end"]) == (data.index[5000], data.index[5000 + WEEK])
    assert (set(first["sensors"][:2]), first["outcome"]) == ({2, 3}, "accepted")
    assert (second["start"], second["kind"]) == (data.index[5600], "new mode")
    assert data.index[5899] <= second["end"] < data.index[5920]
    assert second["outcome"] == "recovered"
    assert reports["alarm"].mean() < 0.05
    assert not events(reports)["start"].between(*data.index[[5890, 5950]]).any()


@pytest.mark.parametrize("seed", range(3))
def test_a_step_in_one_of_many_metrics_opens_an_event(seed):
    data = server(seed, metrics=60)
    data.iloc[5000:, 7] += 40
    event = event_at(watch(data), data.index[4995])
    assert (event["start"], event["sensors"][0]) == (data.index[5000], 7)


@pytest.mark.parametrize("seed", range(4))
def test_a_plant_drifts_only_if_its_typical_sensor_wanders(seed):
    rng, steady = np.random.default_rng(seed), rig(4000, seed=seed)
    plants = {
        "random walks": steady + 0.03 * rng.normal(size=steady.shape).cumsum(axis=0),
        "heavy tails": steady + 0.3 * rng.standard_t(2.5, steady.shape),
        "bursts": steady + 3 * (rng.random((4000, 1)) < 0.01) * rng.normal(size=steady.shape),
        "slow changes of mode": switching(1200, seed, sensors=5, ramp=12),
        "one wandering sensor": wandering(2000, seed=seed),
    }
    found = [name for name, data in plants.items() if quietly(FaultMonitor(), data).drifts_]
    assert found == ["random walks"]


def test_a_tolerated_burst_is_quiet_and_another_is_not():
    data = server(0)
    for start in (4500, 5500):
        data.iloc[start : start + 20, [1, 2]] += 25
    data.iloc[6500:6520, [7, 8]] += 25
    monitor = FaultMonitor(0.002).fit(data[:HEALTHY]).tolerate(data[4480:4560])
    alarms = monitor.run(data[5000:])["alarm"].to_numpy()
    assert not alarms[490:560].any()
    assert alarms[1500]


def test_stream_equals_batch_and_a_sensor_can_be_added():
    data = server(1)[: HEALTHY + 400]
    data.iloc[HEALTHY + 100 : HEALTHY + 300, 11] += 60
    fitted = (FaultMonitor().fit(data[:HEALTHY].drop(columns=11)) for _ in range(2))
    stream, batch = (monitor.add(data[2000:HEALTHY]) for monitor in fitted)
    reports = batch.run(data[HEALTHY:])
    assert reports["sensors"].iloc[100][0] == 11
    assert [stream.update(row) for _, row in data[HEALTHY:].iterrows()] == list(
        reports.itertuples(index=False)
    )
