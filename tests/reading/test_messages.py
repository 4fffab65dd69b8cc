"""Messages stay short, and name each bad line of a pipe."""

import io
import re
import sys

import numpy as np
import pandas as pd
import pytest

from tsnotes import read
from tsnotes.commands.main import main
from tsnotes.reading import ReadError, ReadWarning

ROWS = "".join(f"2024-01-{day:02},{day}\n" for day in range(1, 29))


def test_a_long_cell_is_cut_in_an_error(file):
    with pytest.raises(ReadError, match=r"line 30: .*'1\.2\.3+\.\.\.3{1,50}' \w"):
        read(file(f"day,y\n{ROWS}2024-01-29,1.2.{'3' * 5000}\n2024-01-30,1\n"))


def test_a_long_name_is_cut_in_a_warning(file):
    records = [{"y": k, "long name " * 500: [k]} for k in range(3)]
    with pytest.warns(ReadWarning, match="long name") as caught:
        read(file(pd.DataFrame(records).to_json(orient="records")))
    assert len(str(caught[0].message)) <= 1000


@pytest.mark.slow
@pytest.mark.parametrize("size", [600, 9000])
def test_a_pipe_skips_just_its_torn_lines(monkeypatch, capsys, size):
    values = np.random.default_rng(0).normal(size=(size, 2)).round(3)
    times = pd.date_range("2024", periods=size, freq="min", name="time")
    lines = pd.DataFrame(values, times, ["a", "b"]).to_csv(lineterminator="\n").split("\n")
    torn = [200, 201, 350, size - 1]
    for number in torn:
        lines[number - 1] += ",7" if number % 2 else ".5.5"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(lines).encode())))
    assert main(["detect", "-"]) == 0
    skipped = re.findall(r"Skipped a line. standard input, line (\d+)", capsys.readouterr().err)
    assert sorted(map(int, skipped)) == torn
