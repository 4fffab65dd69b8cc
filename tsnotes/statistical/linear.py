"""Linear autoregressions, with and without outside inputs."""

from typing import Any

import numpy as np
import scipy  # its parts load on first use

from tsnotes.core import checks
from tsnotes.core.lags import input_names, lag_names, lagged
from tsnotes.core.tables import Floats
from tsnotes.statistical.model import Model, least_squares, require_variation, standard_errors


class AR(Model):
    """The autoregression y[t] = c + a1 y[t-1] + ... + ap y[t-p] + e[t] (equation 3.2).

    Parameters
    ----------
    order : int
        The number of lags, *p*.
    method : {"ols", "yule-walker", "burg"}
        Least squares, or one of two estimators that always give a stationary model.
    constant : bool
        Whether to fit the intercept *c*. The thesis's equations have none.

    Examples
    --------
    >>> from tsnotes import datasets
    >>> AR(order=2).fit(np.log10(datasets.lynx())).params_.round(3).to_dict()
    {'const': 1.058, 'y[t-1]': 1.384, 'y[t-2]': -0.748}
    """

    def __init__(self, order: int = 1, method: str = "ols", *, constant: bool = True) -> None:
        self.order = checks.integer("order", order)
        self.method = checks.choice("method", method, ("ols", "yule-walker", "burg"))
        self.constant = checks.choice("constant", constant, (True, False))

    def _reach(self) -> int:
        return self.order

    def _shortest(self) -> int:
        return self._reach() + len(self._names()) + 2

    def _names(self) -> list[str]:
        return (["const"] if self.constant else []) + lag_names("y", range(1, self.order + 1))

    def _design(self, y: Floats, exog: Floats | None) -> Floats:
        ones = np.ones((len(y), int(self.constant)))
        return np.hstack([ones, lagged(y, range(1, self.order + 1))])

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        require_variation(y)
        design = self._design(y, exog)[self._reach() :]
        target = y[self._reach() :]
        estimates, variances = least_squares(design, target)
        if self.method != "ols":
            estimates = self._stationary_estimates(y)
        residuals = target - design @ estimates
        self._record(self._names(), estimates, standard_errors(variances, residuals), residuals)

    def _stationary_estimates(self, y: Floats) -> Floats:
        """The coefficients by Burg's method, or by Yule and Walker's."""
        from statsmodels.regression import linear_model  # slow to import

        mean = y.mean() * self.constant
        scaled = (y - mean) / y.std()
        slopes: Floats
        if self.method == "burg":
            with np.errstate(divide="ignore", invalid="ignore"):
                slopes = linear_model.burg(scaled, self.order, demean=False)[0]
            if not np.isfinite(slopes).all():
                raise ValueError("Fewer lags already fit y exactly. Lower order, or use 'ols'.")
        else:
            options: Any = {"method": "mle", "demean": False, "result_object": True}
            slopes = linear_model.yule_walker(scaled, self.order, **options).rho
        return np.append(mean * (1 - slopes.sum()), slopes) if self.constant else slopes

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return np.asarray((self._design(y, exog) * self.params_.to_numpy()).sum(axis=1))

    def _polynomial(self) -> Floats:
        return np.append(1, -self.params_.to_numpy()[int(self.constant) :][: self.order])

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        # With zeros for the unknown values, the design gives all but the forecasts' own feedback.
        padded = np.append(y[-self._reach() :], np.zeros(steps))
        driven = self._one_step(padded, None if exog is None else exog[-len(padded) :])[-steps:]
        return np.asarray(scipy.signal.lfilter([1], self._polynomial(), driven))

    def _deviations(self, y: Floats, exog: Floats | None, steps: int) -> Floats:
        return self.sigma_ * spread([1], self._polynomial(), steps)


class ARX(AR):
    """An autoregression with delayed outside inputs *u*, by least squares (equation 3.13).

    y[t] = c + a1 y[t-1] + ... + ap y[t-p] + b1 u[t-s] + ... + bk u[t-s-k+1] + e[t]

    An input acts through the lags of y too, so its effect builds up and dies away. Equation 4.28 is
    ``ARX(1, 1, delay=2, constant=False)``. A forecast needs future inputs only beyond `delay`
    steps. If an input is constant or repeats others, the smallest coefficients that fit are taken,
    and there are no standard errors.

    Parameters
    ----------
    order : int
        The lags of y, *p*; it may be 0.
    input_order : int
        The lags of each input, *k*.
    delay : int
        The first of those lags, *s*. At 0, a row's own input is taken to be known in advance.
    constant : bool
        Whether to fit the intercept *c*.
    """

    takes_exog = "required"

    def __init__(
        self, order: int = 1, input_order: int = 1, delay: int = 1, *, constant: bool = True
    ) -> None:
        super().__init__(constant=constant)
        self.order = checks.integer("order", order, 0)
        self.input_order = checks.integer("input_order", input_order)
        self.delay = checks.integer("delay", delay, 0)

    def _lags(self) -> range:
        return range(self.delay, self.delay + self.input_order)

    def _input_delay(self) -> int:
        return self.delay

    def _reach(self) -> int:
        return max(self.order, self._lags()[-1], 1)

    def _names(self) -> list[str]:
        return super()._names() + input_names(self._input_names, self._lags())

    def _design(self, y: Floats, exog: Any) -> Floats:
        return np.hstack([super()._design(y, None), lagged(exog, self._lags())])


def spread(moving: Any, autoregressive: Any, steps: int) -> Floats:
    """The deviation of each step's error for unit noise, from a linear model's two polynomials."""
    with np.errstate(over="ignore"):  # `forecast_interval` reports an overflow
        impulse = np.eye(1, steps)[0]
        response = scipy.signal.lfilter(moving, autoregressive, impulse)
        return np.sqrt(np.cumsum(response**2))
