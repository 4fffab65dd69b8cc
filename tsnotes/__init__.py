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
    from tsnotes.core.events import events
    from tsnotes.forecasting import AutoForecaster, forecast
    from tsnotes.jobs.loading import load
    from tsnotes.reading import read
    from tsnotes.saving.files import save

__all__ = [
    "AutoForecaster",
    "comparison",
    "datasets",
    "evaluation",
    "events",
    "forecast",
    "immune",
    "load",
    "predictor",
    "read",
    "reading",
    "regularities",
    "save",
    "soft",
    "statistical",
    "wavelets",
]
_HOMES = {
    "AutoForecaster": "forecasting",
    "events": "core.events",
    "forecast": "forecasting",
    "load": "jobs.loading",
    "read": "reading",
    "save": "saving.files",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"tsnotes.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"tsnotes.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("tsnotes")
    raise AttributeError(f"module 'tsnotes' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
