import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from tests.naive import immune as naive
from tsnotes.immune import PiecewiseTrend, trend_breaks
from tsnotes.immune.trends import breaks
from tsnotes.immune.trends.piecewise import fit_line


@pytest.mark.parametrize("length", [16, 40, 250])
def test_the_likelihood_ratio_is_that_of_two_regressions(length):
    segment = 50 + np.random.default_rng(length).normal(0.2, 1, length).cumsum()
    assert_allclose(breaks.best_split(segment), naive.best_split(segment), rtol=1e-6)


def test_the_critical_values_hold_on_fresh_walks():
    levels = np.array([breaks.threshold_for(rate) for rate in (0.02, 0.004)])
    walk = np.random.default_rng(7).standard_normal(100_000).cumsum()
    found = [
        breaks.advance(walk, np.full(len(walk), level), breaks.new_state()) for level in levels
    ]
    assert_allclose((np.array(found) > 0).mean(axis=1), [0.02, 0.004], rtol=0.15)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_a_planted_break_is_dated(scale):
    days = pd.bdate_range("2020-01-01", periods=200)
    noise = np.random.default_rng(1).normal(size=200)
    found = trend_breaks(pd.Series(scale * (abs(np.arange(200) - 120) + noise), days))
    assert len(found) == 1
    assert days[115] <= found["at"][0] <= days[125]
    assert days[120] < found["detected"][0] <= days[135]


@pytest.mark.parametrize("series", [[], [1.0], np.ones(300), 0.1 * np.arange(300), [np.nan] * 30])
def test_no_break_in_lines_or_in_nothing(series):
    found = trend_breaks(series)
    assert found.empty
    assert list(found) == ["at", "detected"]


def test_the_line_is_generalised_least_squares():
    y = 0.3 * np.arange(80) + np.random.default_rng(0).normal(size=80).cumsum()
    slope, residual, memory = fit_line(y)
    fit = sm.GLS(y, sm.add_constant(np.arange(80)), toeplitz(memory ** np.arange(80))).fit()
    assert_allclose([slope, residual], [fit.params[1], fit.resid[-1]])


def test_an_alarm_speeds_up_adaptation():
    gains, alarms = [], np.arange(220) == 150
    for seed in range(30):
        y = 0.2 * abs(np.arange(220) - 150) + np.random.default_rng(seed).normal(size=220)
        found = [
            PiecewiseTrend().ahead(y, exog=e)["delay"][150:].gt(0).idxmax() for e in (None, alarms)
        ]
        gains.append(found[0] - found[1])
    assert np.mean(gains) > 3 * np.std(gains) / np.sqrt(30)
    with pytest.raises(ValueError, match="exog has 5 rows"):
        PiecewiseTrend().fit(y, alarms[:5])
