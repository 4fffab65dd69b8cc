"""Turn the book's executed notebooks into a reader's copies, without running them."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, count, groupby
from pathlib import Path
from typing import Any, NamedTuple

from tsnotes.studies.citations import Citation, Citations
from tsnotes.studies.lab import markdown
from tsnotes.studies.lab.outputs import SLOT, Bundle, Outputs
from tsnotes.studies.run import Run

Json = dict[str, Any]

_ROLE = re.compile(r"\{glue:text\}`(?:(?P<page>.*?)::)?(?P<name>\w+):?`")
_GLUED_TEXT = "application/papermill.record/text/plain"
_BOOK_RUN = "In the book's run"
_WELCOME = (
    "*This copy is yours to change. Choose Run ▸ Run All Cells, and its numbers and figures follow "
    "your run. A grey line is a folded cell, and opens on a click. The code needs tsnotes: "
    "`pip install` the wheel from the book's front page.*"
)
_SETUP = (
    "# Prepare the text and the figures\n"
    "from tsnotes.studies.lab import live as _live\n\n"
    "_page = _live.Page()"
)
# JupyterLab shows the first line of a folded cell.
_RESULTS = "# The results of your run"
_SOLUTION = "# Show the solution"


class _Folded(NamedTuple):
    """Code that the reader need not see, and its outputs in the book's run."""

    code: str
    outputs: list[Json]


def copies(book: Path) -> dict[str, str]:
    """The text of each notebook's copy, by its path within the `book`."""
    notebooks = {
        path.resolve(): json.loads(path.read_text("utf-8"))
        for path in sorted(book.rglob("*.ipynb"))
        if ".ipynb_checkpoints" not in path.parts
    }
    runs = {path: _stored_run(notebook) for path, notebook in notebooks.items()}
    return {
        path.relative_to(book.resolve()).as_posix(): _Copier(path, runs).copy(notebook)
        for path, notebook in notebooks.items()
    }


def is_unedited(text: bytes) -> bool:
    """Whether a file is a copy as some release wrote it, by the digest that it carries."""
    try:
        notebook = json.loads(text)
        digest = notebook["metadata"].pop("tsnotes_digest")
    except (ValueError, LookupError, TypeError, AttributeError):
        return False
    return bool(digest == _digest(notebook))


class _Copier:
    """Copies the notebook at `path`, given the stored results of every page."""

    def __init__(self, path: Path, runs: dict[Path, Run]) -> None:
        self.path = path
        self.runs = runs
        self.outputs = Outputs(runs[path])

    def copy(self, notebook: Json) -> str:
        cells = [_markdown_cell(_WELCOME), *_joined(self._parts(notebook["cells"]))]
        setup = _folded_cell(_SETUP, _displayed(self.outputs.style()))
        cells.insert(next(n for n, cell in enumerate(cells) if _computes(cell)), setup)
        _number(cells)
        # A copy has no script to be paired with.
        metadata = {key: value for key, value in notebook["metadata"].items() if key != "jupytext"}
        copy = notebook | {"cells": cells, "metadata": metadata}
        metadata["tsnotes_digest"] = _digest(copy)
        return json.dumps(copy, indent=1, ensure_ascii=False) + "\n"

    def _parts(self, cells: list[Json]) -> Iterator[str | _Folded | Json]:
        citations = Citations(cells)
        for cell in cells:
            if cell["cell_type"] == "markdown":
                yield from self._prose(cell)
            else:
                yield _code(cell)
                yield from map(_folded_source, citations.of(cell))

    def _prose(self, cell: Json) -> Iterator[str | _Folded]:
        """Each passage: as Markdown if it is the same in every run, or else as code."""
        passages = markdown.passages("".join(cell["source"]))
        if "book-run" in _tags(cell):
            yield from self._book_run(passages)
            return
        for passage in passages:
            match passage:
                case markdown.Figure():
                    yield self._figure(passage, self._with_slots(passage.text))
                case markdown.Box(important=True):
                    title = f"{passage.title}, {_BOOK_RUN.lower()}"
                    yield markdown.boxed(self._fixed(passage.text), "alert alert-info", title)
                case _:
                    text = self._with_slots(_plain(passage))
                    yield self._text(text) if SLOT.search(text) else text

    def _book_run(self, passages: Iterable[markdown.Passage]) -> Iterator[str | _Folded]:
        """Words on the book's run alone keep its numbers. The figures are still the reader's."""
        for is_figure, group in groupby(passages, lambda p: isinstance(p, markdown.Figure)):
            if not is_figure:
                text = self._fixed("\n\n".join(map(_plain, group)))
                yield markdown.boxed(text, "book-run", _BOOK_RUN)
                continue
            for figure in group:
                yield self._figure(figure, f"**{_BOOK_RUN}:** {self._fixed(figure.text)}")

    def _text(self, text: str) -> _Folded:
        return _Folded(f'_page.text(r"""\n{text}\n""")', _displayed(self.outputs.text(text)))

    def _figure(self, figure: Any, caption: str) -> _Folded:
        code = f'_page.figure({figure.name!r}, {figure.alt!r}, r"""\n{caption}\n""")'
        return _Folded(code, _displayed(self.outputs.figure(figure.name, figure.alt, caption)))

    def _fixed(self, text: str) -> str:
        """With the book's numbers written in."""
        return _ROLE.sub(self._book_number, text)

    def _with_slots(self, text: str) -> str:
        """With a slot for each of this page's numbers. Another page's cannot follow the run."""

        def slot(role: re.Match[str]) -> str:
            if role["page"]:
                return f"{self._book_number(role)} ({_BOOK_RUN.lower()})"
            return "" if _lists_stops(role) else f"[[{role['name']}]]"

        return _ROLE.sub(slot, text)

    def _book_number(self, role: re.Match[str]) -> str:
        page = (self.path.parent / role["page"]).resolve() if role["page"] else self.path
        return "" if _lists_stops(role) else Outputs(self.runs[page]).result(role["name"])


