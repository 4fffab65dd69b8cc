"""Time across the page: dates as headers, and grids of years by months or of days by hours."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from tsnotes.core.clock import months, spellings
from tsnotes.core.display import listing
from tsnotes.reading import dates, names, numerals
from tsnotes.reading.problems import renumbered, warn

_YEAR = re.compile(r"(?:[XFY]|YR|FY ?)?((?:1[6-9]|2[01])\d\d)(?:\.0| \[YR\d{4}\])?")
_HOUR = re.compile(r"(?i)(?:h|he|hr|hour|godz\.?)?[ _-]?(\d\d?) ?h?")
_MONTH = re.compile(r"(?i)([MQ])?(\d\d?)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)")
_FEWEST_COLUMNS, _MOST_BESIDE = 4, 4  # in a grid, and beside it


def dated_places(header: list[str]) -> list[int]:
    """Where a header has three or more different dates side by side, or years in even steps."""
    years = {c: int(year[1]) for c, cell in enumerate(header) if (year := _YEAR.fullmatch(cell))}
    steps = {b - a for a, b in pairwise(years.values())}
    labelled = bool(years) and min(years) > 0
    places = list(years)
    rising = steps and (min(steps) > 0 or max(steps) < 0) and max(map(abs, steps)) <= 10
    if len(years) < 3 or not (steps in ({1}, {-1}) or (labelled and rising)):
        places = [c for c, cell in enumerate(header) if spellings.is_date(_dashed(cell))]
        if months_only := [c for c in places if "q" not in header[c].lower()]:
            places = months_only  # a quarter among them is their total
    others = (cell for c, cell in enumerate(header) if c not in places and not (c and c in years))
    if any(map(numerals.is_number, others)) or (places and header[0].isdigit() and not years):
        return []  # a row of data, some of which looks like years
    different = len({header[c] for c in places})
    return places if different >= 3 and places[-1] - places[0] < 1.5 * len(places) else []


def _dashed(cell: str) -> str:
    """202401 as 2024-01, and 20240131 as 2024-01-31."""
    parts = re.fullmatch(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?", cell)
    return "-".join(filter(None, parts.groups())) if parts else cell


def header_times(name: str, header: list[str], line: int, order: str | None) -> pd.Series:
    """The time of each of the `dated_places`."""
    places = dated_places(header)
    if all(years := [_YEAR.fullmatch(header[c]) for c in places]):
        return pd.Series(pd.to_datetime([y[1] for y in years if y], format="%Y"), places)
    with renumbered(lambda _: line):
        return dates.from_text(name, pd.Series([_dashed(header[c]) for c in places], places), order)


def series_names(labels: pd.DataFrame) -> tuple[list[str], list[int]]:
    """A name for each row, from as few of its labels as tell the rows apart; and those used."""
    used = [c for c in labels if labels[c].is_unique and not labels[c].hasnans][:1]
    labels = labels.ffill() if labels.duplicated().any() else labels  # merged cells
    labels, most = labels.fillna(""), 1
    for column in () if used else labels:
        if (count := len(labels[[*used, column]].drop_duplicates())) > most:
            used, most = [*used, column], count
    titles = [names.clean(" ".join(row)) for row in labels[used].to_numpy().tolist()]
    return names.unique(titles), used


def unfolded(
    name: str, values: pd.DataFrame, times: pd.Series
) -> tuple[np.ndarray, pd.DataFrame, pd.Series] | None:
    """A grid as one column, with each value's row in the grid and its time; None for no grid."""
    if values.shape[1] < _FEWEST_COLUMNS or not (spans := _spans(name, list(values), times)):
        return None
    beside = [c for c in values if c not in spans]
    codes = [c for c in beside if names.is_code(c)]
    if others := [c for c in beside if c not in codes]:
        warn(f"{name}: left out {listing(others)}, beside the grid.", "beside")
    rows = np.repeat(np.arange(len(values)), len(spans))
    starts = pd.DataFrame({title: times + span for title, span in spans.items()})
    column = values[codes].iloc[rows].assign(value=values[list(spans)].to_numpy().ravel())
    when = pd.Series(starts.stack(future_stack=True).array, column.index)
    valued = when[column["value"].notna().to_numpy()]
    inside = when.between(valued.min(), valued.max()).to_numpy()  # the last year may be unfinished
    return rows[inside], column[inside], when[inside]


def _spans(name: str, titles: list[str], times: pd.Series) -> dict[str, object]:
    """For each column of a grid, how far it lies from its row's time."""
    if any((part != part.dt.normalize()).any() for part in (times[:100], times)):
        return {}
    if times.dt.is_year_start.all() and (starts := _months(name, titles)):
        return {t: pd.DateOffset(months=n - 1) for t, n in _rolled(name, starts, 12).items()}
    starts = _clock_minutes(titles) or _hour_minutes(name, titles)
    return {t: pd.Timedelta(minutes=n) for t, n in _rolled(name, starts, 24 * 60).items()}


def _months(name: str, titles: list[str]) -> dict[str, int]:
    """The month in which each column starts, if they make a year or its first months by name."""
    starts = {title: month for title in titles if (month := _month(title))}
    ordered = sorted(starts.values())
    from_january = len(starts) >= _FEWEST_COLUMNS and ordered == list(range(1, len(starts) + 1))
    is_named = not any(map(str.isdigit, starts))
    if ordered != [1, 4, 7, 10] and not (from_january and (is_named or len(starts) == 12)):
        return {}
    _say_if_bare(name, list(starts), "months")
    return starts


def _clock_minutes(titles: list[str]) -> dict[str, int]:
    """The minute of the day in which each column starts, if nearly all are times of day."""
    clocks = (_CLOCK.match(t) for t in titles if spellings.is_clock(t) or t == "24:00")
    starts = {clock.string: 60 * int(clock[1]) + int(clock[2]) for clock in clocks if clock}
    return starts if len(starts) >= max(_FEWEST_COLUMNS, len(titles) - _MOST_BESIDE) else {}


def _hour_minutes(name: str, titles: list[str]) -> dict[str, int]:
    """The same, if they number the hours of a day from 0 or from 1."""
    hours = {title: int(hour[1]) for title in titles if (hour := _HOUR.fullmatch(title))}
    if sorted(hours.values()) not in (list(range(24)), list(range(1, 25))):
        return {}
    _say_if_bare(name, list(hours), "hours of the day")
    return {title: 60 * (hour - min(hours.values())) for title, hour in hours.items()}


def _rolled(name: str, places: dict[str, int], cycle: int) -> dict[str, int]:
    """Where the columns wrap round, as from December to January, the rest are a cycle later."""
    wraps = np.flatnonzero(np.diff(list(places.values())) < 0)
    if len(wraps) != 1:
        return places
    later, span = list(places)[wraps[0] + 1 :], "year" if cycle == 12 else "day"
    warn(f"{name}: from {later[0]} on, the columns are taken to be in the next {span}.", "rolled")
    return {title: place + cycle if title in later else place for title, place in places.items()}


def _month(title: str) -> int | None:
    if (numbered := _MONTH.fullmatch(title)) is None:
        return months.number(title, whole=True) if title.rstrip(".").isalpha() else None
    return 3 * int(numbered[2]) - 2 if title[0] in "Qq" else int(numbered[2])


def _say_if_bare(name: str, titles: list[str], meaning: str) -> None:
    if titles[0].isdigit():
        warn(
            f"{name}: the columns {titles[0]} to {titles[-1]} are read as {meaning}. If they are "
            "separate series, give them names.",
            "bare",
        )
