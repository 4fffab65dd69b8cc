"""What a column's header says of its part in the table."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE_WORDS = _words(
    "date data дата datum day dzien month year rok год period datetime dtyyyymmdd "
    "observationdate ds fecha jahr annee anno ano jaar"
)
TIME_WORDS = _words(
    "time czas godzina время timestamp unix unixtime epoch ts opentime zeit uhrzeit"
)
#: A column of tickers is text whatever it holds; one of labels, only if it holds words.
TICKER_WORDS = _words("ticker symbol тикер uniqueid seriesid permno isin")
LABEL_WORDS = _words("name series instrument nazwa variable")
COUNTER_WORDS = _words("index step row t n no nr lp id unnamed0") | {""}
_CODE_WORDS = _words("id code kod код store item sku station sensor meter series")
_REGION = re.compile(r"(region|country|continent|territory|geo|geography)(code|name|id|iso2?)?$")


@lru_cache(16_384)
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


def is_region(name: str) -> bool:
    """Whether a header says that its cells name parts of the world."""
    return bool(_REGION.search(key(name)))


def is_tag(name: str, titles: Iterable[str]) -> bool:
    """Whether a column says which sensor the one column of values is from, as historians do."""
    tags = ("tag", "tagname", "sensor", "entityid", "metric", "point", "parameter")
    return key(name) in tags and any(key(title) in ("value", "state") for title in titles)


def is_serial(name: str) -> bool:
    """Whether a header says that its numbers name a transaction or a customer, and no quantity."""
    return bool({"id", "code", "kod", "no", "nr", "invoice", "receipt"} & {*words(name)[-1:]})


def respelled(names: Sequence[Any], known: Sequence[Any]) -> list[Any]:
    """The names, as the `known` ones spell those that differ only in case. An ambiguous one stays.

    Examples
    --------
    >>> respelled(["FLOW", "t", "head"], ["Flow", "T", "t"])
    ['Flow', 't', 'head']
    """

    def unmatched(these: Sequence[Any], those: set[Any]) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in these:
            if isinstance(name, str) and name not in those:
                alike[name.casefold()].append(name)
        return alike

    missing = unmatched(known, set(names))
    spellings = {
        new[0]: missing[folded][0]
        for folded, new in unmatched(names, set(known)).items()
        if len(new) == len(missing[folded]) == 1
    }
    return [spellings.get(name, name) for name in names]
