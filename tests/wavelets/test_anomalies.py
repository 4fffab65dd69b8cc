import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.naive import anomalies as naive
from tsnotes.core.events import onsets
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import channels, contexts

ROWS = 6000
TIMES = pd.date_range("2024-01-01", periods=ROWS, freq="10min")
CYCLE = pd.Series(10 * np.sin(2 * np.pi * np.arange(ROWS) / 144), TIMES)


def noise(seed=0, rows=ROWS):
    return np.random.default_rng(seed).normal(size=rows)


def events(values, after=1000):
    series = pd.Series(values)
    found = onsets(series, AnomalyDetector().run(series))
    return found[found["row"] >= after]


def test_the_departures_and_channels_are_those_of_the_slow_twin():
    series = (CYCLE + noise())[:3500]
    values, ticks = series.to_numpy(), series.index.as_unit("us").asi8
    departures, _ = contexts.depart(values, ticks, contexts.new_state())
    expected = naive.departures(series)
    assert_allclose(departures, expected, atol=1e-10)
    measured, _ = channels.measure(values, ticks, 0 * ticks, departures, channels.new_state())
    for c in range(channels.STEPS):
        twin = naive.channel(series, expected, channels.MEASURE[c], channels.CONTEXT[c])
        assert_allclose(measured[:, c], twin.rolling(channels.SCALE[c]).mean(), atol=1e-10)


@pytest.mark.parametrize(
    "make",
    [noise, lambda s: CYCLE + noise(s), lambda s: noise(s).cumsum()],
    ids=["noise", "cycle", "walk"],
)
def test_ordinary_streams_seldom_alarm(make):
    assert sum(len(events(make(seed))) for seed in range(20)) <= 20 * 5000 / 2000


@pytest.mark.parametrize("level", [0, 0.1, -1e9])
def test_a_constant_gives_no_alarm(level):
    assert events(pd.Series(level, TIMES), 0).empty


@pytest.mark.parametrize("row", [100, 2000, 3999])
def test_one_nine_among_zeros(row):
    found = events(9.0 * (np.arange(4000) == row), 0)
    assert found[["row", "kind", "scale"]].to_numpy().tolist() == [[row, "spike", 1]]


@pytest.mark.parametrize("index", [None, TIMES])
def test_a_brief_dip_in_a_ramp(index):
    ramp = pd.Series(0.1 * np.arange(ROWS), index)
    ramp.iloc[3000:3003] -= 5
    assert events(ramp, 0)["row"].tolist() == [3000]


@pytest.mark.parametrize("hole", [[], [3050]])
def test_a_frozen_cycle(hole):
    series = CYCLE + 0.3 * noise()
    series.iloc[3000:3100] = series.iloc[3000]
    series.iloc[hole] = np.nan
    found = events(series)
    assert found["kind"].tolist() == ["frozen"]
    assert 3000 < found["row"].iloc[0] < 3020


@pytest.mark.parametrize(
    ("kind", "change"),
    [("level shift", lambda x: x + 10), ("louder", lambda x: 3 * x), ("quieter", lambda x: x / 5)],
)
def test_a_lasting_change_is_named_and_accepted(kind, change):
    values = noise(1)
    values[3000:] = change(values[3000:])
    values[5500] += 40
    found = events(values, 3000)
    assert found["kind"].iloc[[0, -1]].tolist() == [kind, "spike"]
    assert found["row"].iloc[0] < 3064
    assert found["row"][found["row"] > 3500].tolist() == [5500]


def test_a_usual_value_at_the_wrong_time():
    series = CYCLE + 0.3 * noise()
    series.iloc[3024:3096] -= CYCLE.iloc[3024:3096]  # the day's hump fails to come
    assert events(series)["kind"].tolist() == ["wrong for the time of day"]


def test_a_weekend_on_a_wednesday():
    times = pd.date_range("2024-01-01", periods=2500, freq="h")
    hump = 10 * np.sin(np.pi * times.hour.to_numpy() / 24) ** 2
    working = (times.day_of_week < 5) & (times.normalize() != "2024-03-27")
    found = events(pd.Series(hump * working + 0.3 * noise(rows=2500), times))
    assert found["kind"].tolist() == ["wrong for the day of the week"]
    assert found.index[0].normalize() == pd.Timestamp("2024-03-27")


def test_an_old_extreme_does_not_blind_it():
    values = noise()
    values[[1500, 3000]] = 1e6, 12
    assert events(values)["row"].tolist() == [1500, 3000]


def test_the_unit_and_the_origin_do_not_matter():
    series = CYCLE + noise()
    series.iloc[4000] += 15
    rows = events(series, 0)["row"].tolist()
    assert 4000 in rows
    for changed in (series * 1e-6, 1e9 - 1e3 * series):
        assert events(changed, 0)["row"].tolist() == rows


def test_irregular_times_gaps_and_steps_back_are_ordinary():
    series = (CYCLE + noise())[np.random.default_rng(1).random(ROWS) < 0.7]
    series = pd.concat([series[:2000], series[2500:3000], series[2995:]])
    series.iloc[::37] = np.nan
    series.iloc[3301] += 20
    assert events(series)["row"].tolist() == [3301]


def test_the_scalogram_splits_the_score_and_changes_nothing():
    series, detector = CYCLE + noise(), AnomalyDetector()
    series.iloc[[3000, 3500]] = 40, np.nan
    scores = detector.scalogram(series)
    assert_allclose(scores.max(axis=1), detector.run(series)["score"])
    assert scores.iloc[3000].idxmax() == 1
