"""Search a series for stretches, once its calendar and its inputs have explained what they can."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Floats
from tsnotes.forecasting import stretches
from tsnotes.forecasting.cleaning import is_count
from tsnotes.forecasting.edges import known_mean
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.stretches import Search, Stretch

_BRIEF_DAYS = 3  # a longer stretch of hours is left to the search among days
_FEWEST_ROWS = 4  # that a passing stretch may last, however short the year


class Root(NamedTuple):
    """The scale of the search: a square root if the values are `positive`, and else their own.

    A root evens out the noise of counts, and sets a zero far from them. A logarithm did no better.
    """

    positive: bool

    def to(self, values: Floats) -> Floats:
        """Values on this scale."""
        return np.sqrt(values) if self.positive else values

    def back(self, scaled: Floats) -> Floats:
        """Values in their own units."""
        return np.maximum(scaled, 0) ** 2 if self.positive else scaled


def search(series: Explained, group: Group) -> tuple[list[Stretch], Root]:
    """A series' stretches, and the scale of their sizes."""
    values = _without_brief_effects(series)
    scale = Root(positive=not (series.history.values < 0).any())
    low, middle, high = _deciles(series.history.values)
    unit = 1.0 if is_count(series.history.values) else 0.0
    # Neither one unit of a count, nor what the effects may have missed, is a surprise.
    grain = max(unit, SETTINGS.grain * (high - low))
    grain = float(np.ptp(scale.to(np.array([middle, middle + grain]))))
    values, cycle = scale.to(values), year(series, group)
    longest = max(min(cycle or len(values) // 4, len(values) // 2), _FEWEST_ROWS)
    rules = Search(cycle, longest, SETTINGS.evidence, grain)
    day = len(series.slopes)
    return (stretches.find(values, rules) if day == 1 else _by_hour(values, day, rules)), scale


def _deciles(values: Floats) -> list[float]:
    """The first, the middle and the last."""
    ordered = np.sort(values[~np.isnan(values)])
    return [float(ordered[len(ordered) * tenths // 10]) for tenths in (1, 5, 9)]


def _by_hour(values: Floats, day: int, rules: Search) -> list[Stretch]:
    """Search the rows for what is plain at a glance, and then the means of days for the rest."""
    values = values.copy()
    for hour in range(day):
        values[hour::day] -= known_mean(values[hour::day])
    longest = min(_BRIEF_DAYS * day, rules.longest)
    at_a_glance = Search(0, longest, SETTINGS.row_evidence, rules.grain, SETTINGS.row_widths)
    plain = [
        stretch for stretch in stretches.find(values, at_a_glance) if stretch.length <= longest
    ]
    first = len(values) % day
    days = stretches.without(values, plain)[first:].reshape(-1, day)
    means = np.where(np.isnan(days).mean(axis=1) > 0.5, np.nan, known_mean(days, axis=1))
    in_days = rules._replace(cycle=rules.cycle // day, longest=rules.longest // day)
    return plain + [
        stretch._replace(start=first + stretch.start * day, stop=first + stretch.stop * day)
        for stretch in stretches.find(means, in_days)
    ]


def year(series: Explained, group: Group) -> int:
    """The rows after which a pattern should recur: a year, or else the season; 0 for neither."""
    if group.has_days and series.effects is not None:
        return round(YEAR / DAY / group.pace)
    return group.period if group.period > 1 else 0


def _without_brief_effects(series: Explained) -> Floats:
    """The values with their trend and year still in, as an episode may have bent those."""
    values, scale = series.history.values, series.scale
    if series.effects is None:
        return values
    adjusted = scale.back(scale.to(values) - series.brief[: len(values)])
    # No effect lifts an outage, or takes a row below one.
    return np.where(values == 0, 0, np.maximum(adjusted, np.nanmin(values)))
