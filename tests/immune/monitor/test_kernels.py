"""Each kernel against its slow twin."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.naive import monitor as naive
from tsnotes.immune import FaultMonitor
from tsnotes.immune.fault_monitor import (
    baselines,
    blame,
    changes,
    charts,
    detectors,
    gaps,
    habits,
    memory,
    residuals,
    sensors,
)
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
    by, breaks = (
        model.judge._replace(passage=passage),
        gaps.Breaks(np.zeros(50, int), *np.zeros((3, 50), bool)),
    )
    found = residuals.judge(values, noise, breaks, by, np.zeros(5, bool), residuals.new_state(5))
    mode, expected = naive.judge(values, noise, by.detectors, passage)
    assert len(set(mode)) == modes  # two, and the way between them
    assert_array_equal(found.mode, mode)
    assert_allclose(found.residuals, expected, rtol=1e-6)


def test_the_baselines_of_the_fit_are_those_of_a_run():
    data = rig(900, 10)[["s0"]]
    model = FaultMonitor().fit(data[:400])._model
    values = model.habits.standardised(data.to_numpy())
    values[500:510], values[600:660], values[700:] = np.nan, np.nan, values[700:] + 50
    found = residuals.alone(values, model.judge, np.zeros(1, bool))
    mean = model.judge.detectors.means[0, :, 0]
    offsets = baselines.offsets(values - mean, model.judge.creep, 60.0)
    assert_allclose(found.values - mean, offsets, atol=1e-9)
    assert_allclose(np.diff((values - offsets)[1:500, 0]), offsets[1:499, 0] / 60, atol=1e-12)


def test_the_charts():
    rng = np.random.default_rng(0)
    left = rng.normal(size=(400, 5)) + np.arange(400)[:, None] / 300
    left[150:200, 1], left[rng.random(left.shape) < 0.05] = 9, np.nan
    tests = charts.Charts(np.array([1, 0.25, 0.05]), np.empty((0, 0)), 0.1, 0.01)
    limits, zeros = np.array([[20.0, 8, 4], [15, 6, 3]]), np.zeros(400, int)
    found = charts.score(
        left.copy(), 1.0 * zeros, zeros > 0, zeros, tests, limits, charts.new_state(3, 5)
    )
    assert_allclose(found.scores, naive.scores(left, tests, limits))


def test_the_changes():
    rng = np.random.default_rng(0)
    errors, least = rng.standard_t(2, (2, 400, 5)), 1 + rng.random((2, 5))
    errors[rng.random(errors.shape) < 0.05] = np.nan
    judged = residuals.Judged(errors[1], errors[0], *[None] * 4)
    _, levels = changes.measure(judged, np.ones(5, bool), least, least.copy())
    of_departures, of_residuals = map(naive.change_levels, errors, least)
    assert_allclose(levels[:, 0], of_departures + 0.3 * of_residuals)


def test_freezes_and_silences_are_long_runs():
    values = rig(600, sensors=3).to_numpy().copy()
    for start, rows in ((100, 3), (130, 3), (160, 9)):
        values[start : start + rows, 0] = 0.123456 + start / 1e4
        values[100 + start : 102 + start + rows, 1] = np.nan
    healthy = Rows.of(values[:400], pd.RangeIndex(400))
    usual, _ = habits.learn(healthy)
    habits.learn_blanks(usual, [healthy], np.ones(3, bool))
    values[450:500, 0], values[520:580, 1] = 0.654321, np.nan
    _, status, alarming = sensors.alone(values, usual)
    repeats, blanks = naive.run_lengths(values[:, 0]), naive.run_lengths(values[:, 1])
    assert_array_equal(status[:, 0] == sensors.FROZEN, repeats > 4 * (3 + 1))
    assert_array_equal(status[:, 1] == sensors.SILENT, blanks > 24)
    assert_array_equal(alarming[:, 1] == sensors.SILENT, (blanks > 24) & (blanks <= 34))


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_the_added_noise_is_that_of_the_rounding(decimals):
    values = 5 * rig(900).to_numpy()
    (usual, _), rounded = habits.learn(Rows.of(values, pd.RangeIndex(900))), values.copy()
    rounded[:, 0] = values[:, 0].round(decimals)
    noise = sensors.alone(rounded, usual).noise
    assert_allclose(
        np.median(noise, axis=0) / 1.5, ((rounded - values) / usual.scale).var(0), rtol=0.15
    )


def test_the_blame():
    rng = np.random.default_rng(0)
    left, away = rng.normal(size=(2, 200, 4)) * (1 + 9 * (rng.random((2, 200, 4)) < 0.1))
    charges = blame.charges(left, away, np.zeros(left.shape), 1.0)
    plain = left**2 / 10 * np.maximum(away**2 / 9, 1)
    assert_allclose(charges, np.where(plain > 1, 1 + np.log(plain), plain))
    alarms = np.arange(200) % 50 > 20
    model = FaultMonitor().fit(rig(500, sensors=4))._model
    noise = np.zeros(left.shape)
    judged = residuals.alone(away, model.judge, np.zeros(4, bool))
    evidence = blame.Evidence(charges, noise, noise, noise.astype(np.int8), judged)
    named, _ = blame.rank(evidence, alarms, model.judge.detectors, blame.new_state(4))
    assert_array_equal(named[:, 0], naive.first_blamed(charges, alarms))


def test_the_memory():
    rng = np.random.default_rng(0)
    (left, away), imprints = rng.normal(2, 3, (2, 30, 4)), rng.normal(1, 1, (12, 3))
    nearest, cosines = memory.recall(left, away, np.arange(1, 31), imprints, np.zeros(12))
    for t in range(4, 30):
        mean = naive.signature(left[: t + 1], away[: t + 1])
        each = mean @ imprints / np.linalg.norm(mean) / np.linalg.norm(imprints, axis=0)
        assert (nearest[t], cosines[t]) == (each.argmax(), pytest.approx(each.max()))
