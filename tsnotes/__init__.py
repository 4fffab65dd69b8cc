"""Time-series papers rebuilt, rerun on real data and tested against fair baselines.

Packages load on first use, so ``import tsnotes`` itself costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tsnotes import (
        comparison,
        datasets,
        evaluation,
        immune,
        predictor,
        reading,
        regularities,
        soft,
        statistical,
        wavelets,
    )
    from tsnotes.reading import read

__all__ = [
    "comparison",
    "datasets",
    "evaluation",
    "immune",
    "predictor",
    "read",
    "reading",
    "regularities",
    "soft",
    "statistical",
    "wavelets",
]


def __getattr__(name: str) -> Any:
    if name == "read":
        return import_module("tsnotes.reading").read
    if name in __all__:
        return import_module(f"tsnotes.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("tsnotes")
    raise AttributeError(f"module 'tsnotes' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
