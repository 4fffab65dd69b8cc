"""Search a series for stretches, once its calendar and its inputs have explained what they can."""

import numpy as np

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Floats
from tsnotes.forecasting import stretches
from tsnotes.forecasting.cleaning import is_count
from tsnotes.forecasting.edges import known_mean
from tsnotes.forecasting.effects.columns import SEASON, TREND
from tsnotes.forecasting.effects.regression import Explained, Scale
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.stretches import Stretch

_FEWEST_ROWS = 4  # that a passing stretch may last, however short the year


def search(series: Explained, group: Group) -> tuple[list[Stretch], Scale]:
    """A series' stretches, and the scale of their sizes."""
    values = _without_short_effects(series, group)
    unit = 1.0 if is_count(series.history.values) else 0.0
    scale, cycle = _steadiest_scale(values, unit), year(series, group)
    grain = float(np.ptp(scale.to(np.nanmedian(values) + np.array([0, unit])))) if unit else 0.0
    values, longest = scale.to(values), max(cycle or len(values) // 4, _FEWEST_ROWS)
    if (day := len(series.slopes)) == 1:
        return stretches.find(values, cycle, longest, SETTINGS.evidence, grain), scale

    # Rows within days are searched for what is brief and plain, and then the days for the rest.
    for hour in range(day):
        values[hour::day] -= known_mean(values[hour::day])
    brief = stretches.find(values, 0, longest, SETTINGS.row_evidence, grain)
    first = len(values) % day
    days = stretches.without(values, brief)[first:].reshape(-1, day)
    means = np.where(np.isnan(days).mean(axis=1) > 0.5, np.nan, known_mean(days, axis=1))
    daily = stretches.find(means, cycle // day, longest // day, SETTINGS.evidence, grain / day)
    in_rows = (s._replace(start=first + s.start * day, stop=first + s.stop * day) for s in daily)
    return [*brief, *in_rows], scale


def year(series: Explained, group: Group) -> int:
    """The rows after which a pattern should recur: a year, or else the season; 0 for neither."""
    if _has_days(series, group):
        return round(YEAR / DAY / group.pace)
    return group.period if group.period > 1 else 0


def _has_days(series: Explained, group: Group) -> bool:
    """Whether the regression's season is of days or hours, and so is not the year."""
    return series.effects is not None and 0 < group.pace < 6


def _without_short_effects(series: Explained, group: Group) -> Floats:
    """The values with their trend and year still in, as an episode may have bent those."""
    values = series.history.values
    if series.effects is None:
        return values
    kept = {TREND, "year"} if _has_days(series, group) else {TREND, "year", SEASON}
    scaled = series.scale.to(values)
    for part, effect in series.effects.parts(series.history, group).items():
        if part not in kept:
            scaled = scaled - effect[: len(values)]
    least = np.nanmin(values)  # no effect lifts an outage, or takes a row below one
    return np.where(values == 0, 0, np.maximum(series.scale.back(scaled), least))


def _steadiest_scale(values: Floats, unit: float) -> Scale:
    """The scale on which the changes are likeliest. It bends if it can, since events multiply."""
    positive = values[values > 0]
    if np.nanmin(values) < 0 or not len(positive):
        return Scale()

    def cost(scale: Scale) -> float:
        travelled = np.abs(np.diff(scale.to(positive))).sum()
        return round(np.log(travelled + 1e-300) + np.log(scale.stretch(positive)).mean(), 6)

    bends = np.maximum(np.nanmean(values) * np.array(SETTINGS.episode_bends), unit)
    return min(map(Scale, bends.tolist()), key=cost)
