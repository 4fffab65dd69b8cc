"""`make notebooks`: sync each pair from its newer file, then execute and save the notebook."""

import base64
import sys
from pathlib import Path

import nbformat
from jupytext.cli import jupytext
from nbclient import NotebookClient

BOOK = Path(__file__).parents[2] / "book"
COVER = "wavelets", "areas"  # the figure that the README shows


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
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if (script.stem, output.get("metadata", {}).get("scrapbook", {}).get("name")) == COVER:
            (BOOK / "_static" / "cover.png").write_bytes(base64.b64decode(output.data["image/png"]))


if __name__ == "__main__":
    chosen = [script for script in scripts() if script.stem in (sys.argv[1:] or [script.stem])]
    if not chosen:
        sys.exit(f"No such notebook. There are: {', '.join(s.stem for s in scripts())}.")
    for script in chosen:
        print(f"Executing {script.relative_to(BOOK)}", flush=True)
        refresh(script)
