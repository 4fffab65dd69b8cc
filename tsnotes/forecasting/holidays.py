"""Holidays, from a country's code or the user's own table, as numbered days."""

import datetime
import warnings
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import dates, day_numbers
from tsnotes.core.tables import Floats, Ints, from_arrow
from tsnotes.forecasting.tables.labels import as_times, holds_times

Sources: TypeAlias = str | pd.Series | list[str | pd.Series]
_MOST_NAMES = 40  # the rarer ones count only as holidays in general


@dataclass(frozen=True, eq=False)
class Holidays:
    """The `days` since 1970, rising, and for each its place in `names`."""

    days: Ints
    codes: Ints
    names: list[str]

    def within(self, starts: Ints, span: int) -> Floats:
        """Whether each holiday (a column) falls in the `span` days from each start (a row)."""
        first, last = self.days.searchsorted(starts), self.days.searchsorted(starts + span)
        found = np.zeros((len(starts), len(self.names)))
        for place in range((last - first).max(initial=0)):
            rows = np.flatnonzero(first + place < last)
            found[rows, self.codes[first[rows] + place]] = 1
        return found


def checked(holidays: Any) -> Sources | None:
    """Each source, of one or a list: a known country's code, or else names by date."""
    if holidays is None:
        return None
    several = isinstance(holidays, list | tuple) and any(map(_is_source, holidays))
    return [_source(one) for one in holidays] if several else _source(holidays)


def _is_source(item: Any) -> bool:
    """Whether an item of a list is a code or a table, and not one date."""
    if isinstance(item, str):
        return item[:2].isalpha() and " " not in item
    return isinstance(item, pd.Series | pd.DataFrame | Mapping)


def _source(holidays: Any) -> str | pd.Series:
    if isinstance(holidays, str):
        _of_country(holidays, range(0))
        return holidays
    if hasattr(holidays, "get_list"):  # a calendar of the holidays package, which fills on demand
        holidays = _listed(deepcopy(holidays), range(1950, 2101))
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


def between(sources: Sources, first: int, last: int) -> Holidays:
    """The `checked` holidays in the years around these days."""
    start, stop = np.array([first, last], "M8[D]").astype("M8[Y]").astype(int) + 1970
    holidays = pd.concat(
        _of_country(one, range(start - 1, stop + 2)) if isinstance(one, str) else one
        for one in (sources if isinstance(sources, list) else [sources])
    )
    common = holidays.value_counts().index[: _MOST_NAMES - 1]
    holidays = holidays.where(holidays.isin(common), "other holidays").sort_index()
    codes, names = holidays.factorize(sort=True)
    return Holidays(day_numbers(pd.DatetimeIndex(holidays.index)), codes, list(names))


def warn_if_spent(sources: Sources, today: int) -> None:
    """Warn of a table of the user's that has no date after this day."""
    for one in sources if isinstance(sources, list) else [sources]:
        if not isinstance(one, str) and day_numbers(pd.DatetimeIndex(one.index)).max() <= today:
            warnings.warn(
                f"The table of holidays ends on {one.index.max():%Y-%m-%d}, so none of its days is "
                "forecast. Add the coming dates, if there are any.",
                stacklevel=2,
            )


def _of_country(code: str, years: range) -> pd.Series:
    from holidays import country_holidays  # slow to import

    country, _, region = code.partition("-")
    try:
        found = country_holidays(country.upper(), region.upper() or None, language="en_US")
    except NotImplementedError:
        raise ValueError(
            f"No holidays are known for {code!r}. Give a country's ISO code, such as 'US', or a "
            "region's, such as 'DE-BY'; or pass a table of dates and names."
        ) from None
    return _listed(found, years)


def _listed(calendar: Any, years: range) -> pd.Series:
    for year in years:
        calendar.get(datetime.date(year, 1, 1))
    pairs = [(day, name) for day in list(calendar) for name in calendar.get_list(day)]
    return pd.Series([name for _, name in pairs], pd.to_datetime([d for d, _ in pairs]), object)
