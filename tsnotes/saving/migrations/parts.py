"""The internal classes that formats 1 to 3 named, each read as a plain record of its fields."""

from typing import Any, ClassVar, Self

import numpy as np

from tsnotes.core.stored import columns_of

#: By the name in a zip of format 3: the fields of a named tuple, in order, or "" for an object;
#: and then each place below ``tsnotes`` at which a pickle may name the class.
_PARTS = {
    "anomaly limits": (
        "blocks order filling centre unit threshold rows",
        "wavelets.anomaly_detector.limits.State",
    ),
    "anomaly measures": (
        "sums details kept energy novelty rows",
        "wavelets.anomaly_detector.measures.State",
    ),
    "anomaly predictor": (
        "inputs moments weights recent errors swings now",
        "wavelets.anomaly_detector.predictor.State",
    ),
    "anomaly stages": (
        "pauses predictor measures limits policy",
        "wavelets.anomaly_detector.detector.Stages",
    ),
    "calendar": ("daily weekly", "core.clock.calendar.Calendar"),
    "context calendar": (
        "days slots_a_day",
        "wavelets.context_detector.rhythm.Calendar",
        "wavelets.rhythm.Calendar",
    ),
    "context energy": (
        "seen path averages ring sums",
        "wavelets.context_detector.energy.State",
        "wavelets.energy.State",
    ),
    "context fit": (
        "relative unit move calendar zone rhythm weights bias surprise",
        "wavelets.context_detector.detector._Model",
        "wavelets.context._Model",
    ),
    "context rhythm": (
        "now ahead",
        "wavelets.context_detector.rhythm.Rhythm",
        "wavelets.rhythm.Rhythm",
    ),
    "immune break": (
        "at detected correlation_change similarity_change",
        "immune.l3_supervisor.memory.Break",
        "immune.memory.Break",
    ),
    "immune break test": ("values rows marks", "immune.trends.breaks.State", "immune.breaks.State"),
    "immune environment": (
        "",
        "immune.l1_sentinel.environment.Environment",
        "immune.environment.Environment",
    ),
    "immune memory": ("", "immune.l3_supervisor.memory.Memory", "immune.memory.Memory"),
    "immune organism": ("", "immune.organism.Organism"),
    "immune pool": (
        "codes signals references",
        "immune.l2_matchers.matchers.Pool",
        "immune.l2.Pool",
    ),
    "immune rules": (
        "base window tolerance shift cells quorum similarity widen",
        "immune.l2_matchers.cells.Rules",
        "immune.cells.Rules",
    ),
    "immune signals": (
        "last age idle ring cycles variance changes",
        "immune.l1_sentinel.signals.State",
        "immune.signals.State",
    ),
    "immune supervisor": ("", "immune.l3_supervisor.supervisor.Supervisor", "immune.l3.Supervisor"),
    "monitor blame": ("recent total", "immune.fault_monitor.blame.State"),
    "monitor chart levels": ("smoothed drift calm", "immune.fault_monitor.charts.State"),
    "monitor charts": ("weights tolerance thresholds drift", "immune.fault_monitor.charts.Charts"),
    "monitor detectors": (
        "entries means covariance spread",
        "immune.fault_monitor.detectors.Detectors",
    ),
    "monitor memory": ("age quiet signature", "immune.fault_monitor.memory.State"),
    "monitor model": (
        "habits detectors charts creep passage rows found",
        "immune.fault_monitor.training.Model",
    ),
    "monitor run": (
        "sensors residuals charts blame memory off",
        "immune.fault_monitor.stream.State",
    ),
    "monitor sensors": (
        "centre scale noise resolution most_repeats rests most_blank",
        "immune.fault_monitor.sensors.Habits",
    ),
    "monitor window": (
        "window noise baseline age modes between",
        "immune.fault_monitor.residuals.State",
    ),
    "regularity counts": (
        "masks history sizes starts counts record leader",
        "regularities.tracking_kernel.State",
    ),
    "regularity vote": (
        "entries priors trends covariances levels moments",
        "regularities.voting.State",
    ),
    "seasonal bands": ("slots volatility", "predictor.seasonal.bands.State"),
    "seasonal baselines": (
        "days weeks forecasts residuals summaries moments",
        "predictor.seasonal.baselines.State",
        "predictor.seasonal.guides.State",
    ),
    "seasonal regression": (
        "sums weights errors shares totals",
        "predictor.seasonal.regression.State",
    ),
    "seasonal screen": ("bounds repeats", "predictor.seasonal.screen.State"),
    "seasonal state": (
        "baselines regression bands screen issued real recent now",
        "predictor.seasonal.kernel.State",
    ),
    "tracking state": (
        "history age stale learned mean variance width record moments reach weights shaken",
        "predictor.tracking_kernel.State",
    ),
    "wavelet histogram": (
        "counts marks",
        "wavelets.range_detector.running_quantile.Histogram",
        "wavelets.running_quantile.Histogram",
    ),
    "wavelet window": (
        "marks tape blocks heads",
        "wavelets.dwt.sliding.State",
        "wavelets.sliding.State",
    ),
}
#: The named tuples of the two methods of format 2 that have been succeeded by others.
_SUCCEEDED = (
    "immune.fault_monitor.cells.Cells",
    "immune.fault_monitor.habits.Habits",
    "immune.fault_monitor.monitor._State",
    "immune.fault_monitor.speeds.Speeds",
    "wavelets.anomaly_detector.alarms.State",
    "wavelets.anomaly_detector.channels.State",
    "wavelets.anomaly_detector.contexts.State",
    "wavelets.anomaly_detector.detector._State",
    "wavelets.anomaly_detector.records.State",
)


def record(fields: dict[str, Any]) -> dict[str, Any]:
    """A part's fields as format 4 has them: no leading underscore, and no structured array."""
    return {name.lstrip("_"): _unstructured(value) for name, value in fields.items()}


def _unstructured(value: Any) -> Any:
    is_structured = isinstance(value, np.ndarray) and value.dtype.names
    return columns_of(value) if is_structured else value


class Record(dict[str, Any]):
    """Stands in a pickle for a named tuple with these `fields`, or else for an object."""

    fields: ClassVar[list[str]] = []

    def __new__(cls, *values: Any) -> Self:
        """From a named tuple's values. A pickle does not call ``__init__``."""
        part = super().__new__(cls)
        part.update(record(dict(zip(cls.fields, values, strict=True))))
        return part

    def __init__(self, *_: Any) -> None:
        pass

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        self.update(record(attributes))


class Values(tuple[Any, ...]):
    """Stands in a pickle for a named tuple that is read by position."""

    def __new__(cls, *values: Any) -> Self:
        """From the values, as a pickle passes them."""
        return super().__new__(cls, values)


IN_ARCHIVES = frozenset(_PARTS)
IN_PICKLES: dict[str, type] = {
    "tsnotes.commands.state.State": Record,
    **{f"tsnotes.{place}": Values for place in _SUCCEEDED},
    **{
        f"tsnotes.{place}": type("Record", (Record,), {"fields": fields.split()})
        for fields, *places in _PARTS.values()
        for place in places
    },
}
