"""The usual spellings of a date, and the formats that one cell may have.

A cell is made `tidy`, and then only its *shape* counts: every digit as 1, and its month as Jan. So
the 30th of February is spelled like a date, and a column's format is guessed once.
"""

import datetime
import re
from functools import lru_cache

from pandas.tseries.api import guess_datetime_format

from tsnotes.core.clock import months

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
#: Hours east of Greenwich, for the zones whose short names have one meaning.
_ZONES = {
    "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}  # fmt: skip
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_MONTH_NAME = re.compile("|".join(months.ENGLISH), re.IGNORECASE)
_HOURS = re.compile(r"(?<![\d:+])\d\d?:\d\d(:\d\d([.,]\d+)?)?")
_DOTTED_HOURS = re.compile(r"(?<=\d[ T])(?<!:\d\d )(\d\d?)\.(\d\d)\.(\d\d)(?!\d)")
_LONE_HOUR = re.compile(r"(?<=-\d\d[T ])(\d\d)(?:[- ]?([AP]M)|(Z))?$")
_BARE_NUMBER = re.compile(r"[\d\s]{0,8}|\d*[.,]?\d*")
_PACKED_NON_DAY = re.compile(r"(?!(1[6-9]|2[01])\d\d[01]\d[0-3]\d)\d{8}")
#: The shapes that pandas may take for a day. Left to itself, it would take "3 4 2020" for one.
_DAY = re.compile(r"1111([-/.])11?\1(11?)|11?([-/.])11?\3(11|1111)|1{8}|[-/ 1]*Jan[-/, 1]*")
#: The shapes of a month and of a time of day, most of which pandas cannot guess.
_MONTH = re.compile(r"Jan[- ]1111|Jan-11|1111[- ]Jan|1111[-/M]11|11?[-/]1111")
_TIME = re.compile(
    r"(?P<gap>T|,? +|_)(11|1(?=:))(?P<colon>:?)11"
    r"(?P<seconds>(?P=colon)11(?P<fraction>(?P<point>\.)1+|(?<!:11)111)?)?"
    r"(?P<half> ?[AP]M)?(?P<offset> ?(Z|[+-]11(:?11)?))?$",
    re.IGNORECASE,
)


@lru_cache(4096)
def is_date(text: str) -> bool:
    """Whether a cell is spelled like a date. Bare numbers are not."""
    return not _BARE_NUMBER.fullmatch(text) and bool(formats(tidy(text)))


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day, or an interval that starts at one."""
    return bool(re.match(r"\d\d?:\d\d", text)) and is_date(f"2000-01-01 {text}")


def formats(text: str) -> list[str]:
    """The formats that a tidy cell may have: none, one, or one for each of dmy, mdy and ymd.

    Examples
    --------
    >>> formats("1/2/2020 9:30 PM"), formats("Jan-20"), formats("1.2.3")
    (['%d/%m/%Y %I:%M %p', '%m/%d/%Y %I:%M %p'], ['%b-%y'], [])
    """
    if _PACKED_NON_DAY.match(text):
        return []
    shape = _MONTH_NAME.sub("Jan", re.sub("[0-9]", "1", text))
    if (days := _day_formats(shape)) or not (time := _TIME.search(shape)):
        return list(days)
    return [day + _time_format(time) for day in _day_formats(shape[: time.start()])]


@lru_cache(256)
def _day_formats(shape: str) -> tuple[str, ...]:
    if _MONTH.fullmatch(shape):
        spelled = shape.replace("1111", "%Y").replace("Jan", "%b")
        return (re.sub("11?", "%y" if "Jan" in shape else "%m", spelled),)
    if not _DAY.fullmatch(shape):
        return ()
    has_century = "1111" in shape  # pandas guesses nothing without one
    guess = guess_datetime_format(shape if has_century else shape + "11") or ""
    if sorted(re.findall("%(.)", guess)) not in (["Y", "d", "m"], ["Y", "b", "d"]):
        return ()
    if not guess.startswith("%m"):
        return (guess if has_century else guess.replace("%Y", "%y"),)
    orders = ("dmY", "mdY") if has_century else ("dmy", "mdy", "ymd")
    return tuple(re.sub("%.", "%{}", guess).format(*order) for order in orders)


def _time_format(time: re.Match[str]) -> str:
    fields = ["%I" if time["half"] else "%H", "%M", *(["%S"] if time["seconds"] else [])]
    fraction = (time["point"] or "") + "%f" if time["fraction"] else ""
    half = re.sub(r"\S+", "%p", time["half"] or "")
    offset = re.sub(r"\S+", "%z", time["offset"] or "")
    return time["gap"] + time["colon"].join(fields) + fraction + half + offset


def tidy(text: str) -> str:
    """A cell with the day first, English short months, no weekday, and its zone as an offset.

    Examples
    --------
    >>> tidy("13 stycznia 2020 r."), tidy("Q3 2020"), tidy("Mon Jul 13 09:30:00 CEST 2020")
    ('13 Jan 2020', '2020-07', 'Jul 13 2020 09:30:00 +02:00')
    """
    text = " ".join(text.split())
    if "." in text:
        text = _DOTTED_HOURS.sub(r"\1:\2:\3", text)
    if ":" not in text:
        text = _LONE_HOUR.sub(r"\1:00\2\3", text)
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
    return _in_english(text)


def _in_english(text: str) -> str:
    """A day without its weekday or the marks round its month, which gets its short English name."""
    lead = re.match(r"([^\W\d_][^\s\d,]+),? (?=\d\d?[./ ]+\w+\.?[./ ]+\w)", text)
    text = text[lead.end() :] if lead and months.is_weekday(lead[1]) else text
    words = re.findall(r"[^\W\d_]{3,}\.?", text := re.sub(" del? ", " ", text))
    if len(words) != 1 or not re.search(r"\d\d", text):
        return text
    if (month := months.number(words[0].rstrip("."))) is None:
        return text
    text = text.replace(words[0], months.ENGLISH[month - 1])
    return re.sub(r"(?<=\d)(\.|er|º)(?= |$)", "", text)


def _zone(text: str) -> str:
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text).replace("UTC", "Z").replace("GMT", "Z")
    name = text.rpartition(" ")[2]
    return f"{text.removesuffix(name)}{_ZONES[name]:+03}:00" if name in _ZONES else text
