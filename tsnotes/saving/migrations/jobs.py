"""State files that kept one position for all series: the last row seen, and its values."""

from typing import Any

import pandas as pd


def upgrade(contents: dict[str, Any]) -> dict[str, Any]:
    """The contents of any file. Those of a state file have a ``place``."""
    if "command" not in contents or "place" in contents:
        return contents
    label = contents.pop("label", None)
    values = contents.pop("values", None)
    history = {
        "recent": None if values is None else pd.DataFrame([values], [label], dtype=float),
        "since": None if values is None else label,
        "older": None,
        "aside": None,
        "disproved": None,
        "offset": None,
        "mixed": False,
    }
    place = {
        "history": history,
        "judged": dict.fromkeys(values or (), label),
        "final": dict.fromkeys(values or (), label),
        "lags": {},
        "grown": None,
        "ended": False,
        "aliases": {},
        "labelled": {},
    }
    return contents | {"place": place}
