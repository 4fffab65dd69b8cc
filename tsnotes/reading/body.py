"""The rows of one table, as dates and floats, with the line that each came from."""

import io
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.reading import dates, layout, names, numerals
from tsnotes.reading.layout import Layout
from tsnotes.reading.problems import ReadError, option, rows, warn
from tsnotes.reading.sources import Source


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
    name, shape = source.name, layout.find_layout(*source, dialect.separator, dialect.missing)
    calendar = [column for column in (shape.date, shape.time) if column is not None]
    cells = [cell for row in shape.sample for c, cell in enumerate(row) if c not in calendar]
    decimal = dialect.decimal or numerals.evident_mark(cells)
    bulk = decimal or (
        "." if shape.separator == "," or not any("." in c or "," in c for c in cells) else None
    )
    frame = _cells(source, shape, dialect.missing, calendar, bulk)
    overflow, blank, times = frame.pop(frame.columns[-1]), frame, None
    for column in reversed(frame.columns):  # each pass looks only at the rows still in doubt
        blank = blank[blank[column].isna()]
    frame = frame.drop(blank.index) if len(blank) else frame
    if shape.date is not None:
        times = _times(name, frame, shape, dialect.dates)
        kept = times.notna()
    else:
        kept = ~_notes(frame)
    if not kept.all():
        _leave_out(name, frame[~kept], kept)
        frame, times = frame[kept], None if times is None else times[kept]
    if (long := overflow.dropna().index.intersection(frame.index)).size:
        raise ReadError(
            f"{name}, line {long[0]}: more cells than the other rows have. Quote or remove the "
            "extra separator."
        )

    numbers, texts = {}, {}
    columns = {c: _text(frame[c], dialect.missing) for c in frame if c not in calendar}
    if decimal is None:
        everything = (
            text
            for c in columns.values()
            if c.dtype.kind not in "fiu"
            for text in c.dropna().unique()
        )
        fractions = bulk and any(c.dtype.kind == "f" and (c % 1).any() for c in columns.values())
        decimal = "." if fractions else numerals.evident_mark(everything)
    for place, column in columns.items():
        values = _numbers(name, column, dialect.decimal, decimal)
        if values is None:
            texts[place] = column
        elif values.notna().any():
            numbers[place] = values
    if not numbers:
        raise ReadError(f"{name} has no column of numbers.")
    values = pd.DataFrame(numbers, copy=False)
    if (endless := np.isinf(values)).any(axis=None):
        warn(
            f"{name}: {endless.sum().sum():,} infinite values are read as missing, the first in "
            f"line {endless.any(axis=1).idxmax()}."
        )
        values = values.mask(endless)
    first = next(iter(numbers))
    counts = (
        len(numbers) > 1
        and any(shape.names)
        and names.key(shape.names[first]) in names.COUNTER_WORDS
    )
    if counts and (values[first].diff().abs().iloc[1:] == 1).all():  # it only numbers the rows
        values = values.drop(columns=first)
    values.columns = names.unique([shape.names[place] for place in values])
    words = pd.DataFrame(texts, frame.index).set_axis(
        names.unique([shape.names[p] or f"column {p + 1}" for p in texts]), axis=1
    )
    return Body(name, names.as_bars(values, any(shape.names)), times, words)


def _cells(
    source: Source, shape: Layout, missing: frozenset[str], calendar: list[int], decimal: str | None
) -> pd.DataFrame:
    """Every line after the header, with one column more to catch rows that are too long.

    Columns of plain numbers come out as numbers, and the others as text.
    """
    width, start = len(shape.names), 0
    for _ in range(shape.skipped):
        start = source.data.index(b"\n", start) + 1
    options: dict[str, Any] = {
        "sep": r"\s+" if shape.separator == layout.SPACES else shape.separator,
        "header": None,
        "names": range(width + 1),
        "dtype": dict.fromkeys(calendar, object) if decimal else object,
        "decimal": decimal if decimal and decimal != shape.separator else ".",
        "skipinitialspace": True,
        "na_values": list(missing),
        "keep_default_na": False,
        "skip_blank_lines": False,
    }
    frame = _parse(source.data, start, options)
    if (
        frame is None
        or not isinstance(frame.index, pd.RangeIndex)
        or len(frame) < source.data.count(b"\n", start)
    ):
        lines = (
            layout.split(line, shape.separator) for line in source.data[start:].decode().split("\n")
        )
        padded = [[*(row + [""] * width)[:width], "".join(row[width:])] for row in lines]
        frame = pd.DataFrame(padded, dtype=object)
        frame = frame.mask(frame.isin(missing))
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


def _times(name: str, frame: pd.DataFrame, shape: Layout, order: str | None) -> pd.Series:
    cells = frame[shape.date]
    if shape.time is not None:
        # Days and times of day both repeat, so each is parsed once.
        clock = frame[shape.time].dropna().drop_duplicates().str.strip()
        if shape.pattern or not clock.str.contains(":").any():
            size = 4 if clock.str.len().max() == 4 and len(clock.iloc[0]) == 4 else 6
            clock = clock.where(clock.str.contains(":"), clock.str.zfill(size))
        if clock.str.contains(r"[Zz+]|UTC|GMT|\d-").any():
            return dates.from_text(
                name, cells.str.strip() + " " + frame[shape.time].str.strip(), order
            )
        offsets = dates.from_text(name, "2000-01-01 " + clock, None) - pd.Timestamp("2000-01-01")
        spans = frame[shape.time].map(pd.Series(offsets.to_numpy(), frame[shape.time][clock.index]))
        return _times(name, frame, shape._replace(time=None), order) + spans.where(
            frame[shape.time].notna(), pd.Timedelta(0)
        )
    if shape.pattern is None:
        return dates.from_text(name, cells, order)
    times = dates.from_numbers(cells.str.strip(), shape.pattern)
    for line, text in cells[times.isna()].dropna().items():
        if text.strip().isdigit():
            raise ReadError(
                f"{name}, line {line}: {text!r} is not a valid date. Correct or remove it."
            )
    return times


def _notes(frame: pd.DataFrame) -> pd.Series:
    """In a table without dates: the rows with words and no numbers, or totals at the end."""
    words = frame.select_dtypes(exclude="number")
    numeric = words.map(lambda cell: numerals.is_number(str(cell).strip()), na_action="ignore")
    mostly = numeric.loc[:, numeric.eq(True).sum() * 2 > numeric.count()]
    spoiled = mostly.eq(False).any(axis=1)
    has_number = numeric.eq(True).any(axis=1) | frame.select_dtypes("number").notna().any(axis=1)
    trailing = spoiled[::-1].cummin()[::-1]
    return trailing | (spoiled & ~has_number & (frame.shape[1] > 1))


def _leave_out(name: str, junk: pd.DataFrame, kept: pd.Series) -> None:
    if not kept.any():
        raise ReadError(f"{name} has no row with a date.")
    start = " ".join(junk.iloc[0].dropna().astype(str))[:40]
    warn(
        f"{name}: left out {rows(len(junk))} with no date or no data, the first in line "
        f"{junk.index[0]} ({start!r})."
    )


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
            "decimals or "
            f"thousands. Pass {option('decimal', '.', ',')}."
        )
    values = numerals.to_floats(column, decimal or ".")
    if (bad := values.isna() & column.notna()).any():
        line = bad.idxmax()
        raise ReadError(
            f"{name}, line {line}: {column[line]!r} is not a number with the decimal mark "
            f"{decimal or '.'!r}. Correct it, or pass {option('missing', column[line])}."
        )
    return values
