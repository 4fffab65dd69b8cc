"""Numbers as people write them: decimal commas, grouped thousands, units, and marks for none."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

_MARKS = (
    "|.|..|...|-|--|---|–|—|?|:|na|n/a|n.a.|nan|nat|null|none|nil|nd|n/d|missing|brak|b.d.|b/d|н/д|"
    "нет данных|#n/a|#na|<na>|#value!|#div/0!|#num!|#ref!|#n/a n/a|#н/д|#n/d|#n/d!|#name?|"
    "#null!|#arg!|#dziel/0!|#дел/0!|#знач!|n.a|n.d.|no data|brak danych|\\n"
)
_CASES = (str.lower, str.upper, str.title, str.capitalize)
#: The usual marks for a missing value, in their usual cases.
MISSING = frozenset(case(mark) for mark in _MARKS.split("|") for case in _CASES) | {"NaN", "NaT"}
_MULTIPLIERS = {
    1: "%",
    1e3: "k K tys К тыс",
    1e6: "M mln М млн",
    1e9: "B bn mld млрд",
    1e12: "T",
}
_SCALES = {word: scale for scale, spelled in _MULTIPLIERS.items() for word in spelled.split()}
_MONEY = r"(?:[$€£¥₽₹₴₺]|(?:US|R|C|A)\$|zł|CHF|руб\.?|PLN|USD|EUR|GBP|RUB)"
_SPACES = "[ '’\u00a0\u202f\u2009]"
_DIGITS = rf"(?:\d{{1,3}}(?:{_SPACES}\d{{3}})+[\d.,]*|\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(
    rf"(?:{_MONEY}\s*(?=\())?(\()?([-+−–])?\s*{_MONEY}?\s*([-−])?({_DIGITS})"
    rf"\s*({'|'.join(_SCALES)})?\.?\s*{_MONEY}?(?(1)\)(?:\s*{_MONEY}|%)?)(-)?"
)
_NOTHING = re.compile(rf"{_MONEY}\s*[-–—]|[-–—]\s*{_MONEY}")  # an accountant's zero
#: The digits of a number, for each decimal mark.
_VALID = {
    mark: re.compile(
        rf"(?:[1-9]\d{{0,2}}(?:\{other}\d{{2,3}})*\{other}\d{{3}}|\d*)(?:\{mark}\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@lru_cache(16_384)
def is_number(text: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(marks(text))


def marks(text: str) -> set[str]:
    """The decimal marks under which a cell is a number.

    Examples
    --------
    >>> [sorted(marks(text)) for text in ("1,234", "0,234", "1,234.5", "1.2.3")]
    [[',', '.'], [','], ['.'], []]
    """
    if (match := _NUMBER.fullmatch(text)) is None:
        return {".", ","} if _NOTHING.fullmatch(text) else set()
    digits = re.sub(_SPACES, "", match[4])
    return {mark for mark, valid in _VALID.items() if valid.fullmatch(digits)}


def currency(text: str) -> str:
    """The sign or code of the money in a cell; empty if it has none."""
    return money[0] if (money := re.search(_MONEY, text)) else ""


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that allows only one."""
    return next((allowed.pop() for cell in cells if len(allowed := marks(cell)) == 1), None)


def to_float(text: str, decimal: str) -> float:
    """The value of a cell, or NaN if it is no number. A percentage stays in percent.

    Examples
    --------
    >>> to_float("69.17M", "."), to_float("-1 234,5 zł", ","), to_float("(0.70%)", ".")
    (69170000.0, -1234.5, -0.7)
    """
    if decimal not in marks(text) or (match := _NUMBER.fullmatch(text)) is None:
        return 0.0 if _NOTHING.fullmatch(text) else np.nan
    digits = (
        re.sub(_SPACES, "", match[4]).replace("," if decimal == "." else ".", "").replace(",", ".")
    )
    negative = match[1] or match[3] or match[6] or match[2] not in (None, "+")
    value = float(digits) * _SCALES.get(match[5], 1) * (-1 if negative else 1)
    return float(f"{value:.15g}") if match[5] else value


def to_floats(cells: pd.Series, decimal: str) -> pd.Series:
    """`to_float` for a column, with the plain cells done in bulk."""
    lines, cells = cells.index, cells.reset_index(drop=True)  # lines may repeat
    other = "," if decimal == "." else "."
    plain = cells.where(~cells.str.contains(other, regex=False, na=True))
    values = pd.to_numeric(plain.str.replace(",", ".", regex=False), errors="coerce").astype(float)
    rest = cells[values.isna() & cells.notna()]
    spelled = rest.map({text: to_float(text, decimal) for text in rest.unique()})
    return values.fillna(spelled.astype(float)).set_axis(lines)
