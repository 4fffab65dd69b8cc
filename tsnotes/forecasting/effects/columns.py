"""The columns of the regression, in blocks whose coefficients are shrunk together."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, MONTH, YEAR, date_parts
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects import days_off
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS

TREND, SEASON = "trend", "season"
_MOST_PLACES = 60  # a longer season is made of waves
_HINGES = 0.1, 0.3, 0.5, 0.7, 0.9  # the quantiles at which an input's effect may bend


class Block(NamedTuple):
    """Some columns, and the `part` of the forecast they make: a name, or an input's position."""

    part: str | int
    columns: Floats


def blocks(history: History, group: Group, seen: int, lanes: int) -> list[Block]:
    """The columns for every known row, chosen and scaled by the first `seen` rows alone.

    With several `lanes`, each time of day has its own regression, so the season is that of days.
    """
    rows = np.arange(len(history.days))
    found = [Block(TREND, 3 * rows[:, None] / seen)]
    period = max(group.seasons if lanes > 1 or seen >= 2 * group.seasons[-1] else [group.period])
    weekly_year = group.pace > 6 and abs(period * group.pace * DAY / YEAR - 1) < 0.05
    if 1 < (places := period // lanes) <= _MOST_PLACES and not (weekly_year and places > 24):
        found.append(Block(SEASON, np.eye(places)[rows // lanes % places]))
    elif places > 1 and not weekly_year and seen >= 2 * period:
        found += [Block(SEASON, band[rows // lanes % places]) for band in _waves(places)]
    if 0 < group.pace < 14:
        found += _calendar(history.days, group.pace, seen, SEASON if weekly_year else "year")
    if group.holidays is not None:
        found += [Block("holidays", part) for part in days_off.columns(history.days, group)]
    for place, categories in enumerate(group.categories):
        values = history.inputs[:, place]
        if categories:
            found.append(Block(place, (values[:, None] == np.arange(categories)).astype(float)))
        else:
            found += [Block(place, part) for part in _numeric(values, seen, history.days, lanes)]
    return found


@cache
def _waves(places: int) -> list[Floats]:
    """Sines and cosines over so many places, in bands of frequency."""
    bands = (np.arange(low, high) for low, high in pairwise(SETTINGS.harmonics))
    angles = (2 * np.pi * np.outer(np.arange(places), band) / places for band in bands)
    return [np.hstack([np.sin(angle), np.cos(angle)]) for angle in angles]


def _calendar(days: Ints, pace: float, seen: int, year: str) -> Iterator[Block]:
    span, date = (days[seen - 1] - days[0] + 1) * DAY, date_parts(days)
    if span >= SETTINGS.fewest_years * YEAR:
        yield from (Block(year, band[date.day_of_year]) for band in _waves(365))
        yield Block(year, np.eye(12)[date.month])
    if span >= SETTINGS.fewest_months * MONTH - 3 * DAY and pace < 3:
        yield Block("month", np.column_stack([np.eye(31)[date.day], date.last]))


def _numeric(values: Floats, seen: int, days: Ints, lanes: int) -> Iterator[Floats]:
    """An input as a line; as bends in that line; and a row or a day before, and over its day."""
    past = values[:seen]
    if past.min() == past.max():
        return
    scaled = (values - past.mean()) / past.std()
    yield scaled[:, None]
    past = scaled[:seen]
    hinges = np.unique(np.quantile(past, _HINGES, method="lower"))
    yield np.maximum(scaled[:, None] - hinges[(past.min() < hinges) & (hinges < past.max())], 0)
    nearby = [np.append(scaled[:lag], scaled[:-lag]) for lag in sorted({1, lanes})]
    if lanes > 1:
        day = days - days[0]
        nearby.append(np.bincount(day, scaled)[day] / np.bincount(day)[day])
    yield np.column_stack(nearby)
