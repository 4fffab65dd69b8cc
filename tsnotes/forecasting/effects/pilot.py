"""Rough fits of a few lanes, which settle what all the lanes share: the scale and the columns."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting.effects import kalman, ridge
from tsnotes.forecasting.effects.columns import Design
from tsnotes.forecasting.effects.scales import Scale
from tsnotes.forecasting.settings import SETTINGS

_LIGHT_RIDGE = 0.1


class _Lane(NamedTuple):
    """A lane's `values`; the `surprises` of its columns, then of each scale; their `moments`."""

    values: Floats
    surprises: Floats
    moments: Floats


class Pilot:
    """Lanes from all over the day, filtered once under the first guess at their noise."""

    def __init__(self, design: Design, values: Floats, known: Bools) -> None:
        self._design = design
        self._width = len(design.owners)
        size = float(np.abs(values[known]).mean())
        self._scales = [Scale(), *(Scale(size * bend) for bend in SETTINGS.bends)]
        self._lanes = self._filtered(values, known)

    def scale(self) -> Scale:
        """The likeliest scale. Zeros have no say, as a log cannot fit them."""
        width, costs = self._width, np.zeros(len(self._scales))
        for values, surprises, moments in self._lanes:
            gram = moments[:width, :width] + _LIGHT_RIDGE * np.eye(width)
            lines = lapack.dposv(gram, moments[:width, width:], lower=1)[1]
            errors = surprises[:, width:] - surprises[:, :width] @ lines
            counted = values != 0
            stretches = np.array([scale.stretch(values[counted]) for scale in self._scales])
            costs += np.log(np.abs(errors[counted]).mean(axis=0) + 1e-300)
            costs += np.log(stretches).mean(axis=1)
        return self._scales[int(costs.round(6).argmin())]

    def nearest(self, scale: Scale) -> Scale:
        """The scale on offer that is most like this one, which was chosen for other values."""
        return min(self._scales, key=lambda option: abs(1 / option.bend - 1 / scale.bend))

    def useful(self, scale: Scale) -> Bools:
        """Which columns to keep: all but those of the date that explain nothing in any lane."""
        if not self._lanes:
            return np.ones(self._width, bool)
        design, useful = self._design, ~self._design.is_daily()
        target = self._width + self._scales.index(self.nearest(scale))
        columns = np.append(np.arange(self._width), target)
        first = np.full(self._width, ridge.FIRST_VARIANCE)
        for _, surprises, moments in self._lanes:
            rows, own = int(np.count_nonzero(surprises[:, target])), moments[columns][:, columns]
            _, variances = ridge.solve(own, rows, design.owners, first, SETTINGS.pilot_rounds)
            useful |= variances > SETTINGS.idle_variance
        return useful

    def _filtered(self, values: Floats, known: Bools) -> list[_Lane]:
        """The pilot lanes, but for those that are all 0."""
        count, lanes = self._design.lanes, []
        for lane in range(0, count, max(count // SETTINGS.pilot_lanes, 1)):
            own = values[lane::count]
            if own.any():
                targets = np.array([scale.to(own) for scale in self._scales]).T
                table = self._design.table(lane, targets)
                weights = known[lane::count].astype(float)
                surprises, _ = kalman.innovations(table, weights, kalman.FIRST_NOISE)
                lanes.append(_Lane(own, surprises, surprises.T @ surprises))
        return lanes
