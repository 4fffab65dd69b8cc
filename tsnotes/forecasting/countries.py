"""What the `holidays` package knows of a country: its holidays, its regions' and its weekends.

Its calendars are slow to build, so the results are cached. Callers must not modify them.
"""

import datetime
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Ints

_EPOCH = datetime.date(1970, 1, 1)


class RegionalHoliday(NamedTuple):
    """A holiday that only some regions keep, and its `days` since 1970."""

    name: str
    days: Ints


def calendar(code: str, years: range = range(0)) -> Any:
    """The package's calendar of a country or a region, whose code may be in any letter case."""
    from holidays import country_holidays  # slow to import

    country, _, region = code.upper().partition("-")
    try:
        national = country_holidays(country)
        regions = *national.subdivisions, *national.subdivisions_aliases
        spelling = {name.upper(): name for name in regions}.get(region, region)
        return country_holidays(country, spelling or None, years, language="en_US")
    except NotImplementedError:
        raise ValueError(
            f"No holidays are known for {code!r}. Give a country's ISO code, such as 'US', or a "
            "region's, such as 'DE-BY'; or pass a table of dates and names."
        ) from None


def listed(holidays: Any, years: range) -> pd.Series:
    """The names in one of the package's calendars by date, once these years are filled in."""
    for year in years:
        holidays.get(datetime.date(year, 1, 1))
    pairs = [(date, name) for date in list(holidays) for name in holidays.get_list(date)]
    dates = pd.to_datetime([date for date, _ in pairs])
    return pd.Series([name for _, name in pairs], dates, object)


@lru_cache(32)
def public_holidays(code: str, years: range) -> pd.Series:
    """The names of the holidays that all of a country or region keeps, by date."""
    return listed(calendar(code), years)


@lru_cache(32)
def weekends(code: str, years: range) -> Ints:
    """The days since 1970 that were weekends there, by the law of the time."""
    days = np.arange(f"{years.start:04}", f"{years.stop:04}", dtype="M8[D]")
    is_weekend = calendar(code).is_weekend
    return days[[is_weekend(date) for date in days.tolist()]].astype(np.int64)


@lru_cache(32)
def regional_holidays(code: str, years: range) -> tuple[RegionalHoliday, ...]:
    """The holidays that a country's regions add; none if the code names a region.

    They are told apart by their days, since one name may have other dates in another region.
    """
    national = calendar(code, years)
    if national.subdiv:
        return ()
    names: dict[tuple[int, ...], str] = {}
    for region in national.subdivisions:
        regional = type(national)(years=years, subdiv=region, language="en_US")
        days_by_name = defaultdict(list)
        for date in sorted(regional.keys() - national.keys()):
            for name in regional.get_list(date):
                days_by_name[name.removesuffix(" (observed)")].append((date - _EPOCH).days)
        names |= {tuple(days): name for name, days in days_by_name.items()}
    return tuple(RegionalHoliday(name, np.array(days)) for days, name in names.items())
