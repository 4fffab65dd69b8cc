"""The hour that local clocks skip in spring is no gap, even if the log names no zone."""

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tsnotes.immune import FaultMonitor
from tsnotes.wavelets import AnomalyDetector


def local_log(zone, step):
    times = pd.date_range("2024-03-05", "2024-04-02", freq=step, tz=zone).tz_localize(None)
    return pd.DataFrame(np.random.default_rng(0).normal(size=(len(times), 3)), times)


def gaps(method, log):
    if method == "detector":
        outputs = AnomalyDetector().run(log[0], explain=True)
    else:
        outputs = FaultMonitor().fit(log[:1000]).run(log[1000:], explain=True)
    return tsnotes.events(outputs).query("kind == 'silent'")["start"].tolist()


@pytest.mark.parametrize("method", ["detector", "monitor"])
@pytest.mark.parametrize("zone", ["Europe/Warsaw", "Europe/London", "America/Chicago"])
def test_the_skipped_hour_is_no_gap(zone, method):
    assert gaps(method, local_log(zone, "5min")) == []


@pytest.mark.parametrize("method", ["detector", "monitor"])
@pytest.mark.parametrize(
    ("first", "last"),
    [("2024-03-24 02:00", "2024-03-24 02:55"), ("2024-03-31 03:00", "2024-03-31 03:50")],
)
def test_the_same_hour_a_week_earlier_and_a_gap_beside_it_are_gaps(first, last, method):
    log = local_log("Europe/Warsaw", "5min")
    assert len(gaps(method, log.drop(log[first:last].index))) == 1


def test_row_by_row_is_the_same():
    log = local_log("Europe/Warsaw", "5min")[0]
    stream, batch = AnomalyDetector(), AnomalyDetector()
    stream.run(log[:"2024-03-31 01:30"])
    later = log["2024-03-31 01:35":"2024-03-31 04:00"]
    scores = [stream.update(value, time).score for time, value in later.items()]
    np.testing.assert_allclose(scores, batch.run(log)["score"][later.index])
