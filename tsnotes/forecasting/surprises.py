"""A plan's exceptions: the forecasts that are far from recent values, or from last year's.

A gap counts if it is large both as a share and beside the series' noise, so the luck of a slow
mover raises none. Nor does a rise or a fall that the same season brought last year.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.tables.timelines import Placed

#: A gap is far if it is this share of the larger total, and so many standard errors.
_FAR_SHARE, _FAR_ERRORS = 0.25, 4.0
_RECENT_CYCLES = 4
_YEAR = 364  # days, so that the weekdays match
RECENT, LAST_YEAR = "recent", "last year"


class _Reference(NamedTuple):
    """The `total` that the coming rows would have at some past values, and its standard `error`."""

    total: float = np.nan
    error: float = np.nan

    def is_far(self, forecast: float) -> bool:
        """Whether the forecast is far from it; False if it is not known."""
        larger = max(abs(forecast), abs(self.total))
        return bool(abs(forecast - self.total) > max(_FAR_SHARE * larger, _FAR_ERRORS * self.error))

    def is_near(self, forecast: float) -> bool:
        """Whether it is known, and not far."""
        return not (np.isnan(self.total) or self.is_far(forecast))


class _Surprise(NamedTuple):
    """A row of the table. It is `explained` if the series' recent values have moved as well."""

    forecast: float
    recent: float
    last_year: float
    gap: float
    why: str
    explained: bool


def table(model: Model, mean: Floats) -> pd.DataFrame:
    """The exceptions by series, with totals over the coming rows.

    Those that nothing in the past explains come first, and within each kind the largest gaps.
    """
    surprises = {}
    for row, period in sorted(model.periods().items()):
        if surprise := _surprise(model.series[row], period, model.futures[row][1], mean[row]):
            surprises[row] = surprise
    rows = sorted(surprises, key=lambda row: (surprises[row].explained, -abs(surprises[row].gap)))
    ranked = pd.DataFrame([surprises[row] for row in rows], model.names()[rows], _Surprise._fields)
    return ranked.drop(columns="explained").rename(columns={"last_year": LAST_YEAR})


def _surprise(series: Placed, period: int, picks: Ints, mean: Floats) -> _Surprise | None:
    values, forecast = series.values, float(mean.sum())
    year = _rows_in_a_year(series)
    cycle = 1 if 0 < year < 2 * period else period  # last year stands for a yearly season
    rows = len(values) + picks
    end = int(np.flatnonzero(~np.isnan(values))[-1]) + 1
    window = max(_RECENT_CYCLES * cycle, min(len(picks), year or len(picks)))
    noise = _noise(values, period, float(mean.mean()))

    recent = _at_recent_pace(values[:end], rows, cycle, window, noise)
    last_year = grown = _Reference()
    if 0 < year <= len(values):
        last_year = _same_rows(values[-year:][picks % year], mean, noise)
        then = _at_recent_pace(values[: max(end - year, 0)], rows - year, cycle, window, noise)
        if then.total > 0:
            growth = recent.total / then.total
            grown = _Reference(last_year.total * growth, np.hypot(last_year.error, recent.error))

    is_seasonal = last_year.is_near(forecast) or grown.is_near(forecast)
    far_from = {}
    if recent.is_far(forecast) and not is_seasonal:
        far_from["recent values"] = recent.total
    if last_year.is_far(forecast):
        far_from["the same period last year"] = last_year.total
    if not far_from:
        return None
    why = " and ".join(_in_words(forecast, total, name) for name, total in far_from.items())
    if explained := grown.is_near(forecast):
        why += ", as recent values are too"
    gap = min((forecast - total for total in far_from.values()), key=abs)
    return _Surprise(forecast, recent.total, last_year.total, gap, why, explained)


def _rows_in_a_year(series: Placed) -> int:
    """A whole number of the calendar's seasons, such as 52 weeks; 0 without a calendar."""
    timeline = series.timeline
    season = max(timeline.seasons, default=1)
    return season * round(_YEAR / timeline.pace / season) if timeline.pace else 0


def _noise(values: Floats, period: int, expected: float) -> float:
    """The standard deviation of one row. That of a count is at least Poisson's."""
    changes = (values[lag:] - values[:-lag] for lag in (1, period))
    variances = [np.nanmean(change**2) / 2 for change in changes if np.isfinite(change).any()]
    is_count = not np.nanmax(values % 1)
    return float(np.sqrt(max(min(variances, default=np.inf), abs(expected) * is_count)))


def _at_recent_pace(
    values: Floats, rows: Ints, cycle: int, window: int, noise: float
) -> _Reference:
    """The `rows`, each at the mean of the last `window` values at its point in the cycle."""
    past = np.arange(max(len(values) - window, 0), len(values))
    past = past[~np.isnan(values[past])]
    if not len(past):
        return _Reference()
    counts = np.bincount(past % cycle, minlength=cycle)
    sums = np.bincount(past % cycle, values[past], cycle)
    means = np.where(counts, sums / np.maximum(counts, 1), values[past].mean())
    uses = np.bincount(rows % cycle, minlength=cycle)
    error = noise * np.sqrt((uses**2 / np.maximum(counts, 1)).sum())
    return _Reference(float(uses @ means), error)


def _same_rows(values: Floats, mean: Floats, noise: float) -> _Reference:
    """The total of `values`, if most are known. The forecast stands in for the others."""
    missing = np.isnan(values)
    if missing.mean() > 0.5:
        return _Reference()
    return _Reference(np.where(missing, mean, values).sum(), noise * np.sqrt(len(values)))


def _in_words(forecast: float, total: float, name: str) -> str:
    side = "above" if forecast > total else "below"
    share = f"{abs(forecast / total - 1):,.0%}" if total > 0 <= forecast else "far"
    return f"{share} {side} {name}"
