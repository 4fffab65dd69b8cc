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


class Power(NamedTuple):
    """Box and Cox's scale: a `power` of the values plus an `offset`, and a logarithm for 0."""

    power: float
    offset: float = 0.0

    def to(self, values: Floats) -> Floats:
        """Values on this scale."""
        return np.log(values + self.offset) if self.power == 0 else values**self.power

    def back(self, scaled: Floats) -> Floats:
        """Values in their own units."""
        if self.power == 0:
            return np.maximum(np.exp(scaled) - self.offset, 0)
        return scaled if self.power == 1 else np.maximum(scaled, 0) ** (1 / self.power)


def search(series: Explained, group: Group) -> tuple[list[Stretch], Power]:
    """A series' stretches, and the scale of their sizes."""
    values = _without_brief_effects(series)
    low, middle, high = _deciles(series.history.values)
    unit = 1.0 if is_count(series.history.values) else 0.0
    scale = _steadiest_scale(values, (low + middle + high) / 3, unit)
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


def _steadiest_scale(values: Floats, size: float, unit: float) -> Power:
    """The square root or the logarithm, whichever makes the changes likelier; or neither."""
    positive = values[values > 0]
    if np.nanmin(values) < 0 or not len(positive):
        return Power(1.0)
    logarithm = Power(0.0, max(SETTINGS.log_offset * (size or positive.mean()), unit))

    def cost(scale: Power) -> float:
        travelled = np.abs(np.diff(scale.to(positive))).sum()
        log_slope = (scale.power - 1) * np.log(positive + scale.offset).mean()
        return round(np.log(travelled + 1e-300) - log_slope, 6)

    return min(Power(0.5), logarithm, key=cost)
