"""These move a limit, to need no huge file or to force a path, so a redesign may replace them."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.reading.test_exports import DAYS
from tsnotes import read
from tsnotes.reading import ReadError, cells, sources


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"lineterminator": "\r\n"}])
@pytest.mark.parametrize("odd", [np.nan, "Bad"])
@pytest.mark.filterwarnings("ignore:.*words read as missing")
def test_a_wide_table_reads_as_if_all_its_columns_were_sampled(file, monkeypatch, options, odd):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 1100)).round(2), DAYS[::-1])
    frame = frame.add_prefix("s").assign(s7=np.nan, s700=np.nan, s900=[1, 2, odd, 4, 5, 6])
    path = file(frame.rename(columns={"s800": "s1"}).to_csv(**options))
    found = read(path)
    monkeypatch.setattr(cells, "WIDE", 10**9)
    pd.testing.assert_frame_equal(found, read(path))


def test_the_size_limit_covers_archives(file, monkeypatch):
    monkeypatch.setattr(sources, "LIMIT", 5000)
    text = b"1\n" * 4000
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", text)
    understated = gzip.compress(text) + gzip.compress(b"1\n")
    for content in (text, gzip.compress(text), understated, buffer.getvalue()):
        with pytest.raises(ReadError, match="more than the limit"):
            read(file(content))


def test_the_limit_applies_after_unpacking(file, monkeypatch):
    monkeypatch.setattr(sources, "LIMIT", 5000)
    text = b"1\n" * 4000
    for packed in (
        lzma.compress(text),
        bz2.compress(text),
        pd.DataFrame({"a": [1] * 4000}).to_parquet(),
    ):
        assert len(packed) < 5000
        with pytest.raises(ReadError, match="more than the limit"):
            read(file(packed))
    with pytest.raises(ReadError, match="more than the limit"):
        read(io.BytesIO(text))
