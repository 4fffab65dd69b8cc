"""Moving averages, ARMA, ARIMA and regression with ARIMA errors."""

import warnings
from typing import Any

import numpy as np
import scipy  # its parts load on first use

from tsnotes.core import checks
from tsnotes.core.lags import input_names, lagged
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats
from tsnotes.statistical import estimation, likelihood
from tsnotes.statistical.linear import spread
from tsnotes.statistical.model import ConvergenceWarning, Model, least_squares, require_variation


class ARIMA(Model):
    """An ARMA model of the series after `d` differences (equation 3.12).

    With w for those differences less their mean,
    w[t] = a1 w[t-1] + ... + ap w[t-p] + e[t] + b1 e[t-1] + ... + bq e[t-q].

    The fit does not depend on the data's scale, and takes the best of up to 23 searches.

    Parameters
    ----------
    order : (p, d, q)
        The numbers of lags, of differences, and of past errors.
    method : {"mle", "hannan-rissanen", "innovations"}
        Exact maximum likelihood, or a quick estimator. The last is for pure moving averages. Only
        the first gives standard errors.
    seasonal_order : (P, D, Q, period), optional
        The same three numbers for lags of whole seasons, whose polynomials multiply the plain
        ones. The airline model is ``ARIMA((0, 1, 1), seasonal_order=(0, 1, 1, 12))``.
    constant : bool, optional
        Whether to fit the mean, which after differences is a drift. By default, only without them.
    starts : int, optional
        Use only the first so many starts. 1 is a plain search from white noise.
    iterations : int
        The most steps of each search. If the best needs more, `fit` warns.

    Examples
    --------
    >>> from tsnotes import datasets
    >>> returns = datasets.nbp_2015()["USD"].pct_change().dropna()
    >>> round(ARIMA(order=(3, 0, 1)).fit(returns).loglik_, 1) >= 897.7
    True
    """

    _shown_if_set = ("seasonal_order",)
    _stored = Fields(ar="_ar", ma="_ma", slopes="_slopes")

    def __init__(
        self,
        order: tuple[int, int, int] = (1, 0, 0),
        method: str = "mle",
        *,
        seasonal_order: tuple[int, int, int, int] | None = None,
        constant: bool | None = None,
        starts: int | None = None,
        iterations: int = 500,
    ) -> None:
        if np.shape(order) != (3,):
            raise ValueError(f"order must be three whole numbers (p, d, q), not {order!r}.")
        self._p, self._d, self._q = (checks.integer("Each part of order", n, 0) for n in order)
        self.order: Any = self._p, self._d, self._q
        self.method = checks.choice("method", method, estimation.METHODS)
        if method == "innovations" and self._p:
            raise ValueError("method='innovations' is for p = 0. Use 'hannan-rissanen' or 'mle'.")
        self.seasonal_order: tuple[int, ...] | None = None
        if seasonal_order is not None:
            self.seasonal_order = _checked_season(seasonal_order, method)
        self.constant = checks.choice("constant", constant, (None, True, False))
        self.starts = None if starts is None else checks.integer("starts", starts)
        self.iterations = checks.integer("iterations", iterations)

    def _season(self) -> tuple[likelihood.Seasonal, int]:
        """The seasonal ARMA part, and the number of seasonal differences."""
        lags, differences, errors, period = self.seasonal_order or (0, 0, 0, 1)
        return (lags, errors, max(period, 1)), differences

    def _reach(self) -> int:
        return len(self._differencing()) - 1 + self._input_delay()

    def _shortest(self) -> int:
        lags, errors, period = self._season()[0]
        size = 2 * (self._p + self._q + lags + errors) + max(lags, errors) * period
        return self._reach() + size + len(self._names()) + 3

    def _differenced(self) -> bool:
        return bool(self._d or self._season()[1])

    def _has_mean(self) -> bool:
        return not self._differenced() if self.constant is None else self.constant

    def _names(self) -> list[str]:
        """Of the regression's slopes."""
        inputs = input_names(self._input_names, [self._input_delay()])
        mean = "drift" if self._differenced() else "mean"
        return [mean, *inputs] if self._has_mean() else inputs

    def _regressors(self, rows: int, exog: Floats | None) -> Floats:
        """One row for each of `rows` from `_reach` on."""
        delay = self._input_delay()
        ones = np.ones((max(rows - self._reach(), 0), int(self._has_mean())))
        if exog is None:
            return ones
        return np.hstack([ones, self._difference(lagged(exog, [delay])[delay:])])

    def _changes(self, y: Floats) -> Floats:
        return self._difference(y[self._input_delay() :])

    def _difference(self, values: Floats) -> Floats:
        (_, _, period), times = self._season()
        for _ in range(times):
            values = values[period:] - values[:-period]
        return np.diff(values, self._d, axis=0)

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        changes = self._changes(y)
        design = self._regressors(len(y), exog)
        self._require_variation(y, changes)
        rough, variances = least_squares(design, changes)
        if np.isnan(variances).any():
            raise ValueError("exog has a column that is constant or repeats the others. Drop it.")
        # The search sees unit-sized residuals and orthogonal regressors, whatever the data's units.
        rest = changes - design @ rough
        scale = max(rest.std(), 1e-12 * changes.std())
        basis, triangle = np.linalg.qr(design)
        columns = np.ascontiguousarray(np.vstack([rest / scale, basis.T * np.sqrt(len(rest))]))
        to_data_units = np.linalg.inv(triangle) * scale * np.sqrt(len(rest))

        ar, ma, self.converged_ = self._search(columns)
        self._ar, self._ma = likelihood.polynomials(ar, ma, self._season()[0])
        loglik, slopes, variance = likelihood.profile(columns, self._ar, self._ma)
        errors = self._standard_errors(columns, np.concatenate([slopes, ar, ma]), to_data_units)
        self._slopes = rough + to_data_units @ slopes
        names = self._names() + self._arma_names()
        residuals = (y - self._one_step(y, exog))[self._reach() :]
        estimates = np.concatenate([self._slopes, ar, ma])
        self._record(names, estimates, errors, residuals, loglik - len(rest) * np.log(scale))
        self.sigma_ = float(np.sqrt(variance) * scale)
        if not self.converged_:
            advice = "Raise iterations, or lower the order."
            warnings.warn(f"{self!r} did not converge. {advice}", ConvergenceWarning, stacklevel=3)

    def _require_variation(self, y: Floats, changes: Floats) -> None:
        require_variation(y)
        _, seasonal_differences = self._season()
        if seasonal_differences:
            require_variation(changes, "The seasonal difference of y", "Naive")
        else:
            require_variation(changes, f"Difference {self._d} of y", "Drift")

    def _search(self, columns: Floats) -> tuple[Floats, Floats, bool]:
        """The AR and the MA coefficients, and whether the search for them settled."""
        p = self._p
        q = self._q
        if self.method == "mle" or p + q == 0:
            seasonal, _ = self._season()
            return estimation.maximise(columns, p, q, self.starts, self.iterations, seasonal)
        ar, ma = estimation.by_moments(columns[0], p, q, self.method)
        return np.array(ar), np.array(ma), True

    def _standard_errors(self, columns: Floats, estimates: Floats, to_data_units: Floats) -> Floats:
        """Of the slopes, which the search saw in other units, and then of the ARMA part."""
        if self.method != "mle":
            return np.full(len(estimates), np.nan)
        covariance = estimation.covariance(columns, estimates, self._p, self._q, self._season()[0])
        slopes = len(to_data_units)
        of_slopes = to_data_units @ covariance[:slopes, :slopes] @ to_data_units.T
        return np.sqrt(np.append(np.diag(of_slopes), np.diag(covariance)[slopes:]))

    def _arma_names(self) -> list[str]:
        (lags, errors, _), _ = self._season()
        counts = {"ar": self._p, "seasonal ar": lags, "ma": self._q, "seasonal ma": errors}
        return [f"{kind}{i + 1}" for kind, count in counts.items() for i in range(count)]

    def _differencing(self) -> Floats:
        (_, _, period), times = self._season()
        polynomial = np.atleast_1d(np.poly(np.ones(self._d)))
        for _ in range(times):
            polynomial = np.pad(polynomial, (0, period)) - np.pad(polynomial, (period, 0))
        return polynomial

    def _filter(self, y: Floats, exog: Floats | None, rows: int) -> tuple[Floats, Floats, Floats]:
        """The regression over `rows`; the forecasts of its errors on `y`; and the last state."""
        changes = self._changes(y)
        mean = (self._regressors(rows, exog) * self._slopes).sum(axis=1)
        errors = changes - mean[: len(changes)]
        forecasts, _, states = likelihood.kalman(errors[None], self._ar, self._ma)
        return mean, forecasts[0], states[0]

    def _shocks(self) -> Floats:
        """The residuals at one variance. The first are larger, having less past to go on."""
        residuals = np.asarray(self.residuals_)
        variances = likelihood.kalman(residuals[None].copy(), self._ar, self._ma)[1]
        return np.asarray(residuals / np.sqrt(variances))

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        mean, forecasts, _ = self._filter(y, exog, len(y))
        weights = self._differencing()
        lags = np.flatnonzero(weights)[1:]
        out = -(lagged(y, lags) * weights[lags]).sum(axis=1)
        out[: self._reach()] = np.nan
        out[self._reach() :] += mean + forecasts
        return np.asarray(out)

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        mean, _, state = self._filter(y, exog, len(y) + steps)
        pushes = np.append(state, np.zeros(steps))[:steps]
        out = mean[-steps:] + scipy.signal.lfilter([1], np.append(1, -self._ar), pushes)
        if not self._differenced():
            return np.asarray(out)
        # Summed from the last value, so that a high level costs no digits.
        weights = self._differencing()
        start = scipy.signal.lfiltic([1], weights, y[: -len(weights) : -1] - y[-1])
        return np.asarray(y[-1] + scipy.signal.lfilter([1], weights, out, zi=start)[0])

    def _deviations(self, y: Floats, exog: Floats | None, steps: int) -> Floats:
        whole = np.convolve(np.append(1, -self._ar), self._differencing())
        return self.sigma_ * spread(np.append(1, self._ma), whole, steps)


