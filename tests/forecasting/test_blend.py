"""The parts of the blend against independent answers, and the whole against planted truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special

from tests.naive import models as naive
from tsnotes import datasets, forecast
from tsnotes.forecasting import api, rules, scoring, windows
from tsnotes.forecasting.blend import blend
from tsnotes.forecasting.shared import forecast_shared
from tsnotes.studies.models.field_test import measures

BANDS = ["forecast", "lower", "upper"]


def walks(series, rows, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        1000 + rng.normal(size=(rows, series)).cumsum(axis=0) * rng.uniform(1, 9, series)
    )


def test_windows_equal_their_twin_and_see_no_future():
    z, origins = np.log(walks(1, 40)[0].to_numpy() - 900), np.array([6, 20, 37])
    found = windows.cut(windows.View(z, np.zeros(1), 0.0), origins, 4, 5)
    for row, t in enumerate(origins):
        for part, expected in zip(found, naive.window(z, t, 10, 4, 5, 8), strict=True):
            assert_allclose(part[row], expected, atol=1e-12)


def test_the_robust_ridge_finds_hubers_minimum():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(500, 3))
    target = inputs @ [1, -2, 0] + rng.standard_t(2, 500)
    target[400:] = np.nan

    def loss(line):
        return special.huber(1.0, (target - inputs @ line)[:400]).sum() + 1.5 * line @ line

    found = rules._robust_ridge(inputs, target[:, None], 3.0, np.ones(1))
    assert_allclose(found[:, 0], optimize.minimize(loss, np.zeros(3)).x, atol=0.01)


def test_rules_tell_two_kinds_of_series_apart_where_one_line_cannot():
    shocks = np.random.default_rng(0).normal(size=(300, 61))
    for t in range(1, 61):  # half of the series follow their last step, and half reverse it
        shocks[:, t] += np.resize([0.7, -0.7], 300) * shocks[:, t - 1]
    series = 1000 + shocks.cumsum(axis=1)
    one, many = (
        np.abs(
            forecast_shared(list(series[:, :-1].copy()), 1, 1, count).forecasts[:, 0]
            - series[:, -1]
        ).mean()
        for count in (1, 8)
    )
    assert many < 0.95 * one
    assert many < 1.1 * np.sqrt(2 / np.pi)  # the error of the true model


@pytest.mark.parametrize("level", [0.5, 0.8, 0.95])
def test_intervals_hold_their_level(level):
    data = walks(600, 46)
    ahead, actual = forecast(data[:40], 6, 1, level), data[40:].to_numpy().T.ravel()
    held = (ahead["lower"] <= actual) & (actual <= ahead["upper"])
    assert abs(held.mean() - level) < 0.045 * np.sqrt(level * (1 - level)) / 0.5 + 0.01


@pytest.mark.slow
def test_a_lone_series_gets_honest_intervals_too():
    held = []
    for _, y in walks(150, 66).items():
        ahead = forecast(y[:60], 6, 1)
        held.append(y[60:].between(ahead["lower"], ahead["upper"]).mean())
    assert 0.85 < np.mean(held) < 0.95


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_a_series_units_change_nothing(scale):
    data = walks(5, 60)
    expected = forecast(data, 4, 4)[BANDS]
    data[2] *= scale
    found = forecast(data, 4, 4)[BANDS]
    assert_allclose(found.loc[2] / scale, expected.loc[2], rtol=1e-6)
    assert_allclose(found.loc[0], expected.loc[0], rtol=1e-6)


@pytest.mark.slow
def test_the_result_is_the_same_for_any_n_jobs():
    assert forecast(walks(250, 30), 3, n_jobs=2).equals(forecast(walks(250, 30), 3))


def test_the_backtest_says_when_the_naive_forecast_wins():
    rng, year = np.random.default_rng(0), np.arange(48) % 4
    data = {"noisy": 50 + 9 * year + rng.normal(size=48), "flat": np.ones(48), "short": [1, 2]}
    card = scoring.against_naive(api.prepare(data, 4, 4), 0.9)
    assert "on 1 of 1 series. Both were exact on 1 more. 1 more had too few" in card.verdict
    data["settled"] = np.append(rng.normal(size=24), np.tile([0, 5, 1, 3], 6))
    verdict = scoring.against_naive(api.prepare(data, 4, 4), 0.9).verdict
    assert "on 1 of 2 series. Both were exact on 1 more. We did not beat it on settled." in verdict
    y = data["noisy"]
    assert_allclose(card.table.loc["noisy", "naive error"], np.abs(y[-16:] - y[-20:-4]).mean())
    assert "untested" in scoring.against_naive(api.prepare([1, 2, 3], 4), 0.9).verdict


@pytest.mark.slow
def test_the_blend_beats_the_published_rivals_on_m3_quarterly():
    data = datasets.competition("M3", "quarterly")
    assert (len(data.train), data.period, data.steps) == (756, 4, 8)
    series = [y.to_numpy() for y in data.train.values()]
    last_year = np.array([scoring.seasonal_naive(y, 4, 8) for y in series])
    assert_allclose(measures.scores(data, last_year)["MASE"].mean(), 1.425, atol=1e-3)  # published
    assert measures.scores(data, blend(series, 4, 8).forecasts)["MASE"].mean() < 0.97 * 1.103
