"""A bundle of series of symbols, checked and coded as 0, 1, 2, ..."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.core.tables import (
    Data,
    Ints,
    NotNumberError,
    Table,
    as_table,
    from_arrow,
    target_place,
)

#: A mask: the (series, lag) of each input, in ascending order. Series are counted from 0.
Mask: TypeAlias = tuple[tuple[int, int], ...]
MOST_SYMBOLS = 100
DISCRETISE = "Turn the series into a few symbols with regularities.discretise()."


@dataclass(frozen=True)
class Alphabets:
    """The names of a bundle's series, each one's symbols in order, and the target's place."""

    names: tuple[Any, ...]
    symbols: tuple[tuple[Any, ...], ...]
    target: int

    def shape(self, mask: Mask) -> tuple[int, ...]:
        """The size of each input's alphabet."""
        return tuple(len(self.symbols[series]) for series, _ in mask)

    @property
    def size(self) -> int:
        """The size of the target's alphabet, *k_p*."""
        return len(self.symbols[self.target])


@dataclass(frozen=True)
class Bundle:
    """Coded symbols by row and series, with -1 for a missing one."""

    codes: Ints
    index: pd.Index
    alphabets: Alphabets

    @property
    def target(self) -> Ints:
        """The target's codes."""
        return self.codes[:, self.alphabets.target]

    def lagged(self, series: int, lag: int) -> Ints:
        """What one input was for each row."""
        return np.append(np.full(lag, -1), self.codes[:, series])[: len(self.codes)]

    def cells(self, mask: Mask) -> Ints:
        """For each row, the place of its inputs in a flat table; -1 if one is missing."""
        cells = np.zeros(len(self.codes), np.int64)
        for entry, size in zip(mask, self.alphabets.shape(mask), strict=True):
            column = self.lagged(*entry)
            cells = np.where((cells < 0) | (column < 0), -1, cells * size + column)
        return cells

    def labelled(self, codes: Ints) -> pd.Series:
        """Codes of the target as its symbols."""
        symbols = self.alphabets.symbols[self.alphabets.target]
        name = self.alphabets.names[self.alphabets.target]
        if _are_numbers(symbols):
            return pd.Series(np.append(symbols, np.nan)[codes], self.index, name=name)
        return pd.Series(pd.Categorical.from_codes(codes, symbols, True), self.index, name=name)


def whole_numbers(data: Data, name: str) -> tuple[Table, dict[Any, tuple[Any, ...]]]:
    """Check symbols. Return them as numbers, and the categories of the series that had any."""
    data, categories = _categories_as_numbers(data, name)
    try:
        table = as_table(data, name)
    except NotNumberError as error:
        raise ValueError(f"{error} Words must come as ordered categories.") from None
    fractional = np.floor(table.values) < table.values
    table.refuse(name, fractional, f"Symbols are whole numbers. {DISCRETISE}")
    return table, categories


def _categories_as_numbers(data: Data, name: str) -> tuple[Data, dict[Any, tuple[Any, ...]]]:
    """The data with each category replaced by its place, and the categories by series."""
    if isinstance(data, pd.Categorical):
        data = pd.Series(data)
    if isinstance(data, pd.Series) and isinstance(data.dtype, pd.CategoricalDtype):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame) or not data.columns.is_unique:
        return data, {}
    frame = data.copy(deep=False)
    categories = {}
    for label, column in data.items():
        if not isinstance(column.dtype, pd.CategoricalDtype):
            continue
        if not column.cat.ordered:
            raise ValueError(
                f"Column {label} of {name} has unordered categories, but symbols are "
                "subtracted. Order them with .cat.reorder_categories(..., ordered=True)."
            )
        categories[label] = tuple(column.cat.categories.tolist())
        frame[label] = np.where(column.cat.codes < 0, np.nan, column.cat.codes)
    return frame, categories


