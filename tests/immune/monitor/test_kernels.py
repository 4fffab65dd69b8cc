"""Each kernel against its slow twin."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.naive import monitor as naive
from tsnotes.immune import FaultMonitor
from tsnotes.immune.fault_monitor import blame, charts, detectors, gaps, memory, residuals, sensors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.studies.immune.field_test.study import rig, switching


@pytest.mark.parametrize("least_gain", [1e-4, 0.02])
def test_inputs_are_chosen_by_forward_selection(least_gain):
    covariance = np.cov(detectors.windows(rig(300).to_numpy(), np.arange(300)).T)
    near = detectors.candidates(covariance[::3, ::3])
    for i, entries in enumerate(detectors._choose(covariance, near, least_gain, 10)):
        assert entries[entries >= 0].tolist() == naive.choose(covariance, i, least_gain, 10)


@pytest.mark.parametrize("modes", [1, 3])
def test_modes_and_residuals_whatever_is_missing_or_coarse(modes):
    data, rng = switching(1440, sensors=5, ramp=12, modes=modes), np.random.default_rng(0)
    model = FaultMonitor().fit(data[:1200])._model
    values = model.habits.standardised(data[1390:].to_numpy())
    noise = rng.choice([0, 0.01, np.inf], values.shape, p=[0.8, 0.1, 0.1])
    values[noise == np.inf], passage = np.nan, 3.0 * (modes > 1)
    found = residuals.judge(
        values, noise, model.detectors, np.zeros(5), passage, residuals.new_state(5)
    )
    mode, expected = naive.judge(values, noise, model.detectors, passage)
    assert len(set(mode)) == modes  # two, and the way between them
    assert_array_equal(found.mode, mode)
    assert_allclose(found.residuals, expected, rtol=1e-6)


def test_the_baselines_of_the_fit_are_those_of_a_run():
    data = rig(900, 10)[["s0"]]
    model = FaultMonitor().fit(data[:400])._model
    values = model.habits.standardised(data.to_numpy())
    values[500:510], values[600:660], values[700:] = np.nan, np.nan, values[700:] + 50
    noise, state = np.where(np.isnan(values), np.inf, 0), residuals.new_state(1)
    found = residuals.judge(values, noise, model.detectors, model.creep, 0, state)
    away = values - model.detectors.means[0, :, 0]
    baselines = residuals.baselines(away, model.creep)
    assert_allclose(found.values, values - baselines, atol=1e-9)
    assert_allclose(np.diff(baselines[1:500, 0]), (away - baselines)[1:499, 0] / 60)


def test_the_charts():
    rng = np.random.default_rng(0)
    left = rng.normal(size=(400, 5)) + np.arange(400)[:, None] / 300
    left[150:200, 1], left[rng.random(left.shape) < 0.05] = 9, np.nan
    tests = charts.Charts(np.array([1, 0.25, 0.05]), 1 + rng.random((3, 5)), np.empty((0, 0)), 0.01)
    thresholds, fine = np.array([15.0, 6, 3]), np.zeros(left.shape, np.int8)
    state, nowhere = charts.new_state(tests), np.empty((0, 0, 0))
    found = charts.score(left.copy(), fine, tests, thresholds, state, nowhere)
    assert_allclose(found, naive.scores(left, tests, thresholds))


def test_freezes_and_silences_are_long_runs():
    values = rig(600, sensors=3).to_numpy().copy()
    for start, rows in ((100, 3), (130, 3), (160, 9)):
        values[start : start + rows, 0] = 0.123456 + start / 1e4
        values[100 + start : 102 + start + rows, 1] = np.nan
    healthy = Rows.of(values[:400], pd.RangeIndex(400))
    habits = gaps.of_sensors(sensors.learn(healthy.values), [healthy], np.ones(3, bool))
    values[450:500, 0], values[520:580, 1] = 0.654321, np.nan
    status = sensors.inspect(values, np.zeros(600, bool), habits, sensors.new_state(3))[1]
    repeats, blanks = naive.run_lengths(values[:, 0]), naive.run_lengths(values[:, 1])
    assert_array_equal(status[:, 0] == sensors.FROZEN, repeats > 4 * (3 + 1))
    assert_array_equal(status[:, 1] == sensors.SILENT, (blanks > 24) & (blanks <= 34))


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_the_added_noise_is_that_of_the_rounding(decimals):
    values = 5 * rig(900).to_numpy()
    habits, rounded = sensors.learn(values), values.copy()
    rounded[:, 0] = values[:, 0].round(decimals)
    noise = sensors.inspect(rounded, np.zeros(900, bool), habits, sensors.new_state(8))[0]
    assert_allclose(
        np.median(noise, axis=0) / 1.5, ((rounded - values) / habits.scale).var(0), rtol=0.15
    )


def test_the_blame():
    rng = np.random.default_rng(0)
    left, away = rng.normal(size=(2, 200, 4)) * (1 + 9 * (rng.random((2, 200, 4)) < 0.1))
    charges = blame.charges(left, away, np.zeros(left.shape, np.int8))
    plain = left**2 / 10 * np.maximum(away**2 / 9, 1)
    assert_allclose(charges, np.where(plain > 1, 1 + np.log(plain), plain))
    alarms = np.arange(200) % 50 > 20
    model = FaultMonitor().fit(rig(500, sensors=4))._model
    noise = np.zeros(left.shape)
    judged = residuals.alone(away, model.detectors, np.zeros(4, bool))
    evidence = blame.Evidence(charges, noise, noise.astype(np.int8), judged)
    named = blame.rank(evidence, alarms, model.detectors, blame.new_state(4))
    assert_array_equal(named[:, 0], naive.first_blamed(charges, alarms))


def test_the_memory():
    rng = np.random.default_rng(0)
    (left, away), imprints = rng.normal(2, 3, (2, 30, 4)), rng.normal(1, 1, (12, 3))
    nearest, cosines = memory.recall(left, away, np.ones(30, bool), imprints, memory.new_state(4))
    for t in range(4, 30):
        mean = naive.signature(left[: t + 1], away[: t + 1])
        each = mean @ imprints / np.linalg.norm(mean) / np.linalg.norm(imprints, axis=0)
        assert (nearest[t], cosines[t]) == (each.argmax(), pytest.approx(each.max()))
