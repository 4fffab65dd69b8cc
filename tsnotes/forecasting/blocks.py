"""Cut the coming rows into the blocks of a total: so many rows each, or periods of the calendar."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock.future import future_index
from tsnotes.core.clock.times import dates, wall
from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Ints
from tsnotes.forecasting.tables.timelines import Placed


class Unit(NamedTuple):
    """A period of the calendar: its `noun`, its most `days`, and the format of its `title`."""

    noun: str
    days: int
    title: str


UNITS = {
    "D": Unit("day", 1, "{0:%Y-%m-%d}"),
    "W": Unit("week", 7, "week of {0:%Y-%m-%d}"),
    "M": Unit("month", 31, "{0:%B %Y}"),
    "Q": Unit("quarter", 92, "Q{0.quarter} {0.year}"),
    "Y": Unit("year", 366, "year {0.year}"),
}


class Blocks(NamedTuple):
    """The block of each step, counted from 0; each block's first label; and its size in words.

    Periods of the calendar also have their titles, and say whether they are `whole`.
    """

    of_step: Ints
    labels: pd.Index
    sizes: list[str]
    periods: list[str]
    whole: list[bool]


def checked(name: str, over: Any, steps: int) -> int | str:
    """A number of rows, or the letter of one of the `UNITS`."""
    if isinstance(over, str):
        for letter, unit in UNITS.items():
            if over.lower() in (letter.lower(), unit.noun):
                return letter
        letters = listing(list(UNITS))
        raise ValueError(f"{name} must be a number of rows, or one of {letters}, not {over!r}.")
    if (rows := checks.integer(name, over)) > steps:
        flag = name.replace("over", "steps")
        raise ValueError(f"{name} is {rows}, but only {steps} steps are forecast. Raise {flag}.")
    return rows


def cut(series: Placed, future: tuple[pd.Index, Ints], over: int | str) -> Blocks:
    """The blocks of a series' `future`. A row counts in the period that holds its label."""
    labels, picks = future
    if isinstance(over, int):
        of_step = np.arange(len(labels)) // over
        return Blocks(of_step, labels[::over], _sizes(of_step), [], [])
    periods = _with_neighbours(series, picks, UNITS[over]).to_period(over)
    before, after = periods[0], periods[-1]
    of_step, distinct = periods[1:-1].factorize()
    whole = [period not in (before, after) for period in distinct]
    titles = [
        ("" if is_whole else "part of ") + UNITS[over].title.format(period.start_time)
        for period, is_whole in zip(distinct, whole, strict=True)
    ]
    sizes = [f"{size}, {title}" for size, title in zip(_sizes(of_step), titles, strict=True)]
    _, firsts = np.unique(of_step, return_index=True)
    return Blocks(of_step, labels[firsts], sizes, titles, whole)


def _sizes(of_step: Ints) -> list[str]:
    return [counted(rows, "row") for rows in np.bincount(of_step).tolist()]


def _with_neighbours(series: Placed, picks: Ints, unit: Unit) -> pd.DatetimeIndex:
    """The wall clock's times of the coming rows, with the row before them and the row after."""
    grid = series.timeline.labels[: series.stop + picks.max() + 1]
    if dates(grid) is None:
        raise ValueError(f"Totals by {unit.noun} need dates. Give over a number of rows.")
    labels = grid[np.append(series.stop - 1, series.stop + picks)].append(future_index(grid, 1))
    times = wall(dates(labels))
    if (times[1:] - times[:-1]).min().days > unit.days:
        raise ValueError(f"The rows are over a {unit.noun} apart, so give over a longer period.")
    return times
