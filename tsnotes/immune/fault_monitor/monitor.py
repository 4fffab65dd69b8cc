"""`FaultMonitor`: it detects a fault, blames a sensor, remembers, and takes correction."""

import warnings
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks

from tsnotes.core import checks
from tsnotes.core.clock.times import stamp
from tsnotes.core.stored import Fields, copied
from tsnotes.core.tables import Data, Floats, Table, as_row, as_table, from_arrow, in_parts
from tsnotes.immune.fault_monitor import (
    acceptance,
    correction,
    gaps,
    habits,
    memory,
    records,
    stream,
    training,
    verdicts,
)
from tsnotes.immune.fault_monitor.layout import Layout, as_names
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.stored import MODEL, RUN

_CELLS = 100_000  # readings that are worked on at once
_FEWEST_ROWS = 30
#: A new row may pass the highest of n healthy ones on any chart. So n rows vouch for this over n.
_VOUCHED = 4
_KINDS = pd.CategoricalDtype(verdicts.KINDS)


class Report(NamedTuple):
    """What `FaultMonitor` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    sensors: tuple[Any, ...]
    fault: str | None


_COLUMNS = pd.Index(Report._fields)


class FaultMonitor(Layout):
    """Watch a plant's sensors for anything unlike healthy running.

    It finds the plant's modes. In each, every sensor is predicted from a few others and from the
    last two rows, and its residual is charted at three speeds. An event opens at a high threshold,
    and stays in alarm down to a lower one. If the healthy rows drift, as a server's do, only a
    sudden change opens an event, and ``drifts_`` is true. For each row it gives:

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
    On a plant that drifts, a freeze must last four times as long again, and alarms for ten rows.

    If the rows have times, one that comes after a gap raises one alarm, of the kind silent. Nights
    and weekends that never have rows are no gap. Nor is the step to a run's first row, or one while
    the plant is off.

    A counter is watched by its rate, and is listed in ``counters_``. A sensor with under 25 healthy
    readings is not used, and is listed in ``unwatched_``. Names may differ in letter case.

    Parameters
    ----------
    false_alarms : float
        The share of healthy rows that may be in alarm. It holds as far as the healthy data covers
        the ways in which the plant runs. Far fewer rows than that open an event.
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
        until it is back. Any new level is accepted after a week, or 2,000 rows without times.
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
        faulty are left out too, with a warning, unless they recur on a schedule; ``history_`` lists
        them all. It also warns of a way of running that came only once, and if the rows are too few
        for `false_alarms`. Remembered faults and corrections are forgotten.
        """
        trial, runs, indexes = copy(self), [], []
        trial._width = trial._columns = None
        trial._retired = []
        trial._stale = 0
        for part in _as_runs(healthy):
            table = as_table(part, "healthy")
            runs.append(trial._rows(table, "healthy"))
            indexes.append(table.index)
            trial._remember(table)
        checks.enough("healthy", sum(map(_rows_read, runs)), _FEWEST_ROWS, "to learn from")
        past = records.Records.of([trial._while_on(run) for run in runs], indexes, exclude)
        checks.enough("healthy", _rows_read(past.rows), _FEWEST_ROWS, "to learn from")
        watched, speeds = trial._roles().watched, np.array(self.speeds)
        model, faulty, once = training.fit(past.rows, watched, speeds, self.creep, self._constants)
        stretches = [
            stretch
            for run, excluded in zip(runs, past.excluded, strict=True)
            for stretch in run.split(~excluded & ~trial._is_off(run))
        ]
        habits.learn_blanks(model.habits, stretches, np.ones(len(watched), bool))
        arrivals = gaps.learn([gaps.as_one_series(stretch) for stretch in stretches])
        trial._model = model
        trial._state = stream.new_state(model, arrivals)
        trial._stretches = past.stretches(faulty, trial._labels())
        trial._names = []
        trial._imprints = np.zeros((3 * len(watched), 0))
        past.warn(trial._stretches, once)
        trial._warn_of_rate()
        vars(self).update(vars(trial))
        return self

    def remember(self, name: str, rows: Data) -> Self:
        """Learn a known fault from one run of it. The present run is not disturbed.

        Start `rows` at the fault or, better, a little before. A name may be taught several runs.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"name must be some text, not {name!r}.")
        seen = self._apart(run := self._checked(rows))
        checks.enough("rows", _rows_read(run), memory.YOUNGEST, "to remember a fault")
        alarms = seen.scored.scores > 1
        if not memory.is_lasting(alarms).any():
            warnings.warn(
                f"The rows of {name!r} look healthy: they raise no lasting alarm, so that fault is "
                "unlikely to be found or named. Check that they show it.",
                stacklevel=2,
            )
        imprints = memory.imprint(seen.judged.residuals, seen.judged.departures, alarms)
        self._imprints = np.ascontiguousarray(np.hstack([self._imprints, imprints.T]))
        self._names = [*self._names, *[name] * len(imprints)]
        return self

    def tolerate(self, rows: Data) -> Self:
        """Learn that these consecutive rows were normal after all. The fit and memory are kept.

        They become a mode of their own, so anything else still alarms. Beyond 16 such modes, the
        nearest is widened instead. A repeat or a gap in the rows is allowed from now on.
        A sensor that was still named without an alarm no longer is.
        """
        run = self._checked(rows)
        checks.enough("rows", len(run.values), 1, "to tolerate")
        model = correction.excusing(self._fitted(), run, self._state.arrivals)
        self._model = correction.tolerating(model, partial(self._apart, run))
        # The present alarm ends if it was this one, and a creeping sensor's new level is accepted.
        self._state.charts.smoothed[:] = 1
        self._state.residuals.baselines["age"] = np.inf
        stream.release(self._state, np.ones(len(model.habits.scale), bool))
        return self

    def add(self, rows: Data) -> Self:
        """Begin to watch the new columns of these healthy rows, and any retired or unwatched ones.

        The other sensors' detectors are kept. A sensor is watched in the modes that `rows` shows.
        """
        trial, model = copy(self), self._fitted()
        table, before = self._respelled(as_table(rows, "rows")), len(model.habits.scale)
        width = max(table.values.shape[1], before)
        if self._columns is not None and table.columns is not None:
            trial._columns = list(dict.fromkeys([*self._columns, *table.columns]))
            width = len(trial._columns)
        elif self._columns is not None and table.values.shape[1] != before:
            raise ValueError("rows needs named columns, as the healthy data had.")
        trial._width = width
        trial._model = model = correction.widened(model, width - before)
        run = trial._rows(table, "rows")
        on = trial._while_on(run)
        new = np.isnan(model.habits.scale) & (np.isfinite(on.values).sum(axis=0) >= _FEWEST_ROWS)
        if not new.any():
            raise ValueError(f"rows has no new sensor with {_FEWEST_ROWS} readings.")
        mode, watched = trial._apart(run).judged.suited, trial._roles().watched | new
        trial._model = correction.including(model, new, on, mode, watched, self.creep)
        habits.learn_blanks(trial._model.habits, run.split(~trial._is_off(run)), new)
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
        if np.isnan(model.habits.scale[self._roles().watched & ~gone]).all():
            raise ValueError("That would leave no sensor to watch.")
        self._model = correction.without(model, gone)
        self._retired = sorted({*self._retired, *np.flatnonzero(gone).tolist()})
        self._imprints = memory.of_sensors(self._imprints, ~gone)
        self._stale = len(self._names)
        stream.release(self._state, gone)
        return self

    def adjust(self, **params: Any) -> Self:
        """Change `false_alarms`, `settings` or `likeness`, keeping the fit and the memory."""
        for name in params:
            checks.choice("What can be adjusted", name, ("false_alarms", "settings", "likeness"))
        trial = copy(self)
        vars(trial).update(copy(self).set_params(**params).get_params())
        if self._model is not None:
            trial._roles()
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
        *report, _, _ = self._feed([table], "row")
        return Report(*(column.tolist()[0] for column in report))

    def run(self, data: Data, *, explain: bool = False) -> pd.DataFrame:
        """Take many rows, and return the report on each.

        `explain` adds the ``mode``, as numbered in ``modes_``: 0 is between modes, and -1 is off.
        It also adds each alarm's ``kind``: a sensor disagrees, is frozen or is silent; or else the
        plant is in a new mode. A row that names sensors without an alarm has a kind too.
        """
        data = from_arrow(data, dated=True)
        scores, alarms, sensors, faults, modes, kinds = self._feed(in_parts(data, _CELLS), "data")
        index = (
            data.index if isinstance(data, pd.Series | pd.DataFrame) else pd.RangeIndex(len(scores))
        )
        # Unlike the constructor, this is quick, and leaves the None among the faults as it is.
        blocks = [
            (column[None], np.array([k]))
            for k, column in enumerate((scores, alarms, sensors, faults))
        ]
        reports = create_dataframe_from_blocks(blocks, index, _COLUMNS.copy())
        if explain:
            return reports.assign(mode=modes, kind=pd.Categorical.from_codes(kinds, dtype=_KINDS))
        return reports

    def blame(self, data: Data) -> pd.DataFrame:
        """How unlike itself each sensor would be in each of these next rows. Nothing is taken in.

        A healthy sensor has about 0.1, and each 1 above 1 is another factor of e.
        """
        table, model = as_table(data), self._fitted()
        seen = self._see(model, self._rows(table, "data"), copied(self._state))
        return pd.DataFrame(seen.charges[:, self._roles().watched], table.index, self.sensors_)

    @property
    def sensors_(self) -> list[Any]:
        """The names of the columns that may alarm, or else their positions."""
        self._fitted()
        return self._named(self._roles().watched)

    @property
    def faults_(self) -> list[str]:
        """The names of the remembered faults."""
        self._fitted()
        return list(dict.fromkeys(self._names))

    @property
    def creeping_(self) -> list[Any]:
        """The sensors that are measured from a moving baseline."""
        return self._named(self._fitted().judge.creep > 0)

    @property
    def counters_(self) -> list[Any]:
        """The sensors that only count up, or down, and so are watched by their rate."""
        return self._named(self._fitted().habits.direction != 0)

    @property
    def drifts_(self) -> bool:
        """Whether the healthy rows were so unsteady that only a sudden change opens an event."""
        return self._fitted().judge.drifts

    @property
    def unwatched_(self) -> list[Any]:
        """The sensors that had too few healthy readings."""
        return self._named(np.isnan(self._fitted().habits.scale) & self._roles().watched)

    @property
    def modes_(self) -> pd.DataFrame:
        """Each column's mean in each mode, by the mode's number, its origin and its rows."""
        model = self._fitted()
        detectors, is_pooled = model.judge.detectors, bool(model.judge.passage)
        means = detectors.means[:, :, 0] * model.habits.scale + model.habits.centre
        places = np.arange(len(means))
        origins = np.where(places < model.found, "healthy", "tolerated")
        levels = [places + (not is_pooled), origins, model.rows]
        index = pd.MultiIndex.from_arrays(levels, names=["mode", "origin", "rows"])
        table = pd.DataFrame(means, index, self._labels()).where(detectors.spread > 0)
        return table[is_pooled:].dropna(axis=1, how="all")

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

    def _see(self, model: training.Model, rows: Rows, state: stream.State) -> stream.Seen:
        return stream.see(rows, model, self.false_alarms, self._roles(), state)

    def _apart(self, rows: Rows, model: training.Model | None = None) -> stream.Seen:
        """The rows as a run of their own, in which no row is late."""
        model = (model or self._fitted())._replace(excused=np.inf)
        return self._see(model, rows, stream.new_state(model, self._state.arrivals))

    def _feed(self, tables: Iterable[Table], name: str) -> list[Any]:
        """The reports' columns, the modes and the kinds. A refused row changes nothing."""
        model, state = self._fitted(), self._state
        parts: list[tuple[Any, ...]] = []
        stages = partial(self._see, model)
        for table in tables:
            turns = acceptance.in_turns(self._rows(table, name), stages, model, state)
            for seen, state in turns:
                parts.append(self._reports(seen, state))
        self._state = state
        scores, *others = map(np.concatenate, zip(*parts, strict=True))
        return [scores, scores > 1, *others]

    def _reports(self, seen: stream.Seen, state: stream.State) -> tuple[Any, ...]:
        """Each row's score, sensors, fault, mode and kind."""
        model = self._fitted()
        sensors, kinds = verdicts.give(seen, model, self._labels(), state)
        modes = np.where(seen.off, -1, seen.judged.mode + (not model.judge.passage))
        return seen.scored.scores, sensors, self._faults(seen, state), modes, kinds

    def _faults(self, seen: stream.Seen, state: stream.State) -> Any:
        """The name of the remembered fault that each alarm is like, or None."""
        judged, scored = seen.judged, seen.scored
        nearest, likeness = memory.recall(
            judged.residuals, judged.departures, scored.ages, self._imprints, state.signature
        )
        likeness[nearest < self._stale] /= memory.STALE
        is_named = (likeness >= self.likeness) & (scored.scores > 1)
        return np.array([*self._names, None], object)[np.where(is_named, nearest, -1)]

    def _warn_of_rate(self) -> None:
        rows = self._fitted().rows[0]
        expected_alarms = rows * self.false_alarms
        if 0 < expected_alarms < 0.8 * _VOUCHED:
            warnings.warn(
                f"{rows:,} healthy rows are too few to vouch for false alarms in "
                f"{100 * self.false_alarms:g}% of rows. Expect up to {100 * _VOUCHED / rows:.2g}%, "
                f"or give {np.ceil(_VOUCHED / self.false_alarms):,.0f} rows.",
                stacklevel=3,
            )


def _as_runs(healthy: Any) -> Any:
    """A list of tables as it is, and one table in a list of its own."""
    first: Any = healthy[0] if isinstance(healthy, list | tuple) and len(healthy) else None
    return healthy if np.ndim(first) == 2 or isinstance(first, pd.Series) else [healthy]


def _rows_read(rows: Rows) -> int:
    return int(np.isfinite(rows.values).any(axis=1).sum())
