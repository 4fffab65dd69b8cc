"""A plan's exceptions: the forecasts that are far from recent values, or from last year's.

A gap counts if it is large both as a share and beside the series' noise, so the luck of a slow
mover raises none. Nor does a rise or a fall that the same season brought in earlier years.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.lessons import Cleaned
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.tables.timelines import Placed, Timeline
from tsnotes.forecasting.yardsticks import seasonal_means

_FAR_SHARE = 0.25  # of the larger total
_FAR_ERRORS = 4.0  # standard errors
_RECENT_CYCLES = 4
_YEAR = 364  # days, so that the weekdays match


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
    """A row of the table. It `is_explained` if the series' recent values have moved as well."""

    forecast: float
    recent: float
    last_year: float
    gap: float
    why: str
    is_explained: bool


class _Past:
    """What a series' `values` suggest for its coming rows, which lie `picks` on from their end."""

    def __init__(self, values: Floats, year: int, period: int, picks: Ints, mean: Floats) -> None:
        self.values = values
        self.year = year
        self.mean = mean
        self.picks = picks
        self.cycle = 1 if 0 < year < 2 * period else period  # last year stands for a yearly season
        self.noise = _noise(values, period, float(mean.mean()))

    def recent(self, years_back: int = 0) -> _Reference:
        """Each coming row at the mean of the last values at its point of the cycle."""
        back = years_back * self.year
        end = np.flatnonzero(~np.isnan(self.values))[-1] + 1 - back
        horizon = min(len(self.picks), self.year or len(self.picks))
        rows = np.arange(max(end - max(_RECENT_CYCLES * self.cycle, horizon), 0), end)
        rows = rows[~np.isnan(self.values[rows])]
        if not len(rows):
            return _Reference()
        coming = len(self.values) - back + self.picks
        uses = np.bincount(coming % self.cycle, minlength=self.cycle)
        counts = np.bincount(rows % self.cycle, minlength=self.cycle).clip(min=1)
        total = float(uses @ seasonal_means(self.values, rows, self.cycle))
        return _Reference(total, self.noise * np.sqrt((uses**2 / counts).sum()))

    def same_period(self, years_back: int) -> _Reference:
        """The same rows of an earlier year, if most are known. The forecast fills in the others."""
        if not 0 < years_back * self.year <= len(self.values):
            return _Reference()
        values = self.values[-years_back * self.year :][self.picks % self.year]
        missing = np.isnan(values)
        if missing.mean() > 0.5:
            return _Reference()
        total = np.where(missing, self.mean, values).sum()
        return _Reference(total, self.noise * np.sqrt(len(values)))

    def grown(self, years_back: int) -> _Reference:
        """The `same_period`, scaled by how much the series has grown since."""
        same, now, then = self.same_period(years_back), self.recent(), self.recent(years_back)
        if not then.total > 0:
            return _Reference()
        return _Reference(same.total * now.total / then.total, np.hypot(same.error, now.error))

    def is_echoed(self, forecast: float, years_back: int) -> bool:
        """Whether that year was like the forecast, as it stands or allowing for growth."""
        references = self.same_period(years_back), self.grown(years_back)
        return any(reference.is_near(forecast) for reference in references)

    def is_seasonal(self, forecast: float) -> bool:
        """Whether last year was like the forecast, and the year before does not tell against it."""
        was_once = self.same_period(2).is_far(forecast) and not self.is_echoed(forecast, 2)
        return self.is_echoed(forecast, 1) and not was_once


def table(model: Model, mean: Floats) -> pd.DataFrame:
    """The exceptions by series, with totals over the coming rows.

    Those that nothing in the past explains come first, and within each kind the largest gaps.
    """
    surprises = {}
    for part in model.parts:
        for row, cleaned in zip(part.rows, part.cleaned, strict=True):
            series, picks = model.series[row], model.futures[row][1]
            values, year = _comparable(series, cleaned), _rows_in_a_year(series.timeline)
            past = _Past(values, year, part.blend.group.period, picks, mean[row])
            if surprise := _surprise(float(mean[row].sum()), past):
                surprises[row] = surprise
    rows = sorted(surprises, key=lambda row: _rank(surprises[row]))
    ranked = pd.DataFrame([surprises[row] for row in rows], model.names()[rows], _Surprise._fields)
    return ranked.drop(columns="is_explained").rename(columns={"last_year": "last year"})


def _rank(surprise: _Surprise) -> tuple[bool, float]:
    return surprise.is_explained, -abs(surprise.gap)


def _surprise(forecast: float, past: _Past) -> _Surprise | None:
    recent, last_year = past.recent(), past.same_period(1)
    far_from = {}
    if recent.is_far(forecast) and not past.is_seasonal(forecast):
        far_from["recent values"] = recent.total
    if last_year.is_far(forecast):
        far_from["the same period last year"] = last_year.total
    if not far_from:
        return None
    why = " and ".join(_in_words(forecast, total, name) for name, total in far_from.items())
    is_explained = "recent values" not in far_from and past.grown(1).is_near(forecast)
    if is_explained:
        why += ", as recent values are too"
    gap = min((forecast - total for total in far_from.values()), key=abs)
    return _Surprise(forecast, recent.total, last_year.total, gap, why, is_explained)


def _comparable(series: Placed, cleaned: Cleaned) -> Floats:
    """The values without spikes, and without the zeros before a new item's first sale.

    A spike would raise a false exception by its size, or hide a true one as noise.
    """
    values = series.values[-len(cleaned.series.history.values) :].copy()
    for episode in cleaned.episodes:
        if episode.kind == "spike":
            values[episode.start : episode.stop] = np.nan
    launch = np.argmax(np.abs(values) > 0)
    values[:launch] = np.nan
    return values


def _rows_in_a_year(timeline: Timeline) -> int:
    """A whole number of the calendar's seasons, such as 52 weeks; 0 without a calendar."""
    season = max(timeline.seasons, default=1)
    return season * round(_YEAR / timeline.pace / season) if timeline.pace else 0


def _noise(values: Floats, period: int, expected: float) -> float:
    """The standard deviation of one row. That of a count is at least Poisson's."""
    changes = (values[lag:] - values[:-lag] for lag in (1, period))
    variances = [np.nanmean(change**2) / 2 for change in changes if np.isfinite(change).any()]
    is_count = not np.nanmax(values % 1)
    least = abs(expected) if is_count else 0.0
    return float(np.sqrt(max(min(variances, default=np.inf), least)))


def _in_words(forecast: float, total: float, name: str) -> str:
    side = "above" if forecast > total else "below"
    share = f"{abs(forecast / total - 1):,.0%}" if total > 0 and forecast >= 0 else "far"
    return f"{share} {side} {name}"
