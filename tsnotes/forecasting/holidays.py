"""Holidays, from a country's code or the user's own table, as numbered days."""

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, YEAR, dates, day_numbers
from tsnotes.core.tables import Floats, Ints, from_arrow
from tsnotes.forecasting import anniversaries, countries, observance
from tsnotes.forecasting.tables.labels import as_times, holds_times
from tsnotes.forecasting.tables.timelines import Placed

Sources: TypeAlias = str | pd.Series | list[str | pd.Series]
_MOST_NAMES = 40  # the rarer ones count only as holidays in general
_MOST_SERIES = 500  # that are asked for their days off, which bounds the time and the memory
_DAILY = 1.5  # days from row to row; a little over 1, since a daily series may skip weekends
WEEKLY = 6  # days from row to row, from which a row is a week or more, and has no weekday


@dataclass(frozen=True, eq=False)
class Holidays:
    """The holidays that a group of series keeps.

    Attributes
    ----------
    days : ndarray
        Of the holidays, since 1970, rising.
    codes : ndarray
        For each of the `days`, its place in `names`.
    names : list of str
    public : int
        How many of the `names`, from the first, were asked for. The rest are regional holidays
        and anniversaries that some of the series keep.
    weekends : ndarray
        The days, since 1970, that are free anyway.
    """

    days: Ints
    codes: Ints
    names: list[str]
    public: int
    weekends: Ints

    def within(self, starts: Ints, span: int) -> Floats:
        """Whether each holiday (a column) falls in the `span` days from each start (a row)."""
        first, last = self.days.searchsorted(starts), self.days.searchsorted(starts + span)
        falls = np.zeros((len(starts), len(self.names)))
        for place in range((last - first).max(initial=0)):
            rows = np.flatnonzero(first + place < last)
            falls[rows, self.codes[first[rows] + place]] = 1
        return falls

    def including(self, holiday: countries.RegionalHoliday) -> "Holidays":
        """These holidays, and one that only some series may keep."""
        places = self.days.searchsorted(holiday.days)
        days = np.insert(self.days, places, holiday.days)
        codes = np.insert(self.codes, places, len(self.names))
        return replace(self, days=days, codes=codes, names=[*self.names, holiday.name])


def checked(holidays: Any) -> Sources | None:
    """Each source, of one or a list: a known country's code, or else names by date."""
    if holidays is None:
        return None
    several = isinstance(holidays, list | tuple) and any(map(_is_source, holidays))
    return [_source(item) for item in holidays] if several else _source(holidays)


def _is_source(item: Any) -> bool:
    """Whether an item of a list is a code or a table, and not one date."""
    if isinstance(item, str):
        return item[:2].isalpha() and " " not in item
    return isinstance(item, pd.Series | pd.DataFrame | Mapping)


def _source(holidays: Any) -> str | pd.Series:
    if isinstance(holidays, str):
        countries.calendar(holidays)
        return holidays
    if hasattr(holidays, "get_list"):  # a calendar of the holidays package, which fills on demand
        holidays = countries.listed(deepcopy(holidays), range(1950, 2101))
    table = pd.Series(dict(holidays)) if isinstance(holidays, Mapping) else from_arrow(holidays)
    try:
        table = pd.DataFrame(table)
    except (TypeError, ValueError):
        table = pd.DataFrame()
    if dates(as_times(table.index, "holidays")) is None:
        dated = [name for name, column in table.items() if holds_times(column)]
        table = table.set_index(dated[0]) if dated else table
    days = dates(as_times(table.index, "holidays"))
    if days is None or days.hasnans or not len(days):
        raise ValueError(
            "holidays must be a country's code, such as 'US' or 'DE-BY', or a table with a date "
            "and a name in every row."
        )
    words = table.select_dtypes(exclude="number")
    names = words.iloc[:, 0].astype(object).fillna("holiday") if words.shape[1] else "holiday"
    return pd.Series(np.asarray(names, str).tolist(), days.tz_localize(None), dtype=object)


def between(sources: Sources, first: int, last: int, series: Sequence[Placed] = ()) -> Holidays:
    """The `checked` holidays in the years around these days, as these series keep them.

    The weekend is that of the first country, or else the series' own. A country's regional holidays
    count only if the series show them.
    """
    start, stop = np.array([first, last], "M8[D]").astype("M8[Y]").astype(int) + 1970
    holidays = _public(sources, range(start - 1, stop + 2))
    years = range(start, stop + 1)
    days = np.arange(first, last + 1)
    codes = [source for source in _each(sources) if isinstance(source, str)]
    if series and series[0].timeline.pace >= WEEKLY:
        return holidays
    means = _daily_means(series, days)
    weekends = countries.weekends(codes[0], years) if codes else observance.weekends(means, days)
    holidays = replace(holidays, weekends=weekends)
    offered = [holiday for code in codes for holiday in countries.regional_holidays(code, years)]
    if series and offered:
        # A public holiday's eve and morrow have effects of their own already.
        is_free = holidays.within(days - 1, 3).any(axis=1) | np.isin(days, weekends)
        for holiday in observance.kept_holidays(offered, means, days, is_free):
            holidays = holidays.including(holiday)
    return holidays


def with_anniversaries(
    holidays: Holidays | None, first: int, last: int, series: Sequence[Placed]
) -> Holidays | None:
    """The `holidays`, and the other days between these two that stand out in every year."""
    if series[0].timeline.pace > _DAILY or (last - first) * DAY < YEAR:
        return holidays
    days = np.arange(first, last + 1)
    means = _daily_means(series, days)
    is_named = np.isin(days, holidays.days if holidays else [])
    for day in anniversaries.found(means, days, is_named):
        if holidays is None:
            holidays = Holidays(days[:0], days[:0], [], 0, observance.weekends(means, days))
        holidays = holidays.including(day)
    return holidays


def _daily_means(series: Sequence[Placed], days: Ints) -> Floats:
    return observance.daily_means(series[:: len(series) // _MOST_SERIES + 1], days)


def _public(sources: Sources, years: range) -> Holidays:
    """The holidays that were asked for, with no weekends."""
    holidays = pd.concat(
        countries.public_holidays(source, years) if isinstance(source, str) else source
        for source in _each(sources)
    )
    common = holidays.value_counts().index[: _MOST_NAMES - 1]
    holidays = holidays.where(holidays.isin(common), "other holidays").sort_index()
    codes, names = holidays.factorize(sort=True)
    days = day_numbers(pd.DatetimeIndex(holidays.index))
    return Holidays(days, codes, list(names), len(names), weekends=days[:0])


def warn_if_spent(sources: Sources, today: int) -> None:
    """Warn of a table of the user's that has no date after this day."""
    for table in _each(sources):
        if not isinstance(table, str) and day_numbers(pd.DatetimeIndex(table.index)).max() <= today:
            warnings.warn(
                f"The table of holidays ends on {table.index.max():%Y-%m-%d}, so none of its days "
                "is forecast. Add the coming dates, if there are any.",
                stacklevel=2,
            )


def _each(sources: Sources) -> list[str | pd.Series]:
    return sources if isinstance(sources, list) else [sources]
