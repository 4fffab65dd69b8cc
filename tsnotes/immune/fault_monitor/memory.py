"""The memory of faults: what an event has looked like so far, beside those that were met before.

An event's signature is a running mean, by sensor, of the size of its residual, its direction, and
the distance from its mean. A fault looks different after an hour than after a day, so it is
remembered at several ages. An event takes the name of the nearest, if that is near enough.
"""

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats, Ints

#: A match with an imprint that other detectors made has about this share of its usual cosine.
STALE = 0.9
_AGES = (5, 10, 20, 40, 80, 160, 320)
YOUNGEST = _AGES[0]  # rows; a younger event is not named
_LESSER = 0.5  # the weight of the direction and of the distance, beside 1 for the size
_USUAL = 0.54  # the mean size of a squashed normal value


def is_lasting(alarms: Bools) -> Bools:
    """Whether each row is an alarm that several more soon follow."""
    ahead = np.convolve(alarms, np.ones(2 * YOUNGEST))[2 * YOUNGEST - 1 :]
    return np.asarray(alarms & (ahead >= YOUNGEST))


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
    stop = np.flatnonzero(alarms)[-1] + 1 if lasting.any() else len(alarms)
    signature, found = np.zeros(3 * residuals.shape[1]), []
    for age, t in enumerate(range(lasting.argmax(), stop), 1):
        _add(residuals[t], departures[t], age, signature)
        if age in _AGES or (stop - 1 - t) % _AGES[-1] == 0:
            found.append(signature.copy())
    return np.array(found)


def recall(
    residuals: Floats, departures: Floats, ages: Ints, imprints: Floats, signature: Floats
) -> tuple[Ints, Floats]:
    """For each row of an event, the nearest column of `imprints` and its cosine; else -1 and 0.

    A sensor that an imprint knows nothing of does not count against it.
    """
    nearest, cosines = np.full(len(ages), -1), np.zeros(len(ages))
    if imprints.shape[1]:
        room = np.zeros((3, imprints.shape[1]))
        room[0] = (imprints**2).sum(axis=0)
        _recall(residuals, departures, ages, imprints, signature, room, nearest, cosines)
    return nearest, cosines


@in_place_kernel
def _recall(
    residuals: Floats,
    departures: Floats,
    ages: Ints,
    imprints: Floats,
    signature: Floats,
    room: Floats,
    nearest: Ints,
    cosines: Floats,
) -> None:
    lengths, products, sizes = room[0], room[1], room[2]
    for t, age in enumerate(ages):
        if age:
            _add(residuals[t], departures[t], age, signature)
        if age < YOUNGEST:
            continue
        for k in range(len(lengths)):
            products[k] = sizes[k] = 0.0
        for j, part in enumerate(signature):
            for k in range(len(lengths)):
                products[k] += part * imprints[j, k]
                sizes[k] += part**2 if imprints[j, k] else 0.0
        for k in range(len(lengths)):
            cosine = products[k] / np.sqrt(sizes[k] * lengths[k])
            if cosine > cosines[t]:
                nearest[t] = k
                cosines[t] = cosine


@in_place_kernel
def _add(residuals: Floats, departures: Floats, age: int, signature: Floats) -> None:
    """Take one row into the signature. Values are squashed, so that no one sensor decides."""
    rate, sensors = 1 / min(age, _AGES[-1]), len(residuals)
    for i in range(sensors):
        parts = 0.0, 0.0, 0.0
        if not np.isnan(residuals[i]):
            residual = residuals[i] / np.sqrt(1 + abs(residuals[i]))
            away = 0.0 if np.isnan(departures[i]) else abs(departures[i])  # NaN when silent
            distance = away / np.sqrt(1 + away)
            parts = abs(residual) - _USUAL, _LESSER * residual, _LESSER * (distance - _USUAL)
        for k in range(3):
            signature[k * sensors + i] += rate * (parts[k] - signature[k * sensors + i])
