"""`FaultMonitor`: it detects a fault, blames a sensor, and remembers."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.tables import Bools, Data, Floats, Table, as_row, as_table, from_arrow, in_parts
from tsnotes.immune.fault_monitor import blame, cells, habits, memory, speeds

_CELLS = 100_000  # readings that are worked on at once
_FEWEST_ROWS = 30


class Report(NamedTuple):
    """What `FaultMonitor` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    sensors: tuple[Any, ...]
    fault: str | None


class _State(NamedTuple):
    """Everything that one run carries from row to row."""

    habits: Floats
    cells: Floats
    speeds: Floats
    blame: Floats
    memory: Floats


class _Seen(NamedTuple):
    """Some rows, after the tests."""

    departures: Floats
    surprises: Floats
    charges: Floats
    scores: Floats
    alarms: Bools


class FaultMonitor(OnlineMethod):
    """Watch a plant's sensors for anything unlike healthy running.

    Each sensor is predicted from the others and from everyone's last two rows, and its surprise is
    tested at three speeds. For each row it gives:

    - ``score``, which is above 1 in an ``alarm``;
    - ``sensors``, up to three, the most to blame first; empty without an alarm;
    - ``fault``, the name of the remembered fault that matches, from an event's fifth row on; None
      if the fault is new, or there is no alarm.

    A missing reading blinds only its own sensor. A sensor that repeats one value four times as long
    as it ever did when healthy is frozen, which is a fault. A sensor with under 25 healthy readings
    is not watched, and is listed in ``unwatched_``.

    Parameters
    ----------
    false_alarms : float
        The share of healthy rows that may be in alarm. It holds as far as the healthy data covers
        the ways in which the plant runs.
    speeds : sequence of float
        The rows that each test averages over, shortest first.
    creep : bool
        Whether to tolerate slow change. Any sensor may then drift by a few deviations over the
        length of the healthy data. One that crept or never moved in that data, as listed in
        ``creeping_``, has a moving baseline: a jump alarms, and a new level is accepted after 30
        to 300 rows. With False, every lasting change is a lasting alarm.
    likeness : float
        How like a remembered fault an event must be to take its name: the cosine of their
        signatures. Raise it to call more faults new.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> load = rng.normal(size=(600, 1))
    >>> plant = pd.DataFrame(load + 0.1 * rng.normal(size=(600, 3)), columns=["a", "b", "c"])
    >>> plant.loc[550:, "b"] += 1  # within its usual range, but not beside the others
    >>> monitor = FaultMonitor().fit(plant[:500])
    >>> monitor.run(plant[500:]).loc[[549, 599], ["alarm", "sensors"]]
         alarm    sensors
    549  False         ()
    599   True  (b, ...)
    """

    _model: tuple[habits.Habits, cells.Cells, speeds.Speeds] | None = None
    _names: list[str]
    _imprints: Floats

    def __init__(
        self,
        false_alarms: float = 0.01,
        *,
        speeds: Sequence[float] = (1, 4, 20),
        creep: bool = True,
        likeness: float = 0.9,
    ) -> None:
        self.false_alarms = checks.number("false_alarms", false_alarms, 0, 0.5, strict=True)
        if np.ndim(speeds) != 1 or not len(speeds):
            raise ValueError(f"speeds must list numbers, such as (1, 4, 20), not {speeds!r}.")
        self.speeds = tuple(sorted(checks.number("speeds", rows, 1) for rows in speeds))
        self.creep = checks.choice("creep", creep, (True, False))
        self.likeness = checks.fraction("likeness", likeness)

    def fit(self, healthy: Data | Sequence[Data]) -> Self:
        """Learn "self" from a table of healthy rows, or a list of separate runs.

        A stray reading far beyond all of its sensor's others is left out.

        It forgets any remembered faults, which were measured against the old fit, and starts a run.
        """
        several = (
            isinstance(healthy, list | tuple)
            and len(healthy)
            and (np.ndim(healthy[0]) == 2 or isinstance(healthy[0], pd.Series))
        )
        trial, runs = copy(self), []
        trial._width = trial._columns = None
        parts: Any = healthy if several else [healthy]
        for part in parts:
            runs.append(trial._arranged(table := as_table(part, "healthy"), "healthy"))
            trial._remember(table)
        read = sum(int((~np.isnan(run)).any(axis=1).sum()) for run in runs)
        checks.enough("healthy", read, _FEWEST_ROWS + cells.LAGS * len(runs), "to learn from")
        runs = habits.without_glitches(runs)
        usual = habits.learn(runs, creep=self.creep)
        if np.isnan(usual.scale).all():
            raise ValueError(
                f"healthy has no sensor with {habits.FEWEST} readings. Pass more data."
            )
        moves = [habits.departures(run, usual, habits.new_state(run.shape[1]))[0] for run in runs]
        relations, unseen = cells.learn(moves, usual.grain)
        rates = 1 / np.array(self.speeds)
        tests = speeds.learn(unseen, self.false_alarms, rates, creep=self.creep)
        trial._model = usual, relations, tests
        trial._names = []
        trial._imprints = np.zeros((3 * len(usual.scale), 0))
        trial.restart()
        vars(self).update(vars(trial))
        return self

    def remember(self, name: str, rows: Data) -> Self:
        """Learn a known fault from one run of it. The present run is not disturbed.

        Start `rows` at the fault or, better, a little before. A name may be taught several runs.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"name must be some text, not {name!r}.")
        state = self._new_state()
        values = self._arranged(as_table(rows, "rows"), "rows")
        checks.enough("rows", int((~np.isnan(values)).any(axis=1).sum()), 5, "to remember a fault")
        seen = self._test(values, state)
        imprints = memory.imprint(seen.surprises, seen.departures, seen.alarms)
        self._imprints = np.ascontiguousarray(np.hstack([self._imprints, imprints.T]))
        self._names = [*self._names, *[name] * len(imprints)]
        return self

    def restart(self) -> Self:
        """Begin a new run, as after a shutdown. The fit and the remembered faults are kept."""
        self._state = self._new_state()
        return self

    def update(self, row: Any) -> Report:
        """Take one row (a Series, dict, array or list, with a value a sensor) and report on it."""
        columns = self._feed(iter([as_row(row)]), "row")
        return Report(*(column.tolist()[0] for column in columns))

    def run(self, data: Data) -> pd.DataFrame:
        """Take many rows, and return the report on each."""
        data = from_arrow(data, dated=True)
        columns = self._feed(in_parts(data, _CELLS), "data")
        index = data.index if isinstance(data, pd.Series | pd.DataFrame) else None
        columns[-1] = pd.Series(columns[-1], index, object, copy=False)  # None stays None
        return pd.DataFrame(dict(zip(Report._fields, columns, strict=True)), copy=False)

    def blame(self, data: Data) -> pd.DataFrame:
        """How unlike itself each sensor would be in each of these next rows. Nothing is taken in.

        A healthy sensor has about 0.1, and each 1 above 1 is another factor of e.
        """
        table, state = as_table(data), self._copied_state()
        charges = self._test(self._arranged(table, "data"), state).charges
        return pd.DataFrame(charges, table.index, self.sensors_)

    @property
    def sensors_(self) -> list[Any]:
        """The names of the sensors, or else their positions."""
        self._fitted()
        return list(self._columns or range(self._width or 0))

    @property
    def faults_(self) -> list[str]:
        """The names of the remembered faults."""
        self._fitted()
        return list(dict.fromkeys(self._names))

    @property
    def creeping_(self) -> list[Any]:
        """The sensors that are measured from a moving baseline."""
        return [self.sensors_[i] for i in np.flatnonzero(self._fitted()[0].creeps)]

    @property
    def unwatched_(self) -> list[Any]:
        """The sensors that had too few healthy readings."""
        return [self.sensors_[i] for i in np.flatnonzero(np.isnan(self._fitted()[0].scale))]

    def _fitted(self) -> tuple[habits.Habits, cells.Cells, speeds.Speeds]:
        if self._model is None:
            raise ValueError(f"{self!r} is not fitted. Call fit(healthy) first.")
        return self._model

    def _new_state(self) -> _State:
        tests = self._fitted()[2]
        count = len(tests.usual)
        first = habits.new_state(count), cells.new_state(count), speeds.new_state(tests)
        return _State(*first, blame.new_state(count), memory.new_state(count))

    def _copied_state(self) -> _State:
        self._fitted()
        return _State(*(part.copy() for part in self._state))

    def _arranged(self, table: Table, name: str) -> Floats:
        order = self._order(table, name)
        values = table.values if order is None else table.values[:, order]
        return np.require(values, requirements=["C", "W"])

    def _test(self, values: Floats, state: _State) -> _Seen:
        usual, relations, tests = self._fitted()
        departures, frozen = habits.departures(values, usual, state.habits)
        surprises = cells.watch(departures, relations, state.cells)
        scores = speeds.test(surprises, frozen, tests, state.speeds)[0]
        charges = blame.charges(surprises, departures, frozen)
        return _Seen(departures, surprises, charges, scores, scores > 1)

    def _feed(self, tables: Iterator[Table], name: str) -> list[Any]:
        """The report's columns. The state is replaced only once every row has been accepted."""
        state, parts = self._copied_state(), []
        for table in tables:
            seen = self._test(self._arranged(table, name), state)
            named = blame.rank(seen.charges, seen.alarms, state.blame)
            found = memory.recall(
                seen.surprises, seen.departures, seen.alarms, self._imprints, state.memory
            )
            parts.append((seen.scores, named, np.where(found[1] >= self.likeness, found[0], -1)))
        self._state = state
        scores, named, faults = map(np.concatenate, zip(*parts, strict=True))
        return [
            scores,
            scores > 1,
            self._tuples(named),
            np.array([*self._names, None], object)[faults],
        ]

    def _tuples(self, named: Any) -> Any:
        """The sensors' names. One tuple serves all the rows that blame alike."""
        names = self.sensors_
        codes = (named + 1) @ (len(names) + 1) ** np.arange(blame.NAMED)
        _, firsts, kinds = np.unique(codes, return_index=True, return_inverse=True)
        tuples = (tuple([names[i] for i in row if i >= 0]) for row in named[firsts].tolist())
        return np.fromiter(tuples, object)[kinds]
