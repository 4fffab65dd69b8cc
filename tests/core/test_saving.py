import copy
import datetime
import hashlib
import json
import os
import pickle
import zipfile
from zoneinfo import ZoneInfo

import dateutil.tz
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal, assert_index_equal, assert_series_equal
from sklearn.linear_model import Ridge

from tests.samples import JOBS, Tagged
from tsnotes import load, save
from tsnotes.evaluation import Naive
from tsnotes.soft import FuzzyAR
from tsnotes.statistical import ARIMA

HOURS = pd.date_range("2024-10-27", periods=6, freq="h", name="time")
INDEXES = [
    HOURS,
    HOURS.as_unit("s")[[0, 1, 4]],
    pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Warsaw"),
    pd.date_range("2024-10-25", periods=6, freq="D", tz="Europe/Warsaw"),
    HOURS.tz_localize("+05:30"),
    HOURS.tz_localize("UTC"),
    pd.date_range("1200-01-01", periods=6, freq="QS-FEB", unit="s"),
    pd.date_range("2024", periods=6, freq=pd.DateOffset(months=5)),
    pd.date_range("2024", periods=6, freq=pd.offsets.CDay(holidays=["2024-01-03"])),
    pd.date_range("2024", periods=6, freq=pd.offsets.BusinessHour(start="08:00")),
    pd.period_range("2024", periods=6, freq="2M"),
    pd.to_timedelta(range(6), "s"),
    pd.Index(HOURS.date),
    pd.RangeIndex(5, 35, 5, name="row"),
    pd.Index([0.5, 1.5, np.inf]),
    pd.Index(["a", "żółć"]),
    pd.Index([1, "a", (2, 3), None], tupleize_cols=False),
    pd.Index([1, 2], "Int64"),
    pd.CategoricalIndex(["b", "a"], ["b", "a", "c"], ordered=True),
    pd.MultiIndex.from_product([["a"], HOURS], names=["series", "time"]),
    pd.interval_range(0, 3),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.zip"


def through(value, path):
    method = Naive()
    method.note = value
    save(method, path)
    return load(path).note


def checksum(contents, members):
    """As the format defines it, so that a changed file gets past this check to the next."""
    parts = [json.dumps(contents).encode(), *(members[name] for name in sorted(members))]
    return hashlib.sha256(b"".join(parts)).hexdigest()


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: str(index.dtype))
def test_labels_come_back_as_they_were(index, path):
    series = pd.Series(np.arange(len(index), dtype=float), index, name=("y", 1))
    table = pd.DataFrame({"y": series, 2: pd.Series(index.to_flat_index(), index)})
    again = through([index, series, table, index[-1]], path)
    assert_index_equal(again[0], index, exact=True)
    assert_series_equal(again[1], series)
    assert_frame_equal(again[2], table)
    assert repr(again[3]) == repr(index[-1])


@pytest.mark.parametrize("index", INDEXES[:14], ids=lambda index: str(index.dtype))
def test_a_pickled_method_opens_with_any_labels(index, path):
    model = Naive().fit(pd.Series(1.0, index))
    path.write_bytes(pickle.dumps(model))
    assert_series_equal(load(path).forecast(2), model.forecast(2))


def test_plain_values_keep_their_types(path):
    values = [np.nan, -np.inf, 2**70, np.float32(0.1), np.str_("a"), (1, [2]), {1: {(2,): None}}]
    values += [{"array": "x"}, {"class": "y"}, pd.NaT, pd.NA, range(3), {3}, datetime.date.max]
    assert repr(through(values, path)) == repr(values)
    zone = through(dateutil.tz.gettz("Europe/Warsaw"), path)
    assert zone == ZoneInfo("Europe/Warsaw")


def pickled(value, path, protocol=None):
    path.write_bytes(pickle.dumps(value, protocol))
    return load(path)


@pytest.mark.parametrize("protocol", [2, 4, 5])
@pytest.mark.parametrize(
    "index",
    [
        *INDEXES,
        pd.Index(["a", None, "bc"], "string[python]"),
        pd.Index(["a", None, "bc"], "string[pyarrow]")[1:],
        pd.Index([1.5, None], "double[pyarrow]"),
        pd.Index([True, None], "boolean"),
    ],
    ids=lambda index: str(index.dtype),
)
def test_pickled_labels_come_back_as_they_were(index, protocol, path):
    series = pd.Series(np.arange(len(index), dtype=float), index, name=("y", 1))
    table = pd.DataFrame({"y": series, 2: series, "z": series + 1, "t": HOURS[0]})
    if not isinstance(index, pd.IntervalIndex):
        table[2] = pd.Series(index.to_flat_index(), index)
    again = pickled([index, series, table, index[-1]], path, protocol)
    assert_index_equal(again[0], index, exact=True)
    assert_series_equal(again[1], series)
    assert_frame_equal(again[2], table)
    assert repr(again[3]) == repr(index[-1])


