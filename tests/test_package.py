import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tsnotes.core.display import TextTable
from tsnotes.core.parallel import parallel_map

ROOT = Path(__file__).parents[1]


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("import tsnotes", "numpy pandas numba scipy matplotlib"),
        ("import tsnotes.commands.main", "numpy pandas"),
        ("from tsnotes import read", "numba matplotlib scipy"),
        ("from tsnotes import datasets", "numba matplotlib statsmodels"),
        (
            "from tsnotes import forecast",
            "matplotlib statsmodels sklearn prophet scipy.signal holidays",
        ),
        ("from tsnotes import predictor, wavelets", "matplotlib statsmodels sklearn"),
    ],
)
@pytest.mark.slow
def test_heavy_libraries_load_only_when_needed(statement, unwanted):
    loaded = python(f"{statement}; import sys; print(*sys.modules)").stdout.split()
    assert not set(unwanted.split()) & set(loaded)


@pytest.mark.slow
def test_kernels_come_from_the_cache_in_a_second_process():
    code = (
        "from tsnotes.predictor import filter as f; f.FilterPredictor().run([1.0]);"
        "print(sum(f._learn.stats.cache_hits.values()))"
    )
    python(code)
    assert python(code).stdout.strip() == "1"


def test_the_lock_satisfies_every_requirement():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    del project["optional-dependencies"]["pretrained"]  # torch is pinned apart, for its size
    extras = project["optional-dependencies"].values()
    for text in [*project["dependencies"], *(item for extra in extras for item in extra)]:
        wanted = Requirement(text)
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, text
        assert all(version in wanted.specifier for version in versions), text


def test_parallel_map_keeps_the_order(capsys):
    assert parallel_map(abs, range(0, -9, -1), n_jobs=2, progress="sums") == list(range(9))
    assert "sums" in capsys.readouterr().err


def test_tables_round_and_escape():
    frame = pd.DataFrame({"<b>": [-0.001, np.nan], "n": [1200, 3]}, ["<i>", "x"])
    html = TextTable(frame, ".1f")._repr_html_()
    assert all(part in html for part in ("&lt;b&gt;", "&lt;i&gt;", ">0.0<", ">–<", ">1,200<"))
