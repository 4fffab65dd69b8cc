"""Time-series papers rebuilt, rerun on real data and tested against fair baselines.

Packages load on first use, so ``import tsnotes`` itself costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tsnotes import datasets, evaluation, immune, predictor, regularities, wavelets

__all__ = ["datasets", "evaluation", "immune", "predictor", "regularities", "wavelets"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return import_module(f"tsnotes.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("tsnotes")
    raise AttributeError(f"module 'tsnotes' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
