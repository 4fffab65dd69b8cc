"""Column names: tidied, made unique, and translated for price bars."""

import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.headers import COUNTER_WORDS as COUNTER_WORDS
from tsnotes.core.panel.headers import DATE_WORDS as DATE_WORDS
from tsnotes.core.panel.headers import LABEL_WORDS as LABEL_WORDS
from tsnotes.core.panel.headers import TICKER_WORDS as TICKER_WORDS
from tsnotes.core.panel.headers import TIME_WORDS as TIME_WORDS
from tsnotes.core.panel.headers import is_about_time as is_about_time
from tsnotes.core.panel.headers import is_code as is_code
from tsnotes.core.panel.headers import is_counter as is_counter
from tsnotes.core.panel.headers import is_name_of_code as is_name_of_code
from tsnotes.core.panel.headers import is_serial as is_serial
from tsnotes.core.panel.headers import is_tag as is_tag
from tsnotes.core.panel.headers import key as key
from tsnotes.core.panel.headers import words as words

#: The names of columns that hold one part of a time.
PART_WORDS = {
    word: words.split()[0]
    for words in (
        "quarter qtr kwartał квартал",
        "month mo mon monat mois mese mes maand miesiac месяц",
        "day dy dzien день",
        "hour hr godzina godz час",
        "minute minuta минута",
    )
    for word in words.split()
}
#: The columns of a price bar, and what headers call them.
BARS = {
    "open": "open o otwarcie kursotwarcia откр открытие",
    "high": "high h max maks najwyzszy maksimum kursmaksymalny макс максимум",
    "low": "low l min najnizszy minimum kursminimalny мин минимум",
    "close": "close closelast c zamkniecie kurszamkniecia закр закрытие last price ostatnio цена",
    "volume": "volume vol v wolumen wol obrot объем",
}
PRICES = ("open", "high", "low", "close")


def clean(name: str) -> str:
    """A name without control characters, and without the angle brackets of MetaStock's headers."""
    if not name.isprintable():
        name = "".join(c if c.isprintable() else " " for c in name)
    name = " ".join(name.split()).removeprefix("# ")
    return name[1:-1].lower() if re.fullmatch(r"<\w+>", name) else name


def is_description(name: str) -> bool:
    """Whether a header says that its cells, such as "500 ml", name a thing and measure none."""
    things = "pack package product item variant name sku note notes comment description"
    return bool({*things.split()} & {*words(name)[-1:]}) or key(name) in ("size", "packsize")


def unique(names: list[str]) -> list[str]:
    """Give every column a name of its own."""
    if names == [""]:
        return ["value"]
    out: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for place, name in enumerate(names, start=1):
        base = candidate = name or f"x{place}"
        while candidate in out:
            copies[base] += 1
            candidate = f"{base} {copies[base] + 1}"
        out[candidate] = None
    return list(out)


def as_bars(frame: pd.DataFrame, headed: bool) -> pd.DataFrame:
    """Give a price bar's columns the names open, high, low, close and volume, in that order."""
    if not headed:
        bars = frame.shape[1] >= 4 and _are_prices(frame.iloc[:5000, :4].dropna())
        return frame.rename(columns=dict(zip(frame, BARS, strict=False))) if bars else frame
    keys = {key(name): name for name in reversed(list(frame))}
    found = {
        bar: next(keys[word] for word in known.split() if word in keys)
        for bar, known in BARS.items()
        if keys.keys() & set(known.split())
    }
    if not found.keys() >= {*PRICES}:  # such as "1. open", "Open Price" or "AAPL.Open"
        unadjusted = [name for name in frame if "adj" not in key(name)]
        worded = {
            bar: [name for name in unadjusted if bar in key(name) and bar in words(name)]
            for bar in BARS
        }
        if all(len(worded[bar]) == 1 for bar in PRICES):
            found |= {bar: some[0] for bar, some in worded.items() if len(some) == 1}
    if not (found.keys() >= {*PRICES} or key(found.get("close", "")) == "close"):
        return frame
    rest = [name for name in frame if name not in found.values()]
    return frame[[*found.values(), *rest]].set_axis(unique([*found, *rest]), axis=1)


def _are_prices(frame: pd.DataFrame) -> bool:
    """Whether four columns behave as open, high, low and close. A close of 0 is a known fault."""
    first, high, low, last = frame.to_numpy().T
    ranged = (low <= first) & (first <= high) & ((low <= last) & (last <= high) | (last == 0))
    if not len(frame) or ranged.mean() <= 0.9:
        return False
    # Four series at different levels keep that order too, but never meet.
    return bool(len(frame) < 20 or high.min() <= low.max() or (first == high).any())


def find_column(frame: pd.DataFrame | list[str], wanted: str) -> str:
    """The column of that name; or else the only one that has it as a word, in any case.

    A ticker finds the close of its bars, and a header such as Zamknięcie the name it was given.
    """
    text, columns = re.escape(wanted.strip()), list(frame)
    word = rf"(.*[\W_])?{text}([\W_].*)?"
    renamed = [bar for bar, known in BARS.items() if key(wanted) in known.split()]
    for pattern in (
        text,
        f"(?i){text}",
        f"(?i){text} close",
        f"(?i){word}",
        f"(?i){word} close",
        *renamed,
    ):
        if len(found := [name for name in columns if re.fullmatch(pattern, name)]) == 1:
            return str(found[0])
    close = [name for name in columns if wanted.lower() in name.lower()]
    raise ValueError(
        f"No single column is called {wanted!r}. There are: {listing(close or columns, 20)}."
    )


def series_of(frame: pd.DataFrame) -> list[str]:
    """Of bars, the prices without the volume. Of a panel, every series; its bars by their close."""
    if {"high", "low", "close"} <= set(frame):
        return [name for name in PRICES if name in frame]
    tickers = tuple(name.removesuffix("close") for name in frame if name.endswith(" close"))
    closes = {f"{ticker}close" for ticker in tickers if not ticker.endswith(" adj ")}
    return [name for name in frame if name in closes or not name.startswith(tickers)]


def find_columns(frame: pd.DataFrame | list[str], wanted: Iterable[str]) -> list[str]:
    """`find_column` for each wanted name, without repeats."""
    return list(dict.fromkeys(find_column(frame, name) for name in wanted))
