"""The causal form of a changing regularity: it mines and switches from the past alone."""

import math
from copy import copy
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.tables import Data, Floats, Ints, Table, as_row, target_place
from tsnotes.regularities import tracking_kernel
from tsnotes.regularities.bundle import (
    DISCRETISE,
    MOST_SYMBOLS,
    Alphabets,
    as_frame,
    places,
    refuse_strangers,
    whole_numbers,
)
from tsnotes.regularities.rules import Regularity
from tsnotes.regularities.tracking_kernel import VISITS, State

_FEW_MASKS, _MOST_MASKS = 1000, 200_000
_MOST_COUNTS = 50_000_000


class RegularityTracker(OnlineMethod):
    """Forecast one series of a bundle of symbols with a rule that may change.

    Every mask keeps a table of what followed each of its tuples, at three speeds of forgetting, so
    that a rule can drift entry by entry. The table with the best recent forecasts is used, and a
    rival must beat it by `penalty` to take over. Missing symbols are allowed, and alphabets grow as
    new symbols appear.

    Parameters
    ----------
    target : label or int
        The series to forecast, *p*.
    depth : int
        The longest lag, *Δ*.
    max_inputs : int, optional
        The largest mask. The default is 3, or 2 if that would give over a thousand masks.
    memory : float
        The rows over which a table's record fades.
    penalty : float
        The saving in squared error of probabilities that justifies a switch.

    Examples
    --------
    >>> tracker = RegularityTracker(depth=1)
    >>> tracker.run([0, 1, 2] * 10).tail(3).tolist()
    [0.0, 1.0, 2.0]
    >>> tracker.forecast()
    0.0
    """

    _state: State | None = None
    _place = 0  # of the target

    def __init__(
        self,
        target: Any = 0,
        depth: int = 2,
        *,
        max_inputs: int | None = None,
        memory: float = 150.0,
        penalty: float = 1.0,
    ) -> None:
        self.target, self.depth = target, checks.integer("depth", depth)
        self.max_inputs = None if max_inputs is None else checks.integer("max_inputs", max_inputs)
        self.memory = checks.number("memory", memory, 1)
        self.penalty = checks.number("penalty", penalty)
        self._seen: list[list[float]] = []  # each series' values, in order of first appearance
        self._categories: dict[Any, tuple[Any, ...]] = {}

    @property
    def rule_(self) -> Regularity:
        """The rule in use now. It is undefined for tuples that it has never seen.

        Its alphabets are those that `mine` would give the stream so far.
        """
        state, names = self._started(), self._names()
        mask, speed = state.leader
        inputs = state.masks[mask][state.masks[mask] >= 0]
        counts = state.counts[state.starts[mask] : state.starts[mask + 1], speed]
        symbols, ranks = zip(*map(self._alphabet, names, self._seen), strict=True)
        alphabets = Alphabets(tuple(names), symbols, self._place)
        entries = tuple((int(p // self.depth), int(p % self.depth) + 1) for p in inputs)
        best = np.where(counts.any(axis=1), counts.argmax(axis=1), -1).reshape(state.sizes[inputs])
        table = np.full(alphabets.shape(entries), -1)
        seen = np.ix_(*(ranks[series] for series, _ in entries))
        table[seen] = np.append(ranks[self._place], -1)[best]
        return Regularity(alphabets, entries, tuple(np.ravel(table).tolist()))

    def run(self, data: Data) -> pd.Series:
        """Take many rows, and return the forecast of each row's target, made before it was seen.

        Whole numbers come back as floats, and categories as categories. The forecast is missing
        until one target has been seen. A series that has come as categories keeps them: later
        values, in whatever container, must be among them.
        """
        table, categories = whole_numbers(self._categorised(data, "data"), "data")
        for name, seen in zip(self._names(), self._seen, strict=True):
            if seen and name in categories and name not in self._categories:
                raise ValueError(
                    f"Column {name} of data has categories, but was numbers before. Keep to one."
                )
        values = self._feed(table, "data")
        self._categories |= categories
        return pd.Series(self._symbols(values), table.index, name=self._names()[self._place])

    def update(self, row: Any) -> Any:
        """Take one row, and return the forecast of its target that was made before it was seen.

        For a row of words, first show the tracker their order with ``run(frame[:0])``.
        """
        if self._categories:
            row = self._numbers(row)
        table = as_row(row)
        table.refuse("row", table.values % 1 > 0, f"Symbols are whole numbers. {DISCRETISE}")
        return self._symbols(self._feed(table, "row")).tolist()[0]

    def forecast(self) -> Any:
        """The forecast of the next row's target."""
        code = tracking_kernel.guess(self._started())
        return self._symbols(np.array([*self._seen[self._place], np.nan])[[code]]).tolist()[0]

    def _alphabet(self, name: Any, seen: list[float]) -> tuple[tuple[Any, ...], Ints]:
        """One series' symbols in order, and the place among them of each value seen."""
        values = [int(value) for value in seen] or [0]
        if self._categories.get(name):
            return self._categories[name], np.array(values)
        whole = range(min(values), max(values) + 1)
        symbols = tuple(whole if whole.stop - whole.start <= MOST_SYMBOLS else sorted(values))
        return symbols, np.array([symbols.index(value) for value in values])

    def _categorised(self, data: Data, name: str) -> Data:
        """The data, with each series that has had categories in those same categories."""
        if not self._categories:
            return data
        frame = as_frame(data, self._names(), name).copy(deep=False)
        for label, symbols in self._categories.items():
            if not isinstance(column := frame.get(label), pd.Series):
                continue  # the columns are wrong, and `_feed` will say so
            if not isinstance(column.dtype, pd.CategoricalDtype):
                refuse_strangers(column, codes := places(column, symbols), symbols, name)
                frame[label] = pd.Categorical.from_codes(codes, symbols, True)
            elif tuple(column.cat.categories) != symbols:
                raise ValueError(
                    f"Column {label} of {name} has other categories than before. Keep them."
                )
        return frame

    def _numbers(self, row: Any) -> Any:
        """One row, with each category replaced by its place."""
        if isinstance(row, dict | pd.Series):
            return {name: self._number(name, value) for name, value in row.items()}
        values = np.atleast_1d(np.array(row, object))
        if values.shape != (self._width,):
            return np.zeros(values.shape)  # to be refused for its shape
        return list(map(self._number, self._names(), values))

    def _number(self, name: Any, value: Any) -> Any:
        if name not in self._categories or pd.isna(value):
            return value
        return self._categories[name].index(
            checks.choice(f"row[{name!r}]", value, self._categories[name])
        )

    def _symbols(self, values: Floats) -> Any:
        if (categories := self._categories.get(self._names()[self._place])) is None:
            return values
        return pd.Categorical.from_codes(
            np.nan_to_num(values, nan=-1).astype(int), categories, True
        )

    def _names(self) -> list[Any]:
        return self._columns or list(range(self._width or 0))

    def _started(self) -> State:
        if self._state is None:
            raise ValueError(f"{self!r} has seen no data. Call run() or update() first.")
        return self._state

    def _feed(self, table: Table, name: str) -> Floats:
        order = self._order(table, name)
        values = table.values if order is None else table.values[:, order]
        names = self._columns or list(
            range(values.shape[1]) if table.columns is None else table.columns
        )
        place = self._place if self._state else target_place(self.target, names, name)
        seen = [copy(known) for known in self._seen] or [[] for _ in names]
        codes = np.empty(values.shape, np.int64)
        for i, known in enumerate(seen):
            known += [v for v in pd.unique(values[:, i]).tolist() if v == v and v not in known][
                : MOST_SYMBOLS + 1
            ]
            if len(known) > MOST_SYMBOLS:
                raise ValueError(
                    f"Column {names[i]} of {name} has over {MOST_SYMBOLS} symbols. {DISCRETISE}"
                )
            codes[:, i] = pd.Index(known, dtype=float).get_indexer(values[:, i])
        state = self._state or self._new_state(len(names))
        _starts(
            state, np.repeat([max(len(known), 1) for known in seen], self.depth), len(seen[place])
        )

        # The tables grow at the row that brings a new symbol, so that no chunk sees ahead.
        sizes = np.maximum.accumulate(np.vstack([state.sizes[:: self.depth], codes + 1]))
        growth = np.flatnonzero(np.diff(sizes, axis=0).any(axis=1))
        out = np.empty(len(codes), np.int64)
        for start, stop in pairwise(np.union1d(growth, [0, len(codes)])):
            if start in growth:
                state = _grow(
                    state, np.repeat(sizes[start + 1], self.depth), sizes[start + 1, place]
                )
            out[start:stop] = tracking_kernel.learn(
                codes[start:stop], place, self.memory, self.penalty, state
            )
        self._state, self._seen, self._place = state, seen, place
        self._remember(table)
        return np.array([*seen[place], np.nan])[out]

    def _new_state(self, series: int) -> State:
        inputs = series * self.depth
        largest = self.max_inputs or (3 if math.comb(inputs, 3) <= _FEW_MASKS else 2)
        orders = range(min(largest, inputs) + 1)
        if (count := sum(math.comb(inputs, order) for order in orders)) > _MOST_MASKS:
            raise ValueError(f"{count:,} masks are too many to track. Lower max_inputs or depth.")
        masks = [
            [*m, *[-1] * (orders[-1] - k)] for k in orders for m in combinations(range(inputs), k)
        ]
        return State(
            np.array(masks),
            np.full(inputs, -1),
            np.ones(inputs, np.int64),
            np.arange(count + 1),
            np.zeros((count, len(VISITS), 1)),
            np.zeros((count, len(VISITS))),
            np.array([0, len(VISITS) - 1]),
        )


def _starts(state: State, sizes: Any, symbols: int) -> Any:
    """Where each mask's tuples would begin with these alphabets, if they fit in memory."""
    tuples = np.append(sizes, 1.0)[state.masks].prod(axis=1)
    if tuples.sum() * len(VISITS) * symbols > _MOST_COUNTS:
        raise ValueError(
            f"The tables would hold {tuples.sum():,.0f} tuples. Lower max_inputs or depth, or "
            "use fewer symbols."
        )
    return np.append(0, tuples.cumsum()).astype(np.int64)


def _grow(state: State, sizes: Any, symbols: int) -> State:
    """The same counts in tables for larger alphabets."""
    starts = _starts(state, sizes, symbols)
    owners = np.repeat(np.arange(len(state.masks)), np.diff(state.starts))
    rest, moved, stride = np.arange(len(owners)) - state.starts[owners], starts[owners], 1
    for inputs in state.masks[owners].T[::-1]:
        rest, digit = np.divmod(rest, np.append(state.sizes, 1)[inputs])
        moved, stride = moved + digit * stride, stride * np.append(sizes, 1)[inputs]
    counts = np.zeros((starts[-1], len(VISITS), symbols))
    counts[moved, :, : state.counts.shape[2]] = state.counts
    return state._replace(sizes=sizes, starts=starts, counts=counts)
