"""The names of months and weekdays in the main European languages, from Babel's locale data."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

#: How the name of each month begins, in English, Polish and Russian, whatever its grammatical case.
_STEMS = (
    "jan sty янв", "feb lut фев", "mar мар", "apr kwi апр", "may maj мая май", "jun cze июн",
    "jul lip июл", "aug sie авг", "sep wrz сен", "oct paź paz окт", "nov lis ноя", "dec gru дек",
)  # fmt: skip
MONTH_NUMBERS = {stem: n for n, words in enumerate(_STEMS, start=1) for stem in words.split()}
ENGLISH = [stems[:3].title() for stems in _STEMS]
# Croatian is not among them: its listopad and lipanj are not the months that Polish means.
_LOCALES = "en pl ru de de_AT fr es it pt nl sv da nb fi cs sk hu ro bg uk el tr ca sl et lv lt"
_UNLISTED = {"mrz": 3, "maerz": 3}  # as spreadsheets and typewriters write March in German


def number(word: str, *, whole: bool = False) -> int | None:
    """The month that a word names. Unless it must be `whole`, a known beginning is enough.

    Examples
    --------
    >>> number("März"), number("janv."), number("marraskuuta"), number("Total")
    (3, 1, 11, None)
    """
    if word.title() in ENGLISH:  # the usual case needs no locale data
        return ENGLISH.index(word.title()) + 1
    return _months().get(_bare(word)) or (None if whole else MONTH_NUMBERS.get(word[:3].lower()))


def is_weekday(word: str) -> bool:
    """Whether a word names a day of the week."""
    return _bare(word) in _weekdays()


def _bare(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", word.casefold()) if c.isalpha())


def _names(kind: str) -> Iterator[tuple[str, int]]:
    from babel import Locale

    for code in _LOCALES.split():
        names: Any = getattr(Locale.parse(code), kind)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for place, name in names[context][width].items():
                    yield _bare(re.sub("^(de |d’)", "", name)), place


@cache
def _months() -> dict[str, int]:
    """Where two languages differ over a name, the earlier one has it."""
    return {name: n for name, n in reversed([*_names("months")]) if len(name) > 2} | _UNLISTED


@cache
def _weekdays() -> frozenset[str]:
    return frozenset(name for name, _ in _names("days"))
