"""The `SeasonalPredictor` of format 2, whose arrays had the same bytes, but no named fields."""

from typing import Any

from tsnotes.core.stored import columns_of

_COLUMNS = {
    ("baselines", "days"): "fast slow count",
    ("baselines", "weeks"): "fast slow count last",
    ("baselines", "moments"): "covariance variance slow_variance",
    ("bands", "slots"): "error count log_factor",
    ("bands", "volatility"): "recent usual",
    ("screen", "bounds"): "high low least ties rows",
}


def name_columns(state: dict[str, Any], horizon: int) -> None:
    """Split each array of the `state` that has several fields into its columns."""
    for (part, name), fields in _COLUMNS.items():
        array = state[part][name]
        records = array.view([(field, "f8") for field in fields.split()])
        shape = (horizon, -1) if name == "slots" else (-1,)
        state[part][name] = columns_of(records.reshape(len(array), *shape))
    state["now"]["outliers"] = state["now"].pop("held")
