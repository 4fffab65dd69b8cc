"""`make notebooks`: sync each pair from its newer file, then execute and save the notebook."""

import base64
import sys
from pathlib import Path

import nbformat
from jupytext.cli import jupytext
from nbclient import NotebookClient

BOOK = Path(__file__).parents[2] / "book"
PICTURES = {"predictor/field_test.py": "week"}


def scripts():
    """The notebooks' scripts; those of the appendix last, since they read the chapters."""
    found = (
        path
        for path in BOOK.rglob("*.py")
        if path.name != "conftest.py" and ".ipynb_checkpoints" not in path.parts
    )
    return sorted(found, key=lambda path: ("appendix" in path.parts, path))


def refresh(script):
    jupytext(["--sync", "--quiet", str(script)])
    path = script.with_suffix(".ipynb")
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": path.parent}}
    NotebookClient(notebook, timeout=900, record_timing=False, resources=resources).execute()
    # Keep what changes from run to run out of the diff.
    notebook.metadata.language_info.pop("version")
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    nbformat.write(notebook, path)
    for target, image in front_pictures(script).items():
        target.write_bytes(image)


def front_pictures(script):
    """The chapter's figure on the front page, if it has one: its file, and its image."""
    cells = nbformat.read(script.with_suffix(".ipynb"), as_version=4).cells
    return {
        BOOK / "pictures" / f"{name}.png": base64.b64decode(output.data["image/png"])
        for cell in cells
        for output in cell.get("outputs", [])
        if (name := output.get("metadata", {}).get("scrapbook", {}).get("name"))
        and name == PICTURES.get(script.relative_to(BOOK).as_posix())
    }


if __name__ == "__main__":
    names = {script: script.relative_to(BOOK).with_suffix("").as_posix() for script in scripts()}
    wanted = set(sys.argv[1:])
    chosen = [s for s, name in names.items() if not wanted or wanted & {name, *name.split("/")}]
    if not chosen:
        sys.exit(f"No such notebook. There are: {', '.join(names.values())}.")
    for script in chosen:
        print(f"Executing {script.relative_to(BOOK)}", flush=True)
        refresh(script)
