"""The rows of one table, as dates and floats, with the line that each came from."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.inputs import mixes_codes
from tsnotes.reading import cells, grids, leftovers, names, numerals, outlines, wide, words
from tsnotes.reading.layout import Layout, find_layout
from tsnotes.reading.problems import ReadError, rows, warn
from tsnotes.reading.sources import Source
from tsnotes.reading.stamps import read_times
from tsnotes.reading.values import Columns

_UNIX = ("s", "ms", "us", "ns")


@dataclass(frozen=True)
class Dialect:
    """What the user has settled; see `read`."""

    separator: str | None
    decimal: str | None
    dates: str | None
    missing: frozenset[str]
    zoned: bool = False  # a zone is named, so Unix time must say that it is in UTC
    wordy: bool = False  # a table of dates and words alone is allowed
    #: For a plan, the columns that the user calls keys. They and codes such as 007 then stay text,
    #: and a blank column is kept.
    keys: tuple[str, ...] | None = None
    #: Whether a title is an input's. Such a column stays text if it mixes codes such as 0 and a.
    is_input: Callable[[str], bool] | None = None


class Body(NamedTuple):
    """One table. Its three parts are indexed by line. A switch is in both values and texts."""

    name: str
    values: pd.DataFrame
    times: pd.Series | None
    texts: pd.DataFrame


def read_body(source: Source, dialect: Dialect) -> Body:
    """Parse one table, leaving out footers and other rows that are not data."""
    separator = source.separator or dialect.separator
    if parts := wide.split(source, separator, dialect.decimal, dialect.missing):
        return _widened(read_body(parts[0], dialect), parts[1], dialect.keys is not None)
    shape = find_layout(source.name, source.data, separator, dialect.missing)
    name, values, times, texts = (_across if shape.across else _down)(source, shape, dialect)
    if times is not None and values.shape[1] and (grid := grids.unfolded(name, values, times)):
        return Body(name, grid[1], grid[2], texts.iloc[grid[0]])
    return Body(name, values, times, texts)


def _widened(first: Body, rest: pd.DataFrame, keep_blank: bool) -> Body:
    rest = _finite(
        first.name, rest.loc[first.values.index, rest.notna().any().to_numpy() | keep_blank]
    )
    block = np.hstack([first.values.to_numpy(), rest.to_numpy()])
    titles = names.unique([*first.values, *rest])
    return first._replace(values=pd.DataFrame(block, rest.index, titles))


def _across(source: Source, shape: Layout, dialect: Dialect) -> Body:
    """A table whose header has the dates. All of it is blamed on the header's line."""
    name, missing = source.name, dialect.missing
    times = grids.header_times(name, shape.names, shape.skipped, dialect.dates)
    frame = _cells(source, shape, frozenset([""]), [], [], None).apply(
        _text, missing=frozenset([""])
    )
    block = _text(frame[times.index].stack(future_stack=True).droplevel(1).astype(object), missing)
    columns = Columns(name, dialect.decimal, None, one_unit=False)
    if shape.separator == ",":
        columns.usual = numerals.evident_mark(block.dropna().iloc[:1000]) or "."
    if (numbers := columns.floats(block)) is None or numbers.isna().all():
        raise ReadError(f"{name} has no numbers under the dates of line {shape.skipped}.")
    columns.report()
    numbers = _finite(name, numbers.to_frame()).to_numpy().reshape(len(frame), -1)
    empty = np.isnan(numbers).all(axis=1)
    if len(junk := frame.index[empty & frame.notna().any(axis=1)]):
        warn(
            f"{name}: left out {rows(len(junk))} with no data, the first in line {junk[0]}.", "junk"
        )
    labels = frame.loc[~empty, : times.index[0] - 1]
    titles, used = grids.series_names(labels)
    beside = frame[~empty].drop(columns=[*used, *times.index]).dropna(axis=1, how="all")
    if unused := [
        shape.names[c]
        for c in beside.columns[beside.columns < len(shape.names)]
        if beside[c].nunique() > 1
        and words.is_reading(beside[c].dropna().iloc[0])
        and shape.names[c]
    ]:
        warn(f"{name}: left out {listing(unused)}, beside the dates.", "beside")
    lines = pd.Index([shape.skipped] * len(times))
    values = pd.DataFrame(numbers[~empty].T, lines, titles)
    return Body(name, values, times.set_axis(lines), pd.DataFrame(index=lines))


