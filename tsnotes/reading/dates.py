"""Dates and times in their usual spellings."""

import re
from itertools import product

import pandas as pd

from tsnotes.reading.problems import ReadError, option

#: How the name of each month begins, in English, Polish and Russian.
_MONTHS = (
    "jan sty янв", "feb lut фев", "mar мар", "apr kwi апр", "may maj мая май", "jun cze июн",
    "jul lip июл", "aug sie авг", "sep wrz сен", "oct paź paz окт", "nov lis ноя", "dec gru дек",
)  # fmt: skip
_ENGLISH = {stem: words[:3].title() for words in _MONTHS for stem in words.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
CLOCK = re.compile(
    r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt)?\s*([+-]\d\d:?(\d\d)?)?",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"(?:T|,? +|_)(\d{1,2}:\d\d(:\d\d(\.\d+)?)?|\d{4}(\d\d)?(\d{3})?)"
    r"( ?[AP]M)?( ?(?:Z|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
#: The shapes of a date, and the formats that each may have. Where there are two, day comes first.
_SHAPES = {
    r"\d{4}([-/.])\d\d?\1\d\d?": ["%Y{0}%m{0}%d"],
    r"\d\d?([-/.])\d\d?\1\d{4}": ["%d{0}%m{0}%Y", "%m{0}%d{0}%Y"],
    r"\d\d?([-/.])\d\d?\1\d\d": ["%d{0}%m{0}%y", "%m{0}%d{0}%y"],
    r"(?:1[6-9]|2[01])\d\d[01]\d[0-3]\d()": ["%Y%m%d"],
    r"\d\d?([-/ ]?)[A-Za-z]{3}\1\d{4}": ["%d{0}%b{0}%Y"],
    r"\d\d?([-/ ]?)[A-Za-z]{3}\1\d\d": ["%d{0}%b{0}%y"],
    r"[A-Za-z]{3}([-/ ])\d\d?(,? |[-/])\d{4}": ["%b{0}%d{1}%Y"],
    r"\d{4}([-/ ])[A-Za-z]{3}\1\d\d?": ["%Y{0}%b{0}%d"],
    r"[A-Za-z]{3}([- ])\d{4}": ["%b{0}%Y"],
    r"\d{4}([-/M])\d\d": ["%Y{0}%m"],
    r"\d\d?(/)\d{4}": ["%m{0}%Y"],
}
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])")
_MOST_SPELLINGS = 8


def tidy(text: str) -> str:
    """A cell with English short months, no weekday, and a zone that is only an offset."""
    text = _WEEKDAY.sub("", " ".join(text.split()))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| ?[rг]\.(?= |$)", "", text)
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text).replace("UTC", "Z").replace("GMT", "Z")
    text = _QUARTER.sub(
        lambda m: f"{m[1]}-{3 * int(m[2]) - 2:02}", re.sub(r"(:\d\d),(\d)", r"\1.\2", text)
    )
    return re.sub(r"[^\W\d_]{3,}\.?", lambda m: _ENGLISH.get(m[0][:3].lower(), m[0]), text)


def formats(text: str) -> list[str]:
    """The formats that a tidy cell may have: none, one, or day-first and month-first."""
    for shape, patterns in _SHAPES.items():
        if date := re.match(shape, text):
            rest, clock = text[date.end() :], ""
            if time := _TIME.fullmatch(rest):
                hours = "%I" if time[6] else "%H"
                if ":" in time[1]:
                    clock = f"{hours}:%M" + ":%S" * bool(time[2]) + ".%f" * bool(time[3])
                else:
                    clock = "%H%M" + "%S" * bool(time[4]) + "%f" * bool(time[5])
                ending = ((time[6], "%p"), (time[7], "%z"))
                clock = (
                    rest[: time.start(1)]
                    + clock
                    + "".join(" " * (t[0] == " ") + f for t, f in ending if t)
                )
            if clock or not rest:
                return [pattern.format(*date.groups()) + clock for pattern in patterns]
    return []


def is_date(text: str) -> bool:
    """Whether a cell is spelled like a date. Bare numbers are left to `number_format`."""
    return not text.isdigit() and bool(formats(tidy(text)))


