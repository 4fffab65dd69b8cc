"""How coarsely a sensor is exported: rounded to few decimals, or held until it moves enough."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Floats

#: The evidence of a sensor's latest changes, in the present block of them and the one before: the
#: finest decimal, the least step, and how many came after a repeat.
FIELDS = [
    ("changes", "i8"),
    ("band", "f8"),
    *((name, "f8", 2) for name in ("decimal", "step", "holds")),
]
_BLOCK, _ENOUGH = 8, 4  # changes


@inlined
def _is_multiple(value: float, step: float) -> bool:
    count = value / step
    return value == 0 or (abs(count) > 0.5 and abs(count - np.rint(count)) < 1e-3)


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
    _of_rows(values, coarser, out)
    return out


@in_place_kernel
def _of_rows(values: Floats, coarser: Floats, out: Floats) -> None:
    finest = 1.0
    for step in coarser:
        finest = step if step < finest else finest
    for t in range(len(values)):
        step, witnesses = last_decimal(values[t], finest), 0
        for i in range(len(coarser) if step >= finest else 0):
            witnesses += abs(values[t, i]) > 0 and coarser[i] < 1.01 * step
        out[t] = step if witnesses >= 2 else 0.0


@pasted
def after_change(now: Any, value: float, finest: float, known: float, scale: float) -> float:
    """Take in a sensor's new value, and give its resolution; 0 if that is finer than matters.

    Decimals are tried from `finest` up. Repeats count only if rounding to `known` cannot explain
    them. They then mean a dead band, which is the least step that got through, and which stands
    until a smaller one does.
    """
    if now.changes % _BLOCK == 0:
        now.decimal[1], now.step[1], now.holds[1] = now.decimal[0], now.step[0], now.holds[0]
        now.decimal[0], now.step[0], now.holds[0] = np.inf, np.inf, 0
    decimal, trial = 0.0, finest
    while trial <= 4 * scale and _is_multiple(value, trial):
        decimal, trial = trial, 10 * trial
    now.decimal[0], now.changes = min(now.decimal[0], decimal), now.changes + 1
    if not np.isnan(now.value):
        now.step[0] = min(now.step[0], abs(value - now.value))
    now.holds[0] += now.repeats > 1
    found = min(now.decimal[0], now.decimal[1]) if now.changes >= _ENOUGH else 0.0
    least = min(now.step[0], now.step[1], 2 * scale)
    if now.holds[0] + now.holds[1] >= 2 or least < 0.99 * now.band:
        now.band = least if now.holds[0] + now.holds[1] >= 2 else 0.0
    if now.band > 1.01 * max(found, known):
        # A power of two seldom changes, and each change has the detectors solved again.
        return float(scale * 2.0 ** np.ceil(np.log2(1.5 * now.band / scale)))
    return float(found)


@inlined
def may_be_held(state: Any, sensor: int, healthy: Floats) -> bool:
    """Whether a sensor has yet to show its dead band, in an export where others have one."""
    banded = 0
    for i in range(len(state) if state[sensor].changes < _BLOCK else 0):
        banded += state[i].band > 1.01 * healthy[i]
    return banded >= 2
