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


def table(text, heading):
    return re.search(rf"(?m)^\| {heading} .*\n(\|.*\n)+", text)[0]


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


def books_table(heading):
    """A table of the front page, with its results filled in and its links as the README's."""
    filled = re.sub(r"\{glue:text\}`(.*?)::(\w+):`", quoted, table(INDEX, heading))
    return filled.replace("](", "](book/")


@pytest.mark.parametrize("heading", ["Paper", "Tool"])
def test_the_readme_has_the_books_table(heading):
    wanted = books_table(heading)
    assert table(README, heading) == wanted, f"Put this into the README:\n{wanted}"


def test_the_better_figure_of_each_tool_is_in_bold():
    for row in books_table("Tool").splitlines()[2:]:
        _, measure, *cells = row.strip("| ").split(" | ")
        figures = [float(re.search(r"[\d.]+", cell)[0]) for cell in cells]
        best = min(figures) if "error" in measure.lower() else max(figures)
        assert [cell.startswith("**") for cell in cells] == [one == best for one in figures], row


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
