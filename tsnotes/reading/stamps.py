"""Which columns of a table say when, and the times that they give together."""

import re
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import months, parsing, spellings
from tsnotes.reading import dates, numerals
from tsnotes.reading.names import DATE_WORDS, PART_WORDS, is_about_time, key
from tsnotes.reading.problems import ReadError, held

_DAY_PATTERNS = (None, "%Y%m%d", "undashed", "excel")
_ANY_DAY = "2000-01-01"


class Stamps(NamedTuple):
    """The columns that make up a row's time."""

    date: int
    pattern: str | None  # how to read a date that is a bare number
    time: int | None  # the column of the time of day, if it stands apart
    parts: dict[str, int]  # those of the month, day, hour and minute, if they do
    coarser: tuple[int, ...] = ()  # those that say the same less finely, such as its day

    @property
    def columns(self) -> list[int]:
        """All of them."""
        time = [] if self.time is None else [self.time]
        return [self.date, *time, *self.parts.values(), *self.coarser]


class _Column(NamedTuple):
    """The first `cells` of a column, and their `pattern` if they are dates as bare numbers."""

    place: int
    title: str
    cells: tuple[str, ...]
    pattern: str | None = None

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell] or [""]

    @property
    def repeats(self) -> bool:
        return len({*self.filled}) < len(self.filled)


def find_stamps(names: list[str], sample: list[list[str]], spelled: list[int]) -> Stamps | None:
    """Find them from the first rows, given the columns that are `spelled` like dates."""
    columns = [_Column(c, names[c], cells) for c, cells in enumerate(zip(*sample, strict=False))]
    written = [columns[place] for place in spelled]
    others = [column for column in columns if column.place not in spelled]
    numbered = _numbered([column for column in others if is_about_time(column.title)], any(names))
    if not written and not numbered:
        leading = [column for column in columns if numerals.is_number(column.filled[0])][:1]
        numbered = _numbered(leading, any(names))
    if not written and (not numbered or len(columns) == 1):
        return None
    date = max(written, key=_rank) if written else numbered[0]
    date, coarser = _finest(date, written + numbered, others)
    has_hours = any(":" in cell and not cell.endswith("00:00:00") for cell in date.cells)
    is_day = date.pattern in _DAY_PATTERNS and not has_hours
    time = _clock_column(columns, date) if is_day else None
    parts = {}
    if date.pattern == "%Y":
        parts = _parts(columns, "month", "day", "hour", "minute") or _parts(columns, "quarter")
    elif is_day and time is None and date.repeats:
        parts = _parts(columns, "hour", "minute")
    if "day" in parts and "hour" not in parts:
        time = _clock_column(columns, date)
    return Stamps(date.place, date.pattern, time, parts, coarser)


def _numbered(columns: list[_Column], has_header: bool) -> list[_Column]:
    """Those whose bare numbers are dates, each with its pattern."""
    patterns = ((c, dates.number_format(c.filled, c.title, has_header)) for c in columns)
    return [column._replace(pattern=pattern) for column, pattern in patterns if pattern]


def _rank(column: _Column) -> tuple[bool, bool, bool]:
    """Highest for the rows' own date, and not one that only says when the file was made."""
    return key(column.title) in DATE_WORDS, len({*column.filled}) > 1, is_about_time(column.title)


def _finest(
    date: _Column, dated: list[_Column], others: list[_Column]
) -> tuple[_Column, tuple[int, ...]]:
    """The column of the finest times, and the places of those that it makes needless.

    It replaces `date` only if it agrees with it, and splits repeats that no label explains.
    """
    labels = [
        column
        for column in (others if len(dated) > 1 else [])
        if 2 * _distinct(column) <= len(column.cells) and not numerals.is_number(column.cells[0])
    ]
    finer = [
        c for c in dated if _distinct(c, *labels) > _distinct(date, *labels) and _refines(c, date)
    ]
    best = max(finer, key=_distinct, default=date)
    coarser = [c.place for c in dated if _distinct(c) < _distinct(best) and _refines(best, c)]
    return best, tuple(coarser)


def _distinct(*columns: _Column) -> int:
    return len({*zip(*(column.cells for column in columns), strict=True)})


def _refines(fine: _Column, coarse: _Column) -> bool:
    """Whether one column says more than another, with times in its days, months or years."""
    if max(map(len, fine.cells)) <= max(map(len, coarse.cells)) and fine.pattern != "s":
        return False
    for order in ("dmy", "mdy"):
        with suppress(ValueError), held():
            times, starts = (
                dates.from_cells("", pd.Series(c.cells), c.pattern, order).dt.tz_localize(None)
                for c in (fine, coarse)
            )
            are = starts.dropna().dt
            days = 366 if are.is_year_start.all() else 31 if are.is_month_start.all() else 1
            after = (times - starts).dt.days
            # A day may start at six in the morning, or in another zone.
            if after.between(0, days - 1).mean() > 0.55 and after.between(-1, days).mean() > 0.95:
                return True
    return False


