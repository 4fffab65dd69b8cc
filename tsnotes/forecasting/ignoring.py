"""The periods that the user says must not teach: read from `ignore`, and masked in each series."""

import datetime
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import wall
from tsnotes.core.display import listing
from tsnotes.core.tables import Bools
from tsnotes.forecasting.tables.labels import as_times, is_dated
from tsnotes.forecasting.tables.layouts import Raw
from tsnotes.forecasting.tables.timelines import Placed, place

Periods: TypeAlias = list[tuple[Any, Any]]
#: With the year first or the month in letters, a date can be read in only one way.
_PLAIN_DATE = re.compile(r"\d{4}(\D.*)?|[A-Za-z]{3,9} \d{4}")
_ZONED = re.compile(r"[T ]\d\d.*[-+A-Z]")  # an offset or a name after the hour
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def checked(ignore: Any) -> Periods | None:
    """One pair (start, end) or several, as a list of pairs; None if there are none."""
    if ignore is None:
        return None
    given = np.asarray(ignore, object)
    if not given.size:
        return None
    pairs = np.atleast_2d(given)
    if pairs.shape[1:] != (2,) or any(map(np.ndim, pairs.flat)):
        raise ValueError(
            "ignore must be a pair (start, end), such as ('2020-03', '2020-06'), or a list of "
            f"pairs, not {ignore!r}."
        )
    periods = [(_plain(start), _plain(end)) for start, end in pairs]
    for start, end in periods:
        if _is_reversed(start, end):
            raise ValueError(f"ignore has {_named(start, end)}, which ends before it starts.")
    return periods


