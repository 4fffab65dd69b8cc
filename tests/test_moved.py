"""Every import that worked in a release still does.

`tests/stored/names-COMMIT.txt` lists that release's modules, each with its public names.
"""

import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.test_package import ROOT, python
from tsnotes.moved import MOVED

RELEASED = [
    line.split()
    for path in sorted((Path(__file__).parent / "stored").glob("names-*.txt"))
    for line in path.read_text("utf-8").splitlines()
]


def test_every_released_name_imports():
    assert len(RELEASED) > 150
    for module, *names in RELEASED:
        package, _, child = module.rpartition(".")
        exec(f"import {module}; {module}")
        if package:
            exec(f"from {package} import {child}")
        if names:
            exec(f"from {module} import {', '.join(names)}")


def test_an_old_name_gives_the_module_itself():
    for old, new in MOVED.items():
        if new:
            assert import_module(f"tsnotes.{old}") is import_module(f"tsnotes.{new}")
            assert import_module(f"tsnotes.{old}").__spec__.name == f"tsnotes.{new}"


@pytest.mark.slow
def test_old_names_work_as_a_programs_first_imports():
    python(
        "from tsnotes.reports import book; book.build\n"
        "from tsnotes import parallel; parallel.cluster\n"
        "import tsnotes; tsnotes.immune.breaks.trend_breaks; tsnotes.wavelets.clock.ticks\n"
        "tsnotes.statistical.curves.Prophet; tsnotes.tables.Table"
    )


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("tsnotes.immune.nothing")
    assert not hasattr(import_module("tsnotes.immune"), "nothing")


def test_the_project_uses_only_the_new_names():
    dotted = "|".join(map(re.escape, MOVED))
    pairs = (f"tsnotes.{old}".rpartition(".") for old in MOVED)
    taken = "|".join(rf"from {package} import [\w, ]*\b{child}\b" for package, _, child in pairs)
    old = re.compile(rf"tsnotes\.({dotted})\b|{taken}")
    files = [path for top in ("tsnotes", "book", "tests") for path in (ROOT / top).rglob("*")]
    for path in [*files, *ROOT.iterdir()]:
        if path.suffix in (".py", ".md", ".yml", ".toml") and path.name != "test_moved.py":
            assert not old.search(path.read_text("utf-8")), path
