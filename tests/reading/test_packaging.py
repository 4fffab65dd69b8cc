"""Parquet, JSON, compression, and open files."""

import bz2
import gzip
import io
import json
import lzma
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

DAYS = pd.date_range("2022-02-26", periods=5, name="time")
FRAME = pd.DataFrame({"zł": [1.125, np.nan, 2.375, -4.625, 5.875], "b": np.arange(5.0)}, DAYS)
TEXT = FRAME.to_csv().encode()
ISO = FRAME.set_axis(DAYS.astype(str))
LINES = ISO.reset_index().to_json(orient="records", lines=True).encode()
COLUMNS = json.loads(ISO.reset_index().to_json(orient="split"))
FORMS = {
    "xz": lzma.compress(TEXT),
    "bz2": bz2.compress(TEXT),
    "parquet": FRAME.to_parquet(),
    "parquet, unnamed periods": FRAME.to_period().rename_axis(None).to_parquet(),
    "lines": LINES,
    "packed lines": gzip.compress(LINES),
    "records": ISO.reset_index().to_json(orient="records", indent=2).encode(),
    "unix": FRAME.reset_index()
    .assign(time=DAYS.as_unit("ms").asi8)
    .to_json(orient="records")
    .encode(),
    "rows": json.dumps([COLUMNS["columns"], *COLUMNS["data"]]).encode(),
    "lists": json.dumps({"lat": 5, "daily": ISO.reset_index().to_dict("list")}).encode(),
    **{way: ISO.to_json(orient=way).encode() for way in ("split", "index", "columns", "table")},
}


def same(frame):
    assert_frame_equal(frame, FRAME, check_freq=False, check_index_type=False)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_from_a_file_a_buffer_and_standard_input(file, monkeypatch, form):
    same(read(file(FORMS[form])))
    same(read(io.BytesIO(FORMS[form])))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS[form])))
    same(read("-"))


def test_open_text_is_read_and_left_open(file):
    with file(TEXT.decode(), encoding="cp1250").open(encoding="cp1250") as opened:
        same(read(opened))
        assert not opened.closed
    with pytest.raises(ReadError, match="cannot be opened"):
        read(opened)
    same(read([io.StringIO(part.to_csv()) for part in (FRAME[:2], FRAME[2:])]))


def test_parquet_keeps_zones_keys_and_switches(file):
    times = DAYS.tz_localize("Asia/Tokyo").repeat(2)
    long = pd.DataFrame(
        {"ds": times, "unique_id": pd.Categorical(["x", "y"] * 5), "on": [True, False] * 5}
    )
    with pytest.warns(ReadWarning, match="lists in tags"):
        frame = read(file(long.assign(tags=[[1]] * 10).to_parquet()))
    assert frame.to_dict("list") == {"x": [1] * 5, "y": [0] * 5}
    assert list(frame.index) == list(times.unique())


def test_nested_records_become_columns(file):
    rows = [{"at": f"2022-03-1{d}", "air": {"temp": d}} for d in range(3)]
    assert read(file(json.dumps({"rows": rows})))["air.temp"].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINES + b'{"time": "2022-03-09", "b": "4..2"}', r"record 6: '4\.\.2'"),
        (LINES + b'{"time": ', "line 6: this is not JSON"),
        (b'{"error": {"codes": []}}', "JSON, but holds no"),
        (b"[" * 100_000, "nested too deeply"),
        (FORMS["parquet"][:-20], "not a readable Parquet"),
        (FORMS["xz"][:-20], "damaged"),
        (FORMS["bz2"][:-20], "damaged"),
        (gzip.compress(TEXT)[:-20], "damaged"),
        (b"PK\x03\x04" + bytes(40), "damaged"),
        (gzip.compress(FORMS["xz"]), "archive inside an archive"),
    ],
    ids=range(10),
)
def test_damage_is_named(file, content, message):
    with pytest.raises(ReadError, match=message):
        read(file(content))