def instants(date: Any) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and the last instant of a date, such as a month. A timestamp is one instant."""
    if isinstance(date, pd.Period):
        return date.start_time, date.end_time
    if isinstance(date, datetime.datetime) and date is not pd.NaT:
        return pd.Timestamp(date), pd.Timestamp(date)
    text = str(date)
    if text.isdecimal() and is_dated(compact := as_times(pd.Index([text]), "ignore")):
        text = compact[0].strftime("%Y-%m" if len(text) == len("202006") else "%Y-%m-%d")
    if _PLAIN_DATE.fullmatch(text):
        with suppress(ValueError):
            return instants(pd.Timestamp(text) if _ZONED.search(text) else pd.Period(text))
    raise ValueError(
        f"ignore has {date!r}, which cannot be read as a date. Write it as 2020-06, 2020-06-30 or "
        "2020-06-30 14:00."
    )


def ignored_rows(series: Sequence[Placed], periods: Periods) -> list[Bools]:
    """For each series, which of its rows lie in the periods. It warns of one that holds none."""
    grids = {_grid(placed): placed for placed in series if len(placed.values)}
    spans = {grid: [_span(placed, *period) for period in periods] for grid, placed in grids.items()}
    is_used = np.zeros(len(periods), bool)
    masks = [np.zeros(len(placed.values), bool) for placed in series]
    for placed, mask in zip(series, masks, strict=True):
        first = placed.stop - len(mask)
        for number, (start, stop) in enumerate(spans.get(_grid(placed), [])):
            rows = mask[max(start - first, 0) : max(stop - first, 0)]
            rows[:] = True
            is_used[number] |= len(rows) > 0
    for number in np.flatnonzero(~is_used).tolist():
        message = f"ignore has {_named(*periods[number])}, and no row of the data lies in that."
        warnings.warn(message, stacklevel=5)
    return masks


def masked(series: Sequence[Placed], masks: Sequence[Bools]) -> list[Placed]:
    """The series with those rows unknown. It warns of one that has nothing left."""
    kept = [_masked(placed, mask) for placed, mask in zip(series, masks, strict=True)]
    if not any(len(placed.values) for placed in kept):
        raise ValueError("ignore covers every value of the data. Leave some rows to learn from.")
    pairs = zip(kept, masks, strict=True)
    if emptied := [placed.name for placed, mask in pairs if mask.any() and not len(placed.values)]:
        message = f"ignore covers every value of {listing(emptied)}, so there is no forecast."
        warnings.warn(message, stacklevel=5)
    return kept


def placed_to_the_end(series: Sequence[Raw], steps: int, align: bool) -> list[Placed]:
    """Place series that were masked before, so that each still ends with its last row."""
    # Placing drops the missing values at the end, so infinity holds their places meanwhile.
    held = [raw._replace(values=np.nan_to_num(raw.values, nan=np.inf)) for raw in series]
    return [_without(placed, np.isinf(placed.values)) for placed in place(held, steps, align)]


def _masked(series: Placed, mask: Bools) -> Placed:
    count = np.count_nonzero(mask & ~np.isnan(series.values))
    if not count:
        return series
    remarks = (*series.remarks, f"{count} ignored and counted as missing")
    return _without(series, mask)._replace(remarks=remarks)


def _without(series: Placed, mask: Bools) -> Placed:
    """The series with those rows missing, from the first value that is left."""
    values = np.where(mask, np.nan, series.values)
    has_begun = np.logical_or.accumulate(~np.isnan(values))
    return series._replace(values=values[has_begun])


def _plain(end: Any) -> Any:
    """A start or an end, checked, and of a type that can be saved."""
    if isinstance(end, np.datetime64):
        end = str(end)
    if isinstance(end, np.timedelta64):
        return pd.Timedelta(end)
    if not (end is None or _is_number(end) or isinstance(end, datetime.timedelta)):
        instants(end)
    return end.item() if isinstance(end, np.generic) else end


def _is_number(end: Any) -> bool:
    if isinstance(end, str):
        return bool(_NUMBER.fullmatch(end))
    return isinstance(end, Real) and not pd.isna(end)


def _is_reversed(start: Any, end: Any) -> bool:
    if start is None or end is None:
        return False
    if _is_number(start) and _is_number(end):
        return float(start) > float(end)
    if isinstance(start, datetime.timedelta) and isinstance(end, datetime.timedelta):
        return start > end
    first, last = instants(start)[0], instants(end)[1]
    if first.tz is None or last.tz is None:
        return bool(first.tz_localize(None) > last.tz_localize(None))
    return bool(first > last)


def _named(start: Any, end: Any) -> str:
    return f"{'the start' if start is None else start} to {'the end' if end is None else end}"


def _grid(series: Placed) -> tuple[Any, str]:
    """What the series have in common whose labels mean the same."""
    return series.timeline, str(_zone(series))


def _zone(series: Placed) -> Any:
    return getattr(series.timeline.labels if series.zoned is None else series.zoned, "tz", None)


def _span(series: Placed, start: Any, end: Any) -> tuple[int, int]:
    """The place of a period's first label on a series' timeline, and the place after its last."""
    labels = series.timeline.labels
    labels = wall(labels) if isinstance(labels, pd.DatetimeIndex) else labels
    before = 0 if start is None else (labels < _as_labels(start, series)[0]).sum()
    through = len(labels) if end is None else (labels <= _as_labels(end, series)[1]).sum()
    return int(before), int(through)


def _as_labels(end: Any, series: Placed) -> tuple[Any, Any]:
    """The first and the last label that a start or an end stands for, by the series' wall clock."""
    labels = series.timeline.labels
    if not is_dated(labels):
        if labels.dtype.kind == "m" and isinstance(end, datetime.timedelta):
            return end, end
        if labels.dtype.kind != "m" and _is_number(end):
            return float(end), float(end)
        raise ValueError(
            f"ignore has {end!r}, but the rows have no dates. Give labels such as {labels[0]}."
        )
    first, last = instants(end)
    if first.tz is not None:
        if _zone(series) is None:
            raise ValueError(f"ignore has {end}, but the data's times have no zone. Leave it out.")
        first = last = first.tz_convert(_zone(series)).tz_localize(None)
    if isinstance(labels, pd.PeriodIndex):
        return first.to_period(labels.freq), last.to_period(labels.freq)
    return first, last
