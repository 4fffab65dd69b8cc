"""A reader's copies: what they hold, and that writing them again loses no work."""

import json
import re
import sys

import nbformat
import pytest

from tests.book.refresh import BOOK, scripts
from tsnotes.commands.main import main
from tsnotes.studies.lab import folder as lab
from tsnotes.studies.lab.copies import copies
from tsnotes.studies.lab.outputs import SLOT

NAMES = [path.relative_to(BOOK).with_suffix(".ipynb").as_posix() for path in scripts()]
each = pytest.mark.parametrize("name", NAMES)


@pytest.fixture(scope="module")
def book():
    return {name: nbformat.reads(text, 4) for name, text in copies(BOOK).items()}


@pytest.fixture(autouse=True)
def no_signatures_on_this_machine(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path_factory.mktemp("jupyter")))


def outputs(notebook, kind):
    shown = (
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    )
    return [data[kind] for data in shown if kind in data]


def prose(notebook):
    """All that a reader sees as Markdown."""
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return "\n\n".join(cells + outputs(notebook, "text/markdown"))


def without_code(text):
    return re.sub(r"(?s)```python.*?```|`.*?`", "", text)


@each
def test_a_copy_is_valid_and_has_no_myst(book, name):
    nbformat.validate(book[name])
    assert "jupytext" not in book[name].metadata
    assert "papermill.record" not in json.dumps(book[name])
    assert not re.search(r"\{\w+(:\w+)?\}`|```\{|^:::|^:\w+:|\[\^", prose(book[name]), re.M)
    assert not re.search(r"\[\[\w+\]\]|in your run[.)]", without_code(prose(book[name])))


@each
def test_a_copy_loses_no_word_figure_or_code(book, name):
    page, copy = nbformat.read(BOOK / name, 4), book[name]
    code = "\n".join(cell.source for cell in copy.cells if cell.cell_type == "code")
    assert all(cell.source in code for cell in page.cells if cell.cell_type == "code")
    sliders = [html for html in outputs(copy, "text/html") if 'type="range"' in html]
    assert len(outputs(copy, "image/png") + sliders) == len(outputs(page, "image/png"))
    markup = r"(?m)^(```|:\w+:).*|\{glue:text\}`.*?`|\]\(.*?\)|\[\^\w+\]|<.*?>"
    words = set(re.findall(r"[a-z]{4,}", re.sub(markup, " ", prose(page))))
    assert not words - set(re.findall(r"[a-z]{4,}", prose(copy)))


@each
def test_every_link_leads_to_a_copy_and_its_section(book, name):
    html = "\n".join(outputs(book[name], "text/html"))
    links = re.findall(r"\]\((.*?)\)", without_code(prose(book[name])))
    for link in links + re.findall(r'href="(.*?)"', html):
        if link.startswith("http"):
            continue
        page, _, anchor = link.partition("#")
        target = ((BOOK / name).parent / page).resolve().relative_to(BOOK) if page else name
        assert not anchor or f'id="{anchor}"' in prose(book[str(target)]), link
        assert str(target) in book


def test_the_verdict_says_whose_run_it_is(book):
    assert "**Verdict, in the book's run**" in prose(book["predictor.ipynb"])


def test_what_a_cell_takes_from_the_studies_can_be_read_below_it(book):
    text = prose(book["predictor/reruns.ipynb"])
    assert "<code>rivals.on_chaos</code>, in tsnotes/studies/predictor/rivals.py" in text
    assert "```python\ndef on_chaos(" in text


def test_the_command_writes_every_notebook_under_its_own_name(tmp_path, capsys):
    folder = tmp_path / "new" / "my book"
    assert main(["lab", str(folder), "--no-open"]) == 0
    written = [path.relative_to(folder).as_posix() for path in folder.rglob("*.*")]
    assert sorted(written) == sorted(NAMES)
    assert f"wrote {len(NAMES)} notebooks" in capsys.readouterr().err
    notary = nbformat.sign.NotebookNotary()
    assert notary.check_signature(nbformat.read(folder / "predictor.ipynb", 4))
    notary.store.close()


def test_no_work_is_overwritten(tmp_path, capsys):
    lab.write(BOOK, tmp_path)
    edited = nbformat.read(tmp_path / "predictor.ipynb", 4)
    edited.cells[-1].source += "\n# mine"
    nbformat.write(edited, tmp_path / "predictor.ipynb")
    (tmp_path / "immune.ipynb").write_bytes(b"\xff half saved")
    (tmp_path / "models" / "soft.ipynb").write_text("[]")
    (tmp_path / "wavelets.ipynb").unlink()
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}
    assert main(["lab", str(tmp_path), "--no-open"]) == 0
    assert before == {path: path.read_bytes() for path in before}
    assert (tmp_path / "wavelets.ipynb").exists()
    assert "kept your immune.ipynb, models/soft.ipynb and predictor" in capsys.readouterr().err


def test_an_untouched_copy_of_an_earlier_release_is_renewed(tmp_path):
    def release(title):
        cells = [nbformat.v4.new_markdown_cell(f"# {title}"), nbformat.v4.new_code_cell("1")]
        kernel = {"name": "python3", "display_name": "Python"}
        metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
        page = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
        nbformat.write(page, tmp_path / "book" / "page.ipynb")
        return lab.write(tmp_path / "book", tmp_path / "mine")

    (tmp_path / "book").mkdir()
    release("Old")
    assert not release("New").kept
    assert "# New" in (tmp_path / "mine" / "page.ipynb").read_text("utf-8")


def test_a_file_in_place_of_the_folder_is_refused(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["lab", str(tmp_path / "notes"), "--no-open"]) == 1
    assert "is a file. Name a folder." in capsys.readouterr().err


def test_without_jupyterlab_the_copies_are_still_written(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "jupyterlab", None)
    assert main(["lab", str(tmp_path)]) == 1
    assert "pip install jupyterlab" in capsys.readouterr().err
    assert (tmp_path / "predictor.ipynb").exists()


@each
def test_a_result_is_computed_above_the_passage_that_shows_it(book, name):
    """The site glues in any order, but a reader runs a copy from the top."""
    code = "\n".join(cell.source for cell in book[name].cells if cell.cell_type == "code")
    for cell in nbformat.read(BOOK / name, 4).cells:
        offered = (output.get("metadata", {}) for output in cell.get("outputs", []))
        results = {data["scrapbook"]["name"] for data in offered if "scrapbook" in data}
        if results:
            assert not results & set(SLOT.findall(code[: code.index(cell.source)]))
