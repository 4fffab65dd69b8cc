"""Times that come more than once: why they do, and what is done with them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, RepeatedTimeError, option, rows, warn

DUPLICATES = ("first", "last", "mean", "sum", "rare")
#: The share of the rows that may repeat a time, for `duplicates="rare"`.
RARE = 0.05
_CHANGES = (3, 4, 9, 10, 11)  # the months in which clocks go back, north and south


class Rows(NamedTuple):
    """Values, with each row's time, the number of its series, and where it stands in the files."""

    values: pd.DataFrame
    times: pd.Index
    series: np.ndarray
    places: np.ndarray


def settled(name: str, table: Rows, duplicates: str | None, every: Every | None = None) -> Rows:
    """One row for each series and time, in that order. Exact copies need no `duplicates`."""
    values, times, series, places = table
    if not series.any() and times.is_monotonic_increasing and times.is_unique:
        return table
    ticks = times.asi8 if isinstance(times, pd.DatetimeIndex) else times.to_numpy()
    order = np.lexsort((ticks, series))
    values, times, series, places = values.iloc[order], times[order], series[order], places[order]
    again = np.append(False, (np.diff(ticks[order]) == 0) & (np.diff(series) == 0))
    table = Rows(values, times, series, places)
    if not again.any():
        return table
    later = np.flatnonzero(again)
    a, b = values.iloc[later].to_numpy(), values.iloc[later - 1].to_numpy()
    differ = later[((a != b) & ~(np.isnan(a) & np.isnan(b))).any(axis=1)]
    if duplicates == "rare":
        duplicates = "mean" if len(differ) <= RARE * len(times) and not every else None
    if duplicates is None and (len(differ) or every):
        raise _refusal(name, table, differ if len(differ) else later, len(later), every)
    if not every:
        done = {"mean": "averaged", "sum": "added up"}.get(duplicates or "", "left out")
        cause = f" {_ZONE}" if _is_clock_change(table, later) else ""
        warn(
            f"{name}: {done} {rows(len(later))} with a repeated time, the first in "
            f"{_place(places[later].min())}.{cause}",
            "repeats",
        )
    kept = ~(np.append(again[1:], False) if duplicates == "last" else again)
    if duplicates in ("sum", "mean"):
        groups = values.groupby(np.cumsum(~again))
        merged = groups.sum(min_count=1) if duplicates == "sum" else groups.mean()
    else:
        merged = values[kept]
    return Rows(merged, times[kept], series[kept], places[kept])


_ZONE = (
    "That looks like the autumn clock change, in local time. To keep every row, name the time "
    f"zone, as in {option('zone', 'Europe/Warsaw')}."
)


def _refusal(
    name: str, table: Rows, differ: np.ndarray, repeats: int, every: Every | None
) -> ReadError:
    """The error that names the first repeat, its likely cause, and the way out."""
    row = differ[table.places[differ].argmin()]
    time = table.times[row]
    here = table.places[row]
    there = _place(table.places[row - 1])
    clash = f"{time} is also in {there}, with other values."
    kind = ReadError
    if every:
        problem = (
            f"the step that starts at {time} also holds {there}. Say how to combine them, with "
            f"{option('duplicates', 'sum', 'mean', 'last')}."
        )
    elif _is_clock_change(table, differ):
        problem = f"{clash} {_ZONE}"
    else:
        kind = RepeatedTimeError
        problem = f"{clash} {_advice(table, differ, repeats)}"
    if isinstance(here, str):
        return kind(f"{name}, {here}: {problem}")
    return kind.at(name, here, problem)


def _advice(table: Rows, differ: np.ndarray, repeats: int) -> str:
    """The way to keep the repeats that loses nothing."""
    count = len(table.times)
    if repeats > 1 and len(differ) > 2 * RARE * count and isinstance(table.times, pd.DatetimeIndex):
        step = (
            "h"
            if table.times.max() - table.times.min() < pd.Timedelta(days=14)
            and (table.times != table.times.normalize()).any()
            else "D"
        )
        return (
            f"{repeats:,} of {count:,} rows repeat a time, as transactions do. To add them "
            f"up, pass every={step!r} and duplicates='sum' (--every {step} --duplicates sum); for "
            "readings, use 'mean'."
        )
    return (
        f"To average the {rows(repeats)} that repeat a time, pass "
        f"{option('duplicates', 'mean')}; 'sum' adds them, and 'first' or 'last' drops them."
    )


def _is_clock_change(table: Rows, later: np.ndarray) -> bool:
    """Whether nearly all these rows are in one small hour of a Sunday when clocks can go back."""
    times = table.times
    if not isinstance(times, pd.DatetimeIndex) or times.tz is not None:
        return False
    at = times[later]
    if pd.MultiIndex.from_arrays([table.series[later], at]).has_duplicates:  # it comes only twice
        return False
    night = (at.day_of_week == 6) & at.month.isin(_CHANGES) & (at.hour < 5)
    hourly = (times.hour != times[0].hour).any()
    spans = pd.Series(at[night]).groupby(at[night].normalize()).agg(np.ptp)
    return bool(hourly and night.mean() > 0.9 and (spans < pd.Timedelta(hours=1)).all())


def _place(place: Any) -> str:
    return place if isinstance(place, str) else f"line {place}"