def _checked_season(order: Any, method: str) -> tuple[int, ...]:
    if np.shape(order) != (4,):
        raise ValueError(
            f"seasonal_order must be four whole numbers (P, D, Q, period), not {order!r}."
        )
    parts = tuple(checks.integer("Each part of seasonal_order", n, 0) for n in order)
    if any(parts[:3]):
        checks.integer("The period in seasonal_order", parts[3], 2)
    if method != "mle" and (parts[0] or parts[2]):
        raise ValueError("Seasonal lags and errors need method='mle'. Leave method out.")
    return parts


class ARMA(ARIMA):
    """`ARIMA` with no differences. Its `order` is (p, q)."""

    def __init__(
        self,
        order: tuple[int, int] = (1, 1),
        method: str = "mle",
        *,
        constant: bool = True,
        starts: int | None = None,
        iterations: int = 500,
    ) -> None:
        if np.shape(order) != (2,):
            raise ValueError(f"order must be two whole numbers (p, q), not {order!r}.")
        whole = order[0], 0, order[1]
        super().__init__(whole, method, constant=constant, starts=starts, iterations=iterations)
        self.order = self._p, self._q


class MA(ARIMA):
    """The moving average y[t] = mean + e[t] + b1 e[t-1] + ... + bq e[t-q] (equation 3.9).

    Its `order` is *q*. The other parameters are those of `ARIMA`.
    """

    def __init__(
        self,
        order: int = 1,
        method: str = "mle",
        *,
        constant: bool = True,
        starts: int | None = None,
        iterations: int = 500,
    ) -> None:
        whole = 0, 0, checks.integer("order", order)
        super().__init__(whole, method, constant=constant, starts=starts, iterations=iterations)
        self.order = self._q


class ARIMAX(ARIMA):
    """A regression whose errors follow an ARIMA model: y[t] = b · u[t-s] + n[t], with n ARIMA.

    This is what statsmodels fits when it is given ``exog``. Unlike in `ARX`, an input's effect is
    complete at once, and does not echo through the lags.

    Parameters
    ----------
    order, method, seasonal_order, constant, starts, iterations
        As in `ARIMA`.
    delay : int
        The lag *s* of the inputs. At 0, a row's own input is taken to be known in advance.
    """

    takes_exog = "required"

    def __init__(
        self,
        order: tuple[int, int, int] = (1, 0, 1),
        method: str = "mle",
        *,
        delay: int = 0,
        seasonal_order: tuple[int, int, int, int] | None = None,
        constant: bool | None = None,
        starts: int | None = None,
        iterations: int = 500,
    ) -> None:
        super().__init__(
            order,
            method,
            seasonal_order=seasonal_order,
            constant=constant,
            starts=starts,
            iterations=iterations,
        )
        self.delay = checks.integer("delay", delay, 0)

    def _input_delay(self) -> int:
        return self.delay
