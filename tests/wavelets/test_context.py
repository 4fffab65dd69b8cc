import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import datasets
from tsnotes.wavelets import ContextDetector, next_moves, scorecard, simulate

PLANTED = simulate(days=60, bursts=30)
PAST, LATER = PLANTED.prices[:43_200], PLANTED.prices[43_200:]


@pytest.mark.parametrize("move", [None, 0.12])
def test_probabilities_are_calibrated(move):
    runs = []
    for seed in range(6):  # one run's bins have a standard error of 0.03
        prices = simulate(days=60, bursts=30, seed=seed).prices
        detector = ContextDetector(move=move).fit(prices[:43_200])
        large = next_moves(prices[43_200:], step=4).abs() > detector.move_
        runs.append(detector.run(prices[43_200:]).loc[large.index].assign(large=large))
    pooled = pd.concat(runs, ignore_index=True)
    bins = pooled.groupby(pd.qcut(pooled["score"], 5), observed=True).mean()
    assert_allclose(bins["large"], bins["score"], atol=0.045)


def test_the_rhythm_is_recovered_and_is_no_surprise():
    calm = simulate(days=60, bursts=0)
    outputs = ContextDetector().fit(calm.prices[:43_200]).run(calm.prices[43_200:])
    truth = calm.volatility.rolling(32).mean().shift(-32)
    assert outputs["usual"].corr(truth) > 0.99
    assert outputs["surprise"].groupby(outputs.index.hour).mean().abs().max() < 0.6
    assert_allclose(outputs["surprise"].std(), 1, atol=0.1)


def test_bursts_are_surprising_at_any_hour():
    surprise = ContextDetector().fit(PAST).run(LATER)["surprise"]
    assert all(
        surprise[start:][:15].max() > 4 for start in PLANTED.bursts if start > LATER.index[0]
    )


def test_a_stream_is_read_in_the_zone_of_the_past():
    past, later = (part.tz_localize("UTC") for part in (PAST, LATER))
    outputs = [ContextDetector().fit(past).run(later.tz_convert(z)) for z in ("UTC", "Asia/Tokyo")]
    assert_allclose(outputs[0]["score"], outputs[1]["score"])


def test_refusals():
    detector = ContextDetector().fit(PAST)
    with pytest.raises(ValueError, match="no timestamps, but the past had"):
        detector.update(1.0)
    with pytest.raises(ValueError, match=r"holds -1 in row 2024.*relative=False"):
        detector.update(-1.0, time=LATER.index[0])
    with pytest.raises(ValueError, match="256 are needed"):
        ContextDetector().fit(PAST[:100])
    with pytest.raises(ValueError, match="never changes"):
        ContextDetector().fit(np.ones(500))


@pytest.mark.parametrize(
    ("data", "window"),
    [
        (lambda: datasets.fx_minutes()["close"].resample("h").last().dropna(), 8),
        (lambda: datasets.apple()["close"], 16),
        (lambda: PLANTED.prices.to_numpy() - 1, 32),
    ],
    ids=["hourly", "daily", "undated and negative"],
)
def test_other_kinds_of_data(data, window):
    assert scorecard(data(), window=window).table.loc["context", "ci_low"] > 0.55


@pytest.mark.parametrize("shift", [0, -2], ids=["percent", "units"])
@pytest.mark.parametrize("row", [20_000, 44_000], ids=["past", "later"])
def test_one_wild_value_does_not_linger(row, shift):
    prices = PLANTED.prices + shift
    spoiled = prices.copy()
    spoiled.iloc[row] *= 1e6
    clean, outputs = (ContextDetector().fit(x[:43_200]).run(x[43_200:]) for x in (prices, spoiled))
    assert (outputs["score"] - clean["score"])[6000:].abs().mean() < 0.03
    assert (outputs["surprise"] - clean["surprise"])[1000:].abs().mean() < 0.1
    assert row < 43_200 or outputs["surprise"].iloc[row - 43_200] > 10


def test_plain_dates_and_dated_rows_use_the_calendar():
    daily = pd.Series(PAST.to_numpy()[:600], pd.bdate_range("2020-01-01", periods=600))
    expected = ContextDetector(4).fit(daily[:500]).run(daily[500:])
    plain = daily.set_axis(daily.index.date)
    assert (
        ContextDetector(4)
        .fit(plain[:500])
        .run(plain[500:])
        .set_axis(expected.index)
        .equals(expected)
    )
    reading = ContextDetector(4).fit(daily[:500]).update(daily.to_frame().iloc[500])
    assert reading == tuple(expected.iloc[0])
