"""The columns that tell a long table's series apart.

A key is a column whose header says that it is one, or that is needed to explain why times repeat.
Text and codes are tried first. Any other whole numbers may be quantities, so they must explain the
repeats far better than chance would. The constants are judgements, not fits.
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from tsnotes.core.panel import headers
from tsnotes.core.tables import Ints

_MANY = 0.25  # the share of rows that repeat a time, from which that is no fault of the data
_TELLING = 0.1  # the share of the repeats that a key explains, at least
_EVIDENCE = 5  # repeats, which a few slips or coincidences would not give
_BEYOND_CHANCE = 10  # times fewer repeats than random numbers would leave
_SPARSEST, _SMALL = 100, 1e6  # cells for each row, and cells in all, of series that are believed
_MOST_TRIED = 12  # columns of each kind


class _Rows:
    """Counts the series and the repeated times that some columns of a table would give."""

    def __init__(self, table: pd.DataFrame, times: pd.Index) -> None:
        self.table, self.count = table, len(table)
        self._times, distinct = times.factorize(use_na_sentinel=False)
        self.times = len(distinct)
        self._codes: dict[Hashable, Ints] = {}
        self._repeats: dict[frozenset[Hashable], int] = {frozenset(): self.count - self.times}

    def codes(self, titles: Iterable[Hashable]) -> Ints:
        """The number of each row's series, from 0."""
        series = np.zeros(self.count, np.int64)
        for place, title in enumerate(titles):
            if title not in self._codes:
                self._codes[title] = self.table[title].factorize(use_na_sentinel=False)[0]
            own = self._codes[title]
            series = pd.factorize(series * self.count + own)[0] if place else own
        return series

    def series(self, titles: Iterable[Hashable]) -> int:
        return int(self.codes(titles).max(initial=0)) + 1

    def repeats(self, titles: Iterable[Hashable]) -> int:
        if (chosen := frozenset(titles)) not in self._repeats:
            slots = self.codes(chosen) * self.times + self._times
            self._repeats[chosen] = self.count - len(pd.unique(slots))
        return self._repeats[chosen]

    def explains(self, more: Iterable[Hashable], fewer: Iterable[Hashable]) -> bool:
        """Whether `more` columns leave clearly fewer repeats."""
        return self.repeats(more) < (1 - _TELLING) * self.repeats(fewer)

    def recurs(self, titles: Iterable[Hashable]) -> bool:
        """Whether there are several series, and they have more than a row or two each."""
        return 1 < self.series(titles) <= max(self.count / 2, 2)


def find_keys(
    table: pd.DataFrame, times: pd.Index | None, *, are_combined: bool = False
) -> list[Hashable]:
    """The titles of the keys; none, unless the table is long.

    Parameters
    ----------
    table : DataFrame
        Without its times and inputs. Categories count as text.
    times : Index or None
        Of each row.
    are_combined : bool
        The user has said how to combine the rows of one time, so no plain number is a key.

    Examples
    --------
    >>> table = pd.DataFrame({"branch": [1, 2, 1, 2], "sales": [5, 5, 7, 9]})
    >>> find_keys(table, pd.Index([2020, 2020, 2021, 2021]))
    ['branch']
    """
    stated = list(islice((title for title in table if _is_stated(table, title, times)), 1))
    if times is None or times.is_unique or not (rows := _Rows(table, times)).repeats(stated):
        return stated
    labels = _tried(rows, (c for c in table if c not in stated and is_label(table, c)))
    keys = _needed(rows, stated, labels, [])
    keys = keys if _are_series(rows, stated, keys) else stated
    if not are_combined and rows.repeats(keys) and are_many(rows.repeats(stated), rows.count):
        others = (title for title in table if title not in (*stated, *labels))
        numbers = _tried(rows, (title for title in others if _may_be_code(table[title])))
        numbered = _needed(rows, stated, labels, numbers) if numbers else keys
        keys = numbered if _are_numbered(rows, numbered, numbers) else keys
    keys = _with_named(rows, keys, labels)
    return keys if _measures(table, keys) else stated


def recurring_names(table: pd.DataFrame, times: pd.Index) -> list[Hashable]:
    """The columns of text that could be keys, though they leave some doubt or some repeats."""
    rows = _Rows(table, times)
    names = _tried(rows, (title for title in table if holds_names(table[title])))
    needed = _needed(rows, [], names, [])
    return needed if rows.recurs(needed) else []


def _with_named(rows: _Rows, keys: list[Hashable], labels: list[Hashable]) -> list[Hashable]:
    """Text under a header such as "item" is a key, if then no series has two rows for one time.

    It may split series that never overlap, or set apart a new one that has only a few rows.
    """
    named = [c for c in labels if headers.is_code(str(c)) and holds_names(rows.table[c])]
    for title in named:
        more = [*keys, title]
        if rows.series(more) > rows.series(keys) and rows.recurs(more) and not rows.repeats(more):
            keys = more
    return keys


def traits(table: pd.DataFrame, keys: Sequence[Hashable]) -> list[Hashable]:
    """The other columns that describe a series, as its region does, and never change within it."""
    rows = _Rows(table, pd.RangeIndex(len(table)))
    leading = table.columns[: max(map(table.columns.get_loc, keys), default=0)]
    numbers = [title for title in _measures(table, keys)[:-1] if title in leading]
    described = (c for c in table if c not in keys and (c in numbers or holds_names(table[c])))
    return [title for title in described if rows.series([*keys, title]) == rows.series(keys)]


