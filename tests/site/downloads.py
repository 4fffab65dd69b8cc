"""Each download is the reader's copy, and gives its stored results on other arithmetic."""

import os
import platform
import subprocess
import sys

import nbformat
import pytest

from tests.book.refresh import BOOK
from tests.lab.test_copies import NAMES
from tests.site.pages import HTML
from tsnotes.studies.lab import folder as lab

# The stored results used every core and the best kernel. Sandy Bridge's cannot fuse multiply-add.
OTHER = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
if platform.machine() in ("x86_64", "AMD64"):
    OTHER["OPENBLAS_CORETYPE"] = "Sandybridge"


def test_the_downloads_are_the_readers_copies(tmp_path):
    lab.write(BOOK, tmp_path)
    for name in NAMES:
        assert (HTML / "_sources" / "book" / name).read_bytes() == (tmp_path / name).read_bytes()


@pytest.mark.parametrize("name", NAMES)
def test_a_download_shows_the_same_when_it_is_run(name, tmp_path):
    copy = nbformat.read(HTML / "_sources" / "book" / name, 4)
    if name == "appendix/claims.ipynb":  # it gathers the others; the rest run alone in a folder
        lab.write(BOOK, tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    nbformat.write(copy, tmp_path / name)
    # nbval ignores images, but a slider's is inside its HTML.
    (tmp_path / "images.cfg").write_text('[images]\nregex: base64,[^"]*\nreplace: image\n')
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", name]
    done = subprocess.run(
        [*command, "--nbval-sanitize-with", "images.cfg"],
        cwd=tmp_path,
        env=os.environ | OTHER,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
