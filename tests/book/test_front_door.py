"""The README and the front page give the book's own figures, and their commands run as typed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tests.book.refresh import BOOK

README = (BOOK.parent / "README.md").read_text("utf-8")
INDEX = (BOOK / "index.md").read_text("utf-8")
NUMBER = r"(\d+\.\d+)"


def table(text):
    return re.search(r"(?m)^\| Chapter .*\n(\|.*\n)+", text)[0]


def examples(text):
    return re.findall(r"```console\n\$ (.*?)\n(.*?)```", text, re.DOTALL)


def quoted(found):
    cells = nbformat.read(BOOK / found[1], as_version=4).cells
    (text,) = (
        output.data["application/papermill.record/text/plain"]
        for cell in cells
        for output in cell.get("outputs", [])
        if output.get("metadata", {}).get("scrapbook", {}).get("name") == found[2]
    )
    return text.strip("'")


def books_table():
    """The front page's table, with its results filled in and its links as the README needs them."""
    return re.sub(r"\{glue:text\}`(.*?)::(\w+):`", quoted, table(INDEX)).replace("](", "](book/")


def test_the_readme_has_the_books_table():
    assert table(README) == books_table(), f"Put this into the README:\n{books_table()}"


def test_both_show_the_same_three_commands():
    assert examples(README) == examples(INDEX)
    assert len(examples(README)) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "shown"), examples(README), ids=["forecast", "detect", "monitor"]
)
def test_a_command_prints_what_is_shown(command, shown, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output(
        command, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
    )
    found, wanted = re.split(NUMBER, printed), re.split(NUMBER, shown)
    assert found[::2] == wanted[::2]
    assert list(map(float, found[1::2])) == pytest.approx(list(map(float, wanted[1::2])))
