"""Row labels as users write them, turned into dates or numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import parsing
from tsnotes.core.clock.spellings import is_date

_QUARTER = re.compile(r"\d{4}-?Q[1-4]")  # as pandas writes its periods
_LIKE_A_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}\b.*")
_NO_TIME = ("", "NaT", "nan", "NaN")  # as pandas writes a missing one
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
    first = index.dropna()[0]
    if isinstance(first, str):
        return _from_text(index, first, name, lenient)
    try:
        if isinstance(first, pd.Period):
            return pd.PeriodIndex(index, freq=first.freq)
        if hasattr(first, "toordinal"):
            return pd.to_datetime(index, format="ISO8601", errors="coerce" if lenient else "raise")
    except ValueError as error:
        raise _unreadable(name, str(error).split(". You might")[0]) from None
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
    if isinstance(first, str):
        return _is_meant_as_date(first)
    return hasattr(first, "toordinal") or isinstance(first, pd.Period)


def first_text(column: pd.Series) -> Any:
    """The first value of a column that is not of a numeric type."""
    values = column.iloc[:0] if column.dtype.kind in "fiub" else column.dropna()
    return values.iloc[0] if len(values) else None


def _is_meant_as_date(text: str) -> bool:
    return is_date(text) or bool(_LIKE_A_DATE.fullmatch(text))


def _from_text(index: pd.Index, first: str, name: str, lenient: bool) -> pd.Index:
    """Text as numbers or dates, read as a file's would be, if its `first` label is one."""
    if first.isdecimal() and index.astype(str).str.isdecimal().all():
        return _compact_dates(index.astype("int64"))
    if not _is_meant_as_date(first):
        return index
    places, labels = index.factorize()  # a long table repeats its dates
    try:
        times = pd.DatetimeIndex(parsing.parse(pd.Series(labels.astype(str))).times)
    except parsing.DoubtError as doubt:
        raise ValueError(
            f"{name} has dates whose meaning is not certain: {doubt} Convert them with "
            "pandas.to_datetime, or open the file with tsnotes.read."
        ) from None
    unread = labels[times.isna() & ~labels.isin(_NO_TIME)]
    if len(unread) and (not lenient or times.isna().all()):
        raise _unreadable(name, repr(unread[0]))
    times = times.take(places, fill_value=pd.NaT).rename(index.name)
    return times.to_period("Q") if _QUARTER.fullmatch(first) else times


def _unreadable(name: str, reason: str) -> ValueError:
    return ValueError(f"{name} has a date that cannot be read ({reason}). Mend it.")


def _compact_dates(index: pd.Index) -> pd.Index:
    """Numbers such as 202412 or 20241231 as dates, if every one is such a date."""
    for digits, shape in ((100, "%Y%m"), (10_000, "%Y%m%d")):
        if len(index) and 1900 * digits < index.min() <= index.max() < 2100 * digits:
            dates = pd.to_datetime(index.astype(str), format=shape, errors="coerce")
            return index if dates.hasnans else dates
    return index
