"""`FaultMonitor`: it detects a fault, blames a sensor, remembers, and takes correction."""

import warnings
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock.times import stamp
from tsnotes.core.display import counted, listing
from tsnotes.core.stored import Fields, copied
from tsnotes.core.tables import Data, Floats, Table, as_row, as_table, from_arrow, in_parts
from tsnotes.immune.fault_monitor import (
    blame,
    correction,
    gaps,
    kinds,
    memory,
    records,
    standing,
    stream,
    training,
)
from tsnotes.immune.fault_monitor.layout import Layout, as_names
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.stored import MODEL, RUN

_CELLS = 100_000  # readings that are worked on at once
_FEWEST_ROWS = 30
#: A new row may pass the highest of n healthy ones on any chart. So n rows vouch for this over n.
_VOUCHED = 4
_KINDS = pd.CategoricalDtype(kinds.KINDS)


class Report(NamedTuple):
    """What `FaultMonitor` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    sensors: tuple[Any, ...]
    fault: str | None


class FaultMonitor(Layout):
    """Watch a plant's sensors for anything unlike healthy running.

    It finds the plant's modes. In each, every sensor is predicted from a few others and from the
    last two rows, and its residual is charted at three speeds. For each row it gives:

    - ``score``, which is above 1 in an ``alarm``, and seldom above 20;
    - ``sensors``, up to three, the most to blame first. Without an alarm, all those that are
      still away, which keeps their event open; usually none;
    - ``fault``, the name of the remembered fault that matches, from an event's fifth row on; None
      if the fault is new, or there is no alarm.

    A missing reading blinds only its own sensor, and a coarser export only widens the tolerances.
    A sensor is frozen, or silent, once it has repeated a value, or been blank, four times as long
    as is usual in the healthy rows. One or two long pauses there are not usual, and a blank at an
    hour when the sensor is never read does not count. Silence alarms for ten rows, or for as long
    as it lasts if it takes half the sensors. The sensor is then named until it returns.

    If the rows have times, one that comes after a gap raises one alarm, of the kind silent. Nights
    and weekends that never have rows are no gap. Nor is the step to a run's first row, or one while
    the plant is off.

    A sensor with under 25 healthy readings is not used, nor is a counter, which only ever moves one
    way. Both are listed in ``unwatched_``.

    Parameters
    ----------
    false_alarms : float
        The share of healthy rows that may be in alarm. It holds as far as the healthy data covers
        the ways in which the plant runs.
    settings : list of column names
        Set points and the like, which explain the sensors and pick the mode, but never alarm.
    running : column name, optional
        A run state. Rows where it is 0 neither teach nor alarm. If it is blank, its last value
        stands, or else the plant is taken to be on.
    speeds : sequence of float
        The rows that each chart averages over.
    creep : bool
        Whether to tolerate slow change. A residual that is in no alarm may then drift by three
        deviations over the length of the healthy data. A sensor that wandered there, unexplained
        by its peers, has a moving baseline, and is listed in ``creeping_``: a jump in it alarms,
        and the baseline adopts the new level after some 60 rows or more. The sensor is then named
        until it is back, for up to a week, or 2,000 rows without times.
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
         alarm sensors
    549  False      ()
    599   True    (b,)
    >>> bool(monitor.tolerate(plant[550:]).run(plant[550:])["alarm"].any())
    False
    """

    _constants = SETTINGS
    _model: training.Model | None = None
    _state: stream.State
    _stretches: Sequence[tuple[Any, ...]]
    _stale: int  # the first imprints, whose detectors have changed since
    _names: list[str]
    _imprints: Floats
    _shown_if_set = ("settings", "running")
    _stored = Fields(
        model=("_model", MODEL),
        state=("_state", RUN),
        stretches="_stretches",
        retired="_retired",
        stale="_stale",
        names="_names",
        imprints="_imprints",
    )

    def __init__(
        self,
        false_alarms: float = 0.01,
        *,
        settings: Sequence[Any] = (),
        running: Any = None,
        speeds: Sequence[float] = (1, 4, 20),
        creep: bool = True,
        likeness: float = 0.85,
    ) -> None:
        self.false_alarms = checks.number("false_alarms", false_alarms, 0, 0.5, strict=True)
        self.settings, self.running = as_names(settings), running
        if np.ndim(speeds) != 1 or not len(speeds):
            raise ValueError(f"speeds must list numbers, such as (1, 4, 20), not {speeds!r}.")
        self.speeds = tuple(sorted(checks.number("speeds", rows, 1) for rows in speeds))
        self.creep = checks.choice("creep", creep, (True, False))
        self.likeness = checks.fraction("likeness", likeness)

    def fit(self, healthy: Data | Sequence[Data], exclude: Any = ()) -> Self:
        """Learn "self" from a table of healthy rows, or a list of separate runs.

        `exclude` lists periods to do without, as pairs of times or row labels. Stretches that look
        faulty are left out too, with a warning; ``history_`` lists them all. It also warns if the
        rows are too few for `false_alarms`. Remembered faults and corrections are forgotten.
        """
        several = (
            isinstance(healthy, list | tuple)
            and len(healthy)
            and (np.ndim(healthy[0]) == 2 or isinstance(healthy[0], pd.Series))
        )
        trial, runs, indexes = copy(self), [], []
        trial._width = trial._columns = None
        trial._retired, trial._stale = [], 0
        parts: Any = healthy if several else [healthy]
        for part in parts:
            runs.append(trial._rows(table := as_table(part, "healthy"), "healthy"))
            indexes.append(table.index)
            trial._remember(table)
        read = sum(_rows_read(run.values) for run in runs)
        checks.enough("healthy", read, _FEWEST_ROWS, "to learn from")
        past = records.Records.of([trial._while_on(run.values) for run in runs], indexes, exclude)
        checks.enough("healthy", _rows_read(past.values), _FEWEST_ROWS, "to learn from")
        model, faulty = training.fit(
            past.values, trial._watched(), np.array(self.speeds), self.creep, self._constants
        )
        stretches = [
            stretch
            for run, excluded in zip(runs, past.excluded, strict=True)
            for stretch in run.split(~excluded & ~trial._is_off(run.values))
        ]
        habits = gaps.of_sensors(model.habits, stretches, np.ones(len(model.creep), bool))
        trial._model = model._replace(habits=habits)
        trial._state = stream.new_state(trial._model, gaps.of_rows(stretches))
        trial._stretches = past.stretches(faulty, trial._labels())
        trial._names, trial._imprints = [], np.zeros((3 * past.values.shape[1], 0))
        trial._warn_of_history()
        vars(self).update(vars(trial))
        return self

    def remember(self, name: str, rows: Data) -> Self:
        """Learn a known fault from one run of it. The present run is not disturbed.

        Start `rows` at the fault or, better, a little before. A name may be taught several runs.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"name must be some text, not {name!r}.")
        seen = self._apart(run := self._checked(rows))
        checks.enough("rows", _rows_read(run.values), 5, "to remember a fault")
        if not memory.is_lasting(seen.scores > 1).any():
            warnings.warn(
                f"The rows of {name!r} look healthy: they raise no lasting alarm, so that fault is "
                "unlikely to be found or named. Check that they show it.",
                stacklevel=2,
            )
        imprints = memory.imprint(seen.residuals, seen.judged.departures, seen.scores > 1)
        self._imprints = np.ascontiguousarray(np.hstack([self._imprints, imprints.T]))
        self._names = [*self._names, *[name] * len(imprints)]
        return self

    def tolerate(self, rows: Data) -> Self:
        """Learn that these consecutive rows were normal after all. The fit and memory are kept.

        They become a mode of their own, so anything else still alarms. Beyond 16 such modes, the
        nearest is widened instead. A repeat or a gap in the rows is allowed from now on.
        A sensor that was still named without an alarm no longer is.
        """
        trial, run = copy(self), self._checked(rows)
        checks.enough("rows", len(run.values), 1, "to tolerate")
        trial._model = correction.excusing(self._fitted(), run, self._state.arrivals)
        trial._model = correction.tolerating(trial._model, partial(trial._apart, run))
        self._model = trial._model
        # The present alarm ends if it was this one, and a creeping sensor's new level is accepted.
        self._state.charts.smoothed[:] = 1
        self._state.residuals.age[:] = np.inf
        self._state.residuals.jumps["away"] = False
        self._state.standing[:] = 0
        return self

    def add(self, rows: Data) -> Self:
        """Begin to watch the new columns of these healthy rows, and any retired or unwatched ones.

        The other sensors' detectors are kept. A sensor is watched in the modes that `rows` shows.
        """
        trial, table, model = copy(self), as_table(rows, "rows"), self._fitted()
        count = table.values.shape[1] - len(model.creep)
        if self._columns is not None and table.columns is not None:
            trial._columns = list(dict.fromkeys([*self._columns, *table.columns]))
            count = len(trial._columns) - len(model.creep)
        elif self._columns is not None and count:
            raise ValueError("rows needs named columns, as the healthy data had.")
        trial._width = len(model.creep) + max(count, 0)
        trial._model = model = correction.widened(model, max(count, 0))
        run = trial._rows(table, "rows")
        on = trial._while_on(run.values)
        new = np.isnan(model.habits.scale) & (np.isfinite(on).sum(axis=0) >= _FEWEST_ROWS)
        if not new.any():
            raise ValueError(f"rows has no new sensor with {_FEWEST_ROWS} readings.")
        mode, read = trial._apart(run).judged.suited, np.isfinite(on).any(axis=1)
        watched = trial._watched() | new
        taught = correction.including(model, new, on[read], mode[read], watched, self.creep)
        stretches = run.split(~trial._is_off(run.values))
        trial._model = taught._replace(habits=gaps.of_sensors(taught.habits, stretches, new))
        trial._retired = [i for i in self._retired if not new[i]]
        trial._imprints = memory.of_sensors(self._imprints, ~new)
        trial._state = stream.widened(self._state, model)
        vars(self).update(vars(trial))
        return self

    def retire(self, sensors: Any) -> Self:
        """Stop using a sensor, or a list of them. Later data may have its column or not."""
        model, gone = self._fitted(), self._among("sensors", as_names(sensors))
        if (gone & self._among("running", as_names(self.running))).any():
            raise ValueError(f"{self.running!r} is the run state, and cannot be retired.")
        if np.isnan(model.habits.scale[self._watched() & ~gone]).all():
            raise ValueError("That would leave no sensor to watch.")
        self._model = correction.without(model, gone)
        self._retired = sorted({*self._retired, *np.flatnonzero(gone).tolist()})
        self._imprints = memory.of_sensors(self._imprints, ~gone)
        self._stale = len(self._names)
        self._state.residuals.jumps["away"][gone] = False
        self._state.standing[gone] = 0
        return self

    def adjust(self, **params: Any) -> Self:
        """Change `false_alarms`, `settings` or `likeness`, keeping the fit and the memory."""
        for name in params:
            checks.choice("What can be adjusted", name, ("false_alarms", "settings", "likeness"))
        trial = copy(self)
        vars(trial).update(copy(self).set_params(**params).get_params())
        if self._model is not None:
            trial._watched()
            if "false_alarms" in params:
                trial._warn_of_rate()
        vars(self).update(vars(trial))
        return self

    def restart(self) -> Self:
        """Begin a new run, as after a shutdown. The fit, timetable and memory are kept."""
        self._state = stream.new_state(self._fitted(), self._state.arrivals)
        return self

    def update(self, row: Any, time: Any = None) -> Report:
        """Take one row (a Series, dict, array or list, with a value a sensor) and report on it.

        Its `time` is by default the name of a Series, if that is a timestamp.
        """
        table = as_row(row)
        if time is not None:
            table = replace(table, index=stamp(time))
        columns = self._feed(iter([table]), "row", explain=False)
        return Report(*(column.tolist()[0] for column in columns.values()))

    def run(self, data: Data, *, explain: bool = False) -> pd.DataFrame:
        """Take many rows, and return the report on each.

        `explain` adds the ``mode``, as numbered in ``modes_``: 0 is between modes, and -1 is off.
        It also adds each alarm's ``kind``: a sensor disagrees, is frozen or is silent; or else the
        plant is in a new mode. A row that names sensors without an alarm has a kind too.
        """
        data = from_arrow(data, dated=True)
        columns = self._feed(in_parts(data, _CELLS), "data", explain)
        index = data.index if isinstance(data, pd.Series | pd.DataFrame) else None
        columns["fault"] = pd.Series(columns["fault"], index, object, copy=False)  # None stays None
        if explain:
            columns["kind"] = pd.Categorical.from_codes(columns["kind"], dtype=_KINDS)
        return pd.DataFrame(columns, copy=False)

    def blame(self, data: Data) -> pd.DataFrame:
        """How unlike itself each sensor would be in each of these next rows. Nothing is taken in.

        A healthy sensor has about 0.1, and each 1 above 1 is another factor of e.
        """
        table, model = as_table(data), self._fitted()
        seen = self._see(self._rows(table, "data"), model, copied(self._state))
        return pd.DataFrame(seen.charges[:, self._watched()], table.index, self.sensors_)

    @property
    def sensors_(self) -> list[Any]:
        """The columns that may alarm: their names, or else their positions."""
        self._fitted()
        return self._named(self._watched())

    @property
    def faults_(self) -> list[str]:
        """The names of the remembered faults."""
        self._fitted()
        return list(dict.fromkeys(self._names))

    @property
    def creeping_(self) -> list[Any]:
        """The sensors that are measured from a moving baseline."""
        return self._named(self._fitted().creep > 0)

    @property
    def unwatched_(self) -> list[Any]:
        """The sensors that are counters, or had too few healthy readings."""
        return self._named(np.isnan(self._fitted().habits.scale) & self._watched())

    @property
    def modes_(self) -> pd.DataFrame:
        """Each column's mean in each mode, by the mode's number, its origin and its rows."""
        model = self._fitted()
        means = model.detectors.means[:, :, 0] * model.habits.scale + model.habits.centre
        places = np.arange(len(means))
        origins = np.where(places < model.found, "healthy", "tolerated")
        levels = [places + (not model.passage), origins, model.rows]
        index = pd.MultiIndex.from_arrays(levels, names=["mode", "origin", "rows"])
        table = pd.DataFrame(means, index, self._labels()).where(model.detectors.spread > 0)
        return table[bool(model.passage) :].dropna(axis=1, how="all")

    @property
    def history_(self) -> pd.DataFrame:
        """The stretches of the fitted runs, each healthy, excluded, or left out for a sensor."""
        self._fitted()
        return pd.DataFrame(list(self._stretches), columns=records.COLUMNS)

    def _fitted(self) -> training.Model:
        if self._model is None:
            raise ValueError(f"{self!r} is not fitted. Call fit(healthy) first.")
        return self._model

    def _checked(self, rows: Data) -> Rows:
        self._fitted()
        return self._rows(as_table(rows, "rows"), "rows")

    def _see(self, rows: Rows, model: training.Model, state: stream.State) -> stream.Seen:
        running = None if self.running is None else self._labels().index(self.running)
        return stream.see(rows, model, self.false_alarms, self._watched(), running, state)

    def _apart(self, rows: Rows, model: training.Model | None = None) -> stream.Seen:
        """The rows as a run of their own, in which no row is late."""
        model = (model or self._fitted())._replace(excused=np.inf)
        return self._see(rows, model, stream.new_state(model, self._state.arrivals))

    def _feed(self, tables: Iterator[Table], name: str, explain: bool) -> dict[str, Any]:
        """The report's columns. The state is replaced only once every row has been accepted."""
        model, state, parts = self._fitted(), copied(self._state), []
        for table in tables:
            seen = self._see(self._rows(table, name), model, state)
            alarms, judged = seen.scores > 1, seen.judged
            evidence = blame.Evidence(seen.charges, seen.noise, seen.status, judged)
            named = blame.rank(evidence, alarms, model.detectors, state.blame)
            causes = standing.follow(seen, named, self._watched(), state.standing)
            sensors = blame.as_tuples(named, self._labels())
            standing.name(sensors, causes, self._labels())
            nearest, likeness = memory.recall(
                seen.residuals, judged.departures, alarms, self._imprints, state.memory
            )
            likeness[nearest < self._stale] /= memory.STALE
            parts.append([seen.scores, sensors, np.where(likeness >= self.likeness, nearest, -1)])
            if explain:
                mode = np.where(seen.off, -1, judged.mode + (not model.passage))
                parts[-1] += [mode, kinds.of(seen, named[:, 0], causes, model)]
        self._state = state
        scores, sensors, faults, *more = map(np.concatenate, zip(*parts, strict=True))
        names = np.array([*self._names, None], object)[faults]
        columns = scores, scores > 1, sensors, names, *more
        return dict(zip([*Report._fields, "mode", "kind"], columns, strict=False))

    def _warn_of_history(self) -> None:
        left_out = [stretch for stretch in self._stretches if stretch[-1] is not None]
        if left_out:
            where = [f"{start} to {end} ({sensor})" for _, start, end, _, _, sensor in left_out]
            count = sum(rows for _, _, _, rows, _, _ in left_out)
            warnings.warn(
                f"Left out {counted(count, 'row')} of the healthy data that look faulty: "
                f"{listing(where, 3)}. If they were normal, tolerate them.",
                stacklevel=3,
            )
        self._warn_of_rate(stacklevel=4)

    def _warn_of_rate(self, stacklevel: int = 3) -> None:
        rows = self._fitted().rows[0]
        expected_alarms = rows * self.false_alarms
        if 0 < expected_alarms < 0.8 * _VOUCHED:
            warnings.warn(
                f"{rows:,} healthy rows are too few to vouch for false alarms in "
                f"{100 * self.false_alarms:g}% of rows. Expect up to {100 * _VOUCHED / rows:.2g}%, "
                f"or give {np.ceil(_VOUCHED / self.false_alarms):,.0f} rows.",
                stacklevel=stacklevel,
            )


def _rows_read(values: Floats) -> int:
    return int(np.isfinite(values).any(axis=1).sum())
