"""The report of ``tsnotes detect`` says when each event ended, how, and what to do about it."""

import re

import numpy as np
import pandas as pd
import pytest

from tsnotes.core.events import Event
from tsnotes.reports import anomalies
from tsnotes.reports.page import Bullets, Paragraph

pytestmark = pytest.mark.slow
TIMES = pd.date_range("2024-01-01", periods=3000, freq="5min", name="time")
ROWS = pd.RangeIndex(3000)


def event(start, end, outcome="recovered", **others):
    fields = {"peak": 2.0, "kind": "level shift", "scale": 1, "value": 0.0, "usual": 50.0}
    return Event(start, end, outcome=outcome, reach=end, **fields | others)


def reported(index, **found):
    """The words of the report on some events, and its table."""
    columns = {"score": 0.5, "kind": None, "scale": 0, "value": 1.0, "usual": 1.0}
    outputs = {name: pd.DataFrame(columns, index) for name in found}
    scores = pd.DataFrame(np.ones((len(index), 2)), index, [1, 2])
    blocks = anomalies.report(outputs, found, lambda _: scores, [])[1].blocks
    words = [block.lead for block in blocks if isinstance(block, Paragraph)]
    words += [item for block in blocks if isinstance(block, Bullets) for item in block.items]
    return "\n".join(words), next((b.text for b in blocks if hasattr(b, "numeric")), None)


def test_each_event_has_its_end_its_length_and_its_outcome():
    spans = (10, 10, "recovered"), (100, 118, "recovered"), (200, 2216, "accepted")
    events = [event(TIMES[a], TIMES[b], outcome) for a, b, outcome in (*spans, (2990, 2999, None))]
    words, table = reported(TIMES, a=events)
    assert "at 2024-01-01 00:50:00 (1 row)." in words
    assert "to 2024-01-01 09:50:00 (1 h 30 min). It was 0, where 50 is usual. It recovered" in words
    assert re.search(r"\(7 d\)\..* was accepted", words)
    assert "(45 min so far). It was 0, where 50 is usual.\n" in words
    assert table["length"].tolist() == ["1 row", "1 h 30 min", "7 d", "45 min"]
    assert table["outcome"].tolist() == ["recovered", "recovered", "accepted", "open"]
    assert table["end"].iloc[1] == "2024-01-01 09:50:00"


def test_an_incident_is_dated_by_its_first_event_however_weak():
    words, _ = reported(ROWS, a=[event(1131, 1140, peak=9.0)], b=[event(1120, 1139)])
    assert re.search(r"b: level shift, from row 1120 to row 1139 \(20 rows\).* Also in a\.", words)
    words, _ = reported(ROWS, a=[event(1131, 2999, None)], b=[event(1120, 1139)])
    assert re.search(r"a: level shift, from row 1131 .* The incident began at row 1120\.", words)


def test_the_value_and_the_usual_one_differ():
    words, table = reported(ROWS, a=[event(100, 100, value=120.44, usual=120.3812345)])
    assert "It was 120.44, where 120.381 is usual." in words
    assert table[["value", "usual"]].iloc[0].tolist() == ["120.44", "120.381"]


def test_an_event_of_an_earlier_run_is_not_counted_as_new():
    words, _ = reported(ROWS[2000:], a=[event(1990, 2999, None)])
    assert "1 event is still going on" in words
    assert "It opened in an earlier run" in words
    assert "In all, 0 new events" in words


def test_the_flags_that_quiet_an_event_are_named_if_there_is_one():
    flags = set(re.findall(r"--[a-z-]+", reported(ROWS, a=[event(100, 100)])[0]))
    names = "maintenance", "recurring", "min-change", "direction", "wrap", "false-alarms"
    assert flags == {f"--{name}" for name in names}
    assert "--" not in reported(ROWS, a=[])[0]
