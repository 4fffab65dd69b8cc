"""The rows of one table, as dates and floats, with the line that each came from."""

import io
import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.reading import cells, leftovers, names, numerals
from tsnotes.reading.layout import Layout, find_layout
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.sources import Source
from tsnotes.reading.stamps import read_times


@dataclass(frozen=True)
class Dialect:
    """What the user has settled; see `read`."""

    separator: str | None
    decimal: str | None
    dates: str | None
    missing: frozenset[str]


class Body(NamedTuple):
    """One table. Its three parts are indexed by line."""

    name: str
    values: pd.DataFrame
    times: pd.Series | None
    texts: pd.DataFrame


def read_body(source: Source, dialect: Dialect) -> Body:
    """Parse one table, leaving out footers and other rows that are not data."""
    name, missing = source.name, dialect.missing
    shape = find_layout(name, source.data, source.separator or dialect.separator, missing)
    stamped = shape.stamps.columns if shape.stamps else []
    long = stamped and len(shape.names) > len(stamped) + 1
    tickers = [c for c, n in enumerate(shape.names) if long and names.key(n) in names.TICKER_WORDS]
    sample = [cell for row in shape.sample for c, cell in enumerate(row) if c not in stamped]
    decimal = dialect.decimal or numerals.evident_mark(sample)
    marked = shape.separator != "," and any("." in cell or "," in cell for cell in sample)
    bulk = decimal or (None if marked else ".")
    frame = _cells(source, shape, missing, stamped, tickers, bulk)
    frame, times = _data_rows(source, frame, shape, dialect.dates)

    columns = {
        c: _text(frame[c], frozenset([""]) if c in tickers else missing)
        for c in frame
        if c not in stamped
    }
    if decimal is None:
        words = (c.dropna().unique() for c in columns.values() if c.dtype.kind not in "fiu")
        fractions = bulk and any(c.dtype.kind == "f" and (c % 1).any() for c in columns.values())
        decimal = "." if fractions else numerals.evident_mark(chain.from_iterable(words))
    numbers, texts = {}, {}
    for place, column in columns.items():
        values = None if place in tickers else _numbers(name, column, dialect.decimal, decimal)
        if values is None:
            texts[place] = column
        elif values.notna().any():
            numbers[place] = values
    if not numbers:
        odd = (cell for column in reversed(texts.values()) for cell in column.dropna().items())
        shown = next((f": line {n} has {t!r}" for n, t in odd if not numerals.is_number(t)), "")
        raise ReadError(f"{name} has no column of numbers{shown}.")
    values = _without_counter(name, _finite(name, pd.DataFrame(numbers, copy=False)), shape)
    values.columns = names.unique([shape.names[place] for place in values])
    labels = names.unique([shape.names[place] or f"column {place + 1}" for place in texts])
    text = pd.DataFrame(texts, values.index).set_axis(labels, axis=1)
    return Body(name, names.as_bars(values, any(shape.names)), times, text)