def _down(source: Source, shape: Layout, dialect: Dialect) -> Body:
    """A table with a row for each time."""
    name, missing = source.name, dialect.missing
    stamped = shape.stamps.columns if shape.stamps else []
    long = stamped and len(shape.names) > len(stamped) + 1
    tickers = [c for c, n in enumerate(shape.names) if long and names.key(n) in names.TICKER_WORDS]
    if dialect.keys is not None:
        tickers += [c for c in _named_keys(shape, dialect.keys) if c not in stamped + tickers]
    sample = [cell for row in shape.sample for c, cell in enumerate(row) if c not in stamped]
    decimal = dialect.decimal or numerals.evident_mark(sample)
    marked = shape.separator != "," and any("." in cell or "," in cell for cell in sample)
    bulk = decimal or (None if marked else ".")
    frame = outlines.filled(_cells(source, shape, missing, stamped, tickers, bulk), shape.grouped)
    frame, times = _data_rows(source, frame, shape, dialect.dates)
    if dialect.zoned and times is not None and shape.stamps and shape.stamps.pattern in _UNIX:
        times = times.dt.tz_localize("UTC")

    columns = {
        c: _text(frame[c], frozenset([""]) if c in tickers else missing)
        for c in frame
        if c not in stamped
    }
    if decimal is None:
        written = (c.dropna().unique() for c in columns.values() if c.dtype.kind not in "fiu")
        fractions = bulk and any(c.dtype.kind == "f" and (c % 1).any() for c in columns.values())
        decimal = "." if fractions else numerals.evident_mark(chain.from_iterable(written))
    numbers, texts, convert = {}, {}, Columns(name, dialect.decimal, decimal)
    convert.tags = next(
        (c for p, c in columns.items() if names.is_tag(shape.names[p], shape.names)), None
    )
    for place, column in columns.items():
        title, is_plain = shape.names[place], column.dtype.kind in "fiu"
        is_coded = not is_plain and dialect.is_input and dialect.is_input(title)
        is_text = place in tickers or (is_coded and mixes_codes(column))
        values = None if is_text else convert.floats(column, title)
        if values is None or (not is_plain and _is_switch(column, values)):
            texts[place] = _single_spaced(column)
        elif title and not column.count():  # it may be a key that was lost
            texts[place] = column
        kept = dialect.keys is not None and title and not names.is_description(title)
        if values is not None and (values.notna().any() or (kept and not column.count())):
            numbers[place] = values
    convert.report()
    if not any(map(pd.Series.count, numbers.values())) and not (
        dialect.wordy and times is not None
    ):
        odd = (cell for column in reversed(texts.values()) for cell in column.dropna().items())
        shown = next((f": line {n} has {t!r}" for n, t in odd if not numerals.is_number(t)), "")
        raise ReadError(f"{name} has no column of numbers{shown}.")
    values = _without_counter(
        name, _finite(name, pd.DataFrame(numbers, frame.index, copy=False)), shape
    )
    values.columns = names.unique([shape.names[place] for place in values])
    labels = names.unique([shape.names[place] or f"column {place + 1}" for place in texts])
    text = pd.DataFrame(texts, values.index).set_axis(labels, axis=1)
    return Body(name, names.as_bars(values, any(shape.names)), times, text)


def _named_keys(shape: Layout, keys: tuple[str, ...]) -> Iterator[int]:
    for place, title in enumerate(shape.names):
        cells = (row[place] for row in shape.sample if len(row) > place)
        padded = names.is_name_of_code(title) and any(re.fullmatch(r"0\d+", c) for c in cells)
        if padded or (title and names.key(title) in map(names.key, keys)):
            yield place


def _single_spaced(column: pd.Series) -> pd.Series:
    """So that a no-break space, or two spaces, make no second series of one key."""
    spelled = {cell: " ".join(str(cell).split()) for cell in column.dropna().unique()}
    return column if all(a == b for a, b in spelled.items()) else column.map(spelled)


def _is_switch(column: pd.Series, values: pd.Series) -> bool:
    """Whether these values came from words, which may also tell a long table's series apart."""
    return bool(values.notna().any() and words.is_switch(column[values.first_valid_index()]))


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
        raise ReadError.at(
            source.name,
            long[0],
            "more cells than the other rows have. Quote or remove the extra separator.",
        )
    if shape.separator == cells.SPACES:
        leftovers.refuse_short_rows(source, frame, shape)
    return frame, times


def _finite(name: str, values: pd.DataFrame) -> pd.DataFrame:
    if not (endless := np.isinf(values)).any(axis=None):
        return values
    warn(
        f"{name}: infinite values ({endless.sum().sum():,}) are read as missing, the first in "
        f"line {endless.any(axis=1).idxmax()}.",
        "infinite",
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
            warn(
                f"{name}: the numbers in {title} are not dates, so they only order the rows.",
                "order",
            )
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
        "na_values": marks if tickers else list(missing),
        "keep_default_na": False,
        "skip_blank_lines": False,
    }
    frame = _parse(source.data, start, options)
    count = source.data.count(b"\n", start) + (not source.data.endswith(b"\n"))
    if frame is None or not isinstance(frame.index, pd.RangeIndex) or len(frame) != count:
        lines = cells.unfold(source.data[start:].decode().removesuffix("\n").split("\n"))
        split = (cells.split(line, shape.separator) for line in lines)
        padded = [[*(row + [""] * width)[:width], "".join(row[width:])] for row in split]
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
