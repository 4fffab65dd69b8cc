"""The classes that a saved file may hold, by names that outlast any move of their modules."""

from importlib import import_module

#: A public class of these packages goes by its public name, such as "statistical.ARIMA".
_PACKAGES = (
    "evaluation",
    "forecasting",
    "immune",
    "predictor",
    "regularities",
    "soft",
    "statistical",
    "wavelets",
)
#: The parts of methods, and where each is now. A name on the left never changes.
PARTS = {
    "anomaly limits": "wavelets.anomaly_detector.limits.State",
    "anomaly measures": "wavelets.anomaly_detector.measures.State",
    "anomaly predictor": "wavelets.anomaly_detector.predictor.State",
    "anomaly stages": "wavelets.anomaly_detector.detector.Stages",
    "calendar": "core.clock.calendar.Calendar",
    "context calendar": "wavelets.context_detector.rhythm.Calendar",
    "context energy": "wavelets.context_detector.energy.State",
    "context fit": "wavelets.context_detector.detector._Model",
    "context rhythm": "wavelets.context_detector.rhythm.Rhythm",
    "immune break": "immune.l3_supervisor.memory.Break",
    "immune break test": "immune.trends.breaks.State",
    "immune environment": "immune.l1_sentinel.environment.Environment",
    "immune memory": "immune.l3_supervisor.memory.Memory",
    "immune organism": "immune.organism.Organism",
    "immune pool": "immune.l2_matchers.matchers.Pool",
    "immune rules": "immune.l2_matchers.cells.Rules",
    "immune signals": "immune.l1_sentinel.signals.State",
    "immune supervisor": "immune.l3_supervisor.supervisor.Supervisor",
    "monitor blame": "immune.fault_monitor.blame.State",
    "monitor cells": "migrations.monitors.Cells",
    "monitor chart levels": "immune.fault_monitor.charts.State",
    "monitor charts": "immune.fault_monitor.charts.Charts",
    "monitor detectors": "immune.fault_monitor.detectors.Detectors",
    "monitor habits": "migrations.monitors.Habits",
    "monitor memory": "immune.fault_monitor.memory.State",
    "monitor model": "immune.fault_monitor.training.Model",
    "monitor run": "immune.fault_monitor.stream.State",
    "monitor sensors": "immune.fault_monitor.sensors.Habits",
    "monitor speeds": "migrations.monitors.Speeds",
    "monitor state": "migrations.monitors._State",
    "monitor window": "immune.fault_monitor.residuals.State",
    "regularity alphabets": "regularities.bundle.Alphabets",
    "regularity counts": "regularities.tracking_kernel.State",
    "regularity vote": "regularities.voting.State",
    "seasonal bands": "predictor.seasonal.bands.State",
    "seasonal baselines": "predictor.seasonal.baselines.State",
    "seasonal regression": "predictor.seasonal.regression.State",
    "seasonal screen": "predictor.seasonal.screen.State",
    "seasonal state": "predictor.seasonal.kernel.State",
    "tracking state": "predictor.tracking_kernel.State",
    "wavelet histogram": "wavelets.range_detector.running_quantile.Histogram",
    "wavelet window": "wavelets.dwt.sliding.State",
}
_NAMES = {f"tsnotes.{home}": name for name, home in PARTS.items()}


def name_of(cls: object) -> str | None:
    """What a file calls this class; None if it cannot be saved."""
    if not isinstance(cls, type) or not cls.__module__.startswith("tsnotes."):
        return None
    package = cls.__module__.split(".")[1]
    if package in _PACKAGES and cls in vars(import_module(f"tsnotes.{package}")).values():
        return f"{package}.{cls.__name__}"
    return _NAMES.get(f"{cls.__module__}.{cls.__name__}")


def class_of(name: str) -> type:
    """The class that a file calls `name`."""
    home, _, title = PARTS.get(name, name).rpartition(".")
    if name in PARTS or home in _PACKAGES:
        cls: type = getattr(import_module(f"tsnotes.{home}"), title)
        if name_of(cls) == name:
            return cls
    raise ValueError(f"it holds an unknown {name!r}")
