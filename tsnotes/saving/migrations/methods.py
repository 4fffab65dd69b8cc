"""A method of formats 1 to 3, which stored all its attributes, as one of format 4."""

from typing import Any

from tsnotes.core.base import FORMAT_VERSION, Stored
from tsnotes.core.stored import public_name
from tsnotes.saving.migrations import seasons

#: The attributes that a method gained after its first release, as they were in effect before.
_GAINED: dict[str, dict[str, Any]] = {
    "forecasting.AutoForecaster": {"zeros": False, "align": False, "ignore": None, "_keys": None},
    "immune.FaultMonitor": {"settings": (), "running": None, "_stretches": (), "_stale": 0},
    "regularities.RegularityTracker": {"known": (), "vote": False},
    "statistical.ARIMA": {"seasonal_order": None},
    "statistical.Prophet": {"capacity": None, "inputs": True, "_shift": 0, "_squeezed": False},
}
#: What was stored although a constructor works it out.
_DERIVED = ("_p", "_d", "_q", "_delays", "_gap")


def upgrade(cls: type[Stored], old: dict[str, Any]) -> dict[str, Any]:
    """The present state of a method of this class, which may be a user's, from its `old` one."""
    lineage = [public_name(parent) or "" for parent in cls.__mro__]
    attributes = dict(old["attributes"])
    for name in lineage:
        attributes = _GAINED.get(name, {}) | attributes
    if old["format"] <= 2:
        _from_format_2(lineage, attributes)
    elif "wavelets.AnomalyDetector" in lineage:
        from tsnotes.saving.migrations import anomalies

        attributes["_stages"] = anomalies.from_format_3(attributes)
    elif "immune.FaultMonitor" in lineage and attributes.get("_state") is not None:
        from tsnotes.saving.migrations import monitors

        successor = monitors.from_format_3(attributes["_model"], attributes["_state"])
        attributes["_model"], attributes["_state"] = successor
    if "immune.ImmuneDetector" in lineage and attributes.get("_parts"):
        environment, organism = attributes["_parts"]
        attributes["_parts"] = {"environment": environment, "organism": organism}

    state = {}
    for name in cls._declared().attributes:
        attribute = name if name.endswith("_") else f"_{name}"
        if attribute in attributes:
            state[name] = attributes.pop(attribute)
    parameters, others = cls._by_origin(attributes)
    if parameters is not None and public_name(cls):
        others = {name: value for name, value in others.items() if name not in _DERIVED}
    return {"format": FORMAT_VERSION, "parameters": parameters, "state": state, "others": others}


def _from_format_2(lineage: list[str], attributes: dict[str, Any]) -> None:
    """Change the attributes to those of format 3. Only the method at hand is imported."""
    if attributes.get("_state") is None:
        return
    if "wavelets.AnomalyDetector" in lineage:
        from tsnotes.saving.migrations import anomalies

        successor = anomalies.from_format_2(attributes.pop("_state"))
        attributes |= successor.get_params() | {"_stages": successor._stages}
    elif "immune.FaultMonitor" in lineage:
        from tsnotes.saving.migrations import monitors

        old = attributes["_model"], attributes["_state"], attributes["false_alarms"]
        attributes["_model"], attributes["_state"] = monitors.from_format_2(*old)
        attributes["_stale"] = len(attributes["_names"])
    elif "predictor.SeasonalPredictor" in lineage:
        seasons.name_columns(attributes["_state"], attributes["horizon"])
