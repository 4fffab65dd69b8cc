"""Inputs that are known ahead: as numbers, and on each series' own grid."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.inputs import holds_categories
from tsnotes.core.panel.spellings import as_text
from tsnotes.core.tables import LARGEST, Floats

_MOST_CATEGORIES = 30
_OTHER = -1.0  # the code of a rare or new category


class Known(NamedTuple):
    """Some rows of the inputs, a column each, with NaN for the missing."""

    times: pd.Index
    values: Floats


class Input(NamedTuple):
    """A column's name; if it is not numeric, its commonest `categories`; and what `blank` means."""

    name: Any
    categories: tuple[str, ...] = ()
    blank: float = np.nan

    @classmethod
    def of(cls, column: pd.Series) -> "Input":
        """Text and pandas' categories are categories; numbers and booleans are numeric."""
        if column.dtype.kind in "mMc":
            raise ValueError(f"The input {column.name!r} holds {column.dtype}. Make it a number.")
        if not column.count():
            raise ValueError(f"The input {column.name!r} has no values in data. Leave it out.")
        numeric = not holds_categories(column)
        # Where blanks are common, as in a column of events, they mean "none" and are not gaps.
        blanks = column.isna().mean()
        if numeric and blanks >= 0.1 and column[column != 0].nunique() == 1:
            return cls(column.name, blank=0.0)
        if numeric and blanks > 0.5:
            warnings.warn(
                f"The input {column.name!r} is blank in {blanks:.0%} of the rows, and is bridged "
                "there by straight lines. If a blank means none, write 0.",
                stacklevel=2,
            )
        if numeric:
            return cls(column.name)
        counts = column.value_counts(dropna=blanks < 0.1)
        counts = counts[counts > 0].rename(_word).groupby(level=0, observed=True).sum()
        return cls(column.name, tuple(sorted(counts.nlargest(_MOST_CATEGORIES).index)))

    def encoded(self, column: pd.Series) -> Floats:
        """The column as numbers, or as the positions of its categories."""
        if not self.categories:
            values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
            values = np.where(column.isna(), self.blank, values)
            return np.where(np.abs(values) <= LARGEST, values, np.nan)
        codes, words = column.factorize()
        places = pd.Index(self.categories).get_indexer([_word(word) for word in words])
        if (places < 0).any() and len(self.categories) < _MOST_CATEGORIES:
            new, old = listing(list(words[places < 0])), listing([c for c in self.categories if c])
            message = f"{self.name} was never {new} before, so that has no effect. It was {old}."
            warnings.warn(message, stacklevel=2)
        blank = self.categories.index("") if "" in self.categories else np.nan
        return np.append(np.where(places < 0, _OTHER, places), blank)[codes]


def _word(category: Any) -> str:
    return "" if pd.isna(category) else as_text(category)


def encode(frame: pd.DataFrame, inputs: Sequence[Input], name: str) -> Floats:
    """The `inputs` in a table, which errors call `name`."""
    require(frame, [one.name for one in inputs], name)
    return np.column_stack(
        [one.encoded(frame[one.name]) for one in inputs] or [np.zeros((len(frame), 0))]
    )


def require(frame: pd.DataFrame, columns: Sequence[Any], name: str) -> None:
    """Refuse a table that lacks an input."""
    if absent := [column for column in columns if column not in frame]:
        raise ValueError(
            f"{name} has no column {absent[0]!r}. An input needs its past values in data, and its "
            "coming ones in future."
        )


def past(known: Known, grid: pd.Index, inputs: Sequence[Input]) -> Floats:
    """The inputs at each label of the grid. A missing number is bridged by a straight line."""
    times, values = known
    if not times.equals(grid):
        if getattr(times, "tz", None) and not getattr(grid, "tz", None):
            times = times.tz_localize(None)
        table = pd.DataFrame(values, times)[times.notna()].groupby(level=0).first()
        values = table.reindex(grid, method="nearest").to_numpy()
    values, rows = values.copy(), np.arange(len(grid))
    for column, one in zip(values.T, inputs, strict=True):
        if (missing := np.isnan(column)).any():
            numeric = not one.categories and not missing.all()
            column[missing] = (
                np.interp(rows[missing], rows[~missing], column[~missing]) if numeric else _OTHER
            )
    return values


def coming(
    sources: Sequence[Known], labels: pd.Index, inputs: Sequence[Input], series: Any
) -> Floats:
    """The inputs at these future labels, each from the first of the `sources` that has it."""
    found = np.full((len(labels), len(inputs)), np.nan)
    for times, values in sources:
        if not np.isnan(found).any():
            break
        times = like(times, labels)
        rows = times[(first := ~times.duplicated())].get_indexer(labels)
        values = np.vstack([values[first], np.full(len(inputs), np.nan)])
        found = np.where(np.isnan(found), values[rows], found)
    if (missing := np.argwhere(np.isnan(found))).size:
        row, column = missing[0]
        label = str(labels[row]).removesuffix(" 00:00:00")
        raise ValueError(
            f"{_title(inputs[column], series)} is missing for {label}, or cannot be read. Give "
            f"every input in future, for the {len(labels)} rows that follow each series' last "
            "value, with the keys and numbers written as in data."
        )
    return found


def within_reach(
    coming: Floats, past: Floats, inputs: Sequence[Input], series: Any
) -> tuple[Floats, list[str]]:
    """The coming inputs, held to one past range beyond that range; and a warning for each held."""
    low, high = past.min(axis=0), past.max(axis=0)
    reach = np.where([bool(one.categories) for one in inputs], np.inf, high - low)
    held = np.clip(coming, low - reach, high + reach)
    told = []
    for k in np.flatnonzero(~np.isclose(held, coming, atol=0).all(axis=0)).tolist():
        row = np.abs(held - coming)[:, k].argmax()
        told.append(
            f"{_title(inputs[k], series)} has only been {low[k]:g} to {high[k]:g}, so the effect "
            f"of {coming[row, k]:g} is not known, and it is taken as {held[row, k]:g}."
        )
    return held, told


def _title(one: Input, series: Any) -> str:
    return f"The input {one.name!r}" + ("" if series is None else f" of series {series!r}")


def like(times: pd.Index, labels: pd.Index) -> pd.Index:
    """Times in the form of the labels. Rows that are merely numbered from 0 are the next ones."""
    if isinstance(times, pd.RangeIndex) and not times.start and not labels.isin(times).all():
        return labels[: len(times)].append(pd.RangeIndex(len(labels) - len(times), 0))
    if isinstance(labels, pd.PeriodIndex) and isinstance(times, pd.DatetimeIndex):
        return times.tz_localize(None).to_period(labels.freq)
    if isinstance(labels, pd.DatetimeIndex) and isinstance(times, pd.DatetimeIndex):
        if times.tz is None or labels.tz is None:
            return times.tz_localize(labels.tz, ambiguous="NaT", nonexistent="NaT")
        return times.tz_convert(labels.tz)
    return times
