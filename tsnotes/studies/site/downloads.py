"""The notebooks as a reader downloads them: plain Markdown, with the results written in."""

import json
import re
from functools import partial
from pathlib import Path

from tsnotes.studies.site.wheel import NAME

#: Chapters whose first page is only an introduction, and the pages that their download takes in.
JOINED = {"models.ipynb": [f"models/{name}.ipynb" for name in ("statistical", "soft", "contest")]}
_SETUP = (
    '> **To run this,** download the wheel from the front page of the book, and `pip install "'
    f"{NAME}[book]\"`. The numbers in the text are those of the book's own run."
)
_QUOTE = re.compile(r"\{glue:text\}`(?:(.*?)::)?(\w+):?`")
_BLOCK = re.compile(r"^```\{(glue:figure|admonition|note)\} ?([^\n]*)\n(.*?)^```", re.M | re.S)


def write(sources: Path, executed: Path, folder: Path) -> None:
    """Put the notebooks of `sources` into the `folder`, with the numbers of the `executed` ones."""
    paths = {path.relative_to(executed).as_posix(): path for path in executed.rglob("*.ipynb")}
    paths = {name: path for name, path in paths.items() if (sources / name).exists()}
    books = {name: json.loads((sources / name).read_text("utf-8")) for name in paths}
    quotes = {path.resolve(): _quotes(path.with_suffix(".glue.json")) for path in paths.values()}
    for name, book in books.items():
        for cell in (cell for cell in book["cells"] if cell["cell_type"] == "markdown"):
            text = _QUOTE.sub(partial(_quoted, quotes, paths[name]), "".join(cell["source"]))
            cell["source"] = _BLOCK.sub(_plain, text)
    for name, book in books.items():
        setup = {"cell_type": "markdown", "metadata": {}, "source": _SETUP}
        more = (cell for part in JOINED.get(name, []) for cell in books[part]["cells"])
        cells = [c | {"id": f"cell-{n}"} for n, c in enumerate([setup, *book["cells"], *more])]
        if (folder / name).exists():
            (folder / name).write_text(json.dumps(book | {"cells": cells}, indent=1), "utf-8")


def _quotes(path: Path) -> dict[str, str]:
    """The texts that a notebook has offered, without the quotation marks of their repr."""
    glued = json.loads(path.read_text("utf-8")) if path.exists() else {}
    return {name: output["data"].get("text/plain", "")[1:-1] for name, output in glued.items()}


def _quoted(quotes: dict[Path, dict[str, str]], page: Path, found: re.Match[str]) -> str:
    return quotes[(page.parent / found[1] if found[1] else page).resolve()][found[2]]


def _plain(found: re.Match[str]) -> str:
    """A figure's caption, or a box, as a quotation. A figure is shown by the cell that draws it."""
    titles = {"glue:figure": f'Figure "{found[2]}"', "note": "Note"}
    lines = [line for line in found[3].splitlines() if not line.startswith(":")]
    lines = [f"**{titles.get(found[1], found[2])}.**", *lines]
    return "\n".join(f"> {line}".rstrip() for line in lines)
