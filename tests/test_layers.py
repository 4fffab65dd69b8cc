"""Imports run downwards only, and each room holds what it is for."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "tsnotes"
METHODS = "immune wavelets regularities predictor statistical soft"
LAYERS = [
    "core",
    "evaluation datasets reading",
    METHODS,
    "comparison forecasting",
    "saving",
    "studies jobs reports",
    "commands",
    "__main__ __init__",
]
GROUND = [
    "checks display style first_call files progress stored",
    "tables parallel kernel_cache figures",
    "base lags compiled",
    "clock numerics",
    "panel departures",
    "events forecaster __init__",
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
DEPTH = {name: height for height, layer in enumerate(GROUND) for name in layer.split()}
#: The files of a method's package that stand above its algorithm.
ABOVE = {"simulator", "scoring"}
#: It only fronts the algorithm, and offers the scorecard as its `backtest`.
FRONT = Path("forecasting/auto")
FILES = sorted(path.relative_to(PACKAGE).with_suffix("") for path in PACKAGE.rglob("*.py"))


def imports(path):
    """The dotted parts of everything that a file imports."""
    for node in ast.walk(ast.parse((PACKAGE / path).with_suffix(".py").read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "use absolute imports"
            prefix = [node.module] if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                yield ".".join([*prefix, alias.name]).split(".")


@pytest.mark.parametrize("path", FILES, ids=str)
def test_imports_run_downwards(path):
    own = path.parts[0]
    is_method = HEIGHT[own] in (HEIGHT["immune"], HEIGHT["comparison"])
    for top, *parts in imports(path):
        if is_method:
            assert top != "matplotlib", "figures belong to studies or reports"
        if top != "tsnotes" or not parts:
            continue
        other, *rest = parts
        assert other == own or HEIGHT[other] < HEIGHT[own], f"{path} imports {other}"
        if other == own == "core" and rest[0] != path.parts[1]:
            assert DEPTH[rest[0]] < DEPTH[path.parts[1]], f"{path} imports {rest[0]}"
        if is_method:
            assert other not in ("datasets", "reading"), "no method loads data"
            if other == own and path.name not in {*ABOVE, "__init__"} and path != FRONT:
                assert rest[0] not in ABOVE, f"the algorithm imports {rest[0]}"


def test_the_books_machinery_stays_in_studies():
    essay = {"study", "claims", "plots", "diagrams", "trials", "rivals", "field_test"}
    outside = [path for path in FILES if path.parts[0] not in ("studies", "evaluation")]
    assert not [path for path in outside if path.name in essay]


def test_the_map_names_every_room():
    page = (PACKAGE.parent / "book" / "appendix" / "contributing.md").read_text("utf-8")
    rooms = {path.parts[0] for path in FILES} - {"__init__", "__main__"}
    assert not [room for room in rooms if f"`{room}`" not in page]
