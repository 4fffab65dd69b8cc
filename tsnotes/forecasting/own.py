"""What one series says about its own future: ETS and Theta, or a plain fallback."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.display import counted
from tsnotes.core.tables import Floats
from tsnotes.forecasting.cleaning import filled
from tsnotes.statistical import smoothing_fit

SHORTEST = 7  # values; a shorter series gets its last value
_EXACT = 1e-6  # an error this small, beside the series' steps, is rounding


class Own(NamedTuple):
    """One series' forecasts.

    Attributes
    ----------
    ets, theta : ndarray
        The two forecasts. A fallback gives its one forecast as both.
    trust : float
        The weight of `theta` beside a weight of 1 for `ets`.
    spread : ndarray
        The expected size of each step's error, before any calibration.
    spare : int
        The values that `spread` rests on, less the parameters fitted to them.
    name : str
        The models in words.
    kind : str
        "smooth" if the series suits the shared rules, and otherwise "sparse", "plain" or "exact".
    """

    ets: Floats
    theta: Floats
    trust: float
    spread: Floats
    spare: int
    name: str
    kind: str


def forecast_own(values: Floats, period: int, steps: int) -> Own:
    """Forecast one series, which may have gaps."""
    y, known = filled(values, period), int((~np.isnan(values)).sum())
    if known < SHORTEST:
        return plain(y, known, steps, f"only {counted(known, 'value')}")
    if y.min() == y.max():
        same = np.full(steps, y[0])
        return Own(same, same, 0.0, np.zeros(steps), known, "constant", "exact")
    with np.errstate(all="ignore"):
        found = _smoothed(y, known, period, steps)
    if found is None or not np.isfinite(found.ets + found.theta + found.spread).all():
        return plain(y, known, steps, "no model fits")
    return found


def plain(y: Floats, known: int, steps: int, reason: str) -> Own:
    """The last value, with the spread of a random walk; a wide one if no step has been seen."""
    step = np.sqrt((np.diff(y) ** 2).sum() / max(known - 1, 1)) or abs(y[-1]) / 10 or 1.0
    last, ahead = np.full(steps, y[-1]), np.arange(1, steps + 1)
    # The second term is for a drift that so few values cannot rule out.
    spread = step * np.sqrt(ahead + ahead**2 / known)
    return Own(last, last, 0.0, spread, max(known - 1, 1), f"last value ({reason})", "plain")


def _smoothed(y: Floats, known: int, period: int, steps: int) -> Own | None:
    best = smoothing_fit.best_ets(y, period)
    if best is None:
        return None
    fits = best[0], smoothing_fit.theta(y, period)
    paths, spreads, errors = [], [], []
    for fit in fits:
        forecasts, last = fit.run(y)
        path, deviations = fit.ahead(last, steps)
        paths.append(path)
        spreads.append(deviations * fit.noise(y, forecasts))
        errors.append(np.abs(y - forecasts).mean())
    form, seasonal = fits[0].form, any(fit.form.season != "N" for fit in fits)
    spare = max(known - form.size(period) + 1, 2)
    if errors[0] < _EXACT * np.abs(np.diff(y)).mean():
        return Own(paths[0], paths[0], 0.0, spreads[0], spare, str(form), "exact")
    # Theta's halved trend is caution where the series is noisy, and a plain error where it is not.
    trust = float(1 / (1 + (errors[1] / (2 * errors[0])) ** 4))
    modelled = (spreads[0] * spreads[1] ** trust) ** (1 / (1 + trust)) * np.sqrt(len(y) / spare)
    # The models know only the series' average noise. Its latest changes say how it is now.
    lag = period if len(y) > period + 1 else 1
    changes = np.abs(y[lag:] - y[:-lag])
    fading = (1 - 1 / max(3 * period, 8)) ** np.arange(len(changes))[::-1]
    lately = np.average(changes, weights=fading) * np.sqrt(1 + np.arange(steps) / lag)
    spread = modelled * np.clip(lately / modelled, 0.1, 10) ** 0.3
    kind = "sparse" if not seasonal and (y == 0).mean() >= 0.5 else "smooth"
    return Own(paths[0], paths[1], trust, spread, spare, f"{form} + Theta", kind)
