"""A series as the shared rules see it: windows that look alike whatever its level and scale.

A window is centred on its last value, and measured in the series' recent mean absolute step.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.statistical import seasons
from tsnotes.statistical.smoothing_fit import LONGEST_SEARCHED

_WILD = 8.0  # steps; inputs are cut off here
_SHIFT = 0.1  # of the mean; it is added before taking the logs of a series that holds zeros


class View(NamedTuple):
    """A series, perhaps in logs and perhaps without its season."""

    values: Floats
    season: Floats
    shift: float | None  # None if these are not logs

    def restore(self, changes: Floats) -> Floats:
        """The forecasts that stand so far from the last value."""
        places = (len(self.values) + np.arange(len(changes))) % len(self.season)
        path = self.values[-1] + changes + self.season[places]
        return path if self.shift is None else np.exp(np.minimum(path, 300)) - self.shift


def view(y: Floats, period: int, logs: bool) -> View:
    """The series as it is, or else in `logs` where it can be, and seasonally adjusted.

    A season too long for a window is taken out of both.
    """
    shift, lowest = None, y.min()
    if logs and lowest >= 0:
        shift = _SHIFT * float(y.mean()) if lowest == 0 else 0.0
        y = np.log(y + shift)
    shape = seasons.shape(y, period, False) if logs or period > LONGEST_SEARCHED else None
    if shape is None:
        return View(y, np.zeros(1), shift)
    return View(y - shape[np.arange(len(y)) % period], shape, shift)


def lags_for(period: int) -> int:
    """The steps in a window: two seasons and a little more."""
    return max(2 * period + 2, 6) if period <= LONGEST_SEARCHED else 26


def first_origin(period: int) -> int:
    """The first row that has enough past to learn from."""
    return max(period + 1, 3) if period <= LONGEST_SEARCHED else 13


def cut(
    seen: View, origins: Ints, period: int, steps: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The inputs, traits, targets and scale of the windows that end at these rising `origins`.

    The traits, on which the rules fire, are the noise, trend, season and momentum of its past.
    """
    memory = min(max(1.5 * period, 8.0), 36.0)
    logs = seen.shift is not None
    return _cut(seen.values, origins, lags_for(period), period, steps, memory, logs)


@kernel
def _cut(
    z: Floats, origins: Ints, lags: int, period: int, steps: int, memory: float, logs: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    count = len(origins)
    inputs, traits = np.empty((count, lags + 2)), np.zeros((count, 4))
    targets, scales = np.full((count, steps), np.nan), np.empty(count)
    fast, slow = 1 - 1 / memory, 1 - 0.5 / memory
    recent = weight = travelled = height = power = serial = seasonal = 0.0
    surprises, row = np.zeros(len(z)), 0
    for t in range(1, origins[-1] + 1 if count else 0):
        step, drift = z[t] - z[t - 1], (z[t] - z[0]) / t
        recent, weight = fast * recent + abs(step), fast * weight + 1
        travelled, height = travelled + abs(step), height + abs(z[t])
        surprises[t] = step - drift
        power = slow * power + surprises[t] ** 2
        serial = slow * serial + surprises[t] * surprises[t - 1]
        seasonal = slow * seasonal + surprises[t] * surprises[max(t - period, 0)]
        if t < origins[row]:
            continue
        scale = scales[row] = max(recent / weight, 0.01 * travelled / t)
        per_step = 1 / scale if scale > 0 else 0.0
        for k in range(1, lags + 1):
            # Before the first row, the series is taken to have followed its drift.
            change = z[t] - z[t - k] if k <= t else k * drift
            inputs[row, k - 1] = min(max(change * per_step / np.sqrt(k), -_WILD), _WILD)
        inputs[row, lags], inputs[row, lags + 1] = min(max(drift * per_step, -_WILD), _WILD), 1.0
        for h in range(min(steps, len(z) - 1 - t) if scale > 0 else 0):
            targets[row, h] = (z[t + 1 + h] - z[t]) * per_step
        share = scale if logs or not height else scale * t / height
        traits[row, 0] = np.log(min(max(share, 1e-3), 1.0))
        traits[row, 1] = abs(drift) * t / travelled if travelled else 0.0
        if power > 1e-20 * scale**2:
            traits[row, 2], traits[row, 3] = seasonal / power if period > 1 else 0.0, serial / power
        row += 1
    return inputs, traits, targets, scales
