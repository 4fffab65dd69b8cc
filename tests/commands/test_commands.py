import os
import re
import subprocess
import sys
from contextlib import nullcontext
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from tests.test_package import python
from tsnotes import datasets, immune, predictor, read


@pytest.fixture
def panel(tmp_path):
    frame = immune.simulate(800, 8, shared=4, decoys=0, lone=0).panel.round(4) + 100
    frame.index = pd.bdate_range("2020-01-01", periods=800)
    frame.columns = ["=1+1", "<script>$\\x$</script>", *frame.columns[2:]]
    frame.to_csv(tmp_path / "panel.csv")
    return tmp_path / "panel.csv"


@pytest.mark.parametrize(
    "command", ["immune", "wavelets --window 8", "regularities", "predictor", "models --last 90"]
)
@pytest.mark.slow
def test_each_chapter_writes_inert_results(run, panel, tmp_path, command):
    name = command.split()[0]
    column = "=1+1" if name == "predictor" else "<script>$\\x$</script>"
    status, out, _ = run(*command.split(), panel, "--column", column, "--out", tmp_path / "out")
    assert status == 0
    assert out.startswith(f"{name}: {column}")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {f"{name}.csv", f"{name}.html"}
    page = (tmp_path / "out" / f"{name}.html").read_text("utf-8")
    assert page.count('src="data:image/png') == 2
    assert "<script" not in page
    assert "http:" not in page
    cells = pd.read_csv(tmp_path / "out" / f"{name}.csv", header=None, dtype=str).stack().dropna()
    assert not cells.str.startswith("=").any()


@pytest.mark.slow
def test_the_command_prints_the_librarys_scorecard(run):
    path = datasets.sample_file("nbp_2015")
    assert repr(predictor.scorecard(read(path))) in run("predictor", path)[1]
    assert "The tracker is right" in run("regularities")[1]


def test_read_prints_plain_csv(run, tmp_path):
    (tmp_path / "a").write_text("d;=v\n14.01.2020;2,5\n13.01.2020;\n")
    assert run("read", tmp_path / "a") == (0, "time,'=v\n2020-01-13,\n2020-01-14,2.5\n", "")


def test_impossible_prices_are_named_and_can_be_left_out(run, tmp_path):
    rates = datasets.nbp_2015()[["EUR"]]
    rates.loc["2015-06-01"] = 1965.0001
    rates.to_csv(tmp_path / "a.csv")
    status, _, error = run("predictor", tmp_path / "a.csv")
    assert status == 1
    assert all(part in error for part in ("2015-06-01", "1965.0001", "--suspects drop"))
    assert "253 rows" in run("predictor", tmp_path / "a.csv", "--suspects", "drop")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required"),
        ("read absent.csv", "cannot be opened"),
        ("wavelets panel.csv", "--column"),
        ("wavelets panel.csv --column nope", "No single column"),
        ("wavelets panel.csv --column other1 --window x", "invalid int"),
        ("wavelets panel.csv --column other1 --window 500", "Pass more data"),
        ("predictor panel.csv --out panel.csv/in", "not a folder"),
        ("models panel.csv --column other1 --last 0", "--last"),
        ("book .", "holds other files"),
    ],
)
def test_errors_take_one_line(run, panel, monkeypatch, arguments, message):
    monkeypatch.chdir(panel.parent)
    status, out, error = run(*arguments.split())
    assert (bool(status), out, error.count("\n")) == (True, "", 1)
    assert message in error


def test_the_input_is_never_overwritten_and_a_failure_leaves_nothing(
    run, panel, tmp_path, monkeypatch
):
    source = panel.rename(tmp_path / "predictor.csv")
    before = source.read_bytes()
    assert run("predictor", source, "--out", tmp_path)[0] == 1
    assert source.read_bytes() == before
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, OSError(28, "Disk full")]))
    status, _, error = run("predictor", source, "--out", tmp_path / "out")
    assert status == 1
    assert "predictor.html cannot be written: Disk full." in error
    assert not list((tmp_path / "out").iterdir())


