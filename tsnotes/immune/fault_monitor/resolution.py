"""How coarsely a sensor is exported: rounded to few decimals, or held until it moves enough."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Floats

#: A sensor's `changes` so far, and its dead `band`. Then, for the present block of changes and the
#: one before: the finest `decimal`, the least `step`, and how many came after `holds`.
FIELDS: list[Any] = [
    ("changes", "i8"),
    ("band", "f8"),
    *((name, "f8", 2) for name in ("decimal", "step", "holds")),
]
_BLOCK, _ENOUGH = 8, 4  # changes
_WITNESSES = 2  # sensors, or holds, that must show a coarser export; one may be chance
_SLACK = 1e-3  # of a step, for the rounding of floats
_WIDEST_DECIMAL, _WIDEST_BAND = 4, 2  # deviations


@inlined
def is_coarser(step: float, than: float) -> bool:
    """Whether one step is larger than another, beyond the rounding of floats."""
    return step > (1 + 10 * _SLACK) * than


@inlined
def _is_multiple(value: float, step: float) -> bool:
    count = value / step
    return value == 0 or (abs(count) > 0.5 and abs(count - np.rint(count)) < _SLACK)


def next_decimal(steps: Floats) -> Floats:
    """The least power of ten that is larger than each step."""
    return np.asarray(10.0 ** (np.floor(np.log10(steps * (1 + _SLACK))) + 1))


@in_place_kernel
def last_decimal(values: Floats, finest: float) -> float:
    """The largest of 1, 0.1, 0.01… of which all are multiples; or the first one below `finest`."""
    step = 1.0
    for value in values:
        while step >= finest and not np.isnan(value) and not _is_multiple(value, step):
            step /= 10
        if step < finest:
            break
    return step


def of_rows(values: Floats, coarser: Floats) -> Floats:
    """The decimal to which each whole row is rounded, if that is `coarser` for two sensors; or 0.

    A row shows this at once, where one sensor needs several changes.
    """
    out = np.zeros(len(values))
    _of_rows(values, coarser, np.fmin.reduce(coarser, initial=1.0), out)
    return out


@in_place_kernel
def _of_rows(values: Floats, coarser: Floats, finest: float, out: Floats) -> None:
    for t, row in enumerate(values):
        step = last_decimal(row, finest)
        if step >= finest:
            witnesses = 0
            for i, value in enumerate(row):
                witnesses += abs(value) > 0 and coarser[i] < (1 + _SLACK) * step
            out[t] = step if witnesses >= _WITNESSES else 0.0


@pasted
def after_change(sensor: Any, value: float, finest: float, known: float, scale: float) -> float:
    """Take in a sensor's new value, and give its resolution; 0 if that is finer than matters.

    Decimals are tried from `finest` up. Repeats count only if rounding to `known` cannot explain
    them. They then mean a dead band, which is the least step that got through, and which stands
    until a smaller one does.
    """
    _note_change(sensor, value, finest, scale)
    decimal = min(sensor.decimal[0], sensor.decimal[1]) if sensor.changes >= _ENOUGH else 0.0
    least_step = min(sensor.step[0], sensor.step[1], _WIDEST_BAND * scale)
    if sensor.holds[0] + sensor.holds[1] >= _WITNESSES:
        sensor.band = least_step
    elif is_coarser(sensor.band, least_step):
        sensor.band = 0.0
    if is_coarser(sensor.band, max(decimal, known)):
        # A power of two seldom changes, and each change has the detectors solved again.
        return float(scale * 2.0 ** np.ceil(np.log2(1.5 * sensor.band / scale)))
    return float(decimal)


@pasted
def _note_change(sensor: Any, value: float, finest: float, scale: float) -> None:
    if sensor.changes % _BLOCK == 0:
        sensor.decimal[1] = sensor.decimal[0]
        sensor.step[1] = sensor.step[0]
        sensor.holds[1] = sensor.holds[0]
        sensor.decimal[0] = sensor.step[0] = np.inf
        sensor.holds[0] = 0
    sensor.changes += 1
    sensor.holds[0] += sensor.repeats > 1
    if not np.isnan(sensor.value):
        sensor.step[0] = min(sensor.step[0], abs(value - sensor.value))
    if sensor.decimal[0] > 0:
        decimal = 0.0
        trial = finest
        while trial <= _WIDEST_DECIMAL * scale and _is_multiple(value, trial):
            decimal = trial
            trial *= 10
        sensor.decimal[0] = min(sensor.decimal[0], decimal)


@inlined
def may_be_held(state: Any, sensor: int, healthy: Floats) -> bool:
    """Whether a sensor has yet to show its dead band, in an export where others have one."""
    if state[sensor].changes >= _BLOCK:
        return False
    banded = 0
    for i, other in enumerate(state):
        banded += is_coarser(other.band, healthy[i])
    return banded >= _WITNESSES
