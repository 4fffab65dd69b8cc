"""Column names: tidied, made unique, and translated for price bars."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from tsnotes.core.display import listing


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE_WORDS = _words(
    "date data дата datum day dzien month year rok год period datetime dtyyyymmdd "
    "observationdate ds fecha jahr annee anno ano jaar"
)
TIME_WORDS = _words(
    "time czas godzina время timestamp unix unixtime epoch ts opentime zeit uhrzeit"
)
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
#: A column of tickers is text whatever it holds; one of labels, only if it holds words.
TICKER_WORDS = _words("ticker symbol тикер uniqueid seriesid permno isin")
LABEL_WORDS = _words("name series instrument nazwa variable")
COUNTER_WORDS = _words("index step row t n no nr lp id unnamed0") | {""}
_CODE_WORDS = _words("id code kod код store item station sensor meter series")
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
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split()).removeprefix("# ")
    return name[1:-1].lower() if re.fullmatch(r"<\w+>", name) else name


def key(name: str) -> str:
    """A name with only its letters and digits, in lower case and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", name.lower()) if c.isalnum())


def words(name: str) -> list[str]:
    """The words of a name, as keys.

    Examples
    --------
    >>> words("tradeDate (UTC)"), words("AAPL.Adj_Close")
    (['trade', 'date', 'utc'], ['aapl', 'adj', 'close'])
    """
    return [key(word) for word in re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name))]


def is_about_time(name: str) -> bool:
    """Whether a header says that its column holds dates or times."""
    plain = {"date", "time", "timestamp", "дата"}
    return key(name) in DATE_WORDS | TIME_WORDS or bool(plain & {*words(name)})


def is_counter(name: str) -> bool:
    """Whether a header says that its numbers only count or time the rows."""
    return key(name) in COUNTER_WORDS - {"n", "t"} | DATE_WORDS | TIME_WORDS


def is_code(name: str) -> bool:
    """Whether a header says that its numbers only identify something."""
    return bool(_CODE_WORDS & {*words(name)[-1:]})


def is_name_of_code(name: str) -> bool:
    """Whether a header is just "store", say, or "store id". "North store" may head its sales."""
    return key(name) in _CODE_WORDS - {"sensor", "meter", "series"} or is_serial(name)


def is_tag(name: str, titles: list[str]) -> bool:
    """Whether a column says which sensor the one column of values is from, as historians do."""
    tags = ("tag", "tagname", "sensor", "entityid", "metric", "point", "parameter")
    return key(name) in tags and any(key(title) in ("value", "state") for title in titles)


def is_description(name: str) -> bool:
    """Whether a header says that its cells, such as "500 ml", name a thing and measure none."""
    things = "pack package product item variant name sku note notes comment description"
    return bool({*things.split()} & {*words(name)[-1:]}) or key(name) in ("size", "packsize")


def is_serial(name: str) -> bool:
    """Whether a header says that its numbers name a transaction or a customer, and no quantity."""
    return bool({"id", "code", "kod", "no", "nr", "invoice", "receipt"} & {*words(name)[-1:]})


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
        worded = {
            bar: [name for name in frame if bar in words(name) and "adj" not in key(name)]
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
