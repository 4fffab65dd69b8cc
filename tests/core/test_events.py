from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.commands import test_detect, test_monitor
from tsnotes import events, wavelets
from tsnotes.core.events import Tracker
from tsnotes.core.events.tables import each_stage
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


def spelled(text, step=None):
    """A detector's rows: ! is an alarm, + is loud, = stands, . is quiet, and ? has no score."""
    cells = np.array(list(text), str)
    rows = pd.DataFrame(
        {
            "score": np.where(cells == "?", np.nan, np.isin(cells, [*"!+"]) * 2.0),
            "alarm": cells == "!",
            "scale": np.isin(cells, [*"!+"]) * 1,
            "kind": np.where(np.isin(cells, [*"!+="]), "level shift", None),
        }
    )
    return rows.set_axis(pd.date_range("2024", periods=len(rows), freq=step)) if step else rows


def named(*runs):
    """A monitor's rows, from runs of a count, a score and some sensors' letters."""
    rows = [(score, tuple(sensors)) for count, score, sensors in runs for _ in range(count)]
    table = pd.DataFrame(rows, columns=["score", "sensors"]).astype({"score": float})
    return table.assign(alarm=table["score"] > 1)


def listed(rows):
    return events(rows)[["start", "end", "outcome"]].to_numpy().tolist()


LENGTHS = st.sampled_from([1, 2, 6, 11, 25])
ANY_ROWS = st.one_of(
    SCORES.map(outputs),
    st.lists(st.tuples(st.sampled_from("!+=.?"), LENGTHS), min_size=1, max_size=12).map(
        lambda runs: spelled("".join(cell * count for cell, count in runs), "6h")
    ),
    st.lists(
        st.tuples(LENGTHS, st.sampled_from([0.5, 2, 5]), st.sampled_from(["", "a", "ab", "c"])),
        min_size=1,
        max_size=12,
    ).map(lambda runs: named(*runs)),
)


@given(ANY_ROWS, st.sampled_from([None, 0, 3]), st.lists(st.integers(0, 150)))
def test_any_chunks_give_the_same_events(whole, merge, cuts):
    tracker, found = Tracker(merge), []
    for start, stop in pairwise([0, *sorted(cuts), 400]):
        found += tracker.feed(whole[start:stop])
    assert [repr(replace(one, reach=None)) for one in each_stage(found)] == [
        repr(replace(one, reach=None)) for one in Tracker(merge).feed(whole)
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (".!++" + "." * 24, [[1, 3, None]]),
        (".!++" + "." * 25, [[1, 3, "recovered"]]),
        (".!++!+", [[1, 5, None]]),  # it has worsened
        (".!+.!+", [[1, 2, "recovered"], [4, 5, None]]),  # a relapse
        (".!" + "=" * 1999 + ".", [[1, 2000, "recovered"]]),
        (".!" + "=" * 2000 + ".", [[1, 2001, "accepted"]]),
        (".!" + "+" * 3000 + "." * 25, [[1, 3001, "recovered"]]),
        (".!" + "=" * 30 + "!+" + "=" * 30, [[1, 63, None], [32, 33, "recovered"]]),
    ],
)
def test_a_detectors_event_lasts_while_its_values_are_away(text, expected):
    assert listed(spelled(text)) == expected


def test_with_times_a_level_is_accepted_after_a_week():
    outcomes = [events(spelled(f".!{'=' * n}{'.' * 30}", "h"))["outcome"][0] for n in (167, 168)]
    assert outcomes == ["recovered", "accepted"]


def test_a_sensor_that_is_dead_for_weeks_stays_open_and_hides_no_other():
    rows = named((10, 2, "a"), (100, 0, "a"), (20, 2, "b"), (5000, 0, "a"), (1, 0, ""))
    assert listed(rows[:-1]) == [[0, 5129, None], [110, 129, "recovered"]]
    assert listed(rows)[0] == [0, 5129, "recovered"]


@pytest.mark.parametrize(
    ("later", "sensors"),
    [((9, 2, "ab"), "ab"), ((1, 3.1, "a"), "a"), ((50, 2.9, "a"), None), ((8, 2, "ab"), None)],
)
def test_a_monitors_event_worsens_by_its_score_or_by_another_sensor(later, sensors):
    _, *worse = Tracker().feed(named((500, 2, "a"), later))
    assert [(event.start, "".join(event.sensors)) for event in worse] == [(0, sensors)] * bool(
        sensors
    )


def test_a_level_shift_has_one_peak_wherever_it_is_asked_for():
    found = wavelets.AnomalyDetector().run(test_detect.DATA["b"])
    [event] = events(found).itertuples()
    assert (event.start, event.kind, event.open) == (test_detect.TIMES[1200], "level shift", True)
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
    assert [dtype.kind for dtype in events(calm).dtypes] == list("MMfbOiO")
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
