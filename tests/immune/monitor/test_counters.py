"""A counter is watched by its rate, and a sensor on a curve by its distance from the curve."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from tests.immune.monitor.test_standing import event_at, plant
from tests.immune.monitor.test_watching import first
from tsnotes.immune import FaultMonitor

RATES = {
    "follows a flow": lambda data: 20 + data["s0"],
    "on its own": lambda data: np.random.default_rng(1).gamma(2, size=len(data)),
    "hours": lambda data: np.full(len(data), 1 / 12),
    "whole hours": lambda data: 1.0 * (np.arange(len(data)) % 12 == 0),
    "counts down": lambda data: -20 - data["s0"],
}


def metered(rate, stall=slice(0)):
    data = plant(4000)
    rates = np.array(RATES[rate](data))
    rates[stall] = 0
    return data.assign(total=1e6 + rates.cumsum())


@pytest.mark.parametrize("rate", RATES)
def test_a_totaliser_that_stalls_is_told(rate):
    data = metered(rate, stall=slice(3000, 3300))
    monitor = FaultMonitor(0.002).fit(data[:2000])
    assert (monitor.counters_, monitor.unwatched_) == (["total"], [])
    reports = monitor.run(data[2000:])
    assert reports["alarm"][:1000].mean() < 0.005
    event = event_at(reports, data.index[3000])
    assert event["start"] < data.index[3060]
    assert data.index[3299] <= event["end"] < data.index[3350]
    assert event["sensors"][0] == "total"


@pytest.mark.parametrize("rate", RATES)
def test_a_reset_a_blank_or_a_few_lost_rows_are_no_fault_of_a_counter(rate):
    data = metered(rate)
    for reset in (900, 2600):
        data.iloc[reset:, -1] += 1e6 - data.iloc[reset, -1]
    data.iloc[np.r_[500:504, 3000:3005], -1] = np.nan
    data = data.drop(data.index[np.r_[700:703, 3400:3403]])
    stream, batch = (FaultMonitor(0.002).fit(data[:2000]) for _ in range(2))
    reports = batch.run(data[2000:])
    assert not reports["alarm"].iloc[np.r_[600:610, 1000:1015, 1400:1410]].any()
    rows = [stream.update(row) for _, row in data[2000:].iterrows()]
    assert rows == list(reports.itertuples(index=False))


def test_a_counter_can_be_added():
    data = metered("follows a flow", stall=slice(3000, 3100))
    monitor = FaultMonitor().fit(data[:1000].drop(columns="total")).add(data[1000:2000])
    reports = monitor.run(data[2000:])
    assert reports["alarm"][:1000].mean() < 0.01
    assert first(reports[1000:1100]) == "total"


def loaded(curve, seed):
    """38 sensors follow a daily load, with noise of 0.01. Sensor 7 does so on a curve."""
    rng = np.random.default_rng(seed)
    load = 0.6 + 0.3 * np.sin(np.arange(6000) * np.pi / 144)
    load += lfilter([0.01], [1, -0.9], rng.normal(size=6000))
    values = np.outer(load, rng.uniform(0.5, 2, 38))
    values[:, 7] = curve(load)
    return pd.DataFrame(values + 0.01 * rng.normal(size=values.shape))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "curve",
    [
        lambda x: 3 * x**2,
        lambda x: 2 * x**3,
        lambda x: 6 * (x - 0.6) ** 2,
        lambda x: np.tanh(9 * x - 5),
    ],
)
@pytest.mark.parametrize("bias", [0.14, -0.14])
def test_a_bias_in_one_of_38_sensors_that_follows_a_curve_is_told(bias, curve, seed):
    data = loaded(curve, seed)
    data.loc[5000:5399, 7] += bias
    reports = FaultMonitor().fit(data[:4000]).run(data[4000:])
    assert reports.loc[:4999, "alarm"].mean() < 0.01
    assert reports.loc[5000:5399, "alarm"].mean() > 0.9
    assert first(reports.loc[5000:5399]) == 7


def test_a_curved_sensor_raises_no_alarm_without_the_one_that_it_follows():
    data = loaded(lambda x: 3 * x**2, 0)
    monitor = FaultMonitor().fit(data[:4000])
    monitor.retire(int(monitor._model.curves.driver[7]))
    assert monitor.run(data[4000:])["alarm"].mean() < 0.01
