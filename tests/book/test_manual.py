"""Each page of the manual starts with an example, and each example prints what its page shows.

A page shows it in a ``text`` block, after a paragraph that starts "That prints". It may break the
lines differently, round a decimal to three digits, and end with a line of three dots.
"""

import math
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.book.refresh import BOOK

PAGES = sorted((BOOK / "appendix" / "own_data").glob("*.md"))
EXAMPLE = re.compile(
    r"^```(?P<language>sh|python)\n(?P<code>.*?)^```\n"
    r"(?:\nThat prints(?:[^\n]+\n)+\n```text\n(?P<shown>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
NUMBER = r"\d+(?:\.\d+)?"
DIGITS = 3


class Excuse(NamedTuple):
    """Why the example with these `words` shows no output. It is run if it `prints` a pattern."""

    page: str
    words: str
    why: str
    prints: str | None = None


EXCUSES = [
    Excuse(
        "deploy",
        "--jobs",
        "Its point is the flag, and the page on forecasts shows such a table.",
        prints=r"series,row,forecast,lower,upper,method\n(XMEAS \d,192\d(,[\d.]+){3},.+\n){20}",
    ),
    Excuse("deploy", "cluster(", "It needs the reader's own cluster."),
    Excuse("detect", "--incidents", "It needs the reader's incidents, and its pipe never ends."),
    Excuse("papers", "HISTDATA", "It needs the reader's own files."),
    Excuse("plan", "lines.csv", "It needs the invoices of the page that it links to."),
    Excuse(
        "save",
        "detector.zip",
        "Its point is the file, and the page on events shows such a table.",
        prints=r" +start .*\n0 2012-03-25 01:00:00 (.*\n)+",
    ),
    Excuse("schedule", "curl", "It posts to the reader's own webhook."),
]


def excuse_for(page, example):
    excuses = (e for e in EXCUSES if e.page == page.stem and e.words in example["code"])
    return next(excuses, None)


def run(example, folder):
    command = [sys.executable, "-c"] if example["language"] == "python" else ["sh", "-ec"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "80", "PYTHONUTF8": "1"}
    return subprocess.check_output(
        [*command, example["code"]], cwd=folder, env=environment, encoding="utf-8"
    )


def words(text):
    return re.findall(rf"{NUMBER}|[^\W\d]+|\S", text)


def is_rounded(shown, printed):
    """Whether a printed decimal rounds to the number shown. Near a tie, either way will do."""
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(r"\d+\.\d+", printed) and float(printed)):
        return False
    last_digit = 10.0 ** (math.floor(math.log10(float(printed))) + 1 - DIGITS)
    return abs(float(shown) - float(printed)) <= 0.6 * last_digit


def agrees(shown, printed):
    expected = words(shown.removesuffix("\n...\n"))
    actual = words(printed)
    is_cut_short = shown.endswith("\n...\n")
    fits = len(actual) > len(expected) if is_cut_short else len(actual) == len(expected)
    pairs = zip(expected, actual, strict=False)
    return fits and all(ours == theirs or is_rounded(ours, theirs) for ours, theirs in pairs)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("day 2025, up\n22073.2 -0.25\n", True),
        ("day 2025, up 22100 -0.25\n", True),
        ("day 2025, up\n...\n", True),
        ("day 2025, up\n", False),
        ("day 2025, up 22000 -0.25\n", False),
        ("day 2025, up 22100 0.25\n", False),
        ("day 2024, up 22100 -0.25\n", False),
        ("day 2025, down 22100 -0.25\n", False),
        ("day 2025, up 22100 -0.25\n...\n", False),
    ],
)
def test_only_layout_and_rounding_may_differ(shown, expected):
    assert agrees(shown, "day 2025, up 22073.2 -0.25\n") == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_each_example_shows_its_output_or_has_an_excuse(page):
    text = page.read_text("utf-8")
    assert re.match(r"# .*\n\n```(sh|python)\n", text)
    unshown = [example for example in EXAMPLE.finditer(text) if not example["shown"]]
    needed = [excuse_for(page, example) for example in unshown]
    assert needed == [excuse for excuse in EXCUSES if excuse.page == page.stem]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_the_examples_print_what_the_page_shows(page, tmp_path):
    for example in EXAMPLE.finditer(page.read_text("utf-8")):
        if example["shown"]:
            printed = run(example, tmp_path)
            assert agrees(example["shown"], printed), printed
            continue
        excuse = excuse_for(page, example)
        assert excuse, f"Show what this prints, or say why not:\n{example['code']}"
        if excuse.prints:
            assert re.fullmatch(excuse.prints, run(example, tmp_path))
