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
    "cli": "commands.main",
    "compiled": "core.compiled",
    "display": "core.display",
    "forecaster": "core.forecaster",
    "lags": "core.lags",
    "notebook": "studies.notebook",
    "parallel": "core.parallel",
    "reference": "studies.reference",
    "reports": None,
    "style": "core.style",
    "tables": "core.tables",
    "comparison.claims": "studies.models.contest.claims",
    "comparison.plots": "studies.models.contest.plots",
    "comparison.study": "studies.models.contest.study",
    "immune.breaks": "immune.trends.breaks",
    "immune.cells": "immune.l2_matchers.cells",
    "immune.claims": "studies.immune.claims",
    "immune.diagrams": "studies.immune.diagrams",
    "immune.distance_study": "studies.immune.distance_study",
    "immune.distances": "immune.l2_matchers.distances",
    "immune.environment": "immune.l1_sentinel.environment",
    "immune.hits": "immune.trends.hits",
    "immune.l1": "immune.l1_sentinel.sentinel",
    "immune.l2": "immune.l2_matchers.matchers",
    "immune.l3": "immune.l3_supervisor.supervisor",
    "immune.measures": "immune.l2_matchers.distance_kernels",
    "immune.memory": "immune.l3_supervisor.memory",
    "immune.neighbourhood": "immune.l2_matchers.neighbourhood",
    "immune.plots": "studies.immune.plots",
    "immune.signals": "immune.l1_sentinel.signals",
    "immune.study": "studies.immune.study",
    "immune.tape": "immune.l1_sentinel.last_rows",
    "immune.trend": "immune.trends.piecewise",
    "immune.windows": "immune.l2_matchers.windows",
    "predictor.claims": "studies.predictor.claims",
    "predictor.diagrams": "studies.predictor.diagrams",
    "predictor.plots": "studies.predictor.plots",
    "predictor.rivals": "studies.predictor.rivals",
    "predictor.study": "studies.predictor.study",
    "regularities.claims": "studies.regularities.claims",
    "regularities.plots": "studies.regularities.plots",
    "regularities.study": "studies.regularities.study",
    "reports.book": "commands.book",
    "reports.chapters": "commands.chapters",
    "reports.columns": "commands.columns",
    "reports.figures": "commands.reports.figures",
    "reports.files": "commands.reports.files",
    "reports.glossary": "commands.reports.glossary",
    "reports.progress": "commands.progress",
    "soft.claims": "studies.models.soft.claims",
    "soft.diagrams": "studies.models.soft.diagrams",
    "soft.plots": "studies.models.soft.plots",
    "soft.study": "studies.models.soft.study",
    "statistical.claims": "studies.models.statistical.claims",
    "statistical.curves": "statistical.prophet",
    "statistical.plots": "studies.models.statistical.plots",
    "statistical.study": "studies.models.statistical.study",
    "wavelets.claims": "studies.wavelets.claims",
    "wavelets.clock": "wavelets.streams.clock",
    "wavelets.context": "wavelets.context_detector.detector",
    "wavelets.detector": "wavelets.range_detector.detector",
    "wavelets.diagrams": "studies.wavelets.diagrams",
    "wavelets.energy": "wavelets.context_detector.energy",
    "wavelets.markets": "wavelets.streams.scan",
    "wavelets.merging": "wavelets.streams.events",
    "wavelets.plots": "studies.wavelets.plots",
    "wavelets.rhythm": "wavelets.context_detector.rhythm",
    "wavelets.running_quantile": "wavelets.range_detector.running_quantile",
    "wavelets.score": "wavelets.range_detector.detail_range",
    "wavelets.sliding": "wavelets.dwt.sliding",
    "wavelets.stream": "wavelets.streams.base",
    "wavelets.study": "studies.wavelets.study",
    "wavelets.tiles": "wavelets.dwt.tiles",
    "wavelets.transform": "wavelets.dwt.transform",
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
