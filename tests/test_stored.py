"""What any release saved opens whole, and carries on.

Each folder of `tests/stored` has the samples of `tests/samples.py` in one format, with what
followed them in that release. The present code need not say exactly the same, as its constants may
have been retuned. It must say something much nearer to that than a method with another past does.
"""

import io
import json
import pickle
import shutil
import sys
import zipfile
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tests.methods import panel, series
from tests.samples import CUT, JOBS, METHODS, STORED, ZONE, numbers
from tsnotes.core.base import FORMAT_VERSION
from tsnotes.studies.immune.field_test.study import rig


def stored(pattern, but="none"):
    paths = sorted(path for path in STORED.glob(f"*/{pattern}") if not path.stem.startswith(but))
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


class Bag:
    """Stands for any of our classes, so that a pickle can be seen as it was written."""

    def __new__(cls, *parts):
        bag = super().__new__(cls)
        bag.parts = parts
        return bag

    def __setstate__(self, state):
        self.parts = state.get("attributes", state)


class Raw(pickle.Unpickler):
    def find_class(self, module, name):
        if module == "pytz":
            return lambda key, *_: key
        return Bag if module.startswith("tsnotes") else super().find_class(module, name)


def arrays(value):
    """The bytes of every array in something, however deep."""
    if isinstance(value, np.ndarray | pd.Series):
        value = np.asarray(value)
        return set() if value.dtype.hasobject else {value.tobytes()}
    if isinstance(value, Bag) or type(value).__module__.startswith("tsnotes"):
        value = value if isinstance(value, tuple) else vars(value)
    if isinstance(value, dict | list | tuple):
        return set().union(*map(arrays, value.values() if isinstance(value, dict) else value))
    return set()


def assert_carries_on(sample, method, expected):
    def distance(method):
        found = np.asarray(sample.carry_on(method))
        assert np.array_equal(np.isnan(found), np.isnan(expected))  # no new warm-up
        return np.nanmean(np.abs(found - expected))

    assert distance(method) < distance(sample.stranger()) / 5


def test_every_sample_is_stored_in_the_present_format():
    folder = STORED / f"format-{FORMAT_VERSION}"
    assert {path.stem for path in folder.glob("*.zip")} == set(METHODS)
    assert {path.stem for path in folder.glob("*.state")} == set(JOBS)


@stored("*.pickle", but=("AnomalyDetector", "FaultMonitor"))
def test_a_pickle_opens_whole_and_carries_on(path, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytz", None)
    method, expected = tsnotes.load(path)
    assert arrays(Raw(io.BytesIO(path.read_bytes())).load()[0]) <= arrays(method)
    tsnotes.save(method, tmp_path / "again")
    for opened in (method, tsnotes.load(tmp_path / "again")):
        assert_carries_on(METHODS[path.stem], opened, expected)
    if "pandas" not in path.parent.name:
        assert_carries_on(METHODS[path.stem], *pickle.loads(path.read_bytes()))


@stored("AnomalyDetector*.pickle")
@pytest.mark.parametrize("opened", [tsnotes.load, lambda path: pickle.loads(path.read_bytes())])
def test_the_earlier_detector_is_succeeded_with_no_blind_spell(path, opened):
    """Its scores were another method's, so only what it tells can be compared."""
    detector, expected = opened(path)
    later = series().tz_localize(ZONE if "zoned" in path.stem else None)[CUT:]
    assert deepcopy(detector).run(later)["alarm"].sum() <= np.asarray(expected)[:, 1].sum()
    later.iloc[0] += 20 * later.std()
    assert detector.run(later)["alarm"].iloc[0]


@stored("FaultMonitor*.pickle")
@pytest.mark.parametrize("opened", [tsnotes.load, lambda path: pickle.loads(path.read_bytes())])
def test_the_earlier_monitor_keeps_its_fit_and_its_faults(path, opened, tmp_path):
    monitor, expected = opened(path)
    tsnotes.save(monitor, tmp_path / "again")
    for one in (tsnotes.load(tmp_path / "again"), monitor):
        found, before = numbers(one.run(panel()[CUT:])), np.asarray(expected)
        assert np.corrcoef(found[:, 0], before[:, 0])[0, 1] > 0.9
        assert np.abs(found - before).mean() < 0.05
    assert monitor.adjust(false_alarms=0.1).tolerate(panel()[:50]).retire("a").faults_ == ["burst"]


@stored("*.zip")
def test_a_saved_file_opens_whole_and_carries_on(path, tmp_path):
    tsnotes.save(method := tsnotes.load(path), tmp_path / "again")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "again") as new:
        before, after = ({z.read(n) for n in z.namelist() if "npy" in n} for z in (old, new))
    assert before <= after
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    assert_carries_on(METHODS[path.stem], method, expected)


@stored("*.state")
def test_a_state_file_carries_on_in_mid_event(path, tmp_path, monkeypatch):
    """No event is lost or told afresh, and the one that was open keeps its start."""

    def told(text):
        starts = [line.split("  ")[0].split(" to ")[0] for line in text.splitlines()]
        if job.command == "monitor":
            return starts
        labels = job.data.index.tz_convert("UTC") if "offset" in path.stem else job.data.index
        rows = [labels.astype(str).get_loc(start.removeprefix("row ")) for start in starts]
        return [row // 50 for row in rows]  # how soon a freeze is told may be retuned

    monkeypatch.setitem(sys.modules, "pytz", None)
    state, job = shutil.copy(path, tmp_path / "state"), JOBS[path.stem]
    out, expected = job.run(state), path.with_suffix(".txt").read_text("utf-8")
    assert told(out) == told(expected) != []
    assert out.count("fault leak") == expected.count("fault leak")
    assert zipfile.is_zipfile(state)
    assert job.run(state) == ""


def test_the_earlier_detector_hands_over_its_days_and_its_open_event():
    """The sample saw the first 4,000 of these rows, and had told of the outage at their end."""
    times = pd.date_range("2024-01-01", periods=6000, freq="5min")
    load = pd.Series(100 + 30 * np.sin(np.arange(6000) * np.pi / 144), times)
    load += np.random.default_rng(0).normal(size=6000)
    load.iloc[3995:4010] = 0
    load.iloc[4350:4460] = load.iloc[4350:4460].clip(upper=100) + np.tile([1.0, -1.0], 55)
    load.iloc[4700] += 20
    found = tsnotes.load(STORED / "format-2" / "daily.detector").run(load[4000:])
    told = 4000 + np.flatnonzero(found["alarm"])
    assert told.min() >= 4350
    assert (told < 4460).any()
    assert 4700 in told
    assert told.max() == 4700


def test_the_earlier_monitor_hands_over_its_baselines_and_names_its_fault():
    """The sample learned from the first 1,000 of these rows, and had watched 500 more."""
    monitor, data = tsnotes.load(STORED / "format-2" / "leak.monitor"), rig(3000, 3)
    data.loc[2500:, "s5"] += 3
    found = monitor.run(data[1500:])
    assert monitor.creeping_ == ["s0", "s1"]
    assert found.loc[:2499, "alarm"].mean() < 0.01
    assert (found.loc[2510:, "fault"] == "leak").all()
    data["new"] = data["s2"] - data["s3"]
    assert monitor.add(data[2000:2400]).run(data[2400:])["fault"].iloc[-1] == "leak"
