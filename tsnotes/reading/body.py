"""The rows of one table, as dates and floats, with the line that each came from."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.panel.headers import is_code, is_region
from tsnotes.core.panel.inputs import mixes_codes
from tsnotes.reading import (
    across,
    cells,
    delimited,
    grids,
    leftovers,
    names,
    numerals,
    outlines,
    typed,
    words,
)
from tsnotes.reading.layout import Layout, layout_of
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source
from tsnotes.reading.values import Columns

_UNIX = ("s", "ms", "us", "ns")
_TO_1904 = pd.Timedelta(days=1462)  # from day 0 of a workbook's usual calendar
_WIDEST_BARS = 1000  # columns, among which those of a price bar are sought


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


def read_body(source: Source, dialect: Dialect, shape: Layout | None = None) -> Body:
    """Parse one table, leaving out footers and other rows that are not data.

    Its `shape` is worked out, unless that is known from a table that began in the same way.
    """
    shape = shape or layout_of(source, dialect.separator, dialect.missing)
    name, values, times, texts = (_across if shape.across else _down)(source, shape, dialect)
    if times is not None and values.shape[1] and (grid := grids.unfolded(name, values, times)):
        return Body(name, grid[1], grid[2], texts.iloc[grid[0]])
    return Body(name, values, times, texts)


def _cells(
    source: Source, shape: Layout, missing: frozenset[str], keys: list[int], decimal: str | None
) -> pd.DataFrame:
    """The rows under the header, by line."""
    if source.cells is None:
        return delimited.table(source, shape, missing, keys, decimal)
    return typed.table(source.name, source.cells.loc[shape.skipped + 1 :], missing, keys)


def _across(source: Source, shape: Layout, dialect: Dialect) -> Body:
    """A table whose header has the dates."""
    name = source.name
    times = grids.header_times(name, shape.names, shape.skipped, dialect.dates)
    labels = list(range(times.index[0]))
    frame = _cells(source, shape, dialect.missing, labels, None)
    convert = Columns(name, dialect.decimal, None, one_unit=False)
    numbers = _finite(name, across.numbers(frame[times.index], shape, convert))
    values = across.turned(name, frame, numbers, shape)
    return Body(name, values, times.set_axis(values.index), pd.DataFrame(index=values.index))


def _down(source: Source, shape: Layout, dialect: Dialect) -> Body:
    """A table with a row for each time."""
    name, keys = source.name, _key_places(shape, dialect.keys)
    decimal = dialect.decimal
    if decimal is None and source.cells is None:
        decimal = shape.decimal
    in_doubt = decimal is None and shape.separator != "," and shape.has_marks
    regions = [place for place in _region_places(shape) if place not in keys]
    keys += regions
    frame = _cells(source, shape, dialect.missing, keys, None if in_doubt else decimal or ".")
    for place in regions:
        frame[place] = frame[place].mask(frame[place].isin(dialect.missing - {"NA"}))
    frame, times = _data_rows(source, outlines.filled(frame, shape.grouped), shape, dialect.dates)
    pattern = shape.stamps.pattern if shape.stamps else None
    if times is not None and pattern in _UNIX and dialect.zoned:
        times = times.dt.tz_localize("UTC")
    if times is not None and pattern == "excel" and source.from_1904:
        times = times + _TO_1904

    frame = frame.drop(columns=shape.stamped)
    if source.cells is not None:
        # Digits such as 090 may be a bearing, unless they are named as codes or could be keys.
        may_be_long = times is None or not times.is_unique
        named = (p for p in _unparsed(frame) if may_be_long or is_code(shape.names[p]))
        keys += [place for place in named if typed.is_codes(frame[place])]
    if dialect.is_input:
        inputs = (place for place in _unparsed(frame) if dialect.is_input(shape.names[place]))
        keys += [place for place in inputs if mixes_codes(frame[place])]
    convert = Columns(name, dialect.decimal, decimal or _late_mark(source, frame))
    values, texts = _converted(frame, shape, keys, convert)
    blank = values.columns[values.isna().all()]
    # A titled column with no cell may be a key that was lost, which the panel must be able to name.
    empty = (place for place in blank if not frame[place].count())
    texts |= {place: frame[place] for place in empty if shape.names[place]}
    is_plan = dialect.keys is not None
    unused = [p for p in blank if not (is_plan and _awaits_values(frame[p], shape.names[p]))]
    values = values.drop(columns=unused)
    if not values.notna().any(axis=None) and not (dialect.wordy and times is not None):
        raise _no_numbers(name, texts)
    values = _without_counter(name, _finite(name, values), shape)
    values.columns = names.unique([shape.names[place] for place in values])
    if values.shape[1] <= _WIDEST_BARS:
        values = names.as_bars(values, any(shape.names))
    labels = names.unique([shape.names[place] or f"column {place + 1}" for place in texts])
    return Body(name, values, times, pd.DataFrame(texts, values.index).set_axis(labels, axis=1))


def _key_places(shape: Layout, named: tuple[str, ...] | None) -> list[int]:
    """The columns that stay text, whatever they hold."""
    is_long = 0 < len(shape.stamped) < len(shape.names) - 1
    wanted = {names.key(title) for title in named or ()}
    wanted |= names.TICKER_WORDS if is_long else set()

    def is_padded_code(place: int) -> bool:
        padded = (re.fullmatch(r"0\d+", row[place]) for row in shape.sample)
        return named is not None and names.is_name_of_code(shape.names[place]) and any(padded)

    return [
        place
        for place, title in enumerate(shape.names)
        if title and place not in shape.stamped
        if names.key(title) in wanted or is_padded_code(place)
    ]


def _region_places(shape: Layout) -> list[int]:
    """The columns that name parts of the world. There, NA is Namibia or North America."""
    return [
        place
        for place, title in enumerate(shape.names)
        if is_region(title) and not any(words.is_reading(row[place]) for row in shape.sample)
    ]


def _unparsed(frame: pd.DataFrame) -> list[int]:
    """The columns that are not plain numbers."""
    return [place for place, kind in frame.dtypes.items() if kind.kind not in "fiu"]


def _late_mark(source: Source, frame: pd.DataFrame) -> str | None:
    """The decimal mark that the whole table shows, where its first rows showed none."""
    if not (unparsed := _unparsed(frame)):
        return None
    if source.cells is None and (frame.select_dtypes(float) % 1).any(axis=None):
        return "."
    written = (cell for place in unparsed for cell in frame[place].dropna().unique())
    mark = numerals.evident_mark(cell for cell in written if isinstance(cell, str))
    return mark or ("." if source.records else None)


def _converted(
    frame: pd.DataFrame, shape: Layout, keys: list[int], convert: Columns
) -> tuple[pd.DataFrame, dict[int, pd.Series]]:
    """The columns of numbers, and those of text. Plain numbers are taken as one block."""
    tags = (frame[place] for place in frame if names.is_tag(shape.names[place], shape.names))
    unparsed, numbers, texts = _unparsed(frame), {}, {}
    convert.tags = next(tags, None) if unparsed else None
    for place in unparsed:
        column = frame[place]
        values = None if place in keys else typed.floats(column, shape.names[place], convert)
        if values is not None:
            numbers[place] = values
        if values is None or _is_switch(column, values):
            texts[place] = _single_spaced(typed.as_text(column))
    convert.report()
    plain = frame.drop(columns=unparsed)
    block = pd.DataFrame(plain.to_numpy(float), plain.index, plain.columns)
    if numbers:
        block = pd.concat([block, pd.DataFrame(numbers)], axis=1).sort_index(axis=1)
    return block, texts


def _awaits_values(column: pd.Series, title: str) -> bool:
    """Whether a plan's column with no number is yet to be filled in."""
    return bool(title) and not names.is_description(title) and not column.count()


