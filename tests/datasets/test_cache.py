"""The real pip, against a folder that stands in for the package index."""

import dataclasses
import hashlib
import os
import subprocess
import sys
import zipfile

import pytest

from tsnotes.datasets import DataUnavailableError, cache_folder
from tsnotes.datasets.cache import Wheel

NAME = "toydata-1.0-py3-none-any.whl"


@pytest.fixture
def index(tmp_path, monkeypatch):
    folder = tmp_path / "index"
    folder.mkdir()
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder))
    monkeypatch.setenv("TSNOTES_DATA", str(tmp_path / "my cache"))
    return folder


@pytest.fixture
def wheel(index):
    with zipfile.ZipFile(index / NAME, "w") as archive:
        archive.writestr("toydata/x.csv", "1,2")
        info = "toydata-1.0.dist-info"
        archive.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: toydata\nVersion: 1.0\n")
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    digest = hashlib.sha256((index / NAME).read_bytes()).hexdigest()
    return Wheel("toydata", "1.0", NAME, digest, "the toy data")


def leftovers():
    return [path.name for path in cache_folder().iterdir() if path.suffix != ".lock"]


def test_download_is_announced_once_in_one_line(wheel, capsys):
    assert wheel.read("toydata/x.csv") == wheel.read("toydata/x.csv") == b"1,2"
    assert capsys.readouterr() == ("", f"tsnotes: downloading the toy data into {cache_folder()}\n")
    assert leftovers() == [NAME]


def test_a_damaged_cache_heals(wheel, capsys):
    cache_folder().mkdir()
    (cache_folder() / NAME).write_bytes(b"PK half a file")
    assert wheel.read("toydata/x.csv") == b"1,2"
    assert "damaged" in capsys.readouterr().err


def test_a_file_with_another_hash_is_refused(wheel):
    with pytest.raises(DataUnavailableError, match=r"(?i)hashes"):
        dataclasses.replace(wheel, sha256="0" * 64).fetch()
    assert leftovers() == []


def test_without_an_index_the_advice_works(wheel, index, tmp_path, capsys):
    elsewhere = (index / NAME).rename(tmp_path / NAME)
    with pytest.raises(DataUnavailableError) as error:
        wheel.fetch()
    for part in ("pip download", "toydata==1.0", NAME, str(cache_folder()), "TSNOTES_DATA"):
        assert part in str(error.value)
    capsys.readouterr()
    elsewhere.rename(cache_folder() / NAME)
    assert wheel.read("toydata/x.csv") == b"1,2"
    assert capsys.readouterr().err == ""


def test_an_unusable_folder_is_explained(wheel):
    cache_folder().write_text("a file")
    with pytest.raises(DataUnavailableError, match="TSNOTES_DATA"):
        wheel.fetch()


@pytest.mark.slow
def test_processes_that_start_together_download_once(wheel):
    code = f"from tsnotes.datasets.cache import Wheel; print({wheel!r}.read('toydata/x.csv'))"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", code], **pipes) for _ in range(3)]
    results = [process.communicate(timeout=120) for process in processes]
    assert [out.strip() for out, _ in results] == ["b'1,2'"] * 3
    assert sum(err.count("downloading") for _, err in results) == 1
