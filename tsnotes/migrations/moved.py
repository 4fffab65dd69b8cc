"""Modules that have moved. Their old names still import, and so old pickles still open.

An old name gives the very module that the new one does, not a copy.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each old name below ``tsnotes``, and the new one.
MOVED = {
    # The script that an editable install leaves behind imports this one.
    "cli": "commands.main",
    # Public: on the API page.
    "display": "core.display",
    "forecaster": "core.forecaster",
    "parallel": "core.parallel",
    # Named in pickles.
    "immune.breaks": "immune.trends.breaks",
    "immune.cells": "immune.l2_matchers.cells",
    "immune.distances": "immune.l2_matchers.distances",
    "immune.environment": "immune.l1_sentinel.environment",
    "immune.fault_monitor.cells": "migrations.monitors",
    "immune.fault_monitor.habits": "migrations.monitors",
    "immune.fault_monitor.speeds": "migrations.monitors",
    "immune.l2": "immune.l2_matchers.matchers",
    "immune.l3": "immune.l3_supervisor.supervisor",
    "immune.memory": "immune.l3_supervisor.memory",
    "immune.signals": "immune.l1_sentinel.signals",
    "immune.trend": "immune.trends.piecewise",
    "predictor.seasonal.guides": "predictor.seasonal.baselines",
    "statistical.curves": "statistical.prophet",
    "wavelets.anomaly_detector.alarms": "migrations.anomalies",
    "wavelets.anomaly_detector.channels": "migrations.anomalies",
    "wavelets.anomaly_detector.contexts": "migrations.anomalies",
    "wavelets.anomaly_detector.records": "migrations.anomalies",
    "wavelets.context": "wavelets.context_detector.detector",
    "wavelets.detector": "wavelets.range_detector.detector",
    "wavelets.energy": "wavelets.context_detector.energy",
    "wavelets.rhythm": "wavelets.context_detector.rhythm",
    "wavelets.running_quantile": "wavelets.range_detector.running_quantile",
    "wavelets.sliding": "wavelets.dwt.sliding",
}


class _OldNames:
    """The finder and loader that Python asks when it has found no file for a name."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        top, _, old = name.partition(".")
        if top != "tsnotes" or old not in MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix("tsnotes.")]
        sys.modules[module.__name__] = import_module(f"tsnotes.{new}")


def install() -> None:
    """Let the old names be imported."""
    sys.meta_path.append(_OldNames())