def _no_numbers(name: str, texts: dict[int, pd.Series]) -> ReadError:
    written = (cell for column in reversed(texts.values()) for cell in column.dropna().items())
    examples = (f": line {n} has {text!r}" for n, text in written if not numerals.is_number(text))
    return ReadError(f"{name} has no column of numbers{next(examples, '')}.")


def _single_spaced(column: pd.Series) -> pd.Series:
    """So that a no-break space, or two spaces, make no second series of one key."""
    spelled = {cell: " ".join(str(cell).split()) for cell in column.dropna().unique()}
    return column if all(a == b for a, b in spelled.items()) else column.map(spelled)


def _is_switch(column: pd.Series, values: pd.Series) -> bool:
    """Whether these values came from words, which may also tell a long table's series apart."""
    if (line := values.first_valid_index()) is None:
        return False
    return words.is_switch(str(column[line]))


def _data_rows(
    source: Source, frame: pd.DataFrame, shape: Layout, order: str | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The rows that are data, and their times."""
    overflow, times = frame.iloc[:, len(shape.names) :], None
    frame = leftovers.without_blanks(source, frame.iloc[:, : len(shape.names)], shape)
    if shape.stamps is None:
        kept = ~leftovers.undated_notes(frame)
    else:
        notes = leftovers.dated_notes(frame, shape)
        times = typed.times(source.name, frame.drop(notes) if notes else frame, shape.stamps, order)
        times = times.reindex(frame.index)
        kept = times.notna()
    if not kept.all():
        leftovers.leave_out(source.name, frame, kept, shape)
        frame, times = frame[kept], None if times is None else times[kept]
    if (long := overflow.dropna(how="all").index.intersection(frame.index)).size:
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
