"""Time-series papers rebuilt, rerun on real data and tested against fair baselines.

Packages load on first use, so ``import tsnotes`` itself costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tsnotes import moved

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
    from tsnotes.forecasting import forecast
    from tsnotes.reading import read

__all__ = [
    "comparison",
    "datasets",
    "evaluation",
    "forecast",
    "immune",
    "predictor",
    "read",
    "reading",
    "regularities",
    "soft",
    "statistical",
    "wavelets",
]

moved.install()


def __getattr__(name: str) -> Any:
    if name == "read":
        return import_module("tsnotes.reading").read
    if name == "forecast":
        return import_module("tsnotes.forecasting").forecast
    if name in __all__:
        return import_module(f"tsnotes.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("tsnotes")
    return moved.old_attributes(__name__)(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
