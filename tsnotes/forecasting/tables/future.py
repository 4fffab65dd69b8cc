"""The user's table of coming inputs: which columns it adds, and which rows are whose."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.panel.spellings import matches
from tsnotes.core.panel.table import grouped
from tsnotes.core.tables import from_arrow
from tsnotes.forecasting.tables.inputs import Known, encode
from tsnotes.forecasting.tables.layouts import Table, key_columns, timed

_ALIASES = "series", "unique_id", 0  # for a table's one key


def input_names(future: Any, data: Any) -> list[Any]:
    """The columns of `future` that are neither its time, nor keys, nor the blank target."""
    frame, _, _, time = timed(_as_frame(future), "future")
    spare = {"y"} if time == "ds" else set()
    names = [name for name, column in frame.items() if name not in spare and column.count()]
    keys: Any = _ALIASES[:2]
    if isinstance(data := from_arrow(data), pd.DataFrame):
        past, times, levels, _ = timed(data, "data")
        keys = [*keys, *(levels if len(levels.columns) else key_columns(past, times))]
    if not (names := [name for name in names if name not in keys]):
        raise ValueError("future holds no inputs. Give it a column for each, or leave it out.")
    return names


def by_series(future: Any, table: Table) -> list[Known | None]:
    """Each series' rows of `future`. Rows that lack a key are shared by all its values."""
    frame, times, levels, _ = timed(_as_frame(future), "future")
    values = encode(frame, table.inputs, "future")
    columns = dict(frame.items()) | dict(levels.items())
    for alias in _ALIASES if len(table.keys) == 1 else ():
        if alias in columns and alias not in [one.name for one in table.inputs]:
            columns.setdefault(table.keys[0], columns[alias])
    places = [place for place, key in enumerate(table.keys) if key in columns]
    keys = pd.DataFrame({place: columns[table.keys[place]].array for place in places})
    parts = {}
    for key, rows in grouped(keys) if len(keys) else [((), np.arange(len(times)))]:
        if (own := times[rows]).has_duplicates:
            raise ValueError(
                f"future has two rows for {own[own.duplicated()][0]}. Drop one; or, if they are of "
                "different series, name those as data does."
            )
        parts[key] = Known(own, values[rows])
    wanted = [tuple(raw.key[place] for place in places) for raw in table.series]
    spellings = {key: written for written, key in matches(parts, wanted).items()}
    return [parts[spellings[key]] if key in spellings else None for key in wanted]


def _as_frame(future: Any) -> pd.DataFrame:
    future = from_arrow(future)
    if isinstance(future, pd.DataFrame | pd.Series):
        return pd.DataFrame(future)
    if (
        isinstance(future, Mapping)
        and future
        and all(isinstance(v, pd.DataFrame) for v in future.values())
    ):
        parts = {name: timed(part, f"future[{name!r}]") for name, part in future.items()}
        return pd.concat(
            {name: part[0].set_axis(part[1]) for name, part in parts.items()}, names=["series"]
        )
    raise ValueError(f"future is a {type(future).__name__}. Pass a DataFrame, or a dict of them.")
