"""Each page with settings runs to its end on others and on a made-up file, with new results."""

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from tests.book.refresh import BOOK
from tests.lab import made_up
from tests.lab.running import SECOND_SETTINGS, run_all, with_settings
from tests.lab.test_copies import outputs, prose
from tsnotes.studies.lab.copies import copies

each = pytest.mark.parametrize("page", SECOND_SETTINGS)


def fresh(page):
    return nbformat.reads(copies(BOOK)[f"{page}.ipynb"], 4)


def rerun(page, folder, *settings):
    """The page's copy after a quiet run in which every number of the text was computed."""
    notebook = run_all(with_settings(fresh(page), *settings), folder)
    printed = (output for cell in notebook.cells for output in cell.get("outputs", []))
    assert not [output.text for output in printed if output.get("name") == "stderr"]
    assert "not computed in your run" not in prose(notebook)
    assert "You have changed" in "".join(outputs(notebook, "text/plain"))
    return notebook


def tables(notebook):
    return [html for html in outputs(notebook, "text/html") if "<table" in html]


def new_share(mine, books):
    return sum(result not in books for result in mine) / len(mine)


@each
def test_a_second_setting_changes_the_results(page, tmp_path):
    book, mine = fresh(page), rerun(page, tmp_path, *SECOND_SETTINGS[page])
    assert len(tables(mine)) == len(tables(book))
    assert new_share(tables(mine), tables(book)) >= 1 / 2
    assert len(outputs(mine, "image/png")) == len(outputs(book, "image/png"))
    assert prose(mine) != prose(book)


@each
@pytest.mark.parametrize("file", ["traffic", "weather"])
def test_a_made_up_file_gets_the_figures_and_the_fair_test(page, file, tmp_path, monkeypatch):
    made_up.write(file, tmp_path)
    monkeypatch.setenv("TSNOTES_DATA", str(tmp_path / "downloads"))
    book, mine = fresh(page), rerun(page, tmp_path, f'source = "{file}.csv"')
    assert not list(tmp_path.glob("downloads/*"))
    assert len(tables(mine)) >= len(tables(book)) / 2
    assert new_share(tables(mine), tables(book)) >= 1 / 2
    assert len(outputs(mine, "image/png")) >= 0.8 * len(outputs(book, "image/png"))
    assert prose(mine) != prose(book)


@each
def test_a_short_file_gets_one_message_at_the_top(page, tmp_path):
    made_up.write("short", tmp_path)
    notebook = with_settings(fresh(page), 'source = "short.csv"')
    for cell in notebook.cells:
        cell.get("outputs", []).clear()
    with pytest.raises(CellExecutionError):
        run_all(notebook, tmp_path)
    *_, error = (output for cell in notebook.cells for output in cell.get("outputs", []))
    (message,) = error.traceback
    assert "needs at least" in message
    assert not tables(notebook) + outputs(notebook, "image/png")