@pytest.mark.parametrize("protocol", [2, 4, 5])
def test_pickled_values_come_back_as_they_were(protocol, path):
    cube = np.arange(24).reshape(2, 3, 4)
    values = [cube, cube.T, cube.transpose(1, 0, 2), cube.T.astype(object), np.empty((0, 2))]
    values += [np.ones(2, [("a", "?"), ("b", ">f8", 2)]), np.str_(""), np.float32(0.1), pd.NaT]
    values += [pd.NA, range(3), {3}, datetime.date.max, datetime.datetime(2024, 1, 2, 3)]
    assert repr(pickled(values, path, protocol)) == repr(values)


@pytest.mark.parametrize(
    "zone", [dateutil.tz.gettz("Europe/Warsaw"), dateutil.tz.UTC, dateutil.tz.tzoffset(None, 3600)]
)
def test_a_pickled_zone_of_dateutil_opens(zone, path):
    if b"_reconstructor" in pickle.dumps(zone):
        pytest.skip("this dateutil's fixed zones need trust")
    try:
        hours = pd.date_range("2024-10-26", periods=6, freq="h", tz=zone)
    except AttributeError:
        pytest.skip("pandas 3.1.0 cannot use the zones of dateutil 4")
    model = Naive().fit(pd.Series(1.0, hours))
    times = (each.forecast(48).index.map(str).tolist() for each in (pickled(model, path), model))
    assert next(times) == next(times)


class Call:
    """Pickles as this call, followed by the setting of a state if one is given."""

    def __init__(self, *reduced):
        self.reduced = reduced

    def __reduce__(self):
        return self.reduced


def altered(value, state):
    """Pickles as `value` does, but with another state."""
    return Call(*value.__reduce__()[:2], state)


def arrow_text(offsets):
    buffers = [None, pa.py_buffer(np.array(offsets, "i8").tobytes()), pa.py_buffer(b"ab")]
    return Call(pa.lib._restore_array, ((pa.large_string(), 2, 0, 0, buffers, [], None),))


POINTER, OBJECTS = b"\x08" * 8, np.dtype(object)
UNFLAGGED = altered(OBJECTS, (3, "|", None, None, None, -1, -1, 0))
NESTED = np.dtype([("a", object)])
CATEGORIES = pd.Categorical(["a"])
LEVELS = {"levels": [pd.Index([1])], "codes": [[99]], "names": [None], "verify_integrity": False}
UNSOUND = {
    "ndarray": Call(np.ndarray, ((1,), "O", POINTER)),
    "array of bytes": altered(np.zeros(1), (1, (1,), OBJECTS, False, POINTER)),
    "dtype without flags": altered(np.zeros(1), (1, (1,), UNFLAGGED, False, POINTER)),
    "objects in a field": altered(np.zeros(1), (1, (1,), NESTED, False, POINTER)),
    "too few objects": altered(np.zeros(1), (1, (9,), OBJECTS, False, [1])),
    "buffer": Call(np.zeros(1).__reduce_ex__(5)[0], (POINTER, UNFLAGGED, (1,), "C")),
    "scalar": Call(np.float64(0).__reduce__()[0], (NESTED, POINTER)),
    "codes": altered(CATEGORIES, (CATEGORIES.dtype, np.array([99], "i1"))),
    "levels": Call(pd.Index([1]).__reduce__()[0], (pd.MultiIndex, LEVELS)),
    "index class": Call(pd.MultiIndex, ([[1]], [[99]], None, None, False, None, False)),
    "last offset": arrow_text([0, 1, 2**40]),
    "middle offset": arrow_text([0, 2**40, 2]),
    "date": Call(datetime.date, (b"\x07\xe8\x01\xff",)),
    "attribute": Call(getattr, (np.ndarray, "view")),
    "class": np.ndarray,
}


@pytest.mark.parametrize("name", UNSOUND)
def test_a_pickle_cannot_make_a_value_that_is_unsound(name, path):
    with pytest.raises(ValueError, match=r"model\.zip"):
        pickled(UNSOUND[name], path)


@pytest.mark.parametrize(
    "node",
    [
        {"frequency": ["__builtins__", 1, False, {"named": {}}]},
        {"nested labels": [[[1]], [[99]], None, [None]]},
        {"categories": [None, [99], [1], False, None, False]},
    ],
    ids=lambda node: next(iter(node)),
)
def test_nor_can_a_zip(node, path):
    def change(document, members):
        document["contents"]["method"] = node
        document["checksum"] = checksum(document["contents"], members)

    save(Naive(), path)
    rewrite(path, change)
    with pytest.raises(ValueError, match=r"model\.zip cannot be opened"):
        load(path)


