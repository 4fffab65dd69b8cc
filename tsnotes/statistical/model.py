"""What every statistical model reports once it is fitted."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import TextTable
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats


class ConvergenceWarning(UserWarning):
    """A search for the best parameters stopped before it had settled."""


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A fitted model's parameters and a paragraph on its fit, for a terminal or a notebook."""

    table: pd.DataFrame
    text: str

    def __repr__(self) -> str:
        return f"{TextTable(self.table, '#.3g')!r}\n\n{self.text}"

    def _repr_html_(self) -> str:
        return TextTable(self.table, "#.3g", note=self.text)._repr_html_()


class Model(Forecaster):
    """A forecaster with a likelihood.

    Attributes
    ----------
    params_, standard_errors_ : Series
        The estimates, and their standard errors; NaN where one is not defined.
    sigma_ : float
        The deviation of the noise, by maximum likelihood.
    loglik_, aic_, bic_, hqic_ : float
        The Gaussian log-likelihood and the criteria, which count the variance as a parameter. They
        compare only models that use the same rows of the same series.
    residuals_ : Series or ndarray
        The one-step errors on the fitted series, without the first rows that have none.
    converged_ : bool
        Whether the search settled. If not, `fit` warned.
    """

    converged_ = True
    _stored = Fields(
        "params_ standard_errors_ sigma_ loglik_ aic_ bic_ hqic_ residuals_ converged_"
    )

    def summary(self) -> Summary:
        """The parameters with their standard errors, and the fit."""
        self._fitted()
        text = (
            f"{self!r} on {len(self.residuals_):,} rows. Noise deviation {self.sigma_:#.3g}, "
            f"log-likelihood {self.loglik_:.1f}, AIC {self.aic_:.1f}, BIC {self.bic_:.1f}."
        )
        table = pd.DataFrame({"estimate": self.params_, "standard error": self.standard_errors_})
        return Summary(table, text if self.converged_ else f"{text} The search did not converge.")

    def _record(
        self,
        names: Iterable[str],
        estimates: Any,
        errors: Any,
        residuals: Floats,
        loglik: float | None = None,
        parameters: int | None = None,
    ) -> None:
        """Store a fit. Without a `loglik`, it is that of least squares, given the first rows."""
        names = list(names)
        count = len(residuals)
        history = self._fitted()
        self.params_ = pd.Series(estimates, names, float, "estimate")
        self.standard_errors_ = pd.Series(errors, names, float, "standard error")
        self.sigma_ = float(np.sqrt(np.mean(residuals**2)))
        if loglik is None:
            floor = 1e-15 * float(history.abs().max())  # keeps a perfect fit finite
            loglik = -count * (np.log(max(self.sigma_, floor)) + (1 + np.log(2 * np.pi)) / 2)
        size = (len(names) if parameters is None else parameters) + 1  # with the noise's variance
        self.loglik_ = float(loglik)
        self.aic_ = float(size * 2 - 2 * loglik)
        self.bic_ = float(size * np.log(count) - 2 * loglik)
        self.hqic_ = float(size * (2 * np.log(np.log(count))) - 2 * loglik)
        labelled = pd.Series(residuals, history.index[-count:], name="residual")
        self.residuals_: Any = labelled if self._labelled else residuals


def require_variation(y: Floats, name: str = "y", instead: str = "Mean") -> None:
    """Refuse a series that has nothing to model, and name the baseline to use `instead`."""
    if np.ptp(y) <= 1e-13 * np.abs(y).max():
        raise ValueError(
            f"{name} never changes, so there is nothing to fit. Use evaluation.{instead}()."
        )


def least_squares(design: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The coefficients, and their variances for noise of variance 1, whatever the columns' scales.

    If columns are collinear, the smallest solution is given, and the variances are NaN.
    """
    norms = np.linalg.norm(design, axis=0)
    norms[norms == 0] = 1
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    kept = singular > 1e-12 * singular.max(initial=0)
    inverse = right[kept].T / singular[kept] / norms[:, None]
    has_full_rank = kept.sum() == len(norms)
    variances = (inverse**2).sum(axis=1) if has_full_rank else np.full(len(norms), np.nan)
    return inverse @ (left[:, kept].T @ target), variances


def standard_errors(variances: Floats, residuals: Floats) -> Floats:
    """From the variances of `least_squares`, and the residuals of that fit."""
    degrees_of_freedom = max(len(residuals) - len(variances), 1)
    return np.asarray(np.sqrt(variances * (residuals @ residuals) / degrees_of_freedom))