def _stored_run(notebook: Json) -> Run:
    """The results that an executed notebook has offered to its prose."""
    run = Run()
    for cell in notebook["cells"]:
        for output in filter(_glued_name, cell.get("outputs", [])):
            name = _glued_name(output)
            data = output["data"]
            if _GLUED_TEXT in data:
                run.texts[name] = ast.literal_eval("".join(data[_GLUED_TEXT]))
            else:
                run.pictures[name] = "".join(data["image/png"]).strip()
    return run


def _glued_name(output: Json) -> str:
    return str(output.get("metadata", {}).get("scrapbook", {}).get("name", ""))


def _lists_stops(role: re.Match[str]) -> bool:
    """On the site, a script reads a slider's stops from its caption. A copy's slider has them."""
    return role["name"].endswith("_stops")


def _plain(passage: markdown.Passage) -> str:
    if isinstance(passage, markdown.Box):
        return markdown.boxed(passage.text, "alert alert-info", passage.title)
    return passage.text


def _tags(cell: Json) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _computes(cell: Json) -> bool:
    return cell["cell_type"] == "code" and "parameters" not in _tags(cell)


def _joined(parts: Iterable[str | _Folded | Json]) -> Iterator[Json]:
    """The cells. Neighbouring passages share one, and so does neighbouring folded code."""
    group: Any
    for kind, group in groupby(parts, type):
        if kind is str:
            yield _markdown_cell("\n\n".join(group))
        elif kind is _Folded:
            codes, outputs = zip(*group, strict=True)
            yield _folded_cell("\n\n".join([_RESULTS, *codes]), list(chain(*outputs)))
        else:
            yield from group


def _markdown_cell(text: str) -> Json:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _folded_cell(code: str, outputs: list[Json], hide_outputs: bool = False) -> Json:
    folds = {"source_hidden": True, "outputs_hidden": hide_outputs}
    return {"cell_type": "code", "metadata": {"jupyter": folds}, "source": code, "outputs": outputs}


def _displayed(bundles: list[Bundle]) -> list[Json]:
    return [{"output_type": "display_data", "metadata": {}, "data": data} for data in bundles]


def _code(cell: Json) -> _Folded | Json:
    """A code cell without its glue, and folded if the site hides it."""
    code = "".join(cell["source"])
    tags = _tags(cell)
    outputs = [_relinked(output) for output in cell["outputs"] if not _glued_name(output)]
    if "remove-cell" in tags or "remove-input" in tags:
        return _Folded(code, outputs)
    if "hide-cell" in tags:
        return _folded_cell(f"{_SOLUTION}\n{code}", outputs, hide_outputs=True)
    return cell | {"outputs": outputs}


def _relinked(output: Json) -> Json:
    """A table's links lead to the site's pages. In a copy, they lead to the other copies."""
    if "text/html" not in output.get("data", {}):
        return output
    html = re.sub(r'(href="[^"#]*)\.html', r"\1.ipynb", "".join(output["data"]["text/html"]))
    return output | {"data": output["data"] | {"text/html": html}}


def _folded_source(citation: Citation) -> str:
    title = f"Source of <code>{citation.name}</code>, in {citation.file.as_posix()}"
    return f"<details><summary>{title}</summary>\n\n```python\n{citation.source}\n```\n\n</details>"


def _number(cells: list[Json]) -> None:
    """Give the cells the identities and the counts of a notebook that was run from the top."""
    counts = count(1)
    for place, cell in enumerate(cells):
        cell["id"] = f"cell-{place}"
        if cell["cell_type"] == "code":
            cell["execution_count"] = next(counts)
            for output in cell["outputs"]:
                if output["output_type"] == "execute_result":
                    output["execution_count"] = cell["execution_count"]


def _digest(notebook: Json) -> str:
    return hashlib.sha256(json.dumps(notebook, sort_keys=True).encode()).hexdigest()
