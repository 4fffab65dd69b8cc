"""A column of dates, parsed without guessing the order of day and month."""

import datetime
import re

import pandas as pd

from tsnotes.reading import offsets
from tsnotes.reading.problems import DateOrderError, MixedOffsetsError, ReadError, option, warn
from tsnotes.reading.spellings import formats, is_date, tidy

ORDERS = ("dmy", "mdy", "ymd")
_MOST_SPELLINGS = 8
_FOOTERS = frozenset(
    """
    total totals subtotal sum average avg mean year ytd fy annual copyright source updated summe
    gesamt jahr stand totale totaal année año anno razem suma ogółem rok итого всего год
    """.split()  # noqa: SIM905
)
_YEARS_AHEAD = 15  # a two-digit year later than this lies in the last century


def invalid(name: str, line: int, text: str, order: str | None = None) -> ReadError:
    """The error for a cell that should be a date."""
    how = f" in the order {order}" if order else ""
    return ReadError.at(name, line, f"{text!r} is not a valid date{how}. Correct or remove it.")


def from_numbers(cells: pd.Series, pattern: str) -> pd.Series:
    """Dates from bare numbers, given a format, a Unix unit, or "excel". Unix time is in UTC."""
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
    parts, left, named = [], without_ends(cells.dropna()), False
    for turn in range(_MOST_SPELLINGS):
        example = next((text for text in left.iloc[:50] if is_date(text.strip())), None)
        if example is None:
            example = next((text for text in left.unique() if is_date(text.strip())), None)
        if example is None:
            break
        if turn == 1 or tidy(example) != example:
            left = left.map({text: tidy(text) for text in left.unique()})
        named = named or "%b" in formats(tidy(example))[0]
        parsed, order = _one_spelling(name, left, formats(tidy(example)), order)
        if turn and parsed.isna().all():
            break
        parts.append(parsed.dropna())
        left = left[parsed.isna()]
    for line, text in left.items():
        if is_date(text) or re.match(r"\d+[-/.]\d+[-/.]\d", text):
            raise invalid(name, line, cells[line], order)
        if named and (word := _unknown_month(text)):
            raise ReadError.at(
                name,
                line,
                f"{word!r} in {cells[line]!r} is not a known month. Correct "
                "it, or write the dates as 2020-12-31.",
            )
    parts = [part for part in parts if len(part)]
    for part in parts[1:]:
        if (parts[0].dt.tz is None) != (part.dt.tz is None):
            raise MixedOffsetsError.at(
                name,
                part.index[0],
                "only some times have an offset. Give all of them one, or none.",
            )
    if not parts:
        return pd.Series(pd.NaT, cells.index)
    times = parts[0] if len(parts[0]) == len(cells) else pd.concat(parts).reindex(cells.index)
    offsets.note(cells, times)
    return times


def _unknown_month(text: str) -> str | None:
    """The one word without which a cell would be a date, unless it is a footer's word."""
    found = re.findall(r"[^\W\d_]{2,}", re.sub(" del? ", " ", text))
    if (
        len(found) == 1
        and found[0].lower() not in _FOOTERS
        and is_date(text.replace(found[0], "Jan"))
    ):
        return str(found[0])
    return None


def without_ends(cells: pd.Series) -> pd.Series:
    """Cut intervals such as 01:00-02:00 to their start. An offset, unlike an end, seldom varies."""
    ending = r"(?<=\d:\d\d)[-–](\d\d?:\d\d(?::\d\d)?)\s*$"
    ends = {found[1] for text in cells.iloc[:2000] if (found := re.search(ending, text))}
    return cells.str.replace(ending, "", regex=True) if len(ends) > 2 else cells


def _one_spelling(
    name: str, cells: pd.Series, patterns: list[str], order: str | None
) -> tuple[pd.Series, str | None]:
    """Parse the cells of one spelling. Return them, and the order of day and month if it showed."""
    pattern = patterns[0]
    if len(patterns) > 1:
        choices = dict(zip(ORDERS, patterns, strict=False))
        order = order if order in choices else _evident_order(name, cells, choices)
        pattern = choices[order]
    parsed = _parse(cells, pattern)
    if "%y" in pattern:
        late = parsed.dt.year > datetime.date.today().year + _YEARS_AHEAD
        if late.any():
            parsed = parsed.mask(late, parsed - pd.DateOffset(years=100))
            line = late.idxmax()
            warn(
                f"{name}, line {line}: {cells[line]!r} is taken to be in {parsed[line].year}.",
                "century",
            )
    return parsed, order


def _evident_order(name: str, cells: pd.Series, choices: dict[str, str]) -> str:
    # A thinned column usually settles it, at a fraction of the cost.
    for sample in (cells.iloc[:: max(len(cells) // 5000, 1)], cells):
        tried = {order: _parse(sample, pattern).dropna() for order, pattern in choices.items()}
        most = max(map(len, tried.values()))
        best = {order: times for order, times in tried.items() if len(times) == most}
        spans = {order: times.max() - times.min() for order, times in best.items()}
        if (
            most
            and len(best) > 1
            and "ymd" in best
            and spans["ymd"] >= min(span for order, span in spans.items() if order != "ymd")
        ):
            del best["ymd"]  # rare, and it would only scatter the days over the years
        if len(best) == 1:
            break
    first, *others = best
    for other in others:
        differ = best[first] != best[other].reindex(best[first].index)
        if differ.any():
            line, words = differ.idxmax(), {"d": "day", "m": "month", "y": "year"}
            ways = " or ".join(f"the {words[order[0]]} first" for order in best)
            raise DateOrderError.at(
                name, line, f"{cells[line]!r} could have {ways}. Pass {option('dates', *best)}."
            )
    return first


def _parse(cells: pd.Series, pattern: str) -> pd.Series:
    zoned = "%z" in pattern
    parsed = pd.to_datetime(cells, format=pattern, errors="coerce", utc=zoned)
    if "%H:" in pattern and parsed.hasnans:  # meters call the end of a day 24:00
        late = cells[parsed.isna()].str.extract(r"^(.*[ T])24(:00.*)$").dropna()
        if len(late):
            parsed = parsed.fillna(_parse(late[0] + "00" + late[1], pattern) + pd.Timedelta(days=1))
    return parsed
