import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from tests.benchmarks import nab, streams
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


def test_guesses_and_event_f1_by_hand():
    scores = np.zeros(1000)
    scores[[50, 420, 440, 600, 620, 810]] = 9, 8, 7, 6, 5, 4
    assert benchmarks.right_guesses(scores, WINDOWS, 10, start=100) == 1
    assert benchmarks.right_guesses(scores, WINDOWS, 50, start=100) == 2
    found = streams.tally(streams.Stream(None, 100, WINDOWS, 10), scores > 4.5)
    assert found == {"events": 2, "found": 1, "false alarms": 2}
    assert benchmarks.event_f1(pd.DataFrame([found])) == 0.4


def test_the_matrix_profile_is_that_of_a_plain_search():
    y = pd.Series(np.random.default_rng(0).normal(size=400).cumsum())
    windows = zscore(np.lib.stride_tricks.sliding_window_view(y, 24), axis=1)
    nearest = np.linalg.norm(windows[-201:-7] - windows[-1], axis=1).min()
    assert streams.matrix_profile(y, 24, history=200).iloc[-1] == pytest.approx(nearest)