def _parts(columns: list[_Column], *units: str) -> dict[str, int]:
    """The places of these units, up to the first that has no column."""
    places = {_unit(column): column.place for column in columns}
    return {unit: places[unit] for unit in takewhile(places.__contains__, units)}


def _unit(column: _Column) -> str | None:
    if key(column.title) == "period" and re.fullmatch(r"M\d\d|Q0?\d", column.filled[0]):
        return "month" if column.filled[0][0] == "M" else "quarter"  # as in labour statistics
    return PART_WORDS.get(key(column.title))


def _clock_column(columns: list[_Column], date: _Column) -> int | None:
    has_header = any(column.title for column in columns)
    for column in columns:
        cells = column.filled
        is_telling = date.repeats or cells[0].startswith("0")
        if key(column.title) in ("time", "czas", "время"):
            is_bare = all(re.fullmatch(r"\d{1,6}|\d\d?\.\d\d\.\d\d", cell) for cell in cells[:20])
            is_packed = is_bare and (is_telling or len(cells[0]) >= len("HHMMSS"))
        else:  # with no header, only a number that could be nothing else
            is_packed = not has_header and column.place == date.place + 1 and is_telling
            is_packed = is_packed and all(re.fullmatch(r"[0-2]\d([0-5]\d){2}", c) for c in cells)
        if column.place != date.place and (is_packed or spellings.is_clock(cells[0])):
            return column.place
    return None


def read_times(name: str, frame: pd.DataFrame, stamps: Stamps, order: str | None) -> pd.Series:
    """The time of each line; NaT where it has none."""
    cells = frame[stamps.date]
    if "month" in stamps.parts:  # a year may be written only beside its first month
        has_month = _numbers(frame[stamps.parts["month"]]).notna()
        cells = cells.mask(cells.isna() & has_month, cells.ffill())
    times = dates.from_cells(name, cells, stamps.pattern, order)
    if stamps.parts:
        times = _with_parts(name, frame, stamps, times.dropna()).reindex(frame.index)
    if stamps.time is None:
        return times
    return _with_clock(name, times, frame[stamps.time].where(times.notna()))


def _with_clock(name: str, days: pd.Series, cells: pd.Series) -> pd.Series:
    written = cells.dropna().drop_duplicates()  # times of day repeat, so each is parsed once
    if written.empty:
        return days
    clock = parsing.without_ends(written.str.strip())
    if clock.str.isdigit().all():  # hours, HHMM or HHMMSS, perhaps without the leading zeros
        size = clock.str.len().max()
        clock = clock.str.zfill(size + size % 2).str.ljust(6, "0")
        clock = clock.str.replace(r"(..)(..)(..)", r"\1:\2:\3", regex=True)
    try:
        moments = dates.from_text(name, f"{_ANY_DAY} " + clock, None)
    except ReadError as error:
        text = str(error).replace(f"'{_ANY_DAY} ", "'").replace("valid date", "valid time")
        raise error.reworded(text, error.line) from None
    if moments.dt.tz is None:
        return days + cells.map((moments - pd.Timestamp(_ANY_DAY)).set_axis(written))
    whole = days.dt.strftime("%Y-%m-%d") + " " + cells.map(clock.set_axis(written))
    return dates.from_text(name, whole, None)  # a zone shows only on the true days


def _with_parts(name: str, frame: pd.DataFrame, stamps: Stamps, times: pd.Series) -> pd.Series:
    cells = frame.loc[times.index]
    parts = {unit: _numbers(cells[place]) for unit, place in stamps.parts.items()}
    if "quarter" in parts:
        parts["month"] = 3 * parts.pop("quarter") - 2
    if "month" in parts:
        days = 10_000 * times.dt.year + 100 * parts["month"] + parts.get("day", 1)
        times = parsing.by_format(days.fillna(0).astype(int).astype(str), "%Y%m%d")
    for unit, short, most in (("hour", "h", 24), ("minute", "min", 60)):
        if unit in parts:
            times = times + pd.to_timedelta(parts[unit].where(parts[unit] <= most), unit=short)
    if times.hasnans:
        line = times.isna().idxmax()
        written = cells.loc[line, [stamps.date, *stamps.parts.values()]]
        raise dates.invalid(name, line, " ".join(map(str, written)))
    return times


def _numbers(cells: pd.Series) -> pd.Series:
    """The number that each cell gives a month, a quarter, a day or an hour; or NaN."""
    return cells.map({text: _number(text.strip()) for text in cells.dropna().unique()})


def _number(text: str) -> float:
    digits = re.fullmatch(r"[MQ]?(\d+)([.:]0*)*", text)
    return int(digits[1]) if digits else months.number(text) or np.nan
