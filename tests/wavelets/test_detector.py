from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes.wavelets import ContextDetector, WaveletDetector, anomaly_score, events, scan, simulate

CALM = simulate(days=20, bursts=0, rhythm=1).prices


def test_chunks_score_like_the_batch_even_across_closures():
    detector = WaveletDetector(100, "D8", max_gap="1h")
    cuts = [0, 50, 7200, 7201, 7250, 9000, len(CALM)]
    scores = pd.concat([detector.run(CALM[a:b]) for a, b in pairwise(cuts)])
    expected = anomaly_score(CALM, 100, "D8", step=1, max_gap="1h")
    assert scores["score"].dropna().equals(expected)


def test_the_running_level_is_the_quantile_of_the_past():
    detector = WaveletDetector(alarm_rate=0.05)
    assert np.isnan(detector.threshold_)
    outputs = detector.run(CALM)
    assert 1 <= detector.threshold_ / outputs["score"].quantile(0.95) <= 1.035
    assert 0.03 < outputs["alarm"].mean() < 0.06


def test_a_fitted_level_holds_its_rate_and_the_stream_carries_on():
    detector = WaveletDetector(alarm_rate=0.05).fit(CALM[:15_000])
    level, later = detector.threshold_, detector.run(CALM[15_000:])
    assert detector.threshold_ == level
    assert later["score"].equals(anomaly_score(CALM, step=1)[later.index])
    assert 0.03 < later["alarm"].mean() < 0.07
    again = WaveletDetector(alarm_rate=0.05).fit(CALM).run(CALM)
    assert_allclose(again["alarm"].mean(), 0.05, atol=0.002)


def test_time_cannot_go_back():
    detector = WaveletDetector()
    detector.run(CALM[:100])
    with pytest.raises(ValueError, match="goes back to 2024-01-01"):
        detector.run(CALM[50:])
    with pytest.raises(ValueError, match="time must be"):
        detector.update(1.0, time="soon")


def test_planted_bursts_become_events():
    planted = simulate(days=20, bursts=8, strength=15, rhythm=1)
    reported = events(WaveletDetector(threshold=8e-4).run(planted.prices), merge=32)
    assert len(reported) == len(planted.bursts)
    assert (
        (reported["start"] - planted.bursts).between(pd.Timedelta(0), pd.Timedelta("10min")).all()
    )
    assert events(WaveletDetector(threshold=8e-4).run(CALM)).empty


@pytest.mark.slow
def test_scan_runs_a_copy_on_each_market_for_any_n_jobs():
    markets = pd.DataFrame({seed: simulate(days=5, seed=seed).prices for seed in range(3)})
    past, later = markets[:6000], markets[6000:]
    for n_jobs in (1, 2):
        results = scan(ContextDetector(), later, past=past, n_jobs=n_jobs)
        for name in markets:
            assert results[name].equals(ContextDetector().fit(past[name]).run(later[name]))
    with pytest.raises(ValueError, match=r"In market 0: .* not fitted"):
        scan(ContextDetector(), later)


@pytest.mark.parametrize("wavelet", ["D4", "D30", "sym4", "dmey"])
@pytest.mark.parametrize("level", [1e-6, 7.3, -1e9])
def test_a_flat_window_raises_no_alarm(wavelet, level):
    detector = WaveletDetector(wavelet=wavelet, threshold=0)
    assert not detector.run(np.full(100, level))["alarm"].any()
    assert detector.update(level * (1 + 1e-9)).alarm


def test_times_with_and_without_a_zone_are_not_mixed():
    zoned = CALM.tz_localize("America/New_York")
    detector = WaveletDetector().fit(zoned[:500])
    with pytest.raises(ValueError, match="has no time zone"):
        detector.update(CALM.iloc[500], time=CALM.index[500])
    assert detector.run(zoned[500:600])["score"].notna().all()
