"""Compiled code is never stale, runs where nothing can be written, and can be made in advance."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.test_package import ROOT, python

pytestmark = pytest.mark.slow
CALLER = """
from tsnotes.core.compiled import kernel
from tsnotes.core.helper import amount

@kernel
def added(x):
    return x + amount()
"""
HELPER = "from tsnotes.core.compiled import kernel\n\n@kernel\ndef amount():\n    return {}\n"
RUN = "from tsnotes.core.caller import added; print(added(1), len(added.stats.cache_hits))"
# Root writes through any permission, so the refusal is put where the folder is probed.
READ_ONLY = "import tempfile; tempfile.TemporaryFile = lambda **_: open('/', 'w');"
READ_ONLY_PACKAGE = """
import tempfile
probe = tempfile.TemporaryFile
tempfile.TemporaryFile = lambda dir: open("/", "w") if "__pycache__" in str(dir) else probe(dir=dir)
"""
OWN = "import numba\n\n@numba.njit(cache=True)\ndef doubled(x):\n    return 2 * x\n"


@pytest.fixture
def installed(tmp_path):
    """Runs code against a copy of the package, which has a kernel with a helper in another file."""
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "tsnotes", tmp_path / "tsnotes", ignore=skipped)
    (tmp_path / "tsnotes/core/caller.py").write_text(CALLER)
    (tmp_path / "tsnotes/core/helper.py").write_text(HELPER.format(1))
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home"))

    def run(code):
        command = sys.executable, "-c", code
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert not done.returncode, done.stderr
        return done.stdout.strip(), done.stderr

    return run


def test_a_changed_helper_renews_its_caller(installed, tmp_path):
    assert [installed(RUN), installed(RUN)] == [("2 0", ""), ("2 1", "")]
    (tmp_path / "tsnotes/core/helper.py").write_text(HELPER.format(100))
    assert installed(RUN) == ("101 0", "")
    assert len(list(tmp_path.glob("tsnotes/__pycache__/kernels-*"))) == 1


def test_with_nowhere_to_write_it_runs_and_says_so_once(installed, tmp_path):
    for blocked in ("tsnotes/__pycache__", "home"):
        (tmp_path / blocked).touch()
    out, err = installed(RUN)
    assert (out, err.count("NUMBA_CACHE_DIR"), err.count("\n")) == ("2 0", 1, 1)
    (tmp_path / "y.csv").write_text("y\n" + "3\n5\n4\n9\n6\n" * 9)
    command = "from tsnotes.commands.main import main; exit(main('{}'.split()))"
    err = installed(command.format("forecast y.csv --steps 1 --period 1"))[1]
    assert (err.count("NUMBA_CACHE_DIR"), err.count("\n")) == (1, 1)


def test_a_cache_is_read_where_it_cannot_be_written_and_damage_is_harmless(installed, tmp_path):
    installed(RUN)
    assert installed(READ_ONLY + RUN) == ("2 1", "")
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert installed(RUN) == ("2 0", "")


def test_what_a_read_only_cache_lacks_is_compiled_with_a_notice(installed):
    installed(RUN)
    out, err = installed(READ_ONLY + RUN.replace("added(1)", "added(1), added(0.5)"))
    assert (out, err.count("NUMBA_CACHE_DIR"), err.count("\n")) == ("2 1.5 1", 1, 1)


def test_the_users_folder_adds_to_a_read_only_installation(installed):
    installed(RUN)
    both = READ_ONLY_PACKAGE + RUN.replace("added(1)", "added(1), added(0.5)")
    assert [installed(both), installed(both)] == [("2 1.5 1", ""), ("2 1.5 2", "")]


def test_the_users_own_numba_code_is_left_alone(installed, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    out, err = installed(RUN + "; import gc, own; print(own.doubled(2), gc.isenabled())")
    assert (out, err) == ("2 0\n4 True", "")
    assert len(list(tmp_path.glob("__pycache__/own.doubled-*.nbi"))) == 1


def test_the_command_reaches_every_kernel():
    found = python(
        "import gc, inspect, json, numba\n"
        "from tsnotes.commands.main import main\n"
        "assert main(['compile']) == 0\n"
        "def called(function):\n"
        "    names, scope = function.__code__.co_names, function.__globals__\n"
        "    scopes = [scope, *(vars(scope[n]) for n in names if inspect.ismodule(scope.get(n)))]\n"
        "    found = [getattr(s.get(n), 'py_func', s.get(n)) for s in scopes for n in names]\n"
        "    return [f for f in found if inspect.isfunction(f) and 'tsnotes' in f.__module__]\n"
        "every = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]\n"
        "every = [k for k in every if k.__module__.startswith('tsnotes')]\n"
        "reached = [k.py_func for k in every if k.signatures]\n"
        "for function in reached: reached += set(called(function)) - set(reached)\n"
        "missed = [k.__name__ for k in every if k.py_func not in reached]\n"
        "print(json.dumps([len(every), missed]))"
    )
    count, missed = json.loads(found.stdout.splitlines()[-1])
    assert (count > 80, missed) == (True, [])