def _data_rows(
    source: Source, frame: pd.DataFrame, shape: Layout, order: str | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The rows that are data, and their times."""
    overflow, times = frame.pop(frame.columns[-1]), None
    frame = leftovers.without_blanks(source, frame, shape)
    if shape.stamps is None:
        kept = ~leftovers.undated_notes(frame)
    elif notes := leftovers.dated_notes(frame, shape, shape.stamps.columns):
        times = read_times(source.name, frame.drop(notes), shape.stamps, order).reindex(frame.index)
        kept = times.notna()
    else:
        times = read_times(source.name, frame, shape.stamps, order)
        kept = times.notna()
    if not kept.all():
        leftovers.leave_out(source, frame, kept, shape)
        frame, times = frame[kept], None if times is None else times[kept]
    if (long := overflow.dropna().index.intersection(frame.index)).size:
        raise ReadError(
            f"{source.name}, line {long[0]}: more cells than the other rows have. Quote or remove "
            "the extra separator."
        )
    if shape.separator == cells.SPACES:
        leftovers.refuse_short_rows(source, frame, shape)
    return frame, times


def _finite(name: str, values: pd.DataFrame) -> pd.DataFrame:
    if not (endless := np.isinf(values)).any(axis=None):
        return values
    warn(
        f"{name}: infinite values ({endless.sum().sum():,}) are read as missing, the first in "
        f"line {endless.any(axis=1).idxmax()}."
    )
    return values.mask(endless)


def _without_counter(name: str, values: pd.DataFrame, shape: Layout) -> pd.DataFrame:
    """Drop the first columns if they only number the rows. Without dates, they give the order."""
    while values.shape[1] > 1 and len(values) > 1 and any(shape.names):
        title = shape.names[values.columns[0]]
        counter = names.key(title) in names.COUNTER_WORDS
        clock = shape.stamps is None and (names.is_about_time(title) or title == "t")
        if not (counter or clock):
            break
        steps = values.iloc[:, 0].diff().iloc[1:]
        if not (counter and (steps.abs() == 1).all()):
            if not (clock and ((steps > 0).all() or (steps < 0).all())):
                break
            warn(f"{name}: the numbers in {title} are not dates, so they only order the rows.")
        values = values.iloc[:: -1 if shape.stamps is None and steps.iloc[0] < 0 else 1, 1:]
    return values


def _cells(
    source: Source,
    shape: Layout,
    missing: frozenset[str],
    stamped: list[int],
    tickers: list[int],
    decimal: str | None,
) -> pd.DataFrame:
    """Every line after the header, with one column more to catch rows that are too long.

    Given the `decimal` mark, columns of plain numbers come out as numbers. The others are text.
    """
    width, start = len(shape.names), 0
    for _ in range(shape.skipped):
        start = source.data.index(b"\n", start) + 1
    decimal = None if decimal == shape.separator else decimal
    marks = {c: [""] if c in tickers else list(missing) for c in range(width + 1)}  # NA is a ticker
    options: dict[str, Any] = {
        "sep": r"\s+" if shape.separator == cells.SPACES else shape.separator,
        "header": None,
        "names": range(width + 1),
        "dtype": dict.fromkeys(stamped + tickers, object) if decimal else object,
        "decimal": decimal or ".",
        "skipinitialspace": True,
        "na_values": marks,
        "keep_default_na": False,
        "skip_blank_lines": False,
    }
    frame = _parse(source.data, start, options)
    count = source.data.count(b"\n", start) + (not source.data.endswith(b"\n"))
    if frame is None or not isinstance(frame.index, pd.RangeIndex) or len(frame) != count:
        lines = cells.unfold(source.data[start:].decode().removesuffix("\n").split("\n"))
        rows = (cells.split(line, shape.separator) for line in lines)
        padded = [[*(row + [""] * width)[:width], "".join(row[width:])] for row in rows]
        frame = pd.DataFrame(padded, dtype=object)
        frame = frame.mask(frame.isin(marks))
    return frame.set_axis(pd.RangeIndex(shape.skipped + 1, shape.skipped + 1 + len(frame)))


def _parse(data: bytes, start: int, options: dict[str, Any]) -> pd.DataFrame | None:
    """The table as pandas reads it; None if a row is far too long, or a quote is left open."""
    for in_pieces in (True, False):  # pieces are faster, but may disagree on a column's type
        stream = io.BytesIO(data)
        stream.seek(start)
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.DtypeWarning)
            with suppress(pd.errors.DtypeWarning, pd.errors.ParserError):
                return pd.read_csv(stream, low_memory=in_pieces, **options)
    return None


def _text(column: pd.Series, missing: frozenset[str]) -> pd.Series:
    if column.dtype.kind in "fiu":
        return column
    trimmed = column.astype(str).str.strip().where(column.notna())
    return trimmed.mask(trimmed.isin(missing))


def _numbers(
    name: str, column: pd.Series, given: str | None, usual: str | None
) -> pd.Series | None:
    """A column as floats; None if it is mostly words."""
    if column.dtype.kind in "fiu":
        return column.astype(float)
    known = column.dropna()
    sample = known.iloc[:: max(len(known) // 200, 1)]
    if 2 * sum(map(numerals.is_number, sample)) < len(sample):
        return None
    decimal = (
        given or numerals.evident_mark(sample) or usual or numerals.evident_mark(known.unique())
    )
    if decimal is None and (unclear := known[known.str.contains(r"\d[.,]\d{3}")]).size:
        raise ReadError(
            f"{name}, line {unclear.index[0]}: the mark in {unclear.iloc[0]!r} could set off "
            f"decimals or thousands. Pass {option('decimal', '.', ',')}."
        )
    values = numerals.to_floats(column, decimal or ".")
    if (bad := values.isna() & column.notna()).any():
        line = bad.idxmax()
        raise ReadError(
            f"{name}, line {line}: {column[line]!r} is not a number with the decimal mark "
            f"{decimal or '.'!r}. Correct it, or pass {option('missing', column[line])}."
        )
    return values