def test_a_readers_copy_of_the_book_keeps_their_edits(run, tmp_path, monkeypatch):
    builder = nullcontext(Mock(stdout=[], returncode=0))  # Jupyter Book takes minutes
    monkeypatch.setattr(subprocess, "Popen", Mock(return_value=builder))
    assert run("book", tmp_path / "mine", "--no-run")[0] == 0
    (page := tmp_path / "mine" / "book" / "index.md").write_text("edited")
    assert run("book", tmp_path / "mine", "--no-run")[0] == 0
    assert page.read_text() == "edited"
    assert (tmp_path / "mine" / "book" / "models" / "soft.ipynb").exists()


def test_the_report_says_what_was_scored_and_what_was_left_out(run, tmp_path):
    (tmp_path / "a.csv").write_text(datasets.nbp_2015().to_csv() + "<i>Source</i>\n")
    assert run("predictor", tmp_path / "*.csv", "--depth", 3, "--out", tmp_path / "out")[0] == 0
    page = (tmp_path / "out" / "predictor.html").read_text("utf-8")
    for part in ("USD and EUR, 254 rows", "Data: a.csv", "depth 3", "left out 1 row", "&lt;i&gt;"):
        assert part in page
    forecasts = pd.read_csv(tmp_path / "out" / "predictor.csv")
    assert forecasts["actual | USD"].tolist() == datasets.nbp_2015()["USD"].tolist()


def test_a_year_whose_close_is_zero_is_named_when_only_the_close_is_scored(run, tmp_path):
    rate = datasets.nbp_2015()["EUR"]
    bars = pd.DataFrame({"open": rate, "high": rate + 0.01, "low": rate - 0.01, "close": 0})
    bars.to_csv(tmp_path / "a.csv", header=False)
    status, _, error = run("models", tmp_path / "a.csv")
    assert status == 1
    assert "254 rows cannot be right" in error


def test_a_flat_series_is_refused(run, tmp_path):
    (tmp_path / "a.csv").write_text("level\n" + "5\n" * 300)
    assert "level never changes" in run("regularities", tmp_path / "a.csv")[2]


def test_bars_beside_another_series_make_a_panel(run, tmp_path):
    bars, rate = tmp_path / "DAT_GOLD_M1.csv", tmp_path / "b.csv"
    bars.write_text("date,open,high,low,close,vol\n2020-01-01,1,2,1,2,9")
    rate.write_text("date,rate\n2020-01-01,3")
    assert run("wavelets", bars, rate)[2].endswith(": DAT_GOLD_M1 close and rate.\n")
    assert run("read", bars, rate, "--column", "gold")[1].startswith("time,DAT_GOLD_M1 close\n")
    assert run("read", bars, "--column", "Zamknięcie")[1].startswith("time,close\n")


def test_a_year_of_days_gets_a_shorter_window(run):
    status, _, error = run("wavelets", datasets.sample_file("nbp_2015"), "--column", "usd")
    assert status == 0
    assert "Using --window 8" in error


@pytest.mark.slow
def test_a_command_says_once_that_it_compiles(tmp_path):
    path = datasets.sample_file("nbp_2015")
    command = [sys.executable, "-m", "tsnotes", "regularities", path, "--column", "USD"]
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(command, env=cold, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")
    assert first.stdout == second.stdout


def test_regularities_takes_known_inputs_and_a_vote(run, tmp_path):
    wind = np.random.default_rng(0).normal(size=800)
    pd.DataFrame({"wind": wind, "rain": 1 * (wind > 0.85)}).to_csv(tmp_path / "a.csv", index=False)
    flags = "--column", "rain", "--known", "wind", "--vote", "--depth", 1
    assert "right on 9" in run("regularities", tmp_path / "a.csv", *flags)[1]


def test_help_imports_nothing_that_is_slow(run):
    commands = re.findall(r"(?m)^    (\w+)", run("--help")[1])
    assert {"forecast", "regularities", "compile", "book"} < set(commands)
    printed = python(
        "import contextlib, sys\n"
        "from tsnotes.commands.main import main\n"
        f"for command in {commands}:\n"
        "    with contextlib.suppress(SystemExit): main([command, '--help'])\n"
        "print(*sys.modules)"
    ).stdout
    assert printed.count("usage: tsnotes") == len(commands)
    loaded = set(printed.splitlines()[-1].split())
    assert not loaded & {"numpy", "pandas", "numba", "matplotlib", "jinja2"}
