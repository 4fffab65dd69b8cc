"""Each kernel of `AnomalyDetector`, against its slow twin."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.naive import anomalies as naive
from tsnotes.core.clock import pauses
from tsnotes.core.clock.times import UNDATED, ticks
from tsnotes.wavelets.anomaly_detector import limits, measures, predictor
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

ROWS, DAY = 47 * 64, 48
TIMES = pd.date_range("2024-01-01", periods=ROWS, freq="30min")
Y = np.random.default_rng(0).standard_t(4, ROWS) + 4 * np.sin(np.arange(ROWS) / 5)
Y += 3 * (TIMES.hour == 6) + 2 * (TIMES.day_of_week == 6) + 100
Y[1500:1512] = Y[1500:1512] - 100


def watched(values, times):
    return pauses.watch(values[:, None], times, times, pauses.new_state(), SETTINGS.block)[:, 0]


@pytest.fixture(scope="module")
def stages():
    gaps = watched(Y, ticks(TIMES))
    fits = predictor.predict(gaps, ticks(TIMES).copy(), 0.0, predictor.new_state(), SETTINGS)
    return gaps, fits, measures.measure(fits, measures.new_state(), SETTINGS)


def test_the_predictor_and_the_channels(stages):
    (_, fits, measured), twin = stages, naive.predict(Y, DAY)
    assert_allclose(fits["residual"], twin["residual"], atol=1e-4)
    assert_allclose(fits["expected"], twin["expected"], atol=1e-4)
    for c, channel in enumerate(measures.CHANNELS):
        assert_allclose(measured[64:, c], naive.channel(Y, twin, *channel)[64:], atol=1e-3)


@pytest.mark.parametrize("rate", [1e-2, 1e-5])
def test_the_thresholds(stages, rate):
    gaps, fits, measured = stages
    limits.score(measured, fits, gaps, rate, state := limits.new_state(), SETTINGS)
    twins = {
        (measure, scale, side): naive.limits(measured[:, c], measure, scale, rate)
        for c, (measure, scale, side) in enumerate(measures.CHANNELS)
    }
    for c, ((measure, scale, side), (centre, tail, ceiling)) in enumerate(twins.items()):
        other = (
            twins[measure, scale, -side][1]
            if measure < measures.SPREAD and not measures.RAW[c]
            else 0
        )
        assert state.centre[c] == pytest.approx(centre)
        assert state.threshold[c] == pytest.approx(
            min(max(tail, SETTINGS.balance * other), ceiling)
        )


def test_the_pauses():
    rng = np.random.default_rng(1)
    values = np.where(rng.random(500) < 0.3, np.nan, rng.integers(3, size=500))
    values[300:360], values[400:480] = 1.0, np.nan
    found, (silent, frozen) = watched(values, np.full(500, UNDATED)), naive.pauses(values, 64)
    assert_allclose(found["silent"][silent.index], silent, rtol=1e-9)
    assert_allclose(found["frozen"][frozen.index], frozen, rtol=1e-9)
    assert min(silent.max(), frozen.max()) > 1
