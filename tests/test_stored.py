"""What an earlier release saved still opens, and carries on as it would have.

`tests/stored/format-N` holds a pickle of every method, with the output that followed it. The
files are never rewritten. ``python -m tests.test_stored`` adds the pickles that are missing. A
`COMMAND.state` is a file that the command left, and `COMMAND.txt` what it printed next.
"""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.commands import test_detect, test_monitor
from tests.methods import FORECASTERS, ONLINE
from tests.test_contract import numbers
from tsnotes.commands.main import main
from tsnotes.core.base import FORMAT_VERSION

STORED = Path(__file__).parent / "stored"
CURRENT = STORED / f"format-{FORMAT_VERSION}"
CASES = {str(case): case for case in ONLINE + FORECASTERS}
CUT = 250


def carry_on(case, method):
    data = case.recipe.data()
    if case in ONLINE:
        return numbers(method.run(data[CUT:]))
    return np.append(
        method.one_step(data, case.inputs(data))[CUT:], method.forecast(5, case.inputs(data))
    )


def test_every_method_is_stored():
    assert {path.stem for path in CURRENT.glob("*.pickle")} == set(CASES)


@pytest.mark.skipif(int(pd.__version__.split(".")[0]) < 3, reason="stored with pandas 3")
@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.pickle")), ids=lambda path: path.stem)
def test_a_stored_method_carries_on(path):
    method, expected = pickle.loads(path.read_bytes())
    assert_allclose(carry_on(CASES[path.stem], method), expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.state")), ids=lambda path: path.stem)
def test_a_stored_state_file_carries_on(path, tmp_path, capsys):
    """It was left in the middle of the first event."""
    {"monitor": test_monitor, "detect": test_detect}[path.stem].DATA.to_csv(tmp_path / "log.csv")
    shutil.copy(path, tmp_path / "state")
    assert main([path.stem, str(tmp_path / "log.csv"), "--state", str(tmp_path / "state")]) == 0
    assert capsys.readouterr().out == path.with_suffix(".txt").read_text("utf-8")


if __name__ == "__main__":
    CURRENT.mkdir(parents=True, exist_ok=True)
    for name, case in CASES.items():
        if not (CURRENT / f"{name}.pickle").exists():
            past = case.recipe.data()[:CUT]
            method = case.new() if case in ONLINE else case.fitted(past)
            if case in ONLINE:
                method.run(past)
            expected = carry_on(case, pickle.loads(pickle.dumps(method))).tolist()
            (CURRENT / f"{name}.pickle").write_bytes(pickle.dumps((method, expected)))
