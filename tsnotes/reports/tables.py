"""Tables as CSV that a spreadsheet opens safely."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(table: pd.DataFrame) -> str:
    """The columns, with ISO dates. Text that a spreadsheet would run as a formula gets a quote."""
    table = table.set_axis([_inert(title) for title in table], axis=1)
    for place, dtype in enumerate(table.dtypes):
        if dtype.kind not in "fiubM":
            column = table.iloc[:, place]
            table.isetitem(place, column.astype(object).map(_inert, na_action="ignore"))
    return str(table.to_csv(index=False, lineterminator="\n"))


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows, after a column of their time or number; and of their series, if they have one."""
    table = frame.set_axis([as_text(title) for title in frame], axis=1).reset_index(drop=True)
    for place, dtype in enumerate(table.dtypes):
        if dtype.kind == "M":
            table.isetitem(place, table.iloc[:, place].astype(object))  # so midnight is written too
    times = frame.index.get_level_values(-1)
    title = "time" if isinstance(times, pd.DatetimeIndex) else "row"
    table.insert(0, f"{title} index" if title in table else title, times, allow_duplicates=True)
    if frame.index.nlevels > 1:
        table.insert(0, "series", frame.index.get_level_values(0), allow_duplicates=True)
    return table


def as_text(value: Any) -> str:
    """A name or a cell. The parts of a tuple are set off by bars."""
    return " | ".join(map(str, value)) if isinstance(value, tuple) else str(value)


def as_number(value: float) -> str:
    """A figure for a reader: to four digits, or to the unit if it is larger."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.4g}"


def _inert(value: Any) -> str:
    text = as_text(value)
    return "'" + text if text.startswith(_FORMULA_STARTS) else text
