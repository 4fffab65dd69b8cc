"""What is said of each row: the sensors that it names, and its kind.

A row with no alarm names the sensors that are still away, which keeps their event open. A frozen or
silent sensor is away, and so is one whose baseline has adopted a jump that it was blamed for.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.events.event import NAMED
from tsnotes.core.tables import Bools, Ints
from tsnotes.immune.fault_monitor import blame
from tsnotes.immune.fault_monitor.stream import Seen, State
from tsnotes.immune.fault_monitor.training import Model

KINDS = "disagrees", "frozen", "silent", "new mode"  # a sensor's status is its place here
_NEW_MODE = 3


class Verdicts(NamedTuple):
    """Each row's `sensors`, as a tuple of their names; and its place in `KINDS`, or -1."""

    sensors: Any
    kinds: Ints


def give(seen: Seen, model: Model, names: list[Any], state: State) -> Verdicts:
    """If several sensors are astray at once, the plant is running in a new way."""
    is_blamed = (seen.scored.scores > 1) | seen.scored.accepted
    inspected, judged = seen.inspected, seen.judged
    evidence = blame.Evidence(
        seen.charges, seen.changes, inspected.noise, inspected.alarming, judged
    )
    named, astray = blame.rank(evidence, is_blamed, model.judge.detectors, state.blame)
    sensors = _as_tuples(named, names)
    several = 2 if np.isfinite(model.habits.scale).sum() < 2 * NAMED else NAMED
    kinds = np.where(is_blamed, _NEW_MODE * (astray >= several), -1)
    if inspected.alarming.any():
        kinds = np.where(inspected.alarming.any(axis=1), inspected.alarming.max(axis=1), kinds)

    stands = inspected.status > 0
    if model.judge.creep.any():
        _hold_jumps(judged.jumped, named, state.standing, stands)
    if stands.any():
        rows = np.flatnonzero(stands.any(axis=1) & ~is_blamed)
        sensors[rows] = _as_lists(stands[rows], names)
        kinds[rows] = inspected.status[rows].max(axis=1)
    return Verdicts(sensors, kinds)


@in_place_kernel
def _hold_jumps(jumped: Bools, named: Ints, is_held: Bools, stands: Bools) -> None:
    for t in range(len(jumped)):
        for i in named[t]:
            if i >= 0:
                is_held[i] = True
        for i in range(len(is_held)):
            is_held[i] &= jumped[t, i]
            stands[t, i] |= is_held[i]


def _as_tuples(named: Ints, names: list[Any]) -> Any:
    """The names of the sensors in each row. One tuple serves the rows on end that blame alike."""
    is_new = _is_new(named)
    tuples = [tuple([names[i] for i in row if i >= 0]) for row in named[is_new].tolist()]
    return np.fromiter(tuples, object)[is_new.cumsum() - 1]


def _as_lists(stands: Bools, names: list[Any]) -> Any:
    is_new = _is_new(stands)
    tuples = [tuple([names[i] for i in np.flatnonzero(row)]) for row in stands[is_new]]
    return np.fromiter(tuples, object)[is_new.cumsum() - 1]


def _is_new(rows: Any) -> Bools:
    is_new = np.ones(len(rows), bool)
    is_new[1:] = False
    is_new[1 + np.flatnonzero(rows[1:] != rows[:-1]) // rows.shape[1]] = True
    return is_new
