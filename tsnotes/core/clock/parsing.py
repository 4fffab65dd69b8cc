"""A column of text as times, for files and DataFrames alike. Day and month are never guessed."""

import datetime
import re
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.clock.spellings import formats, is_date, tidy

_ORDERS = ("dmy", "mdy", "ymd")
_FIRST = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}
_MOST_SPELLINGS = 8
_YEARS_AHEAD = 15  # a two-digit year later than this lies in the last century
_SAMPLE = 2000  # cells
_INTERVAL_END = re.compile(r"(?<=\d:\d\d)[-–](\d\d?:\d\d(?::\d\d)?)\s*$")
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")
_NO_DATES = ("now", "today")  # pandas reads these, whatever format it is given


class DoubtError(ValueError):
    """The cell with this `label` leaves a column in doubt; over `orders` of dates, if any."""

    def __init__(self, problem: str, label: Any = None, orders: tuple[str, ...] = ()) -> None:
        super().__init__(problem)
        self.label = label
        self.orders = orders


class Parsed(NamedTuple):
    """The `times` of some cells, and the `order` of day and month, if that was given or showed.

    `backdated` has the labels of the two-digit years that pandas would have put too far ahead.
    """

    times: pd.Series
    order: str | None
    backdated: pd.Index


def parse(cells: pd.Series, order: str | None = None) -> Parsed:
    """Read text as times. Those with offsets are put on their own clock; see `zones`.

    Parameters
    ----------
    cells : Series
        Text, under labels that do not repeat. A cell that is no valid date gives NaT.
    order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 01/02/03.

    Raises
    ------
    DoubtError
        If day and month cannot be told apart, or only some times have an offset.
    """
    unread, backdated = without_ends(cells.dropna()), cells.index[:0]
    parts: list[pd.DataFrame] = []
    while len(parts) < _MOST_SPELLINGS and (example := _first_date(unread)):
        if len(parts) == 1 or tidy(example) != example:  # most columns need no tidying
            unread = unread.map({text: tidy(text) for text in unread.unique()})
        pattern, order = _format(unread, formats(tidy(example)), order)
        times = by_format(unread, pattern).dropna()
        if parts and times.empty:
            break
        if "%y" in pattern:
            is_ahead = times.dt.year > datetime.date.today().year + _YEARS_AHEAD
            times = times.mask(is_ahead, times - pd.DateOffset(years=100))
            backdated = backdated.append(times.index[is_ahead])
        parts.append(_with_offsets(times, unread) if "%z" in pattern else times.to_frame("time"))
        unread = unread[:0] if len(times) == len(unread) else unread.drop(times.index)
    return Parsed(_joined([part for part in parts if len(part)], cells.index), order, backdated)


def by_format(cells: pd.Series, pattern: str) -> pd.Series:
    """The times in one format, or NaT; in UTC if it has an offset. The hour 24 ends its day.

    Examples
    --------
    >>> by_format(pd.Series(["202401312400", "202401312430"]), "%Y%m%d%H%M").tolist()
    [Timestamp('2024-02-01 00:00:00'), NaT]
    """
    times = _strictly(cells, pattern)
    is_doubtful = times.isna()
    if "%S%f" in pattern:  # with no mark between its fields, 240000000 passes for 2:40
        is_doubtful |= cells.str.contains("240000", regex=False, na=False)
    if "%H" not in pattern or not is_doubtful.any():
        return times
    closing = re.sub("%[MS]", "00", pattern.replace("%H", "24"))
    days = _strictly(cells[is_doubtful], closing)
    ends = days[days.dt.microsecond == 0] + pd.Timedelta(days=1)
    return times.mask(times.index.isin(ends.index), ends.dt.as_unit(times.dt.unit))


def without_ends(cells: pd.Series) -> pd.Series:
    """Cut intervals such as 01:00-02:00 to their start. An offset, unlike an end, seldom varies."""
    ends = {end[1] for text in cells.iloc[:_SAMPLE] if (end := _INTERVAL_END.search(text))}
    return cells.str.replace(_INTERVAL_END, "", regex=True) if len(ends) > 2 else cells


def _strictly(cells: pd.Series, pattern: str) -> pd.Series:
    times = pd.to_datetime(cells, format=pattern, errors="coerce", utc="%z" in pattern)
    times = times.dt.as_unit("us") if times.dt.unit == "s" else times  # if none could be read
    reaches_today = times.max().year >= (datetime.date.today() - datetime.timedelta(days=1)).year
    return times.mask(cells.isin(_NO_DATES)) if reaches_today else times


def _first_date(cells: pd.Series) -> str | None:
    return next((text for text in cells.array if is_date(text.strip())), None)


def _format(cells: pd.Series, patterns: list[str], order: str | None) -> tuple[str, str | None]:
    """The pattern that the cells follow, and the order of day and month if that is known."""
    if len(patterns) == 1:
        return patterns[0], order
    choices = dict(zip(_ORDERS, patterns, strict=False))
    order = order if order in choices else _evident_order(cells, choices)
    return choices[order], order


def _evident_order(cells: pd.Series, choices: dict[str, str]) -> str:
    # A thinned column usually settles it, at a fraction of the cost.
    readings = _best_readings(cells.iloc[:: max(len(cells) // _SAMPLE, 1)], choices)
    if len(readings) > 1:
        readings = _best_readings(cells, choices)
    (order, times), *others = readings.items()
    for _, other in others:
        if (differs := times != other.reindex(times.index)).any():
            label, ways = differs.idxmax(), " or ".join(map(_FIRST.__getitem__, readings))
            raise DoubtError(f"{cells[label]!r} could have {ways}.", label, tuple(readings))
    return order


def _best_readings(cells: pd.Series, choices: dict[str, str]) -> dict[str, pd.Series]:
    """The times in each of the orders that read the most cells."""
    readings = {order: by_format(cells, pattern).dropna() for order, pattern in choices.items()}
    most = max(map(len, readings.values()))
    best = {order: times for order, times in readings.items() if len(times) == most}
    spans = {order: times.max() - times.min() for order, times in best.items()}
    if most and min(spans, key=spans.__getitem__) != "ymd":
        best.pop("ymd", None)  # rare, and it would only scatter the days over the years
    return best


def _with_offsets(times: pd.Series, cells: pd.Series) -> pd.DataFrame:
    endings = cells[times.index].str[-len("+00:00") :]
    offsets = endings.map({ending: _minutes(ending) for ending in endings.unique()})
    return pd.DataFrame({"time": times, "offset": offsets})


def _minutes(ending: str) -> int:
    if (offset := _OFFSET.search(ending)) is None:
        return 0
    sign, hours, minutes = offset.groups("0")
    return int(f"{sign}1") * (60 * int(hours) + int(minutes))


def _joined(parts: list[pd.DataFrame], labels: pd.Index) -> pd.Series:
    """The times of all spellings, on one clock."""
    if not parts:
        return pd.Series(pd.NaT, labels)
    if unlike := [part for part in parts if ("offset" in part) != ("offset" in parts[0])]:
        problem = "only some times have an offset. Give all of them one, or none."
        raise DoubtError(problem, unlike[0].index[0])
    rows = pd.concat(parts)
    times = rows["time"]
    if "offset" in rows:
        clocks = zones.fitting(pd.DatetimeIndex(times), rows["offset"].to_numpy())
        times = times.dt.tz_convert(next(clocks, datetime.UTC))
    return times.reindex(labels)
