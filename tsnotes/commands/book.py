"""``tsnotes book``: write out the book's sources, and build them."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from tsnotes import datasets
from tsnotes.core import first_call
from tsnotes.core.progress import working

_PARTS = ("_config.yml", "_toc.yml", "book")


def run(arguments: Namespace, notes: list[str]) -> str:
    """Build the book, and say where it is."""
    return f"Open {build(arguments.folder, run=not arguments.no_run)}\n"


def sources() -> Path:
    """Where the sources are: inside an installed package, or beside it in a clone."""
    package = Path(__file__).parents[1]
    return package / "_book" if (package / "_book").is_dir() else package.parent


def write_sources(folder: Path) -> None:
    """Copy the book into a new or empty folder. A copy that is already there is left as it is."""
    if all((folder / part).exists() for part in _PARTS):
        return
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ValueError(f"{folder} holds other files. Name a new or empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    ignored = shutil.ignore_patterns("__pycache__", ".*")
    shutil.copytree(sources() / "book", folder / "book", ignore=ignored)
    for part in _PARTS[:2]:
        shutil.copyfile(sources() / part, folder / part)


def build(folder: Path, *, run: bool = True) -> Path:
    """Write the sources and build them, executing the chapters if `run`. Return the front page."""
    if importlib.util.find_spec("jupyter_book") is None:
        raise ValueError(
            "Building the book needs its extra. In a clone, run: pip install '.[book]'"
        )
    write_sources(folder)
    if run:
        datasets.fetch_all()
        import matplotlib.font_manager  # noqa: F401  (builds its cache now, not inside a chapter)
    settings = (folder / "_config.yml").read_text("utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        config = Path(scratch, "_config.yml")
        config.write_text(
            settings if run else settings.replace("notebooks: force", 'notebooks: "off"'), "utf-8"
        )
        program = "from jupyter_book.cli.main import main; main()"
        command = [
            sys.executable,
            "-c",
            program,
            "build",
            str(folder.absolute()),
            "--all",
            "-W",
            "--keep-going",
            "--config",
            str(config),
        ]
        status = _logged(command, folder, len(list(folder.glob("book/**/*.ipynb"))) if run else 0)
    if status:
        raise ValueError(f"The book did not build cleanly. See {folder / 'build.log'}.")
    return folder / "_build" / "html" / "book" / "index.html"


def _logged(command: list[str], folder: Path, notebooks: int) -> int:
    """Run the build into its log, counting the notebooks that it has executed."""
    # A chapter's kernel must not say that it is compiling: that would land in a cell's output.
    quiet = {name: value for name, value in os.environ.items() if name != first_call.FLAG}
    with (
        (folder / "build.log").open("wb") as log,
        working("building the book", notebooks) as bar,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=quiet
        ) as process,
    ):
        for line in process.stdout or ():
            log.write(line)
            log.flush()
            bar.update(b"Executed notebook" in line)
    return process.returncode
