"""What the series of a table teach each other: the rules, learned and applied in two views."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting import rules, windows

RULES = 8
_FEWEST_WINDOWS = 30  # with fewer, the rules did harm in backtests
_MOST_WINDOWS = 15_000  # more add time, but no accuracy
_MOST_TARGETS = 1_000_000


class Shared(NamedTuple):
    """The mean forecast of the two views; the windows that taught each step; the two models."""

    forecasts: Floats
    lessons: Ints
    models: list[rules.Rules]


def forecast_shared(
    series: Sequence[Floats], period: int, steps: int, count: int = RULES
) -> Shared | None:
    """Learn `count` rules from series without gaps, and forecast each; None if too short."""
    if not series:
        return None
    origins = _origins([len(y) for y in series], period, steps)
    ahead = np.concatenate([len(y) - 1 - rows for y, rows in zip(series, origins, strict=True)])
    if len(ahead) < _FEWEST_WINDOWS:
        return None
    lessons = len(ahead) - np.searchsorted(np.sort(ahead), np.arange(1, steps + 1))
    forecasts, models = np.zeros((len(series), steps)), []
    for logs in (False, True):
        views = [windows.view(y, period, logs) for y in series]
        parts = [
            windows.cut(view, np.append(rows, len(view.values) - 1), period, steps)
            for view, rows in zip(views, origins, strict=True)
        ]
        past = [np.concatenate([part[k][:-1] for part in parts]) for k in range(3)]
        inputs, traits, _, scales = (np.array([part[k][-1] for part in parts]) for k in range(4))
        models.append(rules.learn(past[0], past[1], past[2], count))
        changes = models[-1].predict(inputs, traits) * scales[:, None]
        for out, view, change in zip(forecasts, views, changes, strict=True):
            out += view.restore(change) / 2
    return Shared(forecasts, lessons, models)


def _origins(lengths: list[int], period: int, steps: int) -> list[Ints]:
    """The windows of each series to learn from: all of them, or an evenly spread sample."""
    first = windows.first_origin(period)
    ends = np.cumsum([max(length - 1 - first, 0) for length in lengths])
    total, most = int(ends[-1]), min(_MOST_WINDOWS, max(_MOST_TARGETS // steps, 1000))
    picks = np.arange(min(total, most))
    if total > most:  # multiples of the golden ratio fall in step with no season and no length
        picks = np.unique((picks * (5**0.5 - 1) / 2 % 1 * total).astype(np.int64))
    parts = np.split(picks, np.searchsorted(picks, ends[:-1]))
    return [part - start + first for part, start in zip(parts, [0, *ends[:-1]], strict=True)]
