"""Each page of the manual starts with an example that runs, and so does its Python."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.book.refresh import BOOK

PAGES = sorted((BOOK / "appendix" / "own_data").glob("*.md"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_the_examples_run(page, tmp_path):
    text = page.read_text("utf-8")
    assert re.match(r"# .*\n\n```(sh|python)\n", text)
    first, *later = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
    later = [(kind, code) for kind, code in later if kind == "python" and "cluster" not in code]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for kind, code in [first, *later]:
        command = [sys.executable, "-c"] if kind == "python" else ["sh", "-ec"]
        printed = subprocess.check_output(
            [*command, code], cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
        )
        assert re.search(r"\d", printed)
