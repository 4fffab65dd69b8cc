"""The memory of faults: what an event has looked like so far, beside those that were met before.

An event's signature is a running mean, by sensor, of the size of its residual, its direction, and
the distance from its mean. A fault looks different after an hour than after a day, so it is
remembered at several ages. An event takes the name of the nearest, if that is near enough.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, pasted
from tsnotes.core.events import QUIET
from tsnotes.core.tables import Bools, Floats, Ints

#: A match with an imprint that other detectors made has about this share of its usual cosine.
STALE = 0.9
_AGES = (5, 10, 20, 40, 80, 160, 320)
_YOUNGEST = 5  # rows; a younger event is not named
_WEIGHTS = 0.5, 0.5  # of the direction and the distance, beside 1 for the size
_USUAL = 0.54  # the mean size of a squashed normal value


class State(NamedTuple):
    """The event's `age`, its `quiet` rows since the last alarm, and its `signature`."""

    age: Ints
    quiet: Ints
    signature: Floats


def new_state(sensors: int) -> State:
    """With no event open."""
    return State(np.array([0]), np.array([QUIET + 1]), np.zeros(3 * sensors))


def is_lasting(alarms: Bools) -> Bools:
    """Whether each row is an alarm that several more soon follow."""
    ahead = np.convolve(alarms, np.ones(2 * _YOUNGEST))[2 * _YOUNGEST - 1 :]
    return np.asarray(alarms & (ahead >= _YOUNGEST))


def of_sensors(signatures: Floats, kept: Bools) -> Floats:
    """Signatures, one a column, with 0 for each sensor that is new or not `kept`."""
    parts = signatures.reshape(3, len(signatures) // 3, signatures.shape[1])
    parts = np.pad(parts, ((0, 0), (0, len(kept) - parts.shape[1]), (0, 0))) * kept[:, None]
    return np.asarray(parts.reshape(3 * len(kept), signatures.shape[1]))


def imprint(residuals: Floats, departures: Floats, alarms: Bools) -> Floats:
    """The signatures of one run of a fault at each age, from its first lasting alarm on.

    If it raised no such alarm, all of its rows count.
    """
    lasting = is_lasting(alarms)
    start = int(lasting.argmax())
    stop = np.flatnonzero(alarms)[-1] + 1 if lasting.any() else len(alarms)
    state, found = new_state(residuals.shape[1]), []
    for t in range(start, stop):
        _add(residuals[t], departures[t], state)
        if state.age[0] in _AGES or t % _AGES[-1] == (stop - 1) % _AGES[-1]:
            found.append(state.signature.copy())
    return np.array(found)


def recall(
    residuals: Floats, departures: Floats, alarms: Bools, imprints: Floats, state: State
) -> tuple[Ints, Floats]:
    """For each alarm, the nearest column of `imprints` and its cosine; else -1 and 0.

    A sensor that an imprint knows nothing of does not count against it.
    """
    nearest, cosines = np.full(len(alarms), -1), np.zeros(len(alarms))
    if imprints.shape[1] == 0:
        _follow(alarms, state.age, state.quiet)
    else:
        scratch = np.zeros((3, imprints.shape[1]))
        _recall(residuals, departures, alarms, imprints, state, scratch, nearest, cosines)
    return nearest, cosines


@in_place_kernel
def _follow(alarms: Bools, age: Ints, quiet: Ints) -> None:
    """With nothing to recall, only keep track of whether an event is open."""
    for t in range(len(alarms)):
        _count_quiet(alarms[t], age, quiet)


@pasted
def _count_quiet(alarm: bool, age: Ints, quiet: Ints) -> None:
    """Count the rows since an alarm. One that comes after a long quiet opens a new event."""
    if alarm and quiet[0] > QUIET:
        age[0] = 0
    quiet[0] = 0 if alarm else min(quiet[0] + 1, QUIET + 1)


@in_place_kernel
def _recall(
    residuals: Floats,
    departures: Floats,
    alarms: Bools,
    imprints: Floats,
    state: State,
    scratch: Floats,
    nearest: Ints,
    cosines: Floats,
) -> None:
    (age, quiet, signature), count = state, imprints.shape[1]
    lengths, products, sizes = scratch[0], scratch[1], scratch[2]
    for j in range(len(imprints)):
        for k in range(count):
            lengths[k] += imprints[j, k] ** 2
    for t in range(len(alarms)):
        _count_quiet(alarms[t], age, quiet)
        if quiet[0] > QUIET:
            continue
        _add(residuals[t], departures[t], state)
        if alarms[t] and age[0] >= _YOUNGEST:
            for k in range(count):
                products[k] = sizes[k] = 0.0
            for j, part in enumerate(signature):
                for k in range(count):
                    products[k] += part * imprints[j, k]
                    sizes[k] += part**2 if imprints[j, k] else 0.0
            for k in range(count):
                cosine = products[k] / (np.sqrt(sizes[k] * lengths[k]) + 1e-12)
                if cosine > cosines[t]:
                    nearest[t], cosines[t] = k, cosine


@in_place_kernel
def _add(residuals: Floats, departures: Floats, state: State) -> None:
    """Take one row into the signature. Values are squashed, so that no one sensor decides."""
    state.age[0] += 1
    signature, rate, sensors = state.signature, 1 / min(state.age[0], _AGES[-1]), len(residuals)
    for i in range(sensors):
        parts = 0.0, 0.0, 0.0
        if not np.isnan(residuals[i]):
            residual = residuals[i] / np.sqrt(1 + abs(residuals[i]))
            away = 0.0 if np.isnan(departures[i]) else abs(departures[i])  # NaN when silent
            distance = away / np.sqrt(1 + away)
            parts = (
                abs(residual) - _USUAL,
                _WEIGHTS[0] * residual,
                _WEIGHTS[1] * (distance - _USUAL),
            )
        for k in range(3):
            signature[k * sensors + i] += rate * (parts[k] - signature[k * sensors + i])
