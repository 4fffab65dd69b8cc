"""Fit the ETS family, or Theta, to a plain array. The classes and `tsnotes.forecast` call this."""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.statistical import seasons
from tsnotes.statistical import smoothing_kernel as kernel
from tsnotes.statistical.smoothing_kernel import ALPHA, BETA, GAMMA, LEVEL, PHI, SEASON, SLOPE

#: A longer season starts from its classical decomposition, and that start is not searched.
LONGEST_SEARCHED = 24
_EDGE = 1e-4
_HOPELESS = 0.2  # a season with a larger p-value would hardly ever win on AICc


class Form(NamedTuple):
    """The error, trend and season, by their usual letters: N, A, Ad or M."""

    error: str
    trend: str
    season: str

    def __str__(self) -> str:
        return f"ETS({','.join(self)})"

    def size(self, period: int) -> int:
        """The number of parameters, with the starting state and the variance."""
        return {"N": 3, "A": 5, "Ad": 6}[self.trend] + (0 if self.season == "N" else period)


FORMS = tuple(Form(*letters) for letters in product("AM", ("N", "A", "Ad"), "NAM"))
#: Additive errors with a multiplicative season are unstable, so they are fitted only on request.
STABLE = tuple(form for form in FORMS if (form.error, form.season) != ("A", "M"))


class Fit(NamedTuple):
    """A model of a series divided by `scale`. The kernel's module explains `values`."""

    form: Form
    values: Floats
    scale: float

    def run(self, y: Floats) -> tuple[Floats, Floats]:
        """The forecast of each row of `y`, and the state after the last."""
        forecasts, ratios = np.empty(len(y)), self.form.season == "M"
        last = kernel.smooth(y / self.scale, self.values, ratios, forecasts, np.empty((0, 0)))
        return forecasts * self.scale, last

    def noise(self, y: Floats, forecasts: Floats) -> float:
        """The deviation of the errors, which are shares of the forecast if they are relative."""
        errors = (y - forecasts) / (forecasts if self.form.error == "M" else self.scale)
        return math.sqrt(errors @ errors / len(y))

    def ahead(self, last: Floats, steps: int) -> tuple[Floats, Floats]:
        """The forecasts from a state, and their deviations for a `noise` of 1."""
        paths = kernel.project(last, steps, self.form.error == "M", self.form.season == "M")
        return paths[0] * self.scale, paths[1] * self.scale


def possible(forms: tuple[Form, ...], rows: int, period: int, positive: bool) -> list[Form]:
    """The forms that a series is long enough, and positive enough, for."""
    return [
        form
        for form in forms
        if (positive or "M" not in form)
        and (form.season == "N" or 4 <= 2 * period <= rows)
        and rows > form.size(period) + 1
    ]


def best_ets(
    y: Floats, period: int, forms: tuple[Form, ...] = STABLE, *, thorough: bool = False
) -> tuple[Fit, float] | None:
    """The `possible` form with the lowest AICc, and its log-likelihood; None if none fits.

    A `thorough` search has three starts and a fine tolerance, and tries even a hopeless season. It
    finds a slightly higher likelihood in several times as long, and forecasts no better.
    """
    scale, rows = float(np.abs(y).mean()), len(y)
    unit, best, lowest = y / scale, None, math.inf
    alphas, tolerance = ((0.3, 0.02, 0.9), 1e-6) if thorough else ((0.3,), 1e-2)
    positive = bool(y.min() > 0)
    if not thorough and seasons.significance(unit, period, positive)[1] > _HOPELESS:
        period = 1
    usable = possible(forms, rows, period, positive)
    starts = {kind: _start(unit, period, kind) for kind in {form.season for form in usable}}
    for form, alpha in product(usable, alphas):
        low, high = _bounds(form, period)
        values, middle = starts[form.season]
        values = values.copy()
        values[ALPHA], values[PHI] = alpha, 0.95 if form.trend == "Ad" else 1.0
        values[BETA], values[GAMMA] = (
            0.0 if part == "N" else 0.1 for part in (form.trend, form.season)
        )
        if form.trend == "N" or (form.error == "M" and values[LEVEL] <= 0):
            values[LEVEL], values[SLOPE] = values[LEVEL] + values[SLOPE] * middle, 0
        relative, ratios = form.error == "M", form.season == "M"
        values, cost = kernel.search(unit, values, low, high, relative, ratios, tolerance)
        fit = rows * (math.log(2 * math.pi * max(cost, kernel.EXACT)) + 1 + 2 * math.log(scale))
        size = form.size(period)
        if (aicc := fit + 2 * size * rows / (rows - size - 1)) < lowest:
            best, lowest = (Fit(form, values, scale), -fit / 2), aicc
    return best


