"""The linear half of a TSK model: each rule's line, by regularised least squares.

Every rule's line is drawn towards the one line that fits all the data. So a rule that few rows
fire is still sensible, and a linear relation is fitted exactly.
"""

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.soft.premises import is_flat

_RIDGES = 10.0 ** np.arange(-6, 4.1, 0.5)


class Consequents:
    """One data set, standardised, and its common line."""

    def __init__(self, values: Floats, target: Floats, order: int) -> None:
        self.mean, flat = values.mean(axis=0), is_flat(values)
        self.scale = np.where(flat, 1.0, values.std(axis=0))
        self.level, self.size = target.mean(), target.std() or 1.0
        self._read = ~flat * bool(order)
        self.terms, self.target = self.standardise(values, target)
        self.common = np.linalg.lstsq(self.terms, self.target, rcond=1e-6)[0]
        self.rest = self.target - self.terms @ self.common

    def standardise(self, values: Floats, target: Floats) -> tuple[Floats, Floats]:
        """The inputs that the lines read and then a one; and the target."""
        terms = np.column_stack(
            [((values - self.mean) / self.scale)[:, self._read], np.ones(len(values))]
        )
        return np.ascontiguousarray(terms), (target - self.level) / self.size

    def _design(self, shares: Floats) -> Floats:
        return (shares[:, :, None] * self.terms[:, None]).reshape(len(shares), -1)

    def best_ridge(self, shares: Floats) -> float:
        """The penalty with the best generalised cross-validation score.

        Parameters are charged 1.4 times, which guards against the score's habit of undersmoothing.
        """
        design = self._design(shares)
        powers, axes = np.linalg.eigh(design.T @ design)
        loads, powers = (self.rest @ design @ axes) ** 2, powers.clip(0)
        shrunk = powers + _RIDGES[:, None]
        squares = self.rest @ self.rest - (loads * (shrunk + _RIDGES[:, None]) / shrunk**2).sum(
            axis=1
        )
        freedom = len(design) - len(self.common) - 1.4 * (powers / shrunk).sum(axis=1)
        scores = np.where(freedom > 0, squares.clip(0) / freedom.clip(1e-9) ** 2, np.inf)
        return float(_RIDGES[::-1][scores[::-1].argmin()])

    def solve(self, shares: Floats, ridge: float) -> Floats:
        """Each rule's departure from the common line, given the normalised firing strengths."""
        design = self._design(shares)
        gram = design.T @ design
        gram.flat[:: len(gram) + 1] += max(ridge, 1e-10)
        return np.asarray(np.linalg.solve(gram, self.rest @ design)).reshape(shares.shape[1], -1)

    def line(self, departure: Floats | float) -> tuple[float, ...]:
        """A rule's slopes and constant in the data's own units."""
        own, slopes = self.size * (self.common + departure), np.zeros(len(self.mean))
        slopes[self._read] = own[:-1] / self.scale[self._read]
        return (*slopes.tolist(), float(self.level + own[-1] - slopes @ self.mean))
