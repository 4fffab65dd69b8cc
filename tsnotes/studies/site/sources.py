"""The source of `studies` as pages of the site, and each notebook's links to them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tsnotes.studies.citations import ROOT, Citations


def add_links(app: Any, page: str, source: list[str]) -> None:
    """Follow each cell that calls on `studies` with links, and end the page with its modules."""
    if not str(app.env.doc2path(page)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    citations = Citations(notebook["cells"])
    top = "../" * page.count("/")
    cells = []
    for cell in notebook["cells"]:
        cells.append(cell)
        links = [
            _link(citation.name, f"{top}{_page(citation.file)}.html#line-{citation.line}")
            for citation in citations.of(cell)
        ]
        if links:
            cells.append(_line("Source", links, len(cells)))
    if files := sorted(set(citations.files.values())):
        links = [_link(file.name, f"{top}{_page(file)}.html") for file in files]
        cells.append(_line("The rest of this page's code", links, len(cells)))
    source[0] = json.dumps(notebook | {"cells": cells})


def pages(app: Any) -> Iterator[tuple[str, dict[str, str], str]]:
    """A page for each module that some notebook imports, with an anchor on every line."""
    files: set[Path] = set()
    for page in app.env.found_docs:
        if (path := Path(app.env.doc2path(page))).suffix == ".ipynb":
            files.update(Citations(json.loads(path.read_text("utf-8"))["cells"]).files.values())
    for file in sorted(files):
        code = (ROOT / file).read_text("utf-8")
        html = app.builder.highlighter.highlight_block(code, "python", lineanchors="line")
        title = file.relative_to("tsnotes").as_posix()
        yield _page(file), {"title": title, "body": f"<h1>{title}</h1>\n{html}"}, "page.html"


def _page(file: Path) -> str:
    return f"_modules/{file.with_suffix('').as_posix()}"


def _link(text: str, address: str) -> str:
    return f'<a href="{address}"><code>{text}</code></a>'


def _line(title: str, links: list[str], number: int) -> dict[str, Any]:
    html = f'<p class="source">{title}: {", ".join(links)}</p>'
    return {"cell_type": "markdown", "id": f"source-{number}", "metadata": {}, "source": html}
