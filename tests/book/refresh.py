"""`make notebooks`: sync each pair from its newer file, then execute and save the notebook."""

import sys
from pathlib import Path

import nbformat
from jupytext.cli import jupytext
from nbclient import NotebookClient

BOOK = Path(__file__).parents[2] / "book"


def scripts():
    return sorted(
        path
        for path in BOOK.rglob("*.py")
        if path.name != "conftest.py" and ".ipynb_checkpoints" not in path.parts
    )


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


if __name__ == "__main__":
    chosen = [script for script in scripts() if script.stem in (sys.argv[1:] or [script.stem])]
    if not chosen:
        sys.exit(f"No such notebook. There are: {', '.join(s.stem for s in scripts())}.")
    for script in chosen:
        print(f"Executing {script.relative_to(BOOK)}", flush=True)
        refresh(script)
