"""Whether each series of a table has been silent, or has stood still, for too long.

A gap, a blank or a freeze never teaches: it is judged against the usual step and the timetable.
Each series has two `waits`. That for a value is in microseconds, or in rows if there are no times.
That for a change of value is in values.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock import timetable, waits, zones
from tsnotes.core.clock.periods import Bounds
from tsnotes.core.clock.times import DAY, HOUR, UNDATED
from tsnotes.core.clock.timetable import SLOT
from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.stored import Part, Typed, copied
from tsnotes.core.tables import Floats, Ints

#: Of each cell: its value, or NaN if it is excused; two scores, above 1 if the pause is too long;
#: the equal values so far, 0 if there is none; the steps since a fresh one; the usual step in time,
#: and the least in value. The row that ends a silence still has its `silent` score.
ROW = np.dtype(
    [(n, "f8") for n in ("value", "silent", "frozen", "repeats", "steps", "pace", "resolution")]
    + [("unsigned", "?")]  # no value has been negative
)
_CLOCK = np.dtype([(name, "i8") for name in ("rows", "tick", "tick_before")])
#: `gap` is the time since the last value, and `pace` the mean of so many `gaps`. Of all its
#: `values`, a series spent so many `resting` at its `lowest` one.
_SERIES = np.dtype(
    [(name, "i8") for name in ("values", "negatives", "gaps")]
    + [(name, "f8") for name in ("value", "lowest", "resting", "resolution", "pace", "gap")]
)
_LEAST_CHANGES = 8  # a series that has changed less often cannot be said to freeze
_RESTING_SHARE = 0.05  # of its values; a series that is less often at its lowest has outages


class State(NamedTuple):
    """The table's clock; and of each series, its last value and its two waits."""

    clock: Any
    series: Any
    arrivals: Any
    changes: Any


_STORED_WAIT = Typed(
    waits.STATE,
    "length due mean step usual peak usual_long since voted count filled blocks long_count "
    "peaks longs timetable",
)
#: How a method that holds a `State` stores it.
STORED = Part(
    State,
    clock=Typed(_CLOCK, "rows tick tick_before"),
    series=Typed(_SERIES, "values negatives gaps value lowest resting resolution pace gap"),
    arrivals=_STORED_WAIT,
    changes=_STORED_WAIT,
)


def new_state(width: int = 1) -> State:
    """The state of so many series, before any data."""
    both = np.zeros(width, waits.STATE), np.zeros(width, waits.STATE)
    state = State(np.zeros(1, _CLOCK), np.zeros(width, _SERIES), *both)
    _begin_run(state)
    return state


def restarted(state: State) -> State:
    """A copy for a new run. It keeps what was learned, and forgets the pauses in progress."""
    copy: State = copied(state)
    _begin_run(copy)
    return copy


def _begin_run(state: State) -> None:
    state.clock[0] = 0, UNDATED, UNDATED
    state.series["value"] = np.nan
    state.series["gap"] = 0.0
    for wait in (state.arrivals, state.changes):
        wait["length"] = wait["due"] = 0.0
        wait["since"] = wait["voted"] = UNDATED


def watch(
    values: Floats,
    ticks: Ints,
    walls: Ints,
    state: State,
    warm_up: int,
    excused: Bounds | None = None,
    learn: bool = False,
) -> Any:
    """A `ROW` for each cell of a table, which has a column for each series of the `state`.

    `ticks` are the rows' instants and `walls` their wall clock's, or `UNDATED`. A series scores 0
    until it has had `warm_up` values. In the `excused` periods, values are dropped and silence is
    free. With `learn`, a long pause is normal once it has come three times.
    """
    shares = _skipped_shares(ticks, walls, state.clock[0])
    if excused is not None and len(excused.starts) and len(values):
        places = _places(ticks, state.clock[0])
        if _may_touch(excused.starts.copy(), excused.ends.copy(), places):
            shares = np.maximum(shares, excused.share(places[:-1], places[1:]))
            values = np.where(excused.hold(places[1:])[:, None], np.nan, values)
    out = np.zeros(values.shape, ROW)
    # Copies have one layout, and so need one compiled kernel.
    _watch(values.copy(), ticks.copy(), walls.copy(), shares, warm_up, learn, *state, out)
    return out


def _skipped_shares(ticks: Ints, walls: Ints, clock: Any) -> Floats:
    """The share of each row's wait that never passed, since local clocks went forward in it."""
    shares = np.zeros(len(ticks))
    is_prompt = len(ticks) == 1 and ticks[0] <= clock["tick"] + HOUR  # saves time on a pipe
    if not len(ticks) or ticks[0] == UNDATED or is_prompt:
        return shares
    places = _places(ticks, clock)
    lengths = np.diff(places)
    for row in np.flatnonzero((lengths > HOUR) & (lengths < 2 * HOUR) & (ticks == walls)):
        if zones.skips_spring_hour(places[row], places[row + 1]):
            shares[row] = HOUR / lengths[row]
    return shares


