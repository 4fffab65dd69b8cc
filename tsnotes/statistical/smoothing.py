"""Exponential smoothing: the ETS family, and the Theta method."""

from abc import abstractmethod

import numpy as np

from tsnotes.core import checks
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats
from tsnotes.statistical import smoothing_fit
from tsnotes.statistical.model import Model, require_variation
from tsnotes.statistical.smoothing_fit import FORMS, STABLE, Fit, Form
from tsnotes.statistical.smoothing_kernel import ALPHA, BETA, GAMMA, LEVEL, PHI, SEASON, SLOPE

_LETTERS = {"auto": "", "none": "N", "additive": "A", "damped": "Ad", "multiplicative": "M"}


class Smoothing(Model):
    """A level, a slope and a season that each move a little towards every new value.

    The fit includes their values before the first row. `one_step` and `given` use those if the
    series begins as the fitted one did. Otherwise they take them from its first ten rows or two
    seasons, which then have no forecast.
    """

    period: int
    _stored = Fields(
        form="_form",
        values="_values",
        scale="_scale",
        noise="_noise",
        slope="_slope",
        opening="_opening",
    )

    @abstractmethod
    def _estimate(self, y: Floats) -> tuple[Fit, float | None, int]:
        """The fit, its log-likelihood unless that is of least squares, and its size."""

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        require_variation(y)
        fit, loglik, size = self._estimate(y)
        forecasts, last = fit.run(y)
        # Plain values, so that a pickle does not depend on the fitting module's classes.
        self._form = tuple(fit.form)
        self._values = fit.values
        self._scale = fit.scale
        self._noise = fit.noise(y, forecasts)
        self._slope = float(last[SLOPE])
        self._opening = y[: max(10, 2 * (len(fit.values) - SEASON))].copy()
        estimates = _estimates(fit, last)
        self._record(estimates, list(estimates.values()), np.nan, y - forecasts, loglik, size - 1)

    def _following(self, y: Floats) -> tuple[Fit, int]:
        """The fit that suits the start of `y`, and the rows that it took to find."""
        fit = Fit(Form(*self._form), self._values, self._scale)
        rows = len(self._opening)
        if "M" in fit.form and len(y) and y.min() <= 0:
            raise ValueError(
                f"y holds {y.min():g}, but this fit is multiplicative. Fit it to this series."
            )
        if np.array_equal(y[:rows], self._opening[: len(y)]):
            return fit, 0
        checks.enough("y", len(y), rows, "to start from another row than the fitted series did")
        return smoothing_fit.restarted(fit, y[:rows], self._slope), rows

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        fit, spent = self._following(y)
        forecasts = fit.run(y)[0]
        forecasts[:spent] = np.nan
        return forecasts

    def _ahead(self, y: Floats, steps: int) -> tuple[Floats, Floats]:
        fit = self._following(y)[0]
        return fit.ahead(fit.run(y)[1], steps)

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return self._ahead(y, steps)[0]

    def _deviations(self, y: Floats, exog: Floats | None, steps: int) -> Floats:
        return self._noise * self._ahead(y, steps)[1]


class ETS(Smoothing):
    """Exponential smoothing in state-space form, with its form chosen by AICc.

    Up to fifteen forms are fitted by maximum likelihood. Multiplicative ones need a positive
    series, and seasonal ones two whole seasons. There are no standard errors.

    Parameters
    ----------
    period : int
        The length of a season, in rows; 1 for none. Above 24, the season's starting shape comes
        from a classical decomposition, and is not searched.
    error : {"auto", "additive", "multiplicative"}
    trend : {"auto", "none", "additive", "damped"}
    season : {"auto", "none", "additive", "multiplicative"}
        The three parts of the form. Those left at "auto" are chosen.

    Attributes
    ----------
    form_ : str
        The chosen error, trend and season, such as ``ETS(M,Ad,M)``.
    aicc_ : float
        The AIC, corrected for a short series.

    Examples
    --------
    >>> model = ETS(period=4).fit(np.tile([10, 30, 20, 40], 6) + np.arange(24))
    >>> model.form_, model.forecast(4).round(3)
    ('ETS(A,A,A)', array([34., 55., 46., 67.]))
    """

    _stored = Fields("form_ aicc_")

    def __init__(
        self, period: int = 1, *, error: str = "auto", trend: str = "auto", season: str = "auto"
    ) -> None:
        self.period = checks.integer("period", period)
        self.error = checks.choice("error", error, ("auto", "additive", "multiplicative"))
        self.trend = checks.choice("trend", trend, ("auto", "none", "additive", "damped"))
        self.season = checks.choice(
            "season", season, ("auto", "none", "additive", "multiplicative")
        )
        if self.period == 1 and season not in ("auto", "none"):
            raise ValueError(f"season={season!r} needs a period of at least 2. Pass one.")

    def _forms(self) -> tuple[Form, ...]:
        wanted = [_LETTERS[part] for part in (self.error, self.trend, self.season)]
        are_error_and_season_given = wanted[0] and wanted[2]
        return tuple(
            form
            for form in (FORMS if are_error_and_season_given else STABLE)
            if all(want in ("", letter) for want, letter in zip(wanted, form, strict=True))
        )

    def _shortest(self) -> int:
        return min(
            max(form.size(self.period) + 2, 0 if form.season == "N" else 2 * self.period)
            for form in self._forms()
        )

    def _estimate(self, y: Floats) -> tuple[Fit, float | None, int]:
        best = smoothing_fit.best_ets(y, self.period, self._forms(), thorough=True)
        if best is None:
            raise ValueError(
                f"{self!r} needs positive values and forecasts, and y falls to {y.min():g} in row "
                f"{self._fitted().index[y.argmin()]}. Leave error and season at 'auto'."
            )
        fit, loglik = best
        size = fit.form.size(self.period)
        self.form_ = str(fit.form)
        self.aicc_ = 2 * size * len(y) / (len(y) - size - 1) - 2 * loglik
        return fit, loglik, size


class Theta(Smoothing):
    """The Theta method: simple smoothing, plus half the slope of a line through the series.

    A clear season is taken out first and put back afterwards; as ratios, if the series is positive.
    There are no standard errors.

    Parameters
    ----------
    period : int
        The length of a season, in rows; 1 for none.

    Examples
    --------
    >>> Theta().fit(np.arange(20)).forecast(3).round(2)
    array([19.5, 20. , 20.5])
    """

    def __init__(self, period: int = 1) -> None:
        self.period = checks.integer("period", period)

    def _shortest(self) -> int:
        return 5

    def _estimate(self, y: Floats) -> tuple[Fit, float | None, int]:
        fit = smoothing_fit.theta(y, self.period)
        return fit, None, 3 + len(fit.values) - SEASON


def _estimates(fit: Fit, last: Floats) -> dict[str, float]:
    """The parameters that the fit's form uses, and its `last` state, in the data's units."""
    values = fit.values
    estimates = {"alpha": values[ALPHA]}
    if values[BETA] > 0:
        estimates["beta"] = values[ALPHA] * values[BETA]
    if values[GAMMA] > 0:
        estimates["gamma"] = (1 - values[ALPHA]) * values[GAMMA]
    if fit.form.trend == "Ad":
        estimates["phi"] = values[PHI]
    estimates["last level"] = last[LEVEL] * fit.scale
    if fit.form.trend != "N":
        estimates["last slope"] = last[SLOPE] * fit.scale
    return estimates
