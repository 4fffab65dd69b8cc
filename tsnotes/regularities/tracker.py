"""The causal form of a changing regularity: it mines and switches from the past alone."""

from collections.abc import Hashable, Iterable
from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.display import listing
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Data, Floats, Ints, Table, as_row, target_place
from tsnotes.regularities import tracking_kernel, tracking_tables, voting
from tsnotes.regularities.bundle import (
    DISCRETISE,
    MOST_SYMBOLS,
    Alphabets,
    as_frame,
    known_places,
    places,
    refuse_strangers,
    whole_numbers,
)
from tsnotes.regularities.rules import Regularity
from tsnotes.regularities.tracking_kernel import Settings, State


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
        The largest mask. The default is 3, or 2 with `vote` or if 3 would give over a thousand.
    memory : float
        The rows over which a table's record fades.
    penalty : float
        The saving in squared error of probabilities that justifies a switch.
    known : list of labels
        The series whose value in the target's own row may be used, since it is known before it.
    vote : bool
        Let all the tables add to the odds, and use the order of each input's symbols too. That
        suits a target with many weak causes, and inputs of five or more symbols. `rule_` is still
        the leading table.

    Examples
    --------
    >>> tracker = RegularityTracker(depth=1)
    >>> tracker.run([0, 1, 2] * 10).tail(3).tolist()
    [0.0, 1.0, 2.0]
    >>> tracker.forecast()
    0.0
    """

    _state: State | None = None
    _vote: voting.State | None = None
    _place = 0  # of the target
    _shown_if_set = ("known", "vote")
    _stored = Fields(
        state=("_state", Part(State, "masks history sizes starts counts record leader")),
        vote=("_vote", Part(voting.State, "entries priors trends covariances levels moments")),
        place="_place",
        seen="_seen",
        categories="_categories",
    )

    def __init__(
        self,
        target: Any = 0,
        depth: int = 2,
        *,
        max_inputs: int | None = None,
        memory: float = 150.0,
        penalty: float = 1.0,
        known: Iterable[Hashable] = (),
        vote: bool = False,
    ) -> None:
        self.target = target
        self.depth = checks.integer("depth", depth)
        self.max_inputs = None if max_inputs is None else checks.integer("max_inputs", max_inputs)
        self.memory = checks.number("memory", memory, 1)
        self.penalty = checks.number("penalty", penalty)
        self.known = _distinct_labels(known)
        self.vote = bool(checks.choice("vote", vote, (False, True)))
        self._seen: list[list[float]] = []  # each series' values, in order of first appearance
        self._categories: dict[Any, tuple[Any, ...]] = {}

    @property
    def rule_(self) -> Regularity:
        """The rule in use now. It is undefined for tuples that it has never seen.

        Its alphabets are those that `mine` would give the stream so far.
        """
        state = self._started()
        names = self._names()
        mask, speed = state.leader
        inputs = state.masks[mask][state.masks[mask] >= 0]
        counts = state.counts[state.starts[mask] : state.starts[mask + 1], speed]
        symbols, ranks = zip(*map(self._alphabet, names, self._seen), strict=True)
        alphabets = Alphabets(tuple(names), symbols, self._place)
        all_entries = self._entries(names)
        order = sorted(range(len(inputs)), key=lambda k: all_entries[inputs[k]])
        entries = tuple(all_entries[inputs[k]] for k in order)

        # The counts are coded in order of first appearance, and the rule in the alphabets' order.
        likeliest = np.where(counts.any(axis=1), counts.argmax(axis=1), -1)
        likeliest = likeliest.reshape(state.sizes[inputs]).transpose(order)
        table = np.full(alphabets.shape(entries), -1)
        seen_tuples = np.ix_(*(ranks[series] for series, _ in entries))
        table[seen_tuples] = np.append(ranks[self._place], -1)[likeliest]
        return Regularity(alphabets, entries, tuple(np.ravel(table).tolist()))

    def run(self, data: Data) -> pd.Series:
        """Take many rows, and return the forecast of each row's target, made before it was seen.

        Whole numbers come back as floats, and categories as categories. The forecast is missing
        until one target has been seen. A series that has come as categories keeps them: later
        values, in whatever container, must be among them.
        """
        index, chances = self._run(data)
        return pd.Series(self._likeliest(chances), index, name=self._names()[self._place])

    def run_probabilities(self, data: Data) -> pd.DataFrame:
        """Like `run`, but return the chance of each symbol, in a column of its own.

        A symbol has no chance until it has been seen, and all are missing until one has.
        """
        index, chances = self._run(data)
        return self._by_symbol(chances).set_axis(index)

    def update(self, row: Any) -> Any:
        """Take one row, and return the forecast of its target that was made before it was seen.

        For a row of words, first show the tracker their order with ``run(frame[:0])``.
        """
        return self._likeliest(self._update(row)).tolist()[0]

    def forecast(self, known: Any = None) -> Any:
        """The forecast of the next row's target, given a dict or Series of its `known` values."""
        return self._likeliest(self._peek(known)).tolist()[0]

    def forecast_probabilities(self, known: Any = None) -> pd.Series:
        """Like `forecast`, but return the chance of each symbol."""
        return self._by_symbol(self._peek(known)).iloc[0].rename(None)

    def _run(self, data: Data) -> tuple[pd.Index, Floats]:
        table, categories = whole_numbers(self._categorised(data, "data"), "data")
        for name, seen in zip(self._names(), self._seen, strict=True):
            was_numbers = bool(seen) and name not in self._categories
            if was_numbers and name in categories:
                raise ValueError(
                    f"Column {name} of data has categories, but was numbers before. Keep to one."
                )
        chances = self._feed(table, "data")
        self._categories |= categories
        return table.index, chances

    def _update(self, row: Any) -> Floats:
        if self._categories:
            row = self._numbers(row)
        table = as_row(row)
        table.refuse("row", table.values % 1 > 0, f"Symbols are whole numbers. {DISCRETISE}")
        return self._feed(table, "row")

    def _peek(self, known: Any) -> Floats:
        """The next row's chances. A row without its target changes only what the twin has anew."""
        state = self._started()
        twin = copy(self)
        names = self._names()
        twin._state = state._replace(history=state.history.copy())
        if vote := self._vote:
            twin._vote = vote._replace(levels=vote.levels.copy(), moments=vote.moments.copy())
        wanted = [names[series] for series, lag in self._entries(names) if not lag]
        given = dict(known) if isinstance(known, dict | pd.Series) else {}
        if absent := [name for name in wanted if name not in given]:
            raise ValueError(
                f"known lacks {listing(absent)}. Pass a dict of the next row's known values, with "
                "NaN for any that is missing."
            )
        row = {name: given[name] if name in wanted else np.nan for name in names}
        return twin._update(row if self._columns else list(row.values()))

    def _likeliest(self, chances: Floats) -> Any:
        codes = tracking_kernel.likeliest(chances)
        return self._symbols(np.array([*self._seen[self._place], np.nan])[codes])

    def _by_symbol(self, chances: Floats) -> pd.DataFrame:
        seen = [int(value) for value in self._seen[self._place]]
        categories = self._categories.get(self._names()[self._place])
        table = pd.DataFrame(chances[:, : len(seen)], columns=seen)
        table = table.reindex(columns=range(len(categories)) if categories else sorted(seen))
        table = table.fillna(0.0).mul(np.where(chances.any(axis=1), 1, np.nan), axis=0)
        return table.set_axis(list(categories), axis=1) if categories else table

    def _entries(self, names: list[Any]) -> list[tuple[int, int]]:
        """The series and the lag of each input."""
        lagged = [(series, lag + 1) for series in range(len(names)) for lag in range(self.depth)]
        return lagged + [(place, 0) for place in known_places(self.known, self.target, names)]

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
            column = frame.get(label)
            if not isinstance(column, pd.Series):
                continue  # the columns are wrong, and `_feed` will say so
            if not isinstance(column.dtype, pd.CategoricalDtype):
                codes = places(column, symbols)
                refuse_strangers(column, codes, symbols, name)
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
        categories = self._categories[name]
        return categories.index(checks.choice(f"row[{name!r}]", value, categories))

    def _symbols(self, values: Floats) -> Any:
        categories = self._categories.get(self._names()[self._place])
        if categories is None:
            return values
        codes = np.nan_to_num(values, nan=-1).astype(int)
        return pd.Categorical.from_codes(codes, categories, ordered=True)

    def _names(self) -> list[Any]:
        return self._columns or list(range(self._width or 0))

    def _started(self) -> State:
        if self._state is None:
            raise ValueError(f"{self!r} has seen no data. Call run() or update() first.")
        return self._state

    def _feed(self, table: Table, name: str) -> Floats:
        """Learn the rows, and return the chance that each gave to every code of the target."""
        order = self._order(table, name)
        values = table.values if order is None else table.values[:, order]
        labels = range(values.shape[1]) if table.columns is None else table.columns
        names = self._columns or list(labels)
        place = self._place if self._state else target_place(self.target, names, name)
        seen = [copy(symbols) for symbols in self._seen] or [[] for _ in names]
        codes = np.empty(values.shape, np.int64)
        for series, symbols in enumerate(seen):
            title = f"Column {names[series]} of {name}"
            codes[:, series] = _encode(values[:, series], symbols, title)
        chances = self._learn(values, codes, names, place, seen)
        self._seen = seen
        self._place = place
        self._remember(table)
        return chances

    def _learn(
        self, values: Floats, codes: Ints, names: list[Any], place: int, seen: list[list[float]]
    ) -> Floats:
        """Advance the state over rows that have been coded. The target is the series at `place`."""
        owners = np.array([series for series, _ in self._entries(names)])  # of each input
        state = self._state
        vote = self._vote
        if state is None:
            state = tracking_tables.new_state(len(owners), self.max_inputs, self.vote)
            vote = voting.new_state(state.masks, len(owners), len(names)) if self.vote else None
        alphabet_sizes = np.array([max(len(symbols), 1) for symbols in seen])
        input_sizes = alphabet_sizes[owners]
        tracking_tables.starts_for(state, input_sizes, alphabet_sizes[place])
        lagged = len(names) * self.depth
        settings = Settings(place, owners[lagged:], float(self.memory), float(self.penalty))

        # The target's alphabet grows at the row that brings a new symbol, so no chunk sees ahead.
        target_sizes = np.maximum.accumulate(np.append(state.counts.shape[2], codes[:, place] + 1))
        edges = np.union1d(np.flatnonzero(np.diff(target_sizes)), [0, len(codes)])
        chances = np.zeros((len(codes), alphabet_sizes[place]))
        values = np.array(values, order="C")
        for start, stop in pairwise(edges):
            target_size = target_sizes[start + 1]
            has_grown = target_size > target_sizes[start] or (state.sizes != input_sizes).any()
            if has_grown:
                state, vote = tracking_tables.grow(state, vote, input_sizes, target_size)
            part = slice(start, stop)
            tracking_kernel.advance(codes[part], values[part], settings, state, vote, chances[part])
        self._state = state
        self._vote = vote
        return chances


def _distinct_labels(labels: Any) -> tuple[Hashable, ...]:
    """None, one label or several, as a tuple without repeats."""
    if labels is None:
        return ()
    is_single = isinstance(labels, str) or not isinstance(labels, Iterable)
    return tuple(dict.fromkeys([labels] if is_single else labels))


def _encode(values: Floats, symbols: list[float], title: str) -> Ints:
    """Each value's place among the `symbols`, which gain any new ones; -1 if it is missing."""
    places_in_distinct, distinct = pd.factorize(values)
    symbols += [value for value in distinct[: 2 * MOST_SYMBOLS].tolist() if value not in symbols]
    if len(symbols) > MOST_SYMBOLS:
        raise ValueError(f"{title} has over {MOST_SYMBOLS} symbols. {DISCRETISE}")
    return np.array([*map(symbols.index, distinct), -1])[places_in_distinct]
