"""Where the functions that a page takes from `studies` are written, so that it can link to them."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[2]


class Citation(NamedTuple):
    """A name as a cell spells it, and its definition: the file, the first line and the text."""

    name: str
    file: Path
    line: int
    source: str


class Citations:
    """The names that one notebook imports from `studies`, its tables and checks aside."""

    def __init__(self, cells: Iterable[dict[str, Any]]) -> None:
        #: Each imported name, and its file, from the folder that holds the package.
        self.files: dict[str, Path] = {}
        for cell in cells:
            self.files.update(_imports(cell))

    def of(self, cell: dict[str, Any]) -> list[Citation]:
        """What a cell uses, in its order. A cell whose code the page hides cites nothing."""
        if {"remove-cell", "remove-input"} & set(cell["metadata"].get("tags", [])):
            return []
        uses = [node for node in _nodes(cell) if isinstance(node, ast.Name | ast.Attribute)]
        uses.sort(key=lambda node: (node.lineno, node.col_offset))
        names = dict.fromkeys(ast.unparse(node) for node in uses)
        return [citation for name in names for citation in self._definitions(name)]

    def _definitions(self, name: str) -> Iterator[Citation]:
        imported, _, attribute = name.partition(".")
        if imported not in self.files:
            return
        file = self.files[imported]
        text = (ROOT / file).read_text("utf-8")
        for node in ast.parse(text).body:
            if _defined_name(node) == (attribute or imported):
                yield Citation(name, file, node.lineno, ast.get_source_segment(text, node) or "")


def _nodes(cell: dict[str, Any]) -> list[ast.AST]:
    if cell["cell_type"] != "code":
        return []
    try:
        return list(ast.walk(ast.parse("".join(cell["source"]))))
    except SyntaxError:  # a reader's edition of the book may use IPython's magics
        return []


def _imports(cell: dict[str, Any]) -> Iterator[tuple[str, Path]]:
    for node in _nodes(cell):
        if not isinstance(node, ast.ImportFrom) or not node.module:
            continue
        package = Path(*node.module.split("."))
        if not package.is_relative_to("tsnotes/studies"):
            continue
        for alias in node.names:
            for file in (package / f"{alias.name}.py", package.with_suffix(".py")):
                if (ROOT / file).is_file():
                    yield alias.asname or alias.name, file


def _defined_name(node: ast.stmt) -> str | None:
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None