def as_bundle(data: Data, target: Any, depth: int, name: str = "symbols") -> Bundle:
    """Check a bundle. The alphabet of whole numbers runs from a series' lowest to its highest."""
    table, categories = whole_numbers(data, name)
    names = list(range(table.values.shape[1]) if table.columns is None else table.columns)
    place = target_place(target, names, name)
    depth = checks.integer("depth", depth)
    present = ~np.isnan(table.values)
    checks.enough(name, int(present[depth:, place].sum()), 2, f"after the first {depth}")
    codes = np.full(present.shape, -1)
    symbols = []
    for i, label in enumerate(names):
        values = table.values[present[:, i], i]
        if label in categories:
            low, high = 0, len(categories[label]) - 1
        elif len(values):
            low, high = int(values.min()), int(values.max())
        else:
            low, high = 0, 0
        if high - low >= MOST_SYMBOLS:
            raise ValueError(
                f"Column {label} of {name} spans {high - low + 1:,} symbols, and the limit is "
                f"{MOST_SYMBOLS}. {DISCRETISE}"
            )
        codes[present[:, i], i] = values - low
        symbols.append(categories.get(label, tuple(range(low, high + 1))))
    return Bundle(codes, table.index, Alphabets(tuple(names), tuple(symbols), place))


def places(column: pd.Series, symbols: tuple[Any, ...]) -> Ints:
    """Each value's place among the symbols; -1 if it is missing, or not one of them."""
    factors, distinct = pd.factorize(column)  # a missing value has the factor -1
    place_of = {symbol: place for place, symbol in enumerate(symbols)}
    by_factor = np.array([place_of.get(value, -1) for value in distinct] + [-1])
    return np.asarray(by_factor[factors])


def refuse_strangers(column: pd.Series, codes: Ints, symbols: tuple[Any, ...], name: str) -> None:
    """Raise an error that names the first value that `places` did not find, if there is one."""
    if (strange := (codes < 0) & column.notna().to_numpy()).any():
        row = int(strange.argmax())
        raise ValueError(
            f"{name} holds {column.tolist()[row]!r} in row {column.index[row]}, column "
            f"{column.name}, but its symbols must be one of {', '.join(map(repr, symbols))}. "
            "Replace it, or mark it missing with NaN."
        )


def as_frame(data: Data, names: Iterable[Any], name: str) -> pd.DataFrame:
    """Symbols of any type as a frame. Columns that have no labels take the `names` in order."""
    data = from_arrow(data, dated=True)
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series) and data.name is not None:
        return data.to_frame()
    frame = pd.DataFrame(data)
    names = list(names)
    if frame.shape == (0, 0):
        return pd.DataFrame(columns=names)
    if frame.shape[1] != len(names):
        raise ValueError(
            f"{name} has {frame.shape[1]} series, but {len(names)} are needed. "
            "Pass a value for each, with NaN for any that is missing."
        )
    return frame.set_axis(names, axis=1)


def recode(data: Data, alphabets: Alphabets, inputs: Iterable[int], scored: bool = False) -> Bundle:
    """Code some series of new data in known alphabets; and the target, if it is to be `scored`.

    An input's unknown symbol counts as missing. An unknown target is refused, and so is an input
    that is not even of the right kind, such as prices, or numbers in place of words.
    """
    frame = as_frame(data, alphabets.names, "symbols")
    wanted = {*inputs, alphabets.target} if scored else set(inputs)
    codes = np.full((len(frame), len(alphabets.names)), -1)
    for series in wanted:
        label, symbols = alphabets.names[series], alphabets.symbols[series]
        if list(frame.columns).count(label) != 1:
            raise ValueError(f"symbols needs one series called {label!r}. Add it, or rename it.")
        column = frame[label]
        codes[:, series] = places(column, symbols)
        if scored and series == alphabets.target:
            refuse_strangers(column, codes[:, series], symbols, "symbols")
        elif _are_numbers(symbols):
            whole_numbers(column.astype(object), "symbols")  # refuses any other kind
        elif (codes[:, series] < 0).all():  # not one of the words occurs
            refuse_strangers(column, codes[:, series], symbols, "symbols")
    as_table(pd.Series(0.0, frame.index), "symbols")  # refuses dates out of order
    return Bundle(codes, frame.index, alphabets)


def _are_numbers(symbols: tuple[Any, ...]) -> bool:
    return all(isinstance(symbol, int) for symbol in symbols)


def known_places(known: Iterable[Any], target: Any, names: list[Any]) -> list[int]:
    """Where the series stand that are `known` before the target. Each is a name or a position."""
    positions = set()
    for series in known:
        if series in names:
            positions.add(names.index(series))
        elif isinstance(series, int) and 0 <= series < len(names):
            positions.add(series)
        else:
            raise ValueError(f"known names {series!r}, but the data has {listing(names)}.")
    if positions and target_place(target, names, "data") in positions:
        raise ValueError(f"known holds the target, {target!r}, which would give it away. Drop it.")
    return sorted(positions)