@pytest.mark.parametrize(
    ("owner", "name"), [(zipfile.ZipFile, "read"), (np.lib.format, "read_array")]
)
def test_too_little_memory_is_not_damage(owner, name, path, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    save(Naive().fit([1, 2]), path)
    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(MemoryError, match=r"too little memory.*model\.zip\. Keep the file"):
        load(path)


def test_a_missing_class_is_not_damage(path):
    path.write_bytes(pickle.dumps(Tagged("pump")).replace(b"Tagged", b"Absent"))
    with pytest.raises(ValueError, match="Absent") as refusal:
        load(path, trust=True)
    assert "delete" not in str(refusal.value)


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda method: pickle.loads(pickle.dumps(method))]
)
def test_a_users_subclass_is_kept_whole(twin_of):
    walk = np.random.default_rng(0).normal(size=300).cumsum()
    detector, expected = Tagged("pump"), Tagged("pump").run(walk)[250:]
    detector.run(walk[:250])
    detector._notes.append("serviced")
    twin = twin_of(detector)
    assert (type(twin), twin.tag, twin._notes) == (Tagged, "pump", ["serviced"])
    assert vars(twin).keys() == vars(detector).keys()
    np.testing.assert_array_equal(twin.run(walk[250:]), expected)


def test_an_attribute_that_a_user_has_set_is_kept(path):
    model = Naive()
    model.note, model.period = "mine", 2.5  # which the constructor would refuse
    save(model, path)
    assert vars(load(path)) == vars(pickled(model, path)) == vars(model)


def test_what_the_constructor_works_out_is_not_stored():
    stored = ARIMA((2, 1, 1)).__getstate__()
    assert (stored["parameters"]["order"], stored["state"], stored["others"]) == ((2, 1, 1), {}, {})


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members.pop("contents.json"))
    change(document, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in {"contents.json": json.dumps(document), **members}.items():
            archive.writestr(name, data)


def naming(name):
    def change(document, members):
        document["contents"]["method"]["class"] = name
        document["checksum"] = checksum(document["contents"], members)

    return lambda path: rewrite(path, change)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-30]), "Restore it"),
        (lambda path: path.write_bytes(pickle.dumps(Naive())[:-9]), "Restore it"),
        (lambda path: path.write_text("time,y\n"), "not saved by tsnotes"),
        (lambda path: path.write_bytes(b""), "not saved by tsnotes"),
        (lambda path: rewrite(path, lambda _, members: members.popitem()), "has changed"),
        (lambda path: rewrite(path, lambda d, _: d["contents"]["method"].popitem()), "has changed"),
        (lambda path: rewrite(path, lambda d, _: d.update(format=99)), "format 99.*Upgrade"),
        (naming("os.system"), "unknown"),
        (naming("evaluation.backtest"), "unknown"),
    ],
)
def test_a_bad_file_is_named_and_left_alone(path, spoil, message):
    save(Naive().fit([1, 2]), path)
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"model.zip.*{message}"):
        load(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("header", [b"", b"tsnotes detect state\n"])
def test_a_pickle_runs_no_code(path, header):
    class Maker:
        def __reduce__(self):
            return os.mkdir, (str(path.with_name("made")),)

    path.write_bytes(header + pickle.dumps(Maker()))
    with pytest.raises(ValueError, match=r"would call \w+\.mkdir"):
        load(path)
    assert not path.with_name("made").exists()


def test_what_cannot_be_saved_leaves_the_old_file(path):
    save({"a": Naive(3)}, path)
    with pytest.raises(ValueError, match=r"regressor is a Ridge.*pickle"):
        save(FuzzyAR(Ridge()), path)
    with pytest.raises(ValueError, match=r"save\(method, path\)"):
        save(path, Naive())
    with pytest.raises(FileNotFoundError, match=r"model\.zip cannot be written"):
        save(Naive(), path.parent / "absent" / "model.zip")
    assert (load(path)["a"].period, list(path.parent.iterdir())) == (3, [path])


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_state_file_keeps_its_permissions_and_its_link(path, mode):
    JOBS["monitor"].run(path, 530)
    path.chmod(mode)
    (link := path.with_name("link")).symlink_to(path)
    JOBS["monitor"].run(link)
    assert (path.stat().st_mode & 0o777, link.is_symlink()) == (mode, True)
    assert load(path).sensors_[0] == "s0"
