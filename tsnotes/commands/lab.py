"""``tsnotes lab``: write a reader's copy of every notebook, and open JupyterLab on them."""

import importlib.util
from argparse import Namespace

from tsnotes.commands.book import sources
from tsnotes.core.display import counted, listing
from tsnotes.core.progress import say
from tsnotes.studies.lab import folder as lab


def run(arguments: Namespace, notes: list[str]) -> str:
    """Write the copies, and serve them until JupyterLab is shut down."""
    folder = arguments.folder.expanduser()
    copies = lab.write(sources() / "book", folder)
    say(f"wrote {counted(len(copies.fresh), 'notebook')} into {folder}.")
    if kept := [path.relative_to(folder) for path in copies.kept]:
        say(f"kept your {listing(kept)}. For a fresh copy of one, rename it and run this again.")
    has_jupyterlab = importlib.util.find_spec("jupyterlab") is not None
    if has_jupyterlab:
        lab.trust(copies.fresh)
    if arguments.no_open:
        return ""
    if not has_jupyterlab:
        raise ValueError("Opening them needs JupyterLab. Run: pip install jupyterlab")
    lab.open_lab(folder)
    return ""
