import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from tests.benchmarks import anomalies, nab, streams
from tsnotes.studies.wavelets.field_test import benchmarks, rivals

WINDOWS = [(400, 499), (800, 899)]


def score(*rows):
    alarms = np.isin(np.arange(1000), rows)
    return benchmarks.nab_score(pd.DataFrame([nab.tally(alarms, WINDOWS)]))


def test_the_standard_score_by_hand():
    assert score() == score(149) == 0
    assert score(400, 800) == score(400, 450, 800) == pytest.approx(100)
    assert score(150, 400, 800) == pytest.approx(100 - 25 * 0.11)
    # 2 / (1 + exp(5x)) - 1 is -tanh(2.5x).
    assert score(450) == pytest.approx(25 * (1 + np.tanh(1.25) / np.tanh(2.5)))
    assert score(532) == pytest.approx(-25 * 0.11 * np.tanh(2.5 / 3))


def test_a_checkout_may_lack_files(tmp_path):
    with pytest.raises(ValueError, match="not a checkout"):
        nab.load(tmp_path)
    for folder in ("labels", "data/real"):
        (tmp_path / folder).mkdir(parents=True)
    times = pd.date_range("2014-01-01", periods=48, freq="h", name="timestamp")
    pd.Series(1.0, times, name="value").to_csv(tmp_path / "data/real/a.csv")
    labels = {
        "real/a.csv": [["2014-01-01 10:00:00.000000", "2014-01-01 12:00:00.000000"]],
        "real/b.csv": [],
    }
    (tmp_path / "labels/combined_windows.json").write_text(json.dumps(labels))
    assert {name: one.windows for name, one in nab.load(tmp_path).items()} == {
        "real/a.csv": [(10, 12)]
    }


def test_a_rival_rests_after_an_alarm():
    assert np.flatnonzero(rivals.rested([0, 2, 2, 2, 2, 0, 0, 0, 2], 1, 2)).tolist() == [1, 4, 8]


def test_precision_at_k_and_event_f1_by_hand():
    scores = np.zeros(1000)
    scores[[50, 420, 440, 600, 620, 810]] = 9, 8, 7, 6, 5, 4
    assert benchmarks.hits_at_k(scores, WINDOWS, 10, start=100) == 1
    assert benchmarks.hits_at_k(scores, WINDOWS, 50, start=100) == 2
    found = streams.tally(streams.Stream(None, 100, WINDOWS, 10), scores > 4.5)
    assert found == {"events": 2, "found": 1, "false alarms": 2}
    assert benchmarks.event_f1(pd.DataFrame([found])) == 0.4


def test_the_matrix_profile_is_that_of_a_plain_search():
    y = pd.Series(np.random.default_rng(0).normal(size=400).cumsum())
    windows = zscore(np.lib.stride_tricks.sliding_window_view(y, 24), axis=1)
    nearest = np.linalg.norm(windows[-201:-7] - windows[-1], axis=1).min()
    assert streams.matrix_profile(y, 24, history=200).iloc[-1] == pytest.approx(nearest)


def test_nasas_events_follow_its_training_rows_and_a_channel_counts_once(tmp_path):
    folder = tmp_path / "data" / "SMAP_MSL"
    for part, rows in (("train", 100), ("test", 900)):
        (folder / part).mkdir(parents=True)
        np.save(folder / part / "P-2.npy", np.c_[np.arange(rows), np.ones(rows)])
    spans = ["[[600, 700], [100, 150], [250, 260]]", "[[0, 10]]"]
    labels = pd.DataFrame({"chan_id": "P-2", "anomaly_sequences": spans})
    labels.to_csv(folder / "labeled_anomalies.csv")
    (stream,) = streams.load_nasa(tmp_path).values()
    assert stream.series.tolist() == [*range(100), *range(900)]
    assert (stream.start, stream.events) == (100, [(150, 410), (650, 850)])


def test_a_rival_gets_the_settings_that_are_best_over_all_the_sets_given():
    settings = [("", 0.9, limit, 30) for limit in (1, 2, 3)]
    first, second = (
        (dict(zip(settings, f1, strict=True)), {("", 0): 0.5})
        for f1 in ([0.9, 0.7, 0.1], [0.1, 0.7, 0.9])
    )
    assert anomalies.tuned("last step", [first])[0].startswith("1 times")
    assert anomalies.tuned("last step", [first, second])[0].startswith("2 times")


def test_the_two_limits_alarm_once_for_a_spike():
    y = pd.Series(np.random.default_rng(0).normal(size=3000))
    y[2500] += 30
    assert np.flatnonzero(rivals.unfitted(y)["alarm"][2000:]).tolist() == [500]


def test_every_model_is_recorded_on_the_same_series_in_the_same_order():
    """The interval of a lead pairs the models' tallies by position."""
    for part, measures in benchmarks.MEASURES.items():
        for name in {name for name, _ in measures.values()}:
            files = benchmarks.record(name, part).reset_index().groupby("model")["file"]
            assert files.agg(tuple).nunique() == 1
