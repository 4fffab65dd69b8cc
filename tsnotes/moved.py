"""Modules that have moved. Their old names still import, and so old pickles still open.

An old name gives the very module that the new one does, not a copy.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each old name below ``tsnotes``, and the new one; None for a package whose modules all left.
MOVED: dict[str, str | None] = {
    "base": "core.base",
    "calendars": "core.calendars",
    "checks": "core.checks",
    "compiled": "core.compiled",
    "display": "core.display",
    "forecaster": "core.forecaster",
    "lags": "core.lags",
    "notebook": "studies.notebook",
    "parallel": "core.parallel",
    "reference": "studies.reference",
    "style": "core.style",
    "tables": "core.tables",
    "comparison.claims": "studies.models.contest.claims",
    "comparison.plots": "studies.models.contest.plots",
    "comparison.study": "studies.models.contest.study",
    "immune.claims": "studies.immune.claims",
    "immune.diagrams": "studies.immune.diagrams",
    "immune.distance_study": "studies.immune.distance_study",
    "immune.plots": "studies.immune.plots",
    "immune.study": "studies.immune.study",
    "predictor.claims": "studies.predictor.claims",
    "predictor.diagrams": "studies.predictor.diagrams",
    "predictor.plots": "studies.predictor.plots",
    "predictor.rivals": "studies.predictor.rivals",
    "predictor.study": "studies.predictor.study",
    "regularities.claims": "studies.regularities.claims",
    "regularities.plots": "studies.regularities.plots",
    "regularities.study": "studies.regularities.study",
    "soft.claims": "studies.models.soft.claims",
    "soft.diagrams": "studies.models.soft.diagrams",
    "soft.plots": "studies.models.soft.plots",
    "soft.study": "studies.models.soft.study",
    "statistical.claims": "studies.models.statistical.claims",
    "statistical.plots": "studies.models.statistical.plots",
    "statistical.study": "studies.models.statistical.study",
    "wavelets.claims": "studies.wavelets.claims",
    "wavelets.diagrams": "studies.wavelets.diagrams",
    "wavelets.plots": "studies.wavelets.plots",
    "wavelets.study": "studies.wavelets.study",
    "wavelets.trials": "studies.wavelets.trials",
}


class _OldNames:
    """The finder and loader that Python asks when it has found no file for a name."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        top, _, old = name.partition(".")
        if top != "tsnotes" or old not in MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package=MOVED[old] is None)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if new := MOVED[module.__name__.removeprefix("tsnotes.")]:
            sys.modules[module.__name__] = import_module(f"tsnotes.{new}")


def install() -> None:
    """Let the old names be imported."""
    sys.meta_path.append(_OldNames())


def old_attributes(package: str) -> Callable[[str], ModuleType]:
    """A ``__getattr__`` for a package, which finds the modules that it used to hold."""

    def find(name: str) -> ModuleType:
        if f"{package}.{name}".removeprefix("tsnotes.") in MOVED:
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
