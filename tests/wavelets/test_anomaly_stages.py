"""Each kernel of `AnomalyDetector`, against its slow twin."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.naive import anomalies as naive
from tsnotes.core.clock import calendar, pauses
from tsnotes.core.clock.times import MINUTE, UNDATED, ticks
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import channels, counters, predictor, ratios, rules, weights
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

ROWS, DAY = SETTINGS.history + 1024, 48  # so the calendars and the sequences both forget
TIMES = pd.date_range("2024-01-01", periods=ROWS, freq="30min")
Y = np.random.default_rng(0).standard_t(4, ROWS) * (1 + (TIMES.hour >= 18))
Y += 4 * np.sin(np.arange(ROWS) / 5) + 6 * (TIMES.hour == 6) + 4 * (TIMES.day_of_week == 6) + 100
Y[1500:1512] -= 100


def watched(values, times):
    return pauses.watch(values[:, None], times, times, pauses.new_state(), SETTINGS.warm_up)[:, 0]


def predicted(days):
    walls, state = ticks(TIMES).copy(), predictor.new_state()
    state.now["minute"] = walls[0] // MINUTE
    return predictor.predict(Y, watched(Y, walls).copy(), walls, 0.0, days, state)


@pytest.fixture(scope="module")
def measured():
    """The channels, and the twin of each measure."""
    fits = predicted(calendar.DAYS)
    return channels.measure(fits, channels.new_state())[0], naive.channels(pd.DataFrame(fits))


@pytest.mark.parametrize("days", [calendar.DAYS, SETTINGS.learning_days])
def test_the_predictor_and_its_calendars(days):
    fits = predicted(days)
    for name, twin in naive.predict(Y, DAY, days).items():
        assert_allclose(fits[name], twin, atol=1e-3, err_msg=name)
        assert twin.abs().max() > 1


@pytest.mark.parametrize(("measure", "scale"), channels.CHANNELS)
def test_a_channel(measured, measure, scale):
    found = measured[0][:, channels.CHANNELS.index((measure, scale))]
    twin, is_known = measured[1][measure](scale), ~np.isnan(found)
    assert_allclose(found[is_known], twin[is_known], rtol=2e-3, atol=1e-6)
    assert is_known[max(twin.first_valid_index(), 2 * scale) + 2 * SETTINGS.lags :].all()
    assert (found[is_known] >= 0).all()


def test_the_ratios_for_longer_than_peaks_are_kept():
    rng, rows = np.random.default_rng(0), (SETTINGS.blocks + 100) * SETTINGS.block
    values = np.exp(rng.normal(size=(rows, channels.COUNT)) + rng.normal(0, 4, channels.COUNT))
    values[:200, ::3] = values[3000:3100, ::5] = np.nan
    values[1000] *= 1e6  # a record that is forgotten in the end
    fits = np.zeros(rows, predictor.ROW)
    fits["least"] = least = 20.0
    found, _ = ratios.compare(values, fits, ratios.new_state())
    table = pd.DataFrame(values, columns=pd.MultiIndex.from_tuples(channels.CHANNELS))
    assert_allclose(found, naive.ratios(table, least), atol=1e-5)


def test_the_fusion():
    names = [(*channel, summary) for summary in ratios.SUMMARIES for channel in channels.CHANNELS]
    found = np.random.default_rng(0).exponential(size=(200, len(names))).astype(np.float32) - 1
    noise = np.r_[np.inf, np.ones(199)]
    odds = rules.fuse(found.reshape(200, 3, -1), noise)
    table = pd.DataFrame(found, columns=pd.MultiIndex.from_tuples(names))
    assert_allclose(odds[1:], naive.fuse(table, weights.RULES, rules.FIXED)[1:], atol=1e-3)
    assert np.isnan(odds[0])


def test_no_weight_is_negative():
    assert min(weight for _, terms in weights.RULES for weight in terms.values()) >= 0


def converted(values, may_count=True):
    gaps = watched(values, np.full(len(values), UNDATED)).copy()
    return counters.convert(gaps, may_count, counters.new_state())


def test_a_counter_is_judged_by_its_rate_across_blanks_and_restarts():
    rises = np.random.default_rng(0).uniform(1, 9, (3, 100))
    readings = pd.Series(rises.cumsum(axis=1).ravel())
    readings[[40, 150, 151]] = np.nan
    found, switches = converted(readings.to_numpy())
    assert_allclose(found["value"], naive.rates(readings))
    assert switches == [16]


@pytest.mark.parametrize(("values", "may_count"), [(Y, True), (np.arange(99.0), False)])
def test_what_is_no_counter_is_judged_as_it_is(values, may_count):
    found, switches = converted(values, may_count)
    assert_allclose(found["value"], values)
    assert not switches


def test_the_state_is_small_and_does_not_grow():
    detector, sizes = AnomalyDetector(), []
    for rows in (slice(100), slice(100, None)):
        detector.run(pd.Series(Y, TIMES)[rows])
        sizes.append(len(pickle.dumps(detector)))
    assert sizes[1] == pytest.approx(sizes[0], abs=100)
    assert sizes[1] <= 700_000


def test_the_pauses():
    rng = np.random.default_rng(1)
    values = np.where(rng.random(500) < 0.3, np.nan, rng.integers(3, size=500))
    values[300:360], values[400:480] = 1.0, np.nan
    found, (silent, frozen) = watched(values, np.full(500, UNDATED)), naive.pauses(values, 64)
    assert_allclose(found["silent"][silent.index], silent, rtol=1e-9)
    assert_allclose(found["frozen"][frozen.index], frozen, rtol=1e-9)
    assert min(silent.max(), frozen.max()) > 1
