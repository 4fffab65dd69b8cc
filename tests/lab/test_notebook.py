"""What the pages call: checks that know whose run it is, and a reader's file made fit."""

import numpy as np
import pandas as pd
import pytest

from tsnotes.predictor import FilterPredictor
from tsnotes.studies import notebook
from tsnotes.studies.lab.outputs import Outputs
from tsnotes.studies.notebook import book_settings, check, read_series, read_table
from tsnotes.studies.notebook.checks import UnsuitableError
from tsnotes.studies.run import RUN, Run

LIMITS = {"rows": (50, 1000), "columns": (1, 5)}


@pytest.fixture(autouse=True)
def notices(monkeypatch):
    """The notices that a test's run shows."""
    shown = []
    monkeypatch.setattr(notebook.notices, "display", lambda data, raw: shown.append(data))
    for name, value in vars(Run()).items():
        monkeypatch.setattr(RUN, name, value)
    return shown


def said(notices):
    return " ".join(notice["text/plain"] for notice in notices)


def test_a_failed_check_stops_the_books_run(notices):
    book_settings({"alpha": 0.8, "source": None}, alpha=0.8, source=None)
    check(True, "It holds.")
    with pytest.raises(AssertionError, match="The filter loses"):
        check(False, "The filter loses.")
    assert not notices


@pytest.mark.parametrize("mine", [{"alpha": 0.3}, {"source": pd.DataFrame({"a": [1, 2]})}])
def test_a_failed_check_only_tells_a_reader(mine, notices):
    variables = {"alpha": 0.8, "source": None}
    book_settings(variables, alpha=0.8, source=None)
    variables |= mine  # the reader reruns the cell of settings alone
    check(False, "The filter <loses>.")
    assert said(notices) == "This conclusion does not hold for your run: “The filter <loses>.”"
    assert "&lt;loses&gt;" in notices[0]["text/html"]


def test_a_second_run_shows_nothing_of_the_first():
    RUN.is_copy = True
    notebook.quote(gain="12%")
    assert Outputs(RUN).text("It gains [[gain]].")[0]["text/markdown"] == "It gains 12%."
    book_settings({})
    assert "12%" not in Outputs(RUN).text("It gains [[gain]].")[0]["text/markdown"]


def test_a_clean_file_is_taken_as_it_is(walks, tmp_path, notices):
    walks.to_csv(tmp_path / "mine.csv")
    table = read_table(str(tmp_path / "mine.csv"), "B", **LIMITS)
    assert np.allclose(table, walks[["b", "a", "c"]])
    assert not notices
    assert np.allclose(read_series(tmp_path / "mine.csv", rows=(50, 1000)), walks["a"])
    assert "first column, a," in said(notices)


def test_all_that_is_done_to_a_table_is_told(walks, notices):
    walks.iloc[[350, 351], 0] = np.nan
    walks.iloc[:103, 1] = np.nan
    walks = walks.assign(flat=1.0, rare=walks["c"][::3], d=walks["c"])
    table = read_table(walks, rows=(50, 300), columns=(1, 3))
    assert table.index.equals(walks.index[103:])
    assert table.equals(walks[["a", "b", "c"]].ffill()[103:])
    for part in ("last 300 of the 400", "flat (never", "rare (is blank", "and not d."):
        assert part in said(notices)
    assert "starts 3 rows in" in said(notices)
    assert "fills 2 blanks" in said(notices)
    assert read_table(walks, **LIMITS, fill=False)["rare"].equals(walks["rare"])


def test_the_volume_of_bars_is_left_out_unless_it_is_named(walks):
    bars = walks.set_axis(["high", "low", "close"], axis=1).assign(volume=1e6 * walks["a"])
    assert list(read_table(bars, **LIMITS)) == ["high", "low", "close"]
    assert list(read_table(bars, "volume", **LIMITS)) == ["volume", "high", "low", "close"]


def test_absent_rows_do_not_shorten_the_season(notices):
    weeks = pd.Series(np.arange(600.0), pd.date_range("2010-01-03", periods=600, freq="W"))
    series = read_series(weeks.drop(weeks.index[300:312]), rows=(50, 1000), seasonal=True)
    assert series.index.equals(weeks.index)
    assert "skip 12 rows" in said(notices)


def test_a_bad_setting_gets_one_message():
    with pytest.raises(UnsuitableError, match="alpha"), notebook.refusing():
        FilterPredictor(alpha=2)


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda table: table[:20], {}, "at least 50 values, and a has 20"),
        (lambda table: table.assign(a=1.0), {}, "a never changes"),
        (lambda table: table.assign(a=table["a"][::2]), {}, "a is blank in over 20%"),
        (lambda table: table, {"first": "z"}, "There are: a, b and c"),
        (lambda table: table, {"columns": (4, 9)}, "at least 4 series"),
        (lambda table: table.astype(str), {}, "has no numbers"),
        (lambda table: "nowhere.csv", {}, "There is no file nowhere.csv"),
        (lambda table: 3, {}, "source must be"),
    ],
)
def test_unsuitable_data_gets_one_message(walks, spoil, options, message):
    with pytest.raises(UnsuitableError, match=message) as raised:
        read_table(spoil(walks), **LIMITS | options)
    assert len(raised.value._render_traceback_()) == 1


def test_an_ambiguous_file_says_how_to_pass_the_option(tmp_path):
    rows = [f"{day:02}/{month:02}/2020,{day}" for day, month in [(1, 2), (3, 4), (5, 6)]]
    (tmp_path / "mine.csv").write_text("\n".join(["date,x", *rows]))
    with pytest.raises(UnsuitableError, match=r"dates=.*source = tsnotes.read\("):
        read_series(tmp_path / "mine.csv", rows=(2, 10))
