"""The point forecasts: each series' own models, moved up to half way to the shared rules."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting.cleaning import filled
from tsnotes.forecasting.own import Own, forecast_own
from tsnotes.forecasting.shared import RULES, forecast_shared

_CHUNK = 100  # series in one task
_HALF_TRUSTED = 60  # windows, at which the rules get half of their full weight
_LEASH = 4.0  # spreads; the rules may stray no further from a series' own forecast


class Blend(NamedTuple):
    """Of each series: its forecasts; its own models; whether the rules, and a floor of 0, apply."""

    forecasts: Floats
    own: list[Own]
    ruled: Bools
    floored: Bools


def blend(
    series: list[Floats], period: int, steps: int, n_jobs: int = 1, progress: str | None = None
) -> Blend:
    """Forecast series that have a value in their first row."""
    chunks = [series[start : start + _CHUNK] for start in range(0, len(series), _CHUNK)]
    workers = (n_jobs, progress) if len(chunks) > 1 else (1, None)
    parts = parallel_map(partial(_own, period, steps), chunks, *workers)
    return weigh(series, [one for part in parts for one in part], period)


def weigh(series: list[Floats], own: list[Own], period: int, rules: int = RULES) -> Blend:
    """Learn so many shared `rules`, and weigh them against each series' `own` models."""
    forecasts = np.array([(one.ets + one.trust * one.theta) / (1 + one.trust) for one in own])
    ruled = np.array([one.kind == "smooth" for one in own]) & bool(rules)
    rows = np.flatnonzero(ruled)
    shared = forecast_shared(
        [filled(series[i], period) for i in rows], period, forecasts.shape[1], rules
    )
    if shared is None:
        ruled[:] = False
    else:
        leash = _LEASH * np.array([own[i].spread for i in rows])
        pull = np.nan_to_num(np.clip(shared.forecasts - forecasts[rows], -leash, leash))
        forecasts[rows] += pull * shared.lessons / (shared.lessons + _HALF_TRUSTED) / 2
    floored = np.array([not (y < 0).any() for y in series])
    forecasts[floored] = np.maximum(forecasts[floored], 0)
    return Blend(forecasts, own, ruled, floored)


def _own(period: int, steps: int, series: Sequence[Floats]) -> list[Own]:
    return [forecast_own(y, period, steps) for y in series]
