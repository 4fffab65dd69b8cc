"""The linear half of a TSK model: each rule's line, by regularised least squares.

Every rule's line is drawn towards the one line that fits all the data. So a rule that few rows
fire is still sensible, and a linear relation is fitted exactly.
"""

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.soft.premises import is_flat

_RIDGES = 10.0 ** np.arange(-6, 4.1, 0.5)
_LEAST_RIDGE = 1e-10
_COLLINEAR = 1e-6  # the common line ignores directions with a smaller share of the inputs' spread
_PARAMETER_COST = 1.4  # degrees of freedom; over 1, since cross-validation tends to undersmooth
_LEAST_FREEDOM = 1e-9


class Consequents:
    """One data set, standardised, and its common line."""

    def __init__(self, values: Floats, target: Floats, order: int) -> None:
        flat = is_flat(values)
        self.mean = values.mean(axis=0)
        self.scale = np.where(flat, 1.0, values.std(axis=0))
        self.level = target.mean()
        self.size = target.std() or 1.0
        self._has_slope = ~flat if order else np.zeros_like(flat)
        self.terms, self.target = self.standardise(values, target)
        self.common = np.linalg.lstsq(self.terms, self.target, rcond=_COLLINEAR)[0]
        self.residuals = self.target - self.terms @ self.common

    def standardise(self, values: Floats, target: Floats) -> tuple[Floats, Floats]:
        """The inputs that the lines read and then a one; and the target."""
        inputs = (values - self.mean) / self.scale
        terms = np.column_stack([inputs[:, self._has_slope], np.ones(len(values))])
        return np.ascontiguousarray(terms), (target - self.level) / self.size

    def _design(self, shares: Floats) -> Floats:
        """A column for each rule and term: the term, times the rule's share of the firing."""
        return (shares[:, :, None] * self.terms[:, None]).reshape(len(shares), -1)

    def best_ridge(self, shares: Floats) -> float:
        """The penalty with the best generalised cross-validation score; of equals, the largest.

        Along the eigenvectors of the design, the fit under every penalty has a closed form.
        """
        design = self._design(shares)
        eigenvalues, eigenvectors = np.linalg.eigh(design.T @ design)
        eigenvalues = eigenvalues.clip(0)
        projections = self.residuals @ design @ eigenvectors
        ridges = _RIDGES[:, None]
        penalised = eigenvalues + ridges
        explained = (projections**2 * (penalised + ridges) / penalised**2).sum(axis=1)
        squares = (self.residuals @ self.residuals - explained).clip(0)
        parameters = (eigenvalues / penalised).sum(axis=1)
        freedom = len(design) - len(self.common) - _PARAMETER_COST * parameters
        scores = np.where(freedom > 0, squares / freedom.clip(_LEAST_FREEDOM) ** 2, np.inf)
        return float(_RIDGES[::-1][scores[::-1].argmin()])

    def solve(self, shares: Floats, ridge: float) -> Floats:
        """Each rule's departure from the common line, given the normalised firing strengths."""
        design = self._design(shares)
        gram = design.T @ design
        gram[np.diag_indices_from(gram)] += max(ridge, _LEAST_RIDGE)
        departures = np.linalg.solve(gram, self.residuals @ design)
        return np.asarray(departures).reshape(shares.shape[1], -1)

    def line(self, departure: Floats | float) -> tuple[float, ...]:
        """A rule's slopes and constant in the data's own units."""
        weights = self.size * (self.common + departure)
        slopes = np.zeros(len(self.mean))
        slopes[self._has_slope] = weights[:-1] / self.scale[self._has_slope]
        constant = self.level + weights[-1] - slopes @ self.mean
        return (*slopes.tolist(), float(constant))
