"""The smooth-transition autoregression."""

import warnings
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import scipy  # its parts load on first use
from scipy import special

from tsnotes.core import checks
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Bools, Floats
from tsnotes.statistical.model import ConvergenceWarning, least_squares, standard_errors
from tsnotes.statistical.regimes import RegimeModel

#: The range of gamma, for a switch of deviation 1.
_SHARPNESS = {"logistic": (0.3, 100.0), "exponential": (0.02, 100.0)}
_CENTRES = (0.1, 0.9)  # the quantiles of the switch between which the centre lies


class STAR(RegimeModel):
    """A blend of two autoregressions: y[t] = base · x + G(y[t - delay]) increment · x + e[t].

    Here x is a one and the lags. The logistic G(s) = 1 / (1 + exp(-gamma (s - centre))) moves from
    one regime to the other; the exponential G(s) = 1 - exp(-gamma (s - centre)²) tells the middle
    from both sides. The fit refines the three best points of a grid by nonlinear least squares.
    A sharp switch leaves gamma poorly determined; at the end of its range, standard errors take it
    as known.

    Parameters
    ----------
    order, delay, seed
        As in `TAR`.
    transition : {"logistic", "exponential"}
        The shape of G.

    Attributes
    ----------
    gamma_, centre_ : float
        The parameters of G, in the units of the data. The centre is sought within the middle 80% of
        the switch's values.
    delay_ : int
        The delay in use.
    """

    _stored = Fields("gamma_ centre_", coefficients="_coefficients")

    def __init__(
        self,
        order: int = 1,
        delay: int | Iterable[int] | None = 1,
        transition: str = "logistic",
        *,
        seed: int = 0,
    ) -> None:
        super().__init__(order, delay, seed)
        self.transition = checks.choice("transition", transition, ("logistic", "exponential"))

    def _shortest(self) -> int:
        return self._reach() + 2 * self.order + 10

    def _weight(self, switch: Floats, gamma: float, centre: float) -> Floats:
        if self.transition == "logistic":
            return np.asarray(special.expit(gamma * (switch - centre)))
        return np.asarray(-np.expm1(-gamma * (switch - centre) ** 2))

    def _design(self, past: Floats, delay: int, gamma: float, centre: float) -> Floats:
        lags = past[:, : self.order + 1]
        return np.hstack([lags, lags * self._weight(past[:, [delay]], gamma, centre)])

    def _search(self, past: Floats, target: Floats) -> tuple[int, Any]:
        """The best delay, and the search for (log gamma, centre), on standardised data."""
        sharpness = np.log(_SHARPNESS[self.transition])

        def cost(point: Floats, delay: int) -> float:
            design = self._design(past, delay, np.exp(point[0]), point[1])
            errors = target - design @ least_squares(design, target)[0]
            return float(np.log(errors @ errors + 1e-20))

        def refine(delay: int, start: Floats) -> Any:
            ends = np.quantile(past[:, delay], _CENTRES) + np.array([-1e-6, 1e-6])
            bounds = np.transpose([sharpness, ends])
            low, high = bounds
            result = scipy.optimize.minimize(
                cost,
                start.clip(low, high),
                (delay,),
                "L-BFGS-B",
                jac="3-point",
                bounds=bounds.T,
                tol=1e-11,
                options={"maxiter": 300},
            )
            result.inside = (low < result.x) & (result.x < high)
            return result

        gammas = np.linspace(sharpness[0], sharpness[1], 6)
        shares = np.linspace(*_CENTRES, 17)
        grid = [
            (delay, np.array(point))
            for delay in self._delays
            for point in product(gammas, np.quantile(past[:, delay], shares))
        ]
        grid.sort(key=lambda item: cost(item[1], item[0]))
        fits = [(delay, refine(delay, start)) for delay, start in grid[:3]]
        return min(fits, key=lambda fit: fit[1].fun)

    def _estimate(self, y: Floats, past: Floats, target: Floats) -> None:
        mean = y.mean()
        scale = y.std()
        plain = np.column_stack([past[:, 0], (past[:, 1:] - mean) / scale])
        self.delay_, best = self._search(plain, (target - mean) / scale)
        power = 1 if self.transition == "logistic" else 2
        self.gamma_ = float(np.exp(best.x[0]) / scale**power)
        self.centre_ = float(mean + scale * best.x[1])
        design = self._design(past, self.delay_, self.gamma_, self.centre_)
        self._coefficients = least_squares(design, target)[0]
        residuals = target - design @ self._coefficients
        errors = self._standard_errors(past, target, residuals, scale, best.inside)
        names = [f"{part}: {term}" for part in ("base", "increment") for term in self._terms()]
        estimates = [*self._coefficients, self.gamma_, self.centre_]
        self._record([*names, "gamma", "centre"], estimates, errors, residuals)
        self.converged_ = best.status != 1  # 2 is a line search that can improve no further
        if not self.converged_:
            warnings.warn(
                f"{self!r} did not converge. Try a lower order.", ConvergenceWarning, stacklevel=4
            )

    def _standard_errors(
        self, past: Floats, target: Floats, residuals: Floats, scale: float, inside: Bools
    ) -> Floats:
        """Those of the linearised model. Gamma and the centre count if `inside` their bounds."""

        def design_at(shift: Floats) -> Floats:
            return self._design(past, self.delay_, self.gamma_ + shift[0], self.centre_ + shift[1])

        slopes = [
            (design_at(step) - design_at(-step)) @ self._coefficients / (2 * step.sum())
            for step in np.diag([self.gamma_, scale]) * 1e-6
        ]
        design = self._design(past, self.delay_, self.gamma_, self.centre_)
        free = np.append(np.ones(design.shape[1], bool), inside)
        _, variances = least_squares(np.column_stack([design, *slopes])[:, free], target)
        errors = np.full(len(free), np.nan)
        errors[free] = standard_errors(variances, residuals)
        return errors

    def _mean(self, past: Floats) -> Floats:
        design = self._design(past, self.delay_, self.gamma_, self.centre_)
        return np.asarray((design * self._coefficients).sum(axis=1))