def theta(y: Floats, period: int) -> Fit:
    """Simple smoothing of the adjusted series, with half the slope of its line as drift."""
    scale, ratios = float(np.abs(y).mean()), bool(y.min() > 0)
    unit = y / scale
    shape = seasons.shape(unit, period, ratios)
    form = Form("A", "A", "N" if shape is None else "M" if ratios else "A")
    shape = np.zeros(1) if shape is None else shape
    adjusted = _adjusted(unit, shape, form.season)
    low, high = _bounds(Form("A", "N", "N"), 1)
    start = np.array([0.5, 0, 0, 1, adjusted[:10].mean(), 0, 0])
    values = kernel.search(adjusted, start, low, high, False, False, 1e-4)[0]
    values[SLOPE] = _slope(adjusted) / 2
    values[LEVEL] -= values[SLOPE]
    return Fit(form, np.append(values[:SEASON], shape), scale)


def restarted(fit: Fit, y: Floats, slope: float) -> Fit:
    """The same smoothing, with the starting level and season that suit `y`, and this slope."""
    period, unit = len(fit.values) - SEASON, y / fit.scale
    values, middle = _start(unit, period, fit.form.season)
    values[LEVEL] += (values[SLOPE] - slope) * middle
    values[:LEVEL], values[SLOPE] = fit.values[:LEVEL], slope
    return fit._replace(values=values)


def _start(y: Floats, period: int, season: str) -> tuple[Floats, float]:
    """A guess at the starting state, by a line through the first rows; and the middle of those."""
    shape = np.zeros(1)
    if season != "N":
        rows = 3 * period if period <= LONGEST_SEARCHED else len(y)
        shape = seasons.pattern(y[:rows], period, season == "M")
    first = _adjusted(y[: max(10, 2 * len(shape))], shape, season)
    slope, middle = _slope(first), (len(first) + 1) / 2
    return np.concatenate([np.zeros(LEVEL), [first.mean() - slope * middle, slope], shape]), middle


def _adjusted(y: Floats, shape: Floats, season: str) -> Floats:
    repeated = shape[np.arange(len(y)) % len(shape)]
    return np.asarray(y / repeated if season == "M" else y - repeated)


def _slope(y: Floats) -> float:
    times = np.arange(len(y)) - (len(y) - 1) / 2
    return float((times * y).sum() * 12 / (len(y) ** 3 - len(y)))


@cache
def _bounds(form: Form, period: int) -> tuple[Floats, Floats]:
    """Of the searched values. A value that the form lacks is pinned."""
    searched = SEASON + (period if form.season != "N" and period <= LONGEST_SEARCHED else 0)
    bounds = np.tile([-np.inf, np.inf], (searched, 1))
    bounds[[ALPHA, BETA, GAMMA]] = _EDGE, 1 - _EDGE
    bounds[PHI] = (0.8, 0.98) if form.trend == "Ad" else 1
    if form.trend == "N":
        bounds[[BETA, SLOPE]] = 0
    if form.season == "N":
        bounds[GAMMA] = 0
    return bounds[:, 0].copy(), bounds[:, 1].copy()
