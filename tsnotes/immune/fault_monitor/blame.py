"""Which sensors an alarm is owed to.

A broken relation shows in all the sensors in it, so one that has also left its own range is
charged more. The charges add up through an event, in logarithms: a sensor that went wrong first and
stayed wrong outranks those that the fault later threw further. The other places go to
the loudest of late, so that a second fault shows during a first.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats, Ints

NAMED = 3  # sensors, at most
_FADE_IN_ALARM, _FADE = 0.001, 0.15  # of the blame, each row


class State(NamedTuple):
    """Each sensor's `recent` charges, and its `total` over the event."""

    recent: Floats
    total: Floats


def new_state(sensors: int) -> State:
    """With no sensor charged."""
    return State(np.zeros(sensors), np.zeros(sensors))


def charges(residuals: Floats, departures: Floats, status: Any) -> Floats:
    """Each sensor's charge in each row. It is about 0.1 when healthy, and NaN when missing."""
    out = np.empty(residuals.shape)
    _charge(residuals, departures, status, out)
    return out


@in_place_kernel
def _charge(residuals: Floats, departures: Floats, status: Any, out: Floats) -> None:
    for t in range(len(out)):
        most = 0.0
        for i in range(residuals.shape[1]):
            weight = 10.0 if status[t, i] else max(departures[t, i] ** 2 / 9, 1.0)
            out[t, i] = residuals[t, i] ** 2 / 10 * weight
        for i in range(residuals.shape[1]):
            if out[t, i] > 1:
                out[t, i] = 1 + np.log(out[t, i])
            most = out[t, i] if out[t, i] > most else most
        for i in range(residuals.shape[1]):  # nothing outranks a frozen or silent sensor
            out[t, i] = most + 1 if status[t, i] else out[t, i]


def rank(charged: Floats, alarms: Bools, state: State) -> Ints:
    """For each alarm, the sensor with most blame, then the loudest lately; -1 for no more."""
    named = np.full((len(charged), NAMED), -1)
    _rank(charged, alarms, state, named)
    return named


@in_place_kernel
def _rank(charged: Floats, alarms: Bools, state: State, named: Ints) -> None:
    recent, total = state
    for t in range(len(charged)):
        for i in range(len(recent)):
            faded = (1 - _FADE) * recent[i] + charged[t, i]
            recent[i] = 0.0 if np.isnan(faded) else faded
        if not alarms[t]:
            for i in range(len(recent)):
                total[i] = recent[i]
            continue
        loudest, most, first = 0.0, -1.0, 0
        for i in range(len(recent)):
            loudest = max(loudest, recent[i])
        for i in range(len(recent)):
            # A sensor keeps its blame only while it is still among the loud.
            added = (1 - _FADE_IN_ALARM) * total[i] + charged[t, i]
            total[i] = added if recent[i] > loudest / 4 else recent[i]
            if total[i] > most:
                most, first = total[i], i
        second, third, loud, less = -1, -1, loudest / 2, loudest / 2
        for i in range(len(recent)):
            if recent[i] > less and i != first:
                third, less = (second, loud) if recent[i] > loud else (i, recent[i])
                second, loud = (i, recent[i]) if recent[i] > loud else (second, loud)
        named[t, 0], named[t, 1], named[t, 2] = first, second, third


def as_tuples(named: Ints, names: list[Any]) -> Any:
    """The names of the sensors in each row. One tuple serves all the rows that blame alike."""
    codes = (named + 1) @ (len(names) + 1) ** np.arange(NAMED)
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    tuples = (tuple([names[i] for i in row if i >= 0]) for row in named[firsts].tolist())
    return np.fromiter(tuples, object)[places]
