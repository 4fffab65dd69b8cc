"""What a release made public still imports, and takes the same arguments.

`tests/stored/names-COMMIT.txt` has a line a module: the names in its ``__all__`` or on the API
page. Arguments after a star are keywords alone.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.test_package import ROOT, python
from tsnotes.migrations.moved import MOVED

RELEASED = sorted(
    {
        (line.split()[0], entry)
        for path in (Path(__file__).parent / "stored").glob("names-*.txt")
        for line in path.read_text("utf-8").splitlines()
        for entry in line.split()[1:]
    }
)


def test_every_public_name_imports_with_its_arguments():
    assert RELEASED
    for module, entry in RELEASED:
        name, _, arguments = entry.rstrip(")").partition("(")
        exec(f"from {module} import {name}", scope := {})
        if "(" in entry:
            placed, _, keywords = (re.findall(r"\w+", part) for part in arguments.partition("*"))
            signature = inspect.signature(scope[name])
            now = signature.parameters
            assert list(now)[: len(placed)] == placed, entry
            signature.bind(*placed, **dict.fromkeys(keywords))  # and nothing new is required


def test_an_old_name_gives_the_module_itself():
    for old, new in MOVED.items():
        assert import_module(f"tsnotes.{old}") is import_module(f"tsnotes.{new}")
        assert import_module(f"tsnotes.{old}").__spec__.name == f"tsnotes.{new}"


@pytest.mark.slow
def test_old_names_work_as_a_programs_first_imports():
    python("import tsnotes; tsnotes.parallel.cluster; tsnotes.forecaster.Forecaster")


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("tsnotes.immune.nothing")
    assert not hasattr(import_module("tsnotes"), "nothing")


def test_the_project_uses_only_the_new_names():
    dotted = "|".join(map(re.escape, MOVED))
    pairs = (f"tsnotes.{old}".rpartition(".") for old in MOVED)
    taken = "|".join(rf"from {package} import [\w, ]*\b{child}\b" for package, _, child in pairs)
    old = re.compile(rf"tsnotes\.({dotted})\b|{taken}")
    files = [path for top in ("tsnotes", "book", "tests") for path in (ROOT / top).rglob("*")]
    for path in [*files, *ROOT.iterdir()]:
        if path.suffix in (".py", ".md", ".yml", ".toml") and path != Path(__file__):
            assert not old.search(path.read_text("utf-8")), path
