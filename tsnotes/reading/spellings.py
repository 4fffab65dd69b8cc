"""The usual spellings of a date, and the formats that one cell may have."""

import datetime
import re
from functools import lru_cache

from tsnotes.reading import months
from tsnotes.reading.months import MONTH_NUMBERS as MONTH_NUMBERS

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
#: Hours east of Greenwich, for the zones whose short names have one meaning.
_ZONES = {
    "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}  # fmt: skip
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_HOURS = re.compile(r"(?<![\d:+])\d\d?:\d\d(:\d\d([.,]\d+)?)?")
_TIME = re.compile(
    r"(?:T|,? +|_)(\d{1,2}:\d\d(:\d\d(\.\d+)?)?|\d{4}(\d\d)?(\d{3})?)"
    r"( ?[AP]M)?( ?(?:Z|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
#: The shapes of a date, and the formats that each may have: day, month or year first.
_SHAPES = {
    r"\d{4}([-/.])\d\d?\1\d\d?": ["%Y{0}%m{0}%d"],
    r"\d\d?([-/.])\d\d?\1\d{4}": ["%d{0}%m{0}%Y", "%m{0}%d{0}%Y"],
    r"\d\d?([-/.])\d\d?\1\d\d": ["%d{0}%m{0}%y", "%m{0}%d{0}%y", "%y{0}%m{0}%d"],
    r"(?:1[6-9]|2[01])\d\d[01]\d[0-3]\d()": ["%Y%m%d"],
    r"\d\d?([-/ ]?)[A-Za-z]{3}\1\d{4}": ["%d{0}%b{0}%Y"],
    r"\d\d?([-/ ]?)[A-Za-z]{3}\1\d\d": ["%d{0}%b{0}%y"],
    r"[A-Za-z]{3}([-/ ])\d\d?(,? |[-/])\d{4}": ["%b{0}%d{1}%Y"],
    r"\d{4}([-/ ])[A-Za-z]{3}\1\d\d?": ["%Y{0}%b{0}%d"],
    r"[A-Za-z]{3}([- ])\d{4}": ["%b{0}%Y"],
    r"[A-Za-z]{3}(-)\d\d": ["%b{0}%y"],
    r"\d{4}([- ])[A-Za-z]{3}": ["%Y{0}%b"],
    r"\d{4}([-/M])\d\d": ["%Y{0}%m"],
    r"\d\d?([-/])\d{4}": ["%m{0}%Y"],
}


def tidy(text: str) -> str:
    """A cell with the day first, English short months, no weekday, and its zone as an offset.

    Examples
    --------
    >>> tidy("13 stycznia 2020 r."), tidy("Q3 2020"), tidy("Mon Jul 13 09:30:00 CEST 2020")
    ('13 Jan 2020', '2020-07', 'Jul 13 2020 09:30:00 +02:00')
    """
    text = " ".join(text.split())
    if ":" not in text:
        text = re.sub(r"(?<=\d )(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text)
        text = re.sub(r"(?<=-\d\d[T ])(\d\d)(?:[- ]?([AP]M))?$", r"\1:00\2", text)
    if (clock := _HOURS.search(text)) is None:
        return _zone(_day(text))
    day, tail = _around(text[: clock.start()], text[clock.end() :])
    return day + clock[0].replace(",", ".") + tail


@lru_cache(4096)
def _around(head: str, tail: str) -> tuple[str, str]:
    """Tidy what stands before and after the time of day. Both repeat from row to row."""
    tail = re.sub(r" [-–] .*| \(.*\)$", "", tail)  # an interval's end, or a zone's long name
    if not head and re.match(r",? \d", tail):
        head, tail = tail.strip(", ") + " ", ""
    elif year := re.fullmatch(r"(.*) (\d{4})", tail):
        head, tail = f"{head}{year[2]} ", year[1]
    day = re.sub(r"(?<=\d)T$|[ ,_]+$", "", head)
    return _day(day) + head[len(day) :], _zone(tail)


def _day(text: str) -> str:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|(?<=\d) ?[rг]\.(?= |$)", "", _WEEKDAY.sub("", text))
    if quarter := re.fullmatch(r"(\d{4})[- :/]?[Qq]([1-4])|[Qq]([1-4])[- /](\d{4})", text):
        return f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]) - 2:02}"
    if week := re.fullmatch(r"([12]\d{3})-?W([0-5]\d)", text):
        first = datetime.date.fromisocalendar(int(week[1]), 1, 1)
        return str(first + datetime.timedelta(weeks=int(week[2]) - 1))
    if (roman := re.fullmatch(r"(\d\d?)[ .]([IVX]+)[ .](\d{4})", text)) and roman[2] in _ROMAN:
        return f"{roman[3]}-{_ROMAN.index(roman[2]) + 1:02}-{roman[1]:0>2}"
    lead = re.match(r"([^\W\d_][^\s\d,]+),? (?=\d\d?[./ ]+\w+\.?[./ ]+\w)", text)
    text = text[lead.end() :] if lead and months.is_weekday(lead[1]) else text
    text = re.sub(r"^(\d\d?)(?:\.|er|º) (?=[^\W\d])", r"\1 ", re.sub(" del? ", " ", text))
    text = re.sub(
        r"^(\d{4})\. ([^\W\d_]+)\.?( \d\d?)?\.?$", lambda m: f"{m[1]} {m[2]}{m[3] or ''}", text
    )
    if len(found := list(re.finditer(r"[^\W\d_]{3,}\.?", text))) != 1 or not re.search(
        r"\d\d", text
    ):
        return text
    month = months.number(found[0][0].rstrip("."))
    return text.replace(found[0][0], months.ENGLISH[month - 1]) if month else text


def _zone(text: str) -> str:
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text).replace("UTC", "Z").replace("GMT", "Z")
    name = text.rpartition(" ")[2]
    return f"{text.removesuffix(name)}{_ZONES[name]:+03}:00" if name in _ZONES else text


def formats(text: str) -> list[str]:
    """The formats that a tidy cell may have: none, one, or one for each of dmy, mdy and ymd."""
    for shape, patterns in _SHAPES.items():
        if date := re.match(shape, text):
            if any(w not in months.ENGLISH for w in re.findall("[A-Z][a-z]{2}", date[0].title())):
                continue
            rest, clock = text[date.end() :], ""
            if time := _TIME.fullmatch(rest):
                hours = "%I" if time[6] else "%H"
                if ":" in time[1]:
                    clock = f"{hours}:%M" + (":%S" if time[2] else "") + (".%f" if time[3] else "")
                else:
                    clock = "%H%M" + ("%S" if time[4] else "") + ("%f" if time[5] else "")
                ending = ((time[6], "%p"), (time[7], "%z"))
                clock = rest[: time.start(1)] + clock
                clock += "".join(f" {f}" if t[0] == " " else f for t, f in ending if t)
            if clock or not rest:
                return [pattern.format(*date.groups()) + clock for pattern in patterns]
    return []


@lru_cache(4096)
def is_date(text: str) -> bool:
    """Whether a cell is spelled like a date. Bare numbers are not."""
    return not re.fullmatch(r"[\d\s]{0,8}|\d*[.,]?\d*", text) and bool(formats(tidy(text)))


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day, or an interval that starts at one."""
    return bool(re.match(r"\d\d?:\d\d", text)) and is_date(f"2000-01-01 {text}")
