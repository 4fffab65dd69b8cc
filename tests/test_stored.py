"""What any release saved opens whole, and carries on.

Each folder of `tests/stored` has the samples of `tests/samples.py` in one format, with what
followed them in that release. The present code need not say exactly the same, as its constants may
have been retuned. It must say something much nearer to that than a method with another past does.
"""

import json
import operator
import pickle
import re
import shutil
import sys
import zipfile
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tests.methods import panel, series
from tests.samples import CUT, JOBS, METHODS, STORED, ZONE, Tagged, numbers
from tsnotes.core.base import FORMAT_VERSION
from tsnotes.core.stored import Fields, Part
from tsnotes.studies.immune.field_test.study import rig
from tsnotes.wavelets import WaveletDetector

#: The methods that others have succeeded.
DETECTORS, MONITORS = "format-[23]*/AnomalyDetector*.pickle", "format-2*/FaultMonitor*.pickle"
ZIPPED_DETECTORS = "format-3*/AnomalyDetector*.zip"


def stored(*patterns, but=()):
    paths = {path for pattern in patterns for path in STORED.glob(pattern)}
    paths = sorted(paths - {path for pattern in but for path in STORED.glob(pattern)})
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


def saved_again(method, folder):
    """The method after a passage through the present format, in which all of it is declared."""
    stored = method.__getstate__()
    assert (stored["others"], stored["parameters"] is None) == ({}, False)
    tsnotes.save(method, folder / "again")
    return tsnotes.load(folder / "again")


def assert_same(first, second):
    """Equal all the way down, with the same classes, attributes and dtypes."""
    assert type(first) is type(second)
    if isinstance(first, np.ndarray) and not first.dtype.hasobject:
        assert (first.dtype, first.shape) == (second.dtype, second.shape)
        assert first.tobytes() == second.tobytes()
    elif isinstance(first, pd.Index | pd.Series | pd.DataFrame):
        assert first.equals(second)
    elif isinstance(first, list | tuple | np.ndarray):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    elif isinstance(first, dict):
        assert first.keys() == second.keys()
        for key in first:
            assert_same(first[key], second[key])
    elif type(first).__module__.startswith("tsnotes"):
        assert_same(vars(first), vars(second))
    else:
        assert repr(first) == repr(second)


either_trust = pytest.mark.parametrize("trust", [False, True])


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


