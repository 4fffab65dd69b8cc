"""Row labels as users write them, turned into dates or numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd

_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ].*)?)?")
_ZONE = re.compile(r":\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$")
_QUARTER = re.compile(r"\d{4}-?Q[1-4]")
_MONTH = re.compile(r"[A-Za-z]{3,9} \d{4}")
_LIKE_A_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}\b.*|\d{4}-?[WM]\d\d?|\d\d?/\d{4}")
_YEARS = 1500, 2200


def as_times(index: pd.Index, name: str, *, lenient: bool = False) -> pd.Index:
    """The labels as dates or numbers, where they are those in another form.

    If `lenient`, a date that cannot be read becomes NaT, and is no error.
    """
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index), name=index.name)
    if index.dtype.kind in "iu" and not isinstance(index, pd.RangeIndex):
        return _compact_dates(index)
    if index.dtype.kind != "O" or is_dated(index) or index.isna().all():
        return index
    first, errors = index.dropna()[0], "coerce" if lenient else "raise"
    text = first if isinstance(first, str) else ""
    try:
        if text.isdecimal() and index.astype(str).str.isdecimal().all():
            return _compact_dates(index.astype("int64"))
        if _QUARTER.fullmatch(text) or isinstance(first, pd.Period):
            return pd.PeriodIndex(index, freq="Q" if text else first.freq)
        if _MONTH.fullmatch(text):
            return pd.to_datetime(index, format="mixed", errors=errors)
        if _ISO.fullmatch(text) or hasattr(first, "toordinal"):
            zoned = bool(_ZONE.search(text))
            return pd.to_datetime(index, format="ISO8601", utc=zoned, errors=errors)
    except ValueError as error:
        reason = str(error).split(". You might")[0]
        raise ValueError(f"{name} has a date that cannot be read ({reason}). Mend it.") from None
    if _LIKE_A_DATE.fullmatch(text):
        raise ValueError(
            f"{name} has dates such as {text!r}, whose meaning is not certain. Convert them with "
            "pandas.to_datetime, or open the file with tsnotes.read."
        )
    return index


def is_dated(index: pd.Index) -> bool:
    """Whether the labels are dates or periods."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def are_years(index: pd.Index) -> bool:
    """Whether the labels are whole numbers that can only be years."""
    return index.dtype.kind in "iu" and _YEARS[0] <= index.min() <= index.max() <= _YEARS[1]


def holds_times(column: pd.Series) -> bool:
    """Whether a column holds dates in some form, or whole numbers under a name such as year."""
    if column.dtype.kind in "iu":
        return str(column.name).lower() in ("date", "year", "yearmonth")
    first = first_text(column)
    patterns = _ISO, _QUARTER, _MONTH, _LIKE_A_DATE
    if isinstance(first, str):
        return any(pattern.fullmatch(first) for pattern in patterns)
    return hasattr(first, "toordinal") or isinstance(first, pd.Period)


def first_text(column: pd.Series) -> Any:
    """The first value of a column that is not of a numeric type."""
    known = column.iloc[:0] if column.dtype.kind in "fiub" else column.dropna()
    return known.iloc[0] if len(known) else None


def _compact_dates(index: pd.Index) -> pd.Index:
    """Numbers such as 202412 or 20241231 as dates, if every one is such a date."""
    for digits, shape in ((100, "%Y%m"), (10_000, "%Y%m%d")):
        if len(index) and 1900 * digits < index.min() <= index.max() < 2100 * digits:
            dates = pd.to_datetime(index.astype(str), format=shape, errors="coerce")
            return index if dates.hasnans else dates
    return index
