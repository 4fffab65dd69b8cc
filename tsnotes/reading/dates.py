"""A file's column of dates, written out or as bare numbers, and the line that is at fault."""

import re

import numpy as np
import pandas as pd

from tsnotes.core.clock import parsing
from tsnotes.core.clock.spellings import formats, is_date, tidy
from tsnotes.reading import names
from tsnotes.reading.problems import DateOrderError, MixedOffsetsError, ReadError, option, warn

_FOOTERS = frozenset(
    """
    total totals subtotal sum average avg mean year ytd fy annual copyright source updated summe
    gesamt jahr stand totale totaal année año anno razem suma ogółem rok итого всего год
    """.split()  # noqa: SIM905
)
#: The formats of dates that look like numbers.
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
#: Those that leave the order open, by their number of digits.
_UNDASHED = {6: ("%y%m%d", "%d%m%y", "%m%d%y"), 8: ("%d%m%Y", "%m%d%Y")}
_UNIX_TICKS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_TWO_SENSES = ("data", "period", "time")  # titles that may also stand over measurements


def invalid(name: str, line: int, text: str, order: str | None = None) -> ReadError:
    """The error for a cell that should be a date."""
    how = f" in the order {order}" if order else ""
    return ReadError.at(name, line, f"{text!r} is not a valid date{how}. Correct or remove it.")


def from_text(name: str, cells: pd.Series, order: str | None) -> pd.Series:
    """Dates from text, indexed by line; NaT for a cell that is no date at all.

    Raises
    ------
    ReadError
        If a cell is spelled like a date and is none, or day and month cannot be told apart.
    """
    try:
        times, order, backdated = parsing.parse(cells, order)
    except parsing.DoubtError as doubt:
        if not doubt.orders:
            raise MixedOffsetsError.at(name, doubt.label, str(doubt)) from None
        problem = f"{doubt} Pass {option('dates', *doubt.orders)}."
        raise DateOrderError.at(name, doubt.label, problem) from None
    if times.hasnans:
        _refuse_slips(name, cells, times, order)
    for line in backdated[:1]:
        year = times[line].year
        warn(f"{name}, line {line}: {cells[line]!r} is taken to be in {year}.", "century")
    return times


def _refuse_slips(name: str, cells: pd.Series, times: pd.Series, order: str | None) -> None:
    """Of the cells that gave no time, refuse those that were meant as dates."""
    first = times.first_valid_index()
    has_names = first is not None and "%b" in "".join(formats(tidy(cells[first])))
    for line, text in cells[times.isna()].dropna().items():
        if is_date(text) or re.match(r"\s*\d+[-/.]\d+[-/.]\d", text):
            raise invalid(name, line, text, order)
        if has_names and (word := _unknown_month(text)):
            way_out = "Correct it, or write the dates as 2020-12-31."
            raise ReadError.at(name, line, f"{word!r} in {text!r} is not a known month. {way_out}")


def _unknown_month(text: str) -> str | None:
    """The one word without which a cell would be a date, unless it is a footer's word."""
    words: list[str] = re.findall(r"[^\W\d_]{2,}", re.sub(" del? ", " ", text))
    if len(words) != 1 or words[0].lower() in _FOOTERS:
        return None
    return words[0] if is_date(text.replace(words[0], "Jan")) else None


def from_cells(name: str, cells: pd.Series, pattern: str | None, order: str | None) -> pd.Series:
    """As `from_text`; or from bare numbers, given their `number_format`."""
    if pattern is None:
        return from_text(name, cells, order)
    digits = cells.str.strip().str.removesuffix(".0")
    if pattern == "undashed":
        dashed = digits.str.replace(r"^(\d\d?)(\d\d)(\d{4}|\d\d)$", r"\1-\2-\3", regex=True)
        return from_text(name, dashed, order)
    times = _from_numbers(digits, pattern)
    for line, text in digits[times.isna()].dropna().items():
        if text.isdigit():
            raise invalid(name, line, cells[line])
    return times


def _from_numbers(cells: pd.Series, pattern: str) -> pd.Series:
    if "%" in pattern:
        return parsing.by_format(cells, pattern)
    values = pd.to_numeric(cells, errors="coerce")
    if pattern == "excel":
        return pd.to_datetime(values, unit="D", origin="1899-12-30", errors="coerce").dt.round("s")
    return pd.to_datetime(values, unit=pattern, errors="coerce")


def number_format(cells: list[str], title: str, has_header: bool) -> str | None:
    """How bare numbers could be dates: a format, "undashed", a Unix unit, or "excel".

    The less the `title` says, the more the numbers themselves must look like a calendar.
    """
    cells = [cell.removesuffix(".0") for cell in cells if not cell.isalpha()]
    if not _all_match(r"\d+(\.\d+)?([eE]\+?\d+)?", cells):
        return None
    values, is_named = np.array(cells, float), names.is_about_time(title)
    steps = np.diff(values)
    is_ordered = max((steps >= 0).sum(), (steps <= 0).sum()) >= 0.8 * len(steps)
    if not (is_named or is_ordered):
        return None
    is_steady = len(steps) > 1 and 2 * np.unique(steps, return_counts=True)[1].max() > len(steps)
    is_sure = is_ordered or names.key(title) not in _TWO_SENSES
    # A response time of 1900 is no year, and a lap time of 45000 is no spreadsheet's day.
    is_calendar = names.key(title) in names.DATE_WORDS | names.TIME_WORDS
    is_calendar |= "date" in names.words(title)
    counts_by_one = is_steady and np.median(np.abs(steps)) == 1
    is_likely = {
        "%Y": is_sure if is_calendar else counts_by_one and not has_header,
        "%Y%m": is_sure if is_calendar else counts_by_one,
        "%m.%Y": is_calendar,
        "%Y.%m": is_calendar,
    }
    if (pattern := _packed_format(cells)) and is_likely.get(pattern, True):
        return pattern
    if not is_sure:
        return None
    if is_calendar and _are_undashed(cells):
        return "undashed"
    if is_calendar and 1e4 <= values.min() <= values.max() <= 8e4:
        return "excel"
    # A total that grows, such as a GDP, may be as large as Unix time.
    may_be_unix = is_named or names.key(title) in names.COUNTER_WORDS
    may_be_unix |= is_steady and len(steps) > 5
    return _unix_unit(values, earliest=1e8 if is_named else 6e8) if may_be_unix else None


def _all_match(shape: str, cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch(shape, cell) for cell in cells)


def _packed_format(cells: list[str]) -> str | None:
    for shape, pattern in _PACKED.items():
        if _all_match(shape, cells):
            years = parsing.by_format(pd.Series(cells), pattern).dt.year
            earliest = 1900 if pattern == "%Y%m%d%H" else 1600  # ten digits may be Unix time
            return pattern if years.between(earliest, 2200).mean() > 0.9 else None
    return None


def _are_undashed(cells: list[str]) -> bool:
    size = max(map(len, cells))
    padded = pd.Series(cells).str.zfill(size)
    patterns = _UNDASHED.get(size, ()) if _all_match(r"\d{5,8}", cells) else ()
    return any(not parsing.by_format(padded, pattern).hasnans for pattern in patterns)


def _unix_unit(values: np.ndarray, earliest: float) -> str | None:
    for unit, ticks in _UNIX_TICKS.items():
        if earliest <= values.min() / ticks <= values.max() / ticks <= 4.2e9:
            return unit
    return None
