"""What kind of alarm a row is.

The worst sensor is set aside until the rest agree with their peers. If one or two are enough, a
sensor disagrees. If not, the plant is running in a new way.
"""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors, room_to_solve, solve
from tsnotes.immune.fault_monitor.standing import JUMPED
from tsnotes.immune.fault_monitor.stream import Seen
from tsnotes.immune.fault_monitor.training import Model

KINDS = "disagrees", "frozen", "silent", "new mode"  # a sensor's status is its place here
_DISAGREES, _NEW_MODE = 0, 3
_LOUD, _MISFIT = 3.0, 4.0  # deviations: of a suspect on its chart, and then from its peers


def of(seen: Seen, first: Ints, standing: Any, model: Model) -> Ints:
    """For each alarm, and each row where a sensor is `standing`, its place in `KINDS`; else -1.

    `first` is the sensor most to blame.
    """
    out = np.where(first < 0, -1, seen.status.max(axis=1)).astype(int)
    several = min(3, max(2, int(np.isfinite(model.habits.scale).sum()) // 2))
    suspects = seen.residuals**2 > _LOUD**2 * model.charts.tolerance[0]
    weights = np.empty(model.detectors.entries.shape[2])
    room = room_to_solve(model.detectors)
    for t in np.flatnonzero((out == _DISAGREES) & (suspects.sum(axis=1) >= several)):
        row = seen.judged.values[t], np.repeat(seen.noise[t], SPAN), seen.judged.mode[t], first[t]
        if _misfits(*row, model.detectors, suspects[t], several, weights, room) == several:
            out[t] = _NEW_MODE
    stands = standing.any(axis=1)
    out[stands] = (standing[stands] & ~JUMPED).max(axis=1)
    return out


@in_place_kernel
def _misfits(
    row: Floats,
    noise: Floats,
    mode: int,
    first: int,
    detectors: Detectors,
    suspects: Bools,
    most: int,
    weights: Floats,
    room: tuple[Ints, Floats],
) -> int:
    """How many sensors must be set aside, up to `most`. The `first` goes first, if it misfits."""
    for count in range(most):
        worst, largest = -1, _MISFIT
        for i in range(len(row)):
            if not suspects[i]:
                continue
            residual = -solve(detectors, mode, i, noise, False, weights, room)
            for k, weight in enumerate(weights):
                residual += weight * row[detectors.entries[mode, i, k] // SPAN] if weight else 0.0
            size = np.inf if i == first and abs(residual) > _MISFIT else abs(residual)
            worst, largest = (i, size) if size > largest else (worst, largest)
        if worst < 0:
            return count
        noise[SPAN * worst] = np.inf
    return most