@stored("*/*.pickle", but=[DETECTORS, MONITORS])
def test_a_pickle_opens_whole_and_carries_on(path, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytz", None)
    method, expected = tsnotes.load(path)
    trusted, _ = tsnotes.load(path, trust=True)
    assert_same(method, trusted)
    for opened in (saved_again(method, tmp_path), method, trusted):
        assert_carries_on(METHODS[path.stem], opened, expected)


@stored("*/*.trusted")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickle_of_other_peoples_classes_opens_with_trust(path):
    with pytest.raises(ValueError, match=r"samples\.Tagged.*trust=True") as refusal:
        tsnotes.load(path)
    assert "delete" not in str(refusal.value)
    sample = tsnotes.load(path, trust=True)
    detector, walk = sample["detector"], np.random.default_rng(0).normal(size=300).cumsum()
    assert (type(detector), detector.tag, detector._notes) == (Tagged, "pump", ["serviced"])
    np.testing.assert_allclose(detector.run(walk[CUT:])["score"], sample["scores"])
    np.testing.assert_allclose(sample["model"].forecast(3), sample["forecast"])


@stored("*/*.dump")
def test_a_dump_by_joblib_or_an_early_protocol_opens_with_trust(path):
    with pytest.raises(ValueError, match=r"trust=True|not saved by") as refusal:
        tsnotes.load(path)
    assert "delete" not in str(refusal.value)
    assert_carries_on(METHODS[path.name.partition(".")[0]], *tsnotes.load(path, trust=True))


def test_python_alone_refuses_an_old_pickle_and_says_what_opens_it():
    with pytest.raises(ValueError, match=r"earlier tsnotes.*tsnotes\.load"):
        pickle.loads((STORED / "format-2" / "Naive.pickle").read_bytes())


@pytest.mark.parametrize("name", METHODS)
def test_a_method_comes_back_the_same_and_names_nothing_internal(name, tmp_path):
    method = METHODS[name].make()
    (path := tmp_path / "pickle").write_bytes(data := pickle.dumps(method))
    assert set(re.findall(rb"tsnotes[a-z_.]*", data)) == {b"tsnotes.core.base"}
    twins = [saved_again(method, tmp_path), pickle.loads(data), tsnotes.load(path)]
    for twin in (*twins, deepcopy(method)):
        assert_same(twin, method)
    with zipfile.ZipFile(tmp_path / "again") as archive:
        contents = archive.read("contents.json").decode()
    for public in re.findall(r'"class": "(.*?)"', contents):
        assert hasattr(operator.attrgetter(public)(tsnotes), "get_params")
    assert not re.findall(r'"_\w+": ', contents)


@stored("*/WaveletDetector.zip", "*/WaveletDetector.pickle")
def test_an_attribute_a_class_and_a_field_can_be_renamed_with_no_migration(path, monkeypatch):
    class Tally(NamedTuple):
        bins: np.ndarray
        marks: np.ndarray

    def opened():
        return tsnotes.load(path) if path.suffix == ".zip" else tsnotes.load(path)[0]

    before, fields = opened(), deepcopy(WaveletDetector._stored)
    renamed = Fields(histogram=("_tally", Part(Tally, "marks", counts="bins")))
    fields.attributes |= renamed.attributes
    fields.parts |= renamed.parts
    monkeypatch.setattr(WaveletDetector, "_stored", fields)
    after = opened()
    assert after._tally.bins.any()
    assert not after._histogram.counts.any()  # only the constructor has not been changed
    assert_same(after._tally, Tally(*before._histogram))
    stored_after = after.__getstate__()
    monkeypatch.undo()
    assert_same(stored_after, before.__getstate__())


@stored(DETECTORS, ZIPPED_DETECTORS)
@either_trust
def test_the_earlier_detector_is_succeeded_with_no_blind_spell(path, trust, tmp_path):
    """Its scores were another method's, so only what it tells can be compared."""
    if path.suffix == ".zip":
        detector = tsnotes.load(path, trust=trust)
        expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    else:
        detector, expected = tsnotes.load(path, trust=trust)
    assert_same(saved_again(detector, tmp_path), detector)
    later = series().tz_localize(ZONE if "zoned" in path.stem else None)[CUT:]
    assert deepcopy(detector).run(later)["alarm"].sum() <= np.asarray(expected)[:, 1].sum()
    later.iloc[0] += 20 * later.std()
    assert detector.run(later)["alarm"].iloc[0]


@stored(MONITORS)
@either_trust
def test_the_earlier_monitor_keeps_its_fit_and_its_faults(path, trust, tmp_path):
    monitor, expected = tsnotes.load(path, trust=trust)
    tsnotes.save(monitor, tmp_path / "again")
    for one in (tsnotes.load(tmp_path / "again"), monitor):
        found, before = numbers(one.run(panel()[CUT:])), np.asarray(expected)
        assert np.corrcoef(found[:, 0], before[:, 0])[0, 1] > 0.9
        assert np.abs(found - before).mean() < 0.05
    assert monitor.adjust(false_alarms=0.1).tolerate(panel()[:50]).retire("a").faults_ == ["burst"]


@stored("*/*.zip", but=[ZIPPED_DETECTORS])
def test_a_saved_file_opens_whole_and_carries_on(path, tmp_path):
    method = tsnotes.load(path)
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    for opened in (saved_again(method, tmp_path), method):
        assert_carries_on(METHODS[path.stem], opened, expected)


@stored("*/*.state")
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


def nightly():
    """A detector of format 3 that saw three weeks of a load with a nightly job, and the fourth."""
    times = pd.date_range("2024-01-01", periods=28 * 288, freq="5min")
    load = pd.Series(100 + 30 * np.sin(np.arange(len(times)) * np.pi / 144), times)
    load += np.random.default_rng(0).normal(size=len(times))
    load += 40 * ((times.hour == 2) & (times.minute < 15))
    return tsnotes.load(STORED / "format-3-6818b66" / "nightly.detector"), load[21 * 288 :].copy()


def test_a_detector_of_format_3_keeps_its_parameters_and_expects_its_nightly_job():
    detector, week = nightly()
    found = detector.run(week, explain=True)
    assert detector.min_change == 2
    assert not found["alarm"].any()
    assert (found["score"] > 0).all()
    assert (found["usual"] - week).abs().max() < 8


@pytest.mark.parametrize(
    ("rows", "change"),
    [(slice(0, 12), -100), (slice(24, 27), -40), (slice(100, 101), 12)],
    ids=["an outage at once", "the job does not run", "a small spike"],
)
def test_a_detector_of_format_3_tells_of_trouble_on_its_first_day(rows, change):
    detector, week = nightly()
    week.iloc[rows] += change
    assert np.flatnonzero(detector.run(week)["alarm"]).tolist() == [rows.start]


def test_a_succeeded_detector_does_not_begin_afresh_when_its_values_only_rise():
    detector, week = nightly()
    week[:] = 100.0 + np.arange(len(week))
    assert (detector.run(week)["score"] > 0).all()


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
