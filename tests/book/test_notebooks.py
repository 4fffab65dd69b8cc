"""The committed notebooks are whole, in sync, and really checked by nbval."""

import ast
import re
import subprocess
import symtable
import sys

import jupytext
import nbformat
import pytest

from tests.book.refresh import BOOK, front_pictures, scripts
from tests.lab.running import SECOND_SETTINGS
from tsnotes.studies.results import CHAPTERS

each = pytest.mark.parametrize("script", scripts(), ids=lambda path: path.stem)


def notebook_of(script):
    return nbformat.read(script.with_suffix(".ipynb"), as_version=4)


def code_cells(script):
    return [cell for cell in notebook_of(script).cells if cell.cell_type == "code"]


def test_every_notebook_is_paired_and_in_the_book():
    notebooks = [path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    assert {path.with_suffix(".py") for path in notebooks} == set(scripts()) != set()
    contents = (BOOK.parent / "_toc.yml").read_text().split()
    for path in notebooks:
        assert path.relative_to(BOOK.parent).with_suffix("").as_posix() in contents


@each
def test_the_pair_is_in_sync(script):
    def content(notebook):
        return [(c.cell_type, c.source, c.metadata.get("tags")) for c in notebook.cells]

    assert content(jupytext.read(script)) == content(notebook_of(script)), "run `make notebooks`"


@each
def test_every_cell_ran_in_order_and_quietly(script):
    cells = code_cells(script)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error"
        assert output.get("name") != "stderr", output.text


@each
def test_no_cell_escapes_nbval(script):
    assert not re.search(
        "nbval[-_]|raises-exception|pytest_validate", script.read_text("utf-8"), re.I
    )


@each
def test_every_figure_has_a_caption_and_alternative_text(script):
    text = script.read_text("utf-8")
    drawn = re.findall(r'\b(?:figure|slider)\(\s*"(\w+)"', text)
    shown = re.findall(
        r"\{glue:figure\} (\w+)\n# :alt: .+\n(?:# :figclass: slider\n)?#\n# [^`]", text
    )
    assert sorted(drawn) == sorted(shown)
    outputs = [output for cell in code_cells(script) for output in cell.outputs]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == len(drawn)


@each
def test_each_result_is_offered_once_and_used(script):
    outputs = [output for cell in code_cells(script) for output in cell.outputs]
    names = [o.metadata.scrapbook.name for o in outputs if "scrapbook" in o.get("metadata", {})]
    assert len(names) == len(set(names))
    prose = "".join(p.read_text("utf-8") for p in (*scripts(), BOOK / "index.md"))
    assert not [name for name in names if not re.search(rf"(`|::|figure\}} ){name}\b", prose)]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_is_a_half_hour_read_with_something_to_move(chapter):
    cells = jupytext.read(BOOK / f"{chapter}.py").cells
    assert sum(len(c.source.split()) for c in cells if c.cell_type == "markdown") < 4500
    pages = [BOOK / f"{chapter}.py", *(BOOK / chapter).glob("*.py")]
    assert any(":figclass: slider" in page.read_text("utf-8") for page in pages)


def calls(tree, name):
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in found if ast.unparse(call.func) == name]


@each
def test_every_check_states_its_conclusion(script):
    tree = ast.parse(script.read_text("utf-8"))
    assert not [node.lineno for node in ast.walk(tree) if isinstance(node, ast.Assert)]
    for call in calls(tree, "check"):
        assert re.search(r"\w \w.* .*\.['\"]$", ast.unparse(call.args[1])), call.lineno


@pytest.mark.parametrize("page", SECOND_SETTINGS)
def test_one_cell_holds_the_settings_and_they_are_the_books(page):
    script = BOOK / f"{page}.py"
    first, *later = code_cells(script)
    assert first.metadata.tags == ["parameters"]
    assert not any("parameters" in cell.metadata.get("tags", []) for cell in later)
    exec(first.source, {}, settings := {})
    assert settings["source"] is None
    tree = ast.parse("\n".join(cell.source for cell in later))
    (record,) = calls(tree, "book_settings")
    assert settings == {word.arg: ast.literal_eval(word.value) for word in record.keywords}
    top = symtable.symtable(ast.unparse(tree), page, "exec")
    assert not [name for name in settings if top.lookup(name).is_assigned()]


def test_the_front_pages_pictures_are_the_chapters_own():
    pictures = {path: image for s in scripts() for path, image in front_pictures(s).items()}
    assert pictures == {path: path.read_bytes() for path in (BOOK / "pictures").iterdir()}


@pytest.mark.slow
def test_nbval_fails_on_an_altered_result(tmp_path):
    """A copy of a real chapter, with one digit changed in a quote, a table and a printout."""
    notebook = notebook_of(BOOK / "regularities" / "field_test.py")
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    altered = []
    for kind in ("text", "text/html", "application/papermill.record/text/plain"):
        number, holder = next(
            (number, holder)
            for number, cell in enumerate(cells)
            for holder in (output.get("data", output) for output in cell.outputs)
            if re.search(r"\d", holder.get(kind, "")) and number not in altered
        )
        holder[kind] = re.sub(r"\d", lambda m: str((int(m[0]) + 1) % 10), holder[kind], count=1)
        altered.append(number)
    del notebook.cells[
        notebook.cells.index(cells[max(altered)]) + 1 :
    ]  # nbval runs the rest anyway
    nbformat.write(notebook, tmp_path / "copy.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rf"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    failed = re.findall(r"^FAILED copy.ipynb::Cell (\d+)", result.stdout, re.MULTILINE)
    assert list(map(int, failed)) == sorted(altered), result.stdout
