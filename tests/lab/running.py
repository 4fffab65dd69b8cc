"""Run a page with other settings, as a reader would.

From a terminal, to see every output and the slowest cells, and to keep the figures:

    python -m tests.lab.running book/predictor.py 'alpha = 0.3' 'source = "/tmp/mine.csv"'
"""

import base64
import os
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

import jupytext
from nbclient import NotebookClient

ONE_CORE = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "LOKY_MAX_CPU_COUNT": "1"}
#: Each page that has settings, and a change to them that a student might try.
SECOND_SETTINGS = {
    "immune": ['target = "Gold"', "quorum = 0.2"],
    "wavelets": ["window = 64", 'wavelet = "sym5"'],
    "regularities": ["depth = 2"],
    "predictor": ["depth = 2", "alpha = 0.3"],
    "models/statistical": ['column = "EUR"', "order = (1, 0, 1)"],
    "models/soft": ["sets = 4"],
    "models/contest": ["order = 3", "horizon = 2"],
    "appendix/referee": ["horizon = 48", "period = 336", "walks = 4"],
}


def with_settings(notebook, *lines):
    """The notebook, with these lines typed at the end of its cell of settings."""
    if lines:
        (cell,) = (c for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
        cell.source = "\n".join([cell.source, *lines])
    return notebook


def run_all(notebook, folder, **options):
    """Execute it in the folder. As in JupyterLab, the first error ends the run."""
    resources = {"metadata": {"path": folder}}
    client = NotebookClient(notebook, timeout=900, resources=resources, **options)
    return client.execute(env=os.environ | ONE_CORE)


def main(page, *settings):
    page, pictures = Path(page), Path(tempfile.mkdtemp(prefix="figures-"))
    notebook = with_settings(jupytext.read(page), *settings)
    timer = "import time as _time; print(f'{_time.process_time():.0f} s of one core')"
    notebook.cells.append(jupytext.reads(timer, "py:percent").cells[0])
    seconds, numbers = {}, count()

    def started(cell_index, **_):
        seconds[cell_index] = time.monotonic()

    def finished(cell, cell_index, **_):
        seconds[cell_index] = time.monotonic() - seconds[cell_index]
        print(f"--- [{seconds[cell_index]:.1f} s] {cell.source.splitlines()[0]}")
        for output in cell.outputs:
            data, name = output.get("data", {}), output.get("metadata", {}).get("scrapbook", {})
            if "image/png" in data:
                path = pictures / f"{name.get('name', next(numbers))}.png"
                path.write_bytes(base64.b64decode(data["image/png"]))
                print(path)
            else:
                texts = (text for kind, text in data.items() if kind.endswith("text/plain"))
                print(name.get("name", ""), *texts, output.get("text", ""), flush=True)

    run_all(notebook, page.parent, on_cell_execute=started, on_cell_executed=finished)


if __name__ == "__main__":
    main(*sys.argv[1:])
