from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.commands import test_detect, test_monitor
from tsnotes import events, wavelets
from tsnotes.core.events import gather
from tsnotes.immune import FaultMonitor

SCORES = st.lists(st.sampled_from([0.0, 0.5, 2.0, 3.0, np.nan]), max_size=40)


def outputs(scores):
    table = pd.DataFrame({"score": np.array(scores, float)})
    sensors = [(f"s{row % 3}", "x") if score > 1 else () for row, score in enumerate(scores)]
    return table.assign(alarm=table["score"] > 1, sensors=pd.Series(sensors, dtype=object))


@given(SCORES, st.integers(0, 3))
def test_it_agrees_with_a_walk_through_the_rows(scores, merge):
    rows, quiet = [], np.inf
    for row, score in enumerate(scores):
        if score > 1:
            if quiet > merge:
                rows.append([row, row, score, False])
            rows[-1][1:3], quiet = (row, max(rows[-1][2], score)), 0
        elif score <= 1:
            quiet += 1
    if rows:
        rows[-1][3] = quiet <= merge
    assert events(outputs(scores), merge).iloc[:, :4].to_numpy().tolist() == rows


@given(SCORES, st.integers(0, 3), st.lists(st.integers(0, 40)))
def test_any_chunks_give_the_same_events(scores, merge, cuts):
    def told(event):
        return event.end, event.peak, event.alarms, event.open, event.votes

    whole, found, carried = outputs(scores), {}, None
    for start, stop in pairwise([0, *sorted(cuts), 40]):
        some = gather(whole[start:stop], merge, carried)
        found |= {event.start: told(event) for event in some}
        carried = some[-1] if some and some[-1].open else None
    assert found == {event.start: told(event) for event in gather(whole, merge)}


def test_a_level_shift_has_one_peak_wherever_it_is_asked_for():
    found = wavelets.AnomalyDetector().run(test_detect.DATA["b"])
    [event] = events(found).itertuples()
    assert (event.start, event.kind, event.open) == (test_detect.TIMES[1200], "level shift", False)
    assert event.peak == found["score"].max() > 2 * found["score"].iloc[1200]
    assert wavelets.events(found)["score"].tolist() == [event.peak]
    assert events(found[:1205])["open"].tolist() == [True]


@pytest.mark.filterwarnings("ignore:.*too few to vouch")
def test_a_monitors_events_name_the_sensors():
    data = test_monitor.DATA
    found = events(FaultMonitor(0.0001).fit(data[:400]).run(data[400:]))
    assert found["start"].dt.floor("2min").tolist() == list(data.index[[500, 800]])
    assert [sensors[0] for sensors in found["sensors"]] == ["s3", "s6"]


def test_no_events_keep_their_types_and_other_tables_are_refused():
    calm = wavelets.AnomalyDetector().run(test_detect.DATA["a"][:600])
    assert [dtype.kind for dtype in events(calm).dtypes] == list("MMfbOi")
    with pytest.raises(ValueError, match="score and alarm"):
        events(test_detect.DATA)


def test_events_that_open_together_share_an_incident():
    def outputs(*spans):
        alarm = np.isin(np.arange(300), [row for span in spans for row in range(*span)])
        return pd.DataFrame({"score": 2.0 * alarm, "alarm": alarm})

    found = events({"a": outputs((10, 300)), "b": outputs((20, 25), (100, 110)), "c": outputs()})
    assert found[["series", "start", "incident"]].to_numpy().tolist() == [
        ["a", 10, 1],
        ["b", 20, 1],
        ["b", 100, 2],
    ]