def _places(ticks: Ints, clock: Any) -> Ints:
    """The ticks, or else the row numbers, of the last row and of these."""
    if ticks[0] == UNDATED:
        return np.arange(clock["rows"] - 1, clock["rows"] + len(ticks))
    return np.concatenate(([max(clock["tick"], UNDATED // 2)], ticks))


@in_place_kernel
def _may_touch(starts: Ints, ends: Ints, places: Ints) -> bool:
    first = last = places[0]
    for place in places:
        first = min(first, place)
        last = max(last, place)
    touching = 0
    for k in range(len(starts)):
        touching += starts[k] <= last and first <= ends[k]
    return touching > 0


@in_place_kernel
def _watch(
    values: Floats,
    ticks: Ints,
    walls: Ints,
    excused: Floats,
    warm_up: int,
    learn: bool,
    clock: Any,
    table: Any,
    arrivals: Any,
    changes: Any,
    out: Any,
) -> None:
    for t in range(len(values)):
        elapsed = _advance(clock[0], ticks[t])
        for s in range(len(table)):
            row, series, arrival, change = out[t, s], table[s], arrivals[s], changes[s]
            wall = walls[t] if series.pace < DAY / 2 else UNDATED  # slow rows have no timetable
            warm = series.values >= warm_up
            row.value = values[t, s]
            if series.values:
                _wait(series, arrival, elapsed, wall, excused[t])
            if excused[t] > 0 and wall > UNDATED:
                arrival.voted = change.voted = wall // SLOT
            if warm and arrival.count and excused[t] < 1:
                row.silent = waits.score(arrival, learn)
            if np.isnan(row.value):
                continue
            _arrive(row, series, arrival, elapsed >= 0, wall, learn)
            _compare(row, series, change, wall, learn)
            if warm and change.count >= _LEAST_CHANGES:
                row.frozen = waits.score(change, learn or _is_resting(series))


@inlined
def _advance(clock: Any, tick: int) -> int:
    """The time since the last row, or -1 if it is not known. A lone row in the past is no start."""
    last = clock.tick
    if last < clock.tick_before <= tick:
        last = clock.tick_before
    clock.rows += 1
    clock.tick_before = last
    clock.tick = tick
    return max(tick - last, 0) if min(tick, last) > UNDATED else -1


@inlined
def _wait(series: Any, arrival: Any, elapsed: int, wall: int, excused: float) -> None:
    """Add a row's time to the wait for a value."""
    if elapsed > 0 and not series.pace and arrival.count:
        _rescale(series, arrival, elapsed)
    length = float(elapsed) if elapsed >= 0 else series.pace or 1.0
    due = length
    if wall > UNDATED and elapsed > 0:
        due = timetable.due_time(arrival.timetable, wall - elapsed, wall)
    series.gap += length
    arrival.length += length * (1 - excused)
    arrival.due += due * (1 - excused)


@inlined
def _rescale(series: Any, arrival: Any, step: int) -> None:
    """Turn what was learned in rows into time, when times first come."""
    series.pace = step
    series.gap *= step
    arrival.length *= step
    arrival.due *= step
    arrival.mean *= step
    arrival.step *= step
    arrival.usual *= step
    arrival.peak *= step
    arrival.usual_long *= step
    for k in range(waits.KEPT):
        arrival.peaks[k] *= step
        arrival.longs[k] *= step


@inlined
def _arrive(row: Any, series: Any, arrival: Any, dated: bool, wall: int, learn: bool) -> None:
    """End the wait for a value."""
    row.steps = series.gap / (series.pace or 1.0)
    if dated and series.gap:
        series.gaps += 1
        series.pace = waits.clipped_mean(series.pace, series.gap, series.gaps)
        if series.gaps <= 2:
            row.steps = series.gap / series.pace
    if learn and arrival.count and arrival.due > waits.limit(arrival):
        waits.keep_long(arrival)
    waits.end(arrival, wall, arrival.step)
    series.gap = 0.0
    row.pace = series.pace


@inlined
def _compare(row: Any, series: Any, change: Any, wall: int, learn: bool) -> None:
    """End the wait for a change if this value is new, and add the value to that wait."""
    if row.value != series.value:
        if not np.isnan(series.value):
            series.resolution = min(series.resolution or np.inf, abs(row.value - series.value))
        overlong = change.count > 0 and change.due > waits.limit(change)
        if overlong:  # a frozen sensor has told us nothing
            row.steps += change.length
        if series.value == series.lowest and waits.is_long(change, wall):
            waits.keep_long(change)
            series.resting += min(change.length, change.usual_long)
        elif learn and overlong:
            waits.keep_long(change)
        waits.end(change, wall, 0.0)
        series.value = row.value
        series.lowest = min(series.lowest, row.value) if series.values else row.value
    change.length += 1
    if wall == UNDATED or timetable.is_due(change.timetable, wall // SLOT):
        change.due += 1
    series.values += 1
    series.negatives += row.value < 0
    row.repeats = change.length
    row.resolution = series.resolution
    row.unsigned = not series.negatives


@inlined
def _is_resting(series: Any) -> bool:
    """Whether it is at its lowest value, and often is: a pump that is off, or a count of none."""
    return bool(series.value == series.lowest and series.resting >= _RESTING_SHARE * series.values)
