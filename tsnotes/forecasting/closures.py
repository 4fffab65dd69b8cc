"""Where a series is shut: a weekday, an hour, a holiday, a date, or an input's value."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tsnotes.core.clock.times import date_parts
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS

_MOST_VALUES = 12  # of an input that can shut a series
_RECURRED = 1.5  # occasions for each place; one is an episode


class Closures(NamedTuple):
    """The rows, past and coming, that the `calendar` shuts; and each input's `values` that do."""

    calendar: Bools
    values: dict[int, Floats]

    def by_input(self, inputs: Floats) -> dict[int, Bools]:
        """The rows that each input shuts."""
        return {place: np.isin(inputs[:, place], shut) for place, shut in self.values.items()}

    def rows(self, inputs: Floats) -> Bools:
        """The rows that are shut under these inputs."""
        return np.any([self.calendar, *self.by_input(inputs).values()], axis=0)


def find(history: History, group: Group) -> Closures:
    """What has nearly always been 0, too often for luck.

    The inputs explain first, so that a plan can open a day that has always been shut.
    """
    values, seen = history.values, len(history.values)
    closures = Closures(np.zeros(len(history.days), bool), {})
    if not (values == 0).any():
        return closures
    unexplained = values.copy()
    for place, column in enumerate(history.inputs[:seen].T):
        distinct, kinds = np.unique(column, return_inverse=True)
        if len(distinct) > _MOST_VALUES:
            continue
        if (shut := _shut(unexplained, kinds, len(distinct))).any():
            closures.values[place] = distinct[shut]
            unexplained[shut[kinds]] = np.nan
    for kinds, occasion, in_order in _calendars(history, group):
        shut = _shut(unexplained, kinds[:seen], kinds.max() + 1, occasion, in_order)[kinds]
        closures.calendar[shut] = True
        unexplained[shut[:seen]] = np.nan
    return closures


def _calendars(history: History, group: Group) -> Iterator[tuple[Ints, int, bool]]:
    """Each way to sort the rows; the rows in one occasion; and whether the kinds make a cycle."""
    rows = np.arange(len(history.days))
    for period in group.seasons:
        if period > 1:
            yield rows % period, 1, True
    if 0 < group.pace < 3:
        if group.holidays is not None:
            named = group.holidays.within(history.days, 1)
            numbers = (named * np.arange(1, named.shape[1] + 1)).max(axis=1, initial=0)
            yield numbers.astype(int), group.day, False
        yield date_parts(history.days).day_of_year, group.day, True


def _shut(
    values: Floats, kinds: Ints, count: int, occasion: int = 1, in_order: bool = False
) -> Bools:
    """Which kinds of row are shut. In a cycle, neighbours that are all 0 are judged together."""
    known = ~np.isnan(values)
    seen = np.bincount(kinds, known, count) / occasion
    sales = np.bincount(kinds, known & (values != 0), count) / occasion
    quiet = sales <= SETTINGS.stray_sales * seen * sales.sum() / max(seen.sum(), 1)
    if not (quiet & (seen > 0)).any():
        return np.zeros(count, bool)
    runs = _runs(quiet) if in_order else np.arange(count)
    places, run_seen, run_sales = (
        np.bincount(runs, part * quiet)[runs] for part in (seen > 0, seen, sales)
    )
    # The chance of so few sales in a run, if they fell at random among the rows.
    rows, sold = seen.sum(), sales.sum()
    ways = _log_ways(run_seen, run_sales) + _log_ways(rows - run_seen, sold - run_sales)
    is_luck = ways - _log_ways(rows, sold) > np.log(SETTINGS.chance / count)
    # One long outage may cover its dates twice, but then nothing was sold in between.
    spells = np.unique(runs[kinds] + count * np.cumsum(known & (values != 0))) % count
    has_recurred = (run_seen >= _RECURRED * places) & (np.bincount(spells, None, count)[runs] > 1)
    return np.asarray(quiet & has_recurred & ~is_luck)


def _log_ways(rows: ArrayLike, chosen: ArrayLike) -> Floats:
    """The logarithm of a binomial coefficient, whose counts need not be whole."""
    return np.asarray(
        -np.log1p(rows) - special.betaln(np.subtract(rows, chosen) + 1, np.add(chosen, 1))
    )


def _runs(quiet: Bools) -> Ints:
    """A number for each place of a cycle, which neighbours share if both are quiet."""
    numbers = np.cumsum(~(quiet & np.roll(quiet, 1)))
    return np.asarray(numbers % max(numbers[-1], 1))
