"""A reader's folder of copies: write it, and open JupyterLab on it."""

import os
from pathlib import Path
from typing import NamedTuple

from tsnotes.core.files import replace_files
from tsnotes.studies.lab.copies import copies, is_unedited


class Copies(NamedTuple):
    """The files that are now fresh copies, and those left alone because they hold other work."""

    fresh: list[Path]
    kept: list[Path]


def write(book: Path, folder: Path) -> Copies:
    """Copy each notebook of the `book`. A file is replaced only if it is an unedited copy."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder.")
    fresh: dict[Path, bytes] = {}
    kept = []
    for name, text in copies(book).items():
        path = folder / name
        if _holds_other_work(path):
            kept.append(path)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            fresh[path] = text.encode()
    replace_files(fresh)  # half a copy would pass for an edited one, and never be renewed
    return Copies(list(fresh), kept)


def trust(paths: list[Path]) -> None:
    """Sign these notebooks as ``jupyter trust`` does, so that their sliders move before any run."""
    import nbformat.sign

    notary = nbformat.sign.NotebookNotary()
    for path in paths:
        notary.sign(nbformat.read(path, nbformat.NO_CONVERT))
    notary.store.close()


def open_lab(folder: Path) -> None:
    """Serve the folder on this machine and open a browser on it, until JupyterLab is shut down."""
    from jupyterlab.labapp import LabApp

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # as in a container
    LabApp.launch_instance([str(folder.absolute()), *(["--allow-root"] if is_root else [])])


def _holds_other_work(path: Path) -> bool:
    if path.is_symlink():
        return True
    return path.exists() and not is_unedited(path.read_bytes())
