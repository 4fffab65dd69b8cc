"""Column names: tidied, made unique, and translated for price bars."""

import re
import unicodedata

import pandas as pd

DATE_WORDS = {
    "date",
    "data",
    "дата",
    "datum",
    "day",
    "dzien",
    "month",
    "year",
    "rok",
    "год",
    "period",
    "datetime",
    "dtyyyymmdd",
    "observationdate",
    "ds",
}
TIME_WORDS = {
    "time",
    "czas",
    "godzina",
    "время",
    "timestamp",
    "unix",
    "unixtime",
    "epoch",
    "ts",
    "opentime",
}
TICKER_WORDS = {"ticker", "symbol", "name", "series", "instrument", "nazwa", "тикер"}
COUNTER_WORDS = {"", "index", "step", "row", "t", "n", "no", "nr", "lp", "id"}
_BARS = {
    "open": "open o otwarcie kursotwarcia откр открытие",
    "high": "high h max maks najwyzszy maksimum kursmaksymalny макс максимум",
    "low": "low l min najnizszy minimum kursminimalny мин минимум",
    "close": "close closelast c zamkniecie kurszamkniecia закр закрытие last price ostatnio цена",
    "volume": "volume vol v wolumen wol obrot объем",
}


def clean(name: str) -> str:
    """A name without control characters, and without the angle brackets of MetaStock's headers."""
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split()).removeprefix("# ")
    return name[1:-1].lower() if re.fullmatch(r"<\w+>", name) else name


def key(name: str) -> str:
    """A name with only its letters and digits, in lower case and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", name.lower()) if c.isalnum())


def unique(names: list[str]) -> list[str]:
    """Give every column a name of its own."""
    if names == [""]:
        return ["value"]
    out: list[str] = []
    for place, name in enumerate(names, start=1):
        base = candidate = name or f"x{place}"
        copies = 1
        while candidate in out:
            candidate = f"{base} {(copies := copies + 1)}"
        out.append(candidate)
    return out


def as_bars(frame: pd.DataFrame, headed: bool) -> pd.DataFrame:
    """Give a price bar's columns the names open, high, low, close and volume, in that order."""
    if not headed:
        if frame.shape[1] in (4, 5, 6):
            prices = frame.iloc[:5000, :4].dropna().to_numpy()
            ranged = (prices[:, 1] == prices.max(axis=1)) & (prices[:, 2] == prices.min(axis=1))
            if len(prices) and ranged.mean() > 0.9:
                return frame.rename(columns=dict(zip(frame, _BARS, strict=False)))
        return frame
    keys = {key(name): name for name in reversed(list(frame))}
    found = {
        bar: next(keys[word] for word in words.split() if word in keys)
        for bar, words in _BARS.items()
        if keys.keys() & set(words.split())
    }
    if "close" not in found or not (
        found.keys() >= {"high", "low"} or key(found["close"]) == "close"
    ):
        return frame
    rest = [name for name in frame if name not in found.values()]
    return frame[[*found.values(), *rest]].set_axis(unique([*found, *rest]), axis=1)