def are_many(repeats: int, rows: int) -> bool:
    """Whether so many repeated times are the table's layout, and no fault in it."""
    return repeats >= max(_MANY * rows, 1)


def lost_key(table: pd.DataFrame, times: pd.Index) -> str | None:
    """If many times repeat beside an empty column, a sentence that names that as the cause."""
    if not are_many(int(times.duplicated().sum()), len(times)):
        return None
    for title in table.columns[table.count() == 0]:
        return (
            f"The column {title!r} is empty, so nothing tells apart the rows of one time. If it "
            "names their series, fill it in."
        )
    return None


def holds_names(column: pd.Series) -> bool:
    """Whether a column is of categories, or mostly of text that is not numbers."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    if column.dtype.kind != "O" or not isinstance(next(iter(column.dropna()[:1]), None), str):
        return False
    counts = column.value_counts()
    is_number = pd.to_numeric(counts.index, errors="coerce").notna()
    return bool(counts[is_number].sum() < counts.sum() / 2)


def _is_stated(table: pd.DataFrame, title: Hashable, times: pd.Index | None) -> bool:
    """Whether the header calls it a ticker, a tag, or the name of something that recurs."""
    word = headers.key(str(title))
    if word in headers.LABEL_WORDS:
        return holds_names(table[title]) and 1 < table[title].nunique() <= len(table) / 2
    if word in headers.TICKER_WORDS:
        is_named = holds_names(table[title]) or (times is not None and _may_be_code(table[title]))
        return is_named and table[title].nunique() > 1 and table.shape[1] > 1
    return _is_tag(table, title) and holds_names(table[title]) and table[title].nunique() > 1


def _is_tag(table: pd.DataFrame, title: Hashable) -> bool:
    return headers.is_tag(str(title), map(str, table.columns))


def is_label(table: pd.DataFrame, title: Hashable) -> bool:
    """Whether it is text, or whole numbers that the header calls codes."""
    column = table[title]
    is_code = headers.is_code(str(title)) or _is_tag(table, title)
    return holds_names(column) or column.dtype.kind == "b" or (is_code and _may_be_code(column))


def _may_be_code(column: pd.Series) -> bool:
    return column.dtype.kind == "O" or _is_whole(column)


def _is_whole(column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf" or column.hasnans:
        return False
    return bool(column.dtype.kind != "f" or (column % 1 == 0).all())


def _measures(table: pd.DataFrame, keys: Sequence[Hashable]) -> list[Hashable]:
    return [title for title in table if title not in keys and not holds_names(table[title])]


def _tried(rows: _Rows, titles: Iterable[Hashable]) -> list[Hashable]:
    return list(islice((title for title in titles if rows.recurs([title])), _MOST_TRIED))


def _needed(
    rows: _Rows, stated: list[Hashable], labels: list[Hashable], numbers: list[Hashable]
) -> list[Hashable]:
    """The `stated` key, and those of the other columns without which more times would repeat."""

    def series_without(title: Hashable) -> tuple[int, int]:
        return rows.series(c for c in (*stated, *labels) if c != title), rows.series([title])

    def variety(title: Hashable) -> tuple[int, bool]:
        return rows.series([title]), rows.table[title].dtype.kind != "O"

    def repeats_alone(title: Hashable) -> int:
        return rows.repeats([title] if rows.explains([title], []) else [])

    # Quantities have the most values. A remark cuts series into pieces, so its loss mends most.
    likeliest_first = sorted(labels, key=series_without, reverse=True) + sorted(
        numbers, key=variety
    )
    needed = [*labels, *numbers]
    for title in reversed(likeliest_first):
        rest = [other for other in needed if other != title]
        if not rows.explains([*stated, *needed], [*stated, *rest]):
            needed = rest
    return [*stated, *sorted(needed, key=repeats_alone)]


def _are_series(rows: _Rows, stated: list[Hashable], keys: list[Hashable]) -> bool:
    """Whether the `keys` explain most of the repeats, with series that run side by side.

    A shop's invoices tell its rows apart, but are no series. Nor is a note on a few corrected rows.
    """
    before, left = rows.repeats(stated), rows.repeats(keys)
    is_sparse = rows.series(keys) * rows.times >= max(_SPARSEST * rows.count, _SMALL)
    if 2 * left >= before or is_sparse:
        return False
    lesser_rows = rows.count - int(np.bincount(rows.codes(keys)).max())
    is_beside = not left and before >= _EVIDENCE and are_many(before, lesser_rows)
    return are_many(before, rows.count) or is_beside


def _are_numbered(rows: _Rows, keys: list[Hashable], numbers: list[Hashable]) -> bool:
    """Whether the `numbers` among the keys leave far fewer repeats than quantities would."""
    filled = rows.count / (rows.series(keys) * rows.times)
    by_chance = rows.repeats(key for key in keys if key not in numbers) * min(filled, 1) / 2
    is_telling = by_chance >= min(_EVIDENCE, rows.count / 8)
    return is_telling and rows.recurs(keys) and _BEYOND_CHANCE * rows.repeats(keys) <= by_chance
