"""A bundle of series of symbols, checked and coded as 0, 1, 2, ..."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tsnotes import checks
from tsnotes.tables import Data, Ints, Table, as_table, target_place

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
        if all(isinstance(symbol, int) for symbol in symbols):
            return pd.Series(np.append(symbols, np.nan)[codes], self.index, name=name)
        return pd.Series(pd.Categorical.from_codes(codes, symbols, True), self.index, name=name)


def whole_numbers(data: Data, name: str) -> tuple[Table, dict[Any, tuple[Any, ...]]]:
    """Check symbols. Return them as numbers, and the categories of the series that had any."""
    categories = {}
    if isinstance(data, pd.Series) and isinstance(data.dtype, pd.CategoricalDtype):
        data = data.to_frame()
    if isinstance(data, pd.DataFrame) and data.columns.is_unique:
        frame = data.copy(deep=False)
        for label, column in data.items():
            if isinstance(column.dtype, pd.CategoricalDtype):
                if not column.cat.ordered:
                    raise ValueError(
                        f"Column {label} of {name} has unordered categories, but symbols are "
                        "subtracted. Order them with .cat.reorder_categories(..., ordered=True)."
                    )
                categories[label] = tuple(column.cat.categories.tolist())
                frame[label] = column.cat.codes.where(column.notna())
        data = frame
    try:
        table = as_table(data, name)
    except ValueError as error:
        words = "Words must come as ordered categories." if "real number" in str(error) else ""
        raise ValueError(f"{error} {words}".strip()) from None
    table.refuse(name, table.values % 1 > 0, f"Symbols are whole numbers. {DISCRETISE}")
    return table, categories


def as_bundle(data: Data, target: Any, depth: int, name: str = "symbols") -> Bundle:
    """Check a bundle. The alphabet of whole numbers runs from a series' lowest to its highest."""
    table, categories = whole_numbers(data, name)
    names = list(range(table.values.shape[1]) if table.columns is None else table.columns)
    place, depth = target_place(target, names, name), checks.integer("depth", depth)
    known = ~np.isnan(table.values)
    checks.enough(name, int(known[depth:, place].sum()), 2, f"after the first {depth}")
    codes, symbols = np.full(known.shape, -1), []
    for i, label in enumerate(names):
        values = table.values[known[:, i], i]
        low, high = (int(values.min()), int(values.max())) if len(values) else (0, 0)
        if label in categories:
            low, high = 0, len(categories[label]) - 1
        if high - low >= MOST_SYMBOLS:
            raise ValueError(
                f"Column {label} of {name} spans {high - low + 1:,} symbols, and the limit is "
                f"{MOST_SYMBOLS}. {DISCRETISE}"
            )
        codes[known[:, i], i] = values - low
        symbols.append(categories.get(label, tuple(range(low, high + 1))))
    return Bundle(codes, table.index, Alphabets(tuple(names), tuple(symbols), place))