def number_format(cells: list[str], named: bool) -> str | None:
    """How a column of bare numbers could be dates: a format, a Unix unit, or "excel".

    Unless its header is `named` as a date, the numbers must also be in order.
    """
    if not cells or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in cells):
        return None
    values = pd.Series(list(map(float, cells)))
    if not (named or values.is_monotonic_increasing or values.is_monotonic_decreasing):
        return None
    for digits, pattern in (
        (8, "%Y%m%d"),
        (12, "%Y%m%d%H%M"),
        (14, "%Y%m%d%H%M%S"),
        (6, "%Y%m"),
        (4, "%Y"),
    ):
        if all(len(cell) == digits for cell in cells) and (named or digits > 6):
            years = pd.to_datetime(pd.Series(cells), format=pattern, errors="coerce").dt.year
            if years.between(1600, 2200).all():
                return pattern
    for unit, size in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if values.between((1e7 if named else 6e8) * size, 4.2e9 * size).all():
            return unit
    return "excel" if named and values.between(3000, 80_000).all() else None


def from_numbers(cells: pd.Series, pattern: str) -> pd.Series:
    """Dates from a column that `number_format` recognised. Unix time is in UTC."""
    if "%" in pattern:
        return pd.to_datetime(cells, format=pattern, errors="coerce")
    values = pd.to_numeric(cells, errors="coerce")
    if pattern == "excel":
        return pd.to_datetime(values, unit="D", origin="1899-12-30", errors="coerce").dt.round("s")
    return pd.to_datetime(values, unit=pattern, errors="coerce")


def from_text(name: str, cells: pd.Series, order: str | None) -> pd.Series:
    """Dates from text, indexed by line; NaT for a cell that is no date at all.

    Raises
    ------
    ReadError
        If a cell is spelled like a date and is none, or day and month cannot be told apart.
    """
    parts, left = [], cells.dropna()
    for turn in range(_MOST_SPELLINGS):
        example = next((text for text in left.iloc[:50] if is_date(text.strip())), None)
        if example is None and turn:
            example = next((text for text in left.unique() if is_date(text.strip())), None)
        if example is None:
            break
        if turn == 1 or tidy(example) != example:
            left = left.map({text: tidy(text) for text in left.unique()})
        parsed, order = _one_spelling(name, left, formats(tidy(example)), order)
        if turn and parsed.isna().all():
            break
        parts.append(parsed.dropna())
        left = left[parsed.isna()]
    for line, text in left.items():
        if is_date(text) or re.match(r"\d+[-/.]\d+[-/.]\d", text):
            raise ReadError(
                f"{name}, line {line}: {text!r} is not a valid date. Correct or remove it."
            )
    parts = [part for part in parts if len(part)]
    for a, b in product(parts[:1], parts):
        if (a.dt.tz is None) != (b.dt.tz is None):
            raise ReadError(
                f"{name}, line {b.index[0]}: only some times have an offset. Give all of them "
                "one, or none."
            )
    if not parts:
        return pd.Series(pd.NaT, cells.index)
    return parts[0] if len(parts[0]) == len(cells) else pd.concat(parts).reindex(cells.index)


def _one_spelling(
    name: str, cells: pd.Series, patterns: list[str], order: str | None
) -> tuple[pd.Series, str | None]:
    """Parse the cells of one spelling. Return them, and the order of day and month if it showed."""
    if len(patterns) == 1:
        return _parse(cells, patterns[0]), order
    if order is None:
        # A thinned column usually settles it, at a fraction of the cost.
        for sample in (cells.iloc[:: max(len(cells) // 5000, 1)], cells):
            day, month = (_parse(sample, pattern) for pattern in patterns)
            if day.count() != month.count():
                break
        differ = day.notna() & (day != month)
        if day.count() == month.count() and differ.any():
            line = differ.idxmax()
            raise ReadError(
                f"{name}, line {line}: {cells[line]!r} could have the day first or the month "
                "first. "
                f"Pass {option('dates', 'dmy', 'mdy')}."
            )
        order = "dmy" if day.count() >= month.count() else "mdy"
    if order == "ymd":
        return _parse(
            cells, patterns[0].replace("%d", "%_").replace("%y", "%d").replace("%_", "%y")
        ), order
    return _parse(cells, patterns[order == "mdy"]), order


def _parse(cells: pd.Series, pattern: str) -> pd.Series:
    zoned = "%z" in pattern
    parsed = pd.to_datetime(cells, format=pattern, errors="coerce", utc=zoned)
    if "%H:" in pattern and parsed.hasnans:  # meters call the end of a day 24:00
        late = cells[parsed.isna()].str.extract(r"^(.*[ T])24(:00.*)$").dropna()
        if len(late):
            parsed = parsed.fillna(_parse(late[0] + "00" + late[1], pattern) + pd.Timedelta(days=1))
    return parsed
