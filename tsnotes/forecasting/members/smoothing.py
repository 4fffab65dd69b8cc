"""What one series says about its own future: ETS and Theta, on its adjusted values."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tsnotes.core.parallel import chunked_map
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.cleaning import filled, recent
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import is_slow
from tsnotes.forecasting.members.base import Forecasts, Member, plausible
from tsnotes.forecasting.members.last_value import caution, last_values
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.statistical import smoothing_fit

_EXACT = 1e-6  # an error this small, beside the series' steps, is rounding
_CERTAIN = 1e15  # the say of a model that has never erred


class Model(NamedTuple):
    """Two fits to the values `y`, which stand for the first `seen` rows.

    `trust` is the weight of Theta beside 1 for ETS, and `noises` are their errors' deviations.
    """

    y: Floats
    seen: int
    fits: tuple[smoothing_fit.Fit, smoothing_fit.Fit]
    noises: tuple[float, float]
    trust: float


class Smoothing(Member):
    """The best form of ETS, averaged with Theta. A slow mover gets only a level."""

    name = "smoothing"

    def fit(self, series: Sequence[Explained], n_jobs: int, progress: str | None) -> None:
        """See `Member.fit`."""
        values = [one.adjusted for one in series]
        self.models = chunked_map(partial(_fit, self.group.period), values, n_jobs, progress)

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        return [self._one(*task) for task in zip(self.models, series, origins, strict=True)]

    def describe(self, row: int) -> str:
        """See `Member.describe`."""
        if (model := self.models[row]) is None:
            return "level"
        return f"{model.fits[0].form} + Theta" if model.trust else str(model.fits[0].form)

    def _one(self, model: Model | None, series: Explained, origins: Ints) -> Forecasts:
        paths = [self._from(origin, model, series.adjusted) for origin in origins]
        centre, spread = np.swapaxes(paths, 0, 1)
        say = 1.0 if model is None or model.trust else _CERTAIN
        return Forecasts(*series.restored(centre, spread, self._rows(origins)), say)

    def _from(self, origin: int, model: Model | None, values: Floats) -> Floats:
        """The centre and the spread after so many rows."""
        period, steps = self.group.period, self.group.steps
        if model is not None:
            y = filled(np.append(model.y, values[model.seen : origin]), period)
            with np.errstate(all="ignore"):
                paths = np.array(_ahead(model, y, period, steps))
            if np.isfinite(paths).all():  # a multiplicative form can meet a later zero
                return paths
        centre, spread, _ = last_values(values, np.array([origin]), steps)
        return np.vstack(np.broadcast_arrays(centre, spread))


def _fit(period: int, values: Floats) -> Model | None:
    kept = recent(values, period)
    y, known = filled(kept, period), int((~np.isnan(kept)).sum())
    if known < SETTINGS.shortest or is_slow(kept) or y.min() == y.max():
        return None
    with np.errstate(all="ignore"):
        if (best := smoothing_fit.best_ets(y, period)) is None:
            return None
        fits = best[0], smoothing_fit.theta(y, period)
        forecasts = [fit.run(y)[0] for fit in fits]
        errors = np.abs(y - forecasts).mean(axis=1)
        spare = max(known - fits[0].form.size(period) + 1, 2)
        wider = np.sqrt(len(y) / spare) * caution(spare)
        ets, theta = (wider * fit.noise(y, seen) for fit, seen in zip(fits, forecasts, strict=True))
        # Theta's halved trend is caution where the series is noisy, and a plain error elsewhere.
        trust = max(1 / (1 + (errors[1] / (2 * errors[0])) ** 4), 1e-30)
    exact = errors[0] < _EXACT * np.abs(np.diff(y)).mean()
    return Model(y, len(values), fits, (ets, theta), 0.0 if exact else float(trust))


def _ahead(model: Model, y: Floats, period: int, steps: int) -> tuple[Floats, Floats]:
    (ets, ets_spread), (theta, theta_spread) = (
        fit.ahead(fit.run(y)[1], steps) for fit in model.fits
    )
    spread = ets_spread * model.noises[0]
    if not model.trust:
        return ets, spread
    trust = model.trust * plausible(theta - ets, spread)
    spread = (spread * (theta_spread * model.noises[1]) ** trust) ** (1 / (1 + trust))
    # The models know only the series' average noise. Its latest changes say how it is now.
    lag = period if len(y) > period + 1 else 1
    changes = np.abs(y[lag:] - y[:-lag])
    fading = (1 - 1 / max(3 * period, 8)) ** np.arange(len(changes))[::-1]
    lately = changes @ fading / fading.sum() * np.sqrt(1 + np.arange(steps) / lag)
    return (ets + trust * theta) / (1 + trust), spread * np.clip(lately / spread, 0.1, 10) ** 0.3
