"""Times that come more than once: why they do, and what is done with them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.table import Panel
from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, RepeatedTimeError, option, rows, warn

DUPLICATES = ("first", "last", "mean", "sum", "rare")
#: The share of the rows that may repeat a time, for `duplicates="rare"`.
RARE = 0.05
_HABIT = 3  # the fewest steps that show blanks to be usual
_CHANGES = (3, 4, 9, 10, 11)  # the months in which clocks go back, north and south


class Rows(NamedTuple):
    """Each row's time, the number of its series, and where it stands in the files."""

    times: pd.Index
    series: np.ndarray
    places: np.ndarray


def settled(
    name: str, panel: Panel, places: np.ndarray, duplicates: str | None, every: Every | None
) -> Panel:
    """One row for each series and time, in that order. Exact copies need no `duplicates`.

    `places` has each row's line, or its file.
    """
    values, times, series = panel.values, panel.times, panel.series
    if not series.any() and times.is_monotonic_increasing and times.is_unique:
        return panel
    ticks = times.asi8 if isinstance(times, pd.DatetimeIndex) else times.to_numpy()
    order = np.lexsort((ticks, series))
    values, times, series, places = values.iloc[order], times[order], series[order], places[order]
    again = np.append(False, (np.diff(ticks[order]) == 0) & (np.diff(series) == 0))
    table = Rows(times, series, places)
    if not again.any():
        return replace(panel, values=values, times=times, series=series)
    later = np.flatnonzero(again)
    a, b = values.iloc[later].to_numpy(), values.iloc[later - 1].to_numpy()
    differ = later[((a != b) & ~(np.isnan(a) & np.isnan(b))).any(axis=1)]
    telling = differ if len(differ) else later
    if duplicates == "rare":
        duplicates = "mean" if are_rare(table, differ) and not every else None
    if duplicates is None and (len(differ) or every):
        raise _refusal(name, table, telling, len(later), every)
    if not every:
        done = {"mean": "averaged", "sum": "added up"}.get(duplicates or "", "left out")
        cause = f" {_ZONE}" if _is_clock_change(table, telling) else ""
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
    panel = replace(panel, values=merged, times=times[kept], series=series[kept])
    needs_every_term = every and duplicates == "sum"
    if needs_every_term and (is_blank := values.isna()).any(axis=None):
        return _without_short_sums(name, panel, is_blank.groupby(np.cumsum(~again)).any())
    return panel


def are_rare(table: Rows, differ: np.ndarray) -> bool:
    """Whether the rows that `differ` from another of their time are few, or a clock change."""
    return len(differ) <= RARE * len(table.times) or _is_clock_change(table, differ)


def _without_short_sums(name: str, sums: Panel, has_blank: pd.DataFrame) -> Panel:
    """A sum with a blank among its terms is unknown, unless its series has blanks in every step.

    Then they are its closed days, or the times of a faster column. One step may be unfinished.
    """
    has_value = sums.values.notna()
    is_short = has_blank & has_value
    short, steps = (part.groupby(sums.series).transform("sum") for part in (is_short, has_value))
    is_usual = is_short & (short >= np.maximum(steps - 1, _HABIT))
    if is_usual.any(axis=None):
        columns = listing(list(is_usual.columns[is_usual.any()]))
        warn(f"{name}: {columns} has blanks in every step, so they count as 0.", "usual blanks")
    if (is_unknown := is_short & ~is_usual).any(axis=None):
        first = str(sums.times[is_unknown.any(axis=1).to_numpy()].min()).removesuffix(" 00:00:00")
        warn(
            f"{name}: sums that take in a blank are unknown ({is_unknown.sum().sum():,}), the "
            f"first in the step from {first}. If a blank means none, write 0.",
            "blank sums",
        )
    return replace(sums, values=sums.values.mask(is_unknown))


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
    days = times.normalize()
    is_one_night = days.nunique() == 1 and (times != days).any()
    has_hours = is_one_night or (times.hour != times[0].hour).any()
    spans = pd.Series(at[night]).groupby(at[night].normalize()).agg(np.ptp)
    return bool(has_hours and night.mean() > 0.9 and (spans < pd.Timedelta(hours=1)).all())


def _place(place: Any) -> str:
    return place if isinstance(place, str) else f"line {place}"
