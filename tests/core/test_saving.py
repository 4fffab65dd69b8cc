import datetime
import json
import os
import pickle
import zipfile
from zoneinfo import ZoneInfo

import dateutil.tz
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_index_equal, assert_series_equal
from sklearn.linear_model import Ridge

from tests.samples import JOBS
from tsnotes import load, save
from tsnotes.core.saving import files, names
from tsnotes.evaluation import Naive
from tsnotes.soft import FuzzyAR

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
    files.write({"value": value}, path)
    return files.read(path)["value"]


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


def test_every_part_is_where_its_name_says():
    assert all(names.name_of(names.class_of(name)) == name for name in names.PARTS)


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
        document["checksum"] = files._checksum(document["contents"], members)

    return lambda path: rewrite(path, change)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-30]), "Restore it"),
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
