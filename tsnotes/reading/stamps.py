"""Which columns of a table say when, and the times that they give together."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.reading import dates, months, numerals, spellings
from tsnotes.reading.names import (
    COUNTER_WORDS,
    DATE_WORDS,
    PART_WORDS,
    TIME_WORDS,
    is_about_time,
    key,
    words,
)
from tsnotes.reading.problems import ReadError, held

_DOTTED = r"\d\d?\.\d\d\.\d\d"
_PACKED = {
    r"\d{8}": "%Y%m%d",
    r"\d{10}": "%Y%m%d%H",
    r"\d{12}": "%Y%m%d%H%M",
    r"\d{14}": "%Y%m%d%H%M%S",
    r"\d{6}": "%Y%m",
    r"\d{4}": "%Y",
    r"\d\d\.\d{4}": "%m.%Y",
    r"\d{4}\.\d\d": "%Y.%m",
}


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


def find_stamps(names: list[str], sample: list[list[str]], spelled: list[int]) -> Stamps | None:
    """Find them from the first rows, given the columns that are `spelled` like dates."""
    columns = [[cell for cell in cells if cell] or [""] for cells in zip(*sample, strict=False)]
    if spelled:  # of several, not one that only says when the file was made
        date = max(
            spelled,
            key=lambda c: (
                key(names[c]) in DATE_WORDS,
                len({*columns[c]}) > 1,
                is_about_time(names[c]),
            ),
        )
        date, pattern, coarser = _finest(names, sample, spelled, date)
    else:
        named = [c for c in range(len(columns)) if is_about_time(names[c])]
        leading = [c for c, cells in enumerate(columns) if numerals.is_number(cells[0])][:1]
        tried = ((c, _number_format(columns[c], names, c)) for c in named + leading)
        (date, pattern), coarser = next((pair for pair in tried if pair[1]), (0, None)), ()
        if pattern is None or len(columns) == 1:
            return None
        if (finer := _finest(names, sample, [], date))[0] != date:
            date, pattern, coarser = finer
    days = columns[date]
    whole_days = pattern in (None, "%Y%m%d", "undashed", "excel") and not any(
        ":" in cell and not cell.endswith("00:00:00") for cell in days
    )
    time = _clock_column(names, columns, date) if whole_days else None
    units = []
    if pattern == "%Y":
        units = ["month", "day", "hour", "minute"]
    elif whole_days and time is None and len({*days}) < len(days):
        units = ["hour", "minute"]
    places = {PART_WORDS.get(key(name)): c for c, name in enumerate(names[: len(columns)])}
    for place, cells in enumerate(columns):  # labour statistics call January M01
        if key(names[place]) == "period" and re.fullmatch(r"M\d\d|Q0?\d", cells[0]):
            places.setdefault("month" if cells[0][0] == "M" else "quarter", place)
    parts = {}
    if pattern == "%Y" and "quarter" in places and "month" not in places:
        parts["quarter"] = places["quarter"]
    for unit in units:
        if unit not in places:
            break
        parts[unit] = places[unit]
    if "day" in parts and "hour" not in parts:
        time = _clock_column(names, columns, date)
    return Stamps(date, pattern, time, parts, coarser)


def _finest(
    names: list[str], sample: list[list[str]], spelled: list[int], date: int
) -> tuple[int, str | None, tuple[int, ...]]:
    """The column of the finest times, how to read it, and the columns that it makes needless.

    It replaces `date` only if it agrees with it, and splits repeats that no label explains.
    """
    cells = list(zip(*sample, strict=False))
    tickers = [
        one
        for c, one in enumerate(cells)
        if c not in spelled and 2 * len({*one}) <= len(one) and not numerals.is_number(one[0])
    ]
    patterns: dict[int, str | None] = dict.fromkeys(spelled)
    for c in range(len(cells)):
        named = c != date and c not in spelled and is_about_time(names[c])
        if named and (found := _number_format([cell for cell in cells[c] if cell], names, c)):
            patterns[c] = found

    formats = patterns | ({} if spelled else {date: _number_format([*cells[date]], names, date)})

    def count(*columns: tuple[str, ...]) -> int:
        return len({*zip(*columns, strict=True)})

    def refines(fine: int, coarse: int) -> bool:
        longer = (
            max(map(len, cells[fine])) > max(map(len, cells[coarse])) or patterns.get(fine) == "s"
        )
        return longer and _lies_within(*((cells[c], formats.get(c)) for c in (fine, coarse)))

    finer = [
        c
        for c in patterns
        if refines(c, date) and count(cells[c], *tickers) > count(cells[date], *tickers)
    ]
    best = max(finer, key=lambda c: count(cells[c]), default=date)
    coarser = (
        c
        for c in {*patterns, date} - {best}
        if refines(best, c) and count(cells[c]) < count(cells[best])
    )
    return best, patterns.get(best), tuple(coarser)


def _lies_within(*columns: tuple[tuple[str, ...], str | None]) -> bool:
    """Whether the times of one column are in the days, months or years of another."""
    for order in ("dmy", "mdy"):
        with suppress(ValueError), held():
            fine, coarse = (
                dates.from_numbers(pd.Series(cells), pattern)
                if pattern
                else dates.from_text("", pd.Series(cells), order)
                for cells, pattern in columns
            )
            starts = coarse.dropna().dt
            days = 366 if starts.is_year_start.all() else 31 if starts.is_month_start.all() else 1
            after = (fine.dt.tz_localize(None) - coarse.dt.tz_localize(None)).dt.days
            # A day may start at six in the morning, or in another zone.
            if after.between(0, days - 1).mean() > 0.55 and after.between(-1, days).mean() > 0.95:
                return True
    return False


def _clock_column(names: list[str], columns: list[list[str]], date: int) -> int | None:
    for place, cells in enumerate(columns):
        if key(names[place]) in ("time", "czas", "время"):
            bare = all(re.fullmatch(rf"\d{{1,6}}|{_DOTTED}", cell) for cell in cells[:20])
            repeats = len({*columns[date]}) < len(columns[date])
            packed = bare and (repeats or cells[0].startswith("0") or len(cells[0]) >= 6)
        else:  # with no header, only a number that could be nothing else
            packed = (
                not any(names)
                and place == date + 1
                and all(re.fullmatch(r"[0-2]\d[0-5]\d[0-5]\d", cell) for cell in cells)
                and (cells[0][0] == "0" or len({*columns[date]}) < len(columns[date]))
            )
        if place != date and (packed or spellings.is_clock(cells[0])):
            return place
    return None


def _number_format(cells: list[str], names: list[str], place: int) -> str | None:
    """How bare numbers could be dates: a format, "undashed", a Unix unit, or "excel".

    The less the header says, the more the numbers themselves must look like a calendar.
    """
    cells = [cell.removesuffix(".0") for cell in cells if not cell.isalpha()]
    if not cells or not all(re.fullmatch(r"\d+(\.\d+)?([eE]\+?\d+)?", cell) for cell in cells):
        return None
    values, named = np.array(cells, float), is_about_time(names[place])
    steps = np.diff(values)
    ordered = max((steps >= 0).sum(), (steps <= 0).sum()) >= 0.8 * len(steps)
    steady = len(steps) > 1 and 2 * np.unique(steps, return_counts=True)[1].max() > len(steps)
    if not (named or ordered):
        return None
    sure = ordered or key(names[place]) not in ("data", "period", "time")  # these have two senses
    # A response time of 1900 is no year, and a lap time of 45000 is no spreadsheet's day.
    calendar = key(names[place]) in DATE_WORDS | TIME_WORDS or "date" in words(names[place])
    paced = steady and np.median(np.abs(steps)) == 1
    for shape, pattern in _PACKED.items():
        if pattern in ("%Y", "%Y%m"):
            likely = sure if calendar else paced and (pattern == "%Y%m" or not any(names))
        else:
            likely = calendar or "." not in pattern
        if likely and all(re.fullmatch(shape, cell) for cell in cells):
            years = pd.to_datetime(pd.Series(cells), format=pattern, errors="coerce").dt.year
            earliest = 1900 if pattern == "%Y%m%d%H" else 1600  # ten digits may be Unix time
            if years.between(earliest, 2200).mean() > 0.9:
                return pattern
    if calendar and all(re.fullmatch(r"\d{5,8}", cell) for cell in cells):
        digits = max(map(len, cells))
        patterns = {6: ("%y%m%d", "%d%m%y", "%m%d%y"), 8: ("%d%m%Y", "%m%d%Y")}.get(digits, ())
        if sure and any(_could_be_days([c.zfill(digits) for c in cells], p) for p in patterns):
            return "undashed"
    if not (named or key(names[place]) in COUNTER_WORDS or (steady and len(steps) > 5)):
        return None  # a total that grows, such as a GDP, may be as large as Unix time
    for unit, size in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if sure and (1e8 if named else 6e8) <= values.min() / size <= values.max() / size <= 4.2e9:
            return unit
    return "excel" if calendar and sure and 1e4 <= values.min() <= values.max() <= 8e4 else None


def _could_be_days(cells: list[str], pattern: str) -> bool:
    return not pd.to_datetime(pd.Series(cells), format=pattern, errors="coerce").hasnans


def read_times(name: str, frame: pd.DataFrame, stamps: Stamps, order: str | None) -> pd.Series:
    """The time of each line; NaT where it has none."""
    cells = frame[stamps.date]
    if "month" in stamps.parts:  # a year may be written only beside its first month
        month = frame[stamps.parts["month"]].map(_part, na_action="ignore")
        cells = cells.mask(cells.isna() & month.notna(), cells.ffill())
    if stamps.pattern == "undashed":
        dashed = cells.str.replace(
            r"^\s*(\d\d?)(\d\d)(\d{4}|\d\d)(?:\.0)?\s*$", r"\1-\2-\3", regex=True
        )
        times = dates.from_text(name, dashed, order)
    elif stamps.pattern:
        times = dates.from_numbers(cells.str.strip().str.removesuffix(".0"), stamps.pattern)
        for line, text in cells[times.isna()].dropna().items():
            if text.strip().isdigit():
                raise dates.invalid(name, line, text)
    else:
        times = dates.from_text(name, cells, order)
    if stamps.parts:
        times = _with_parts(name, frame, stamps, times.dropna()).reindex(frame.index)
    if stamps.time is None:
        return times
    clock = frame[stamps.time]
    return _with_clock(name, times, clock.where(times.notna()) if times.hasnans else clock)


def _with_clock(name: str, days: pd.Series, cells: pd.Series) -> pd.Series:
    written = cells.dropna().drop_duplicates()  # times of day repeat, so each is parsed once
    if written.empty:
        return days
    clock = dates.without_ends(written.str.strip())
    clock = clock.str.replace(r"^(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", regex=True)
    if clock.str.isdigit().all():  # hours, HHMM or HHMMSS, perhaps without the leading zeros
        size = clock.str.len().max()
        clock = clock.str.zfill(size + size % 2).str.ljust(6, "0")
        clock = clock.str.replace(r"(..)(..)(..)", r"\1:\2:\3", regex=True)
    origin = pd.Timestamp("2000-01-01")
    try:
        moments = dates.from_text(name, f"{origin:%F} " + clock, None)
    except ReadError as error:
        text = str(error).replace(f"'{origin:%F} ", "'").replace("valid date", "valid time")
        raise error.reworded(text, error.line) from None
    zone = moments.dt.tz
    spans = pd.Series((moments.dt.tz_localize(None) - origin).to_numpy(), written)
    times = days + cells.map(spans)
    return times if zone is None else times.dt.tz_localize(zone)


def _with_parts(name: str, frame: pd.DataFrame, stamps: Stamps, times: pd.Series) -> pd.Series:
    cells = frame.loc[times.index]
    parts = {
        unit: cells[place].map({text: _part(text) for text in cells[place].dropna().unique()})
        for unit, place in stamps.parts.items()
    }
    if "quarter" in parts:
        parts["month"] = 3 * parts.pop("quarter") - 2
    if "month" in parts:
        days = 10_000 * times.dt.year + 100 * parts["month"] + parts.get("day", 1)
        times = dates.from_numbers(days.fillna(0).astype(int).astype(str), "%Y%m%d")
    for unit, short, most in (("hour", "h", 24), ("minute", "min", 60)):
        if unit in parts:
            times = times + pd.to_timedelta(parts[unit].where(parts[unit] <= most), unit=short)
    if times.hasnans:
        line = times.isna().idxmax()
        raise dates.invalid(
            name, line, " ".join(map(str, cells.loc[line, [stamps.date, *stamps.parts.values()]]))
        )
    return times


def _part(text: str) -> float:
    digits = re.fullmatch(r"[MQ]?(\d+)(?:\.0*|:00(?::00)?)?", text.strip())
    return int(digits[1]) if digits else months.number(text.strip()) or np.nan
