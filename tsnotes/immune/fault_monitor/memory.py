"""The memory of faults: what an event has looked like so far, beside those that were met before.

An event's signature is a running mean, by sensor, of how surprising it is, in which direction, and
how far it stands from its level. A fault looks different after an hour than after a day, so it is
remembered at several ages. An event takes the name of the nearest, if that is near enough.
"""

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.events import QUIET
from tsnotes.core.tables import Bools, Floats, Ints

_AGES = (5, 10, 20, 40, 80, 160, 320)
_YOUNGEST = 5  # rows; a younger event is not named
_WEIGHTS = 0.5, 0.5  # of the direction and the distance, beside 1 for the surprise
_USUAL = 0.54  # the mean size of a squashed normal value


def new_state(sensors: int) -> Floats:
    """The event's age, the rows since its last alarm, and its signature."""
    return np.concatenate([[0, QUIET + 1], np.zeros(3 * sensors)])


def imprint(surprises: Floats, departures: Floats, alarms: Bools) -> Floats:
    """The signatures of one run of a fault at each age, from its first lasting alarm on.

    If it raised no such alarm, all of its rows count.
    """
    lasting = np.convolve(alarms, np.ones(2 * _YOUNGEST))[2 * _YOUNGEST - 1 :] >= _YOUNGEST
    start = int((alarms & lasting).argmax())
    stop = np.flatnonzero(alarms)[-1] + 1 if (alarms & lasting).any() else len(alarms)
    state, found = new_state(surprises.shape[1]), []
    for t in range(start, stop):
        _add(surprises[t], departures[t], state)
        if state[0] in _AGES or t % _AGES[-1] == (stop - 1) % _AGES[-1]:
            found.append(state[2:] / (np.linalg.norm(state[2:]) + 1e-12))
    return np.array(found)


@kernel
def recall(
    surprises: Floats, departures: Floats, alarms: Bools, imprints: Floats, state: Floats
) -> tuple[Ints, Floats]:
    """For each alarm, the nearest column of `imprints` and its cosine; else -1 and 0."""
    nearest, cosines = np.full(len(alarms), -1), np.zeros(len(alarms))
    signature, products = state[2:], np.empty(imprints.shape[1])
    for t in range(len(alarms)):
        if alarms[t] and state[1] > QUIET:
            state[0] = 0
        state[1] = 0 if alarms[t] else min(state[1] + 1, QUIET + 1)
        if state[1] > QUIET or not len(products):
            continue
        _add(surprises[t], departures[t], state)
        if alarms[t] and state[0] >= _YOUNGEST:
            products.fill(0.0)
            size = 1e-24
            for j in range(len(signature)):
                size += signature[j] ** 2
                for k in range(len(products)):
                    products[k] += signature[j] * imprints[j, k]
            nearest[t] = products.argmax()
            cosines[t] = products[nearest[t]] / np.sqrt(size)
    return nearest, cosines


@kernel
def _add(surprises: Floats, departures: Floats, state: Floats) -> None:
    """Take one row into the signature. Values are squashed, so that no one sensor decides."""
    state[0] += 1
    rate, sensors = 1 / min(state[0], _AGES[-1]), len(surprises)
    for i in range(sensors):
        parts = 0.0, 0.0, 0.0
        if not np.isnan(surprises[i]):
            surprise = surprises[i] / np.sqrt(1 + abs(surprises[i]))
            distance = abs(departures[i]) / np.sqrt(1 + abs(departures[i]))
            parts = (
                abs(surprise) - _USUAL,
                _WEIGHTS[0] * surprise,
                _WEIGHTS[1] * (distance - _USUAL),
            )
        for k in range(3):
            state[2 + k * sensors + i] += rate * (parts[k] - state[2 + k * sensors + i])
