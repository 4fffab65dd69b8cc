import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes.immune import PiecewiseTrend, trend_breaks


@pytest.mark.parametrize("rate", [0.02, 0.004])
def test_the_critical_values_hold_on_fresh_walks(rate):
    walk = np.random.default_rng(7).standard_normal(100_000).cumsum()
    assert_allclose(len(trend_breaks(walk, rate)) / len(walk), rate, rtol=0.15)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_a_planted_break_is_dated(scale):
    days = pd.bdate_range("2020-01-01", periods=200)
    noise = np.random.default_rng(1).normal(size=200)
    breaks = trend_breaks(pd.Series(scale * (abs(np.arange(200) - 120) + noise), days))
    assert len(breaks) == 1
    assert days[115] <= breaks["at"][0] <= days[125]
    assert days[120] < breaks["detected"][0] <= days[135]


@pytest.mark.parametrize("series", [[], [1.0], np.ones(300), 0.1 * np.arange(300), [np.nan] * 30])
def test_no_break_in_lines_or_in_nothing(series):
    breaks = trend_breaks(series)
    assert breaks.empty
    assert list(breaks) == ["at", "detected"]


def test_an_alarm_speeds_up_adaptation():
    gains, alarms = [], np.arange(220) == 150
    for seed in range(30):
        y = 0.2 * abs(np.arange(220) - 150) + np.random.default_rng(seed).normal(size=220)
        detected = [
            PiecewiseTrend().ahead(y, exog=e)["delay"][150:].gt(0).idxmax() for e in (None, alarms)
        ]
        gains.append(detected[0] - detected[1])
    assert np.mean(gains) > 3 * np.std(gains) / np.sqrt(30)
    with pytest.raises(ValueError, match="exog has 5 rows"):
        PiecewiseTrend().fit(y, alarms[:5])
