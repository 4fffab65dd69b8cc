"""Each chapter, as downloaded, gives its stored results alone in a folder, on other arithmetic."""

import os
import platform
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from tests.book.refresh import BOOK, scripts
from tests.site.pages import HTML
from tsnotes.studies.site.downloads import JOINED

CHAPTERS = [path.relative_to(BOOK) for path in scripts() if "appendix" not in path.parts]
PARTS = {part for parts in JOINED.values() for part in parts}  # they run within their chapter
# The stored results used every core and the best kernel. Sandy Bridge's cannot fuse multiply-add.
OTHER = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
if platform.machine() in ("x86_64", "AMD64"):
    OTHER["OPENBLAS_CORETYPE"] = "Sandybridge"


@pytest.mark.parametrize("chapter", CHAPTERS, ids=str)
def test_a_download_reads_as_plain_markdown(chapter):
    cells = nbformat.read(HTML / "_sources" / "book" / chapter.with_suffix(".ipynb"), 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "pip install" in cells[0].source
    assert not re.search(r"\{glue|```\{", prose)
    assert "## The claims" in prose or len(chapter.parts) > 1


@pytest.mark.parametrize(
    "chapter", [c for c in CHAPTERS if c.with_suffix(".ipynb").as_posix() not in PARTS], ids=str
)
def test_a_downloaded_chapter_runs(chapter, tmp_path):
    shutil.copy(HTML / "_sources" / "book" / chapter.with_suffix(".ipynb"), tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | OTHER, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
