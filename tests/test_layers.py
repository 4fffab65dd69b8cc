"""Imports run downwards only."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "tsnotes"
LAYERS = [
    "checks compiled display style calendars",
    "tables parallel",
    "base lags",
    "forecaster",
    "evaluation datasets reading",
    "immune wavelets regularities predictor statistical soft",
    "comparison",
    "reports notebook reference",
    "cli",
    "__main__ __init__",
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
#: The files of a method's package that stand above its algorithm.
ABOVE = {
    "simulator",
    "scoring",
    "study",
    "distance_study",
    "trials",
    "rivals",
    "claims",
    "plots",
    "diagrams",
}
FILES = sorted(path.relative_to(PACKAGE).with_suffix("") for path in PACKAGE.rglob("*.py"))


def imports(path):
    """Each import from tsnotes, as its dotted parts below that."""
    for node in ast.walk(ast.parse((PACKAGE / path).with_suffix(".py").read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "use absolute imports"
            prefix = [node.module] if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                top, *parts = ".".join([*prefix, alias.name]).split(".")
                if top == "tsnotes" and parts:
                    yield parts


@pytest.mark.parametrize("path", FILES, ids=str)
def test_imports_run_downwards(path):
    own = path.parts[0]
    is_method = HEIGHT[own] in (HEIGHT["immune"], HEIGHT["comparison"])
    for other, *rest in imports(path):
        assert other == own or HEIGHT[other] < HEIGHT[own], f"{path} imports {other}"
        if is_method:
            assert other not in ("datasets", "reading"), "no method loads data"
            if other == own and path.name not in {*ABOVE, "__init__"}:
                assert rest[0] not in ABOVE, f"the algorithm imports {rest[0]}"
