"""Let nbval pass on a new machine: first-use notices must not appear inside a cell."""

import matplotlib.font_manager  # noqa: F401  (builds the font cache)

from tsnotes import datasets

# A chapter's script is checked through its notebook, and must not be imported for doctests.
collect_ignore_glob = ["*.py"]


def pytest_collection_modifyitems(items):
    if any(item.path.suffix == ".ipynb" for item in items):
        datasets.fetch_all()
