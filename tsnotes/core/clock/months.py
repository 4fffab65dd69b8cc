"""The names of months and weekdays in the main European languages, from Babel's locale data."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

ENGLISH = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Croatian is not among them: its listopad and lipanj are not the months that Polish means.
_LOCALES = "en pl ru de de_AT fr es it pt nl sv da nb fi cs sk hu ro bg uk el tr ca sl et lv lt"
_CUT_FREELY = "en pl ru"  # with every language, too many words would begin some month's name
_UNLISTED = {"mrz": 3, "maerz": 3}  # as spreadsheets and typewriters write March in German
_FEWEST_LETTERS = 3


def number(word: str, *, whole: bool = False) -> int | None:
    """The month that a word names. Unless it must be `whole`, the name may be cut anywhere.

    Examples
    --------
    >>> number("März"), number("janv."), number("сен"), number("Market")
    (3, 1, 9, None)
    """
    if word.title() in ENGLISH:  # the usual case needs no locale data
        return ENGLISH.index(word.title()) + 1
    return _months().get(_bare(word)) or (None if whole else _beginnings().get(_bare(word)))


def is_weekday(word: str) -> bool:
    """Whether a word names a day of the week."""
    return _bare(word) in _weekdays()


def _bare(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", word.casefold()) if c.isalpha())


def _names(kind: str, locales: str = _LOCALES) -> Iterator[tuple[str, int]]:
    from babel import Locale

    for code in locales.split():
        names = getattr(Locale.parse(code), kind)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for place, name in names[context][width].items():
                    yield _bare(re.sub("^(de |d’)", "", name)), place


@cache
def _months() -> dict[str, int]:
    """Where two languages differ over a name, the earlier one has it."""
    names = reversed([*_names("months")])
    return {name: month for name, month in names if len(name) >= _FEWEST_LETTERS} | _UNLISTED


@cache
def _beginnings() -> dict[str, int]:
    names = _names("months", _CUT_FREELY)
    return {name[:end]: month for name, month in names for end in range(_FEWEST_LETTERS, len(name))}


@cache
def _weekdays() -> frozenset[str]:
    return frozenset(name for name, _ in _names("days"))
