"""Times and row numbers, as a user writes them after a flag."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tsnotes.core.clock.periods import is_day, zoned
from tsnotes.core.clock.times import DAY


def period(texts: Sequence[str], index: pd.Index, name: str) -> tuple[Any, Any]:
    """Two row numbers or times, as a user wrote them. By default, times are in the index's zone."""
    dated = isinstance(index, pd.DatetimeIndex)
    edges: list[Any] = []
    for text in map(str.strip, texts):
        try:
            if text.isdigit() == dated:
                raise ValueError(text)
            edges.append(pd.to_datetime(text, format="ISO8601") if dated else int(text))
        except ValueError:
            wanted = "an ISO time, such as 2024-01-05T13:30" if dated else "a row's number"
            raise ValueError(f"{name} has {text!r}. Give {wanted}.") from None
    if is_day(texts[1]):
        edges[1] += pd.Timedelta(DAY - 1, "us")
    zone = getattr(index, "tz", None)
    start, end = (zoned(edge, zone) if zone else edge for edge in edges)
    return start, end


def until(index: pd.Index, text: str) -> Any:
    """Which rows are no later than a time, or than a row's number where there are no times."""
    dated = isinstance(index, pd.DatetimeIndex)
    try:
        last: Any = pd.to_datetime(text, format="ISO8601") if dated else int(text)
    except ValueError:
        example = (
            "a time such as 2024-03-31T18:00" if dated else "a row number, as there are no times"
        )
        raise ValueError(f"--healthy-until must be {example}, not {text!r}.") from None
    if dated and last.tz is None:
        last = last.tz_localize(index.tz, ambiguous=False, nonexistent="shift_forward")
    elif dated:
        last = last.tz_convert(index.tz)
    return index <= last
