import pandas as pd
import pytest

from tsnotes import datasets, immune, predictor, read
from tsnotes.cli import main
from tsnotes.reports import book, files


@pytest.fixture
def run(capsys):
    def call(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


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
    monkeypatch.setattr(files, "as_html", lambda report: "\ud800")  # cannot be written
    assert run("predictor", source, "--out", tmp_path / "out")[0] == 1
    assert not list((tmp_path / "out").iterdir())


def test_a_readers_copy_of_the_book_keeps_their_edits(tmp_path):
    book.write_sources(tmp_path / "mine")
    (page := tmp_path / "mine" / "book" / "index.md").write_text("edited")
    book.write_sources(tmp_path / "mine")
    assert page.read_text() == "edited"
    assert (tmp_path / "mine" / "book" / "models" / "soft.ipynb").exists()
