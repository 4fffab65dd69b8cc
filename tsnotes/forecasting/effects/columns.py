"""The columns of the regression, in blocks whose coefficients are shrunk together."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, MONTH, YEAR, date_parts
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting.effects import days_off
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS

TREND, SEASON = "trend", "season"
_MOST_PLACES = 60  # a longer season is made of waves
_MOST_PLACES_A_YEAR = 24  # a year of more rows follows the calendar
_HINGES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # the quantiles at which an input's effect may bend


Part = str | int  # of a forecast: a name, or an input's position


class Block(NamedTuple):
    """Some columns, and the `part` of the forecast that they make."""

    part: Part
    columns: Floats


class Design(NamedTuple):
    """The columns for every known row of a series. Each of its `lanes` has its own regression.

    Most columns depend on the date alone, so they are kept `by_day`, and `day_of_row` points into
    those. They come after the columns that are kept `by_row`. `owners` gives each column's block,
    and `parts` each block's part.
    """

    by_row: Floats
    by_day: Floats
    day_of_row: Ints
    owners: Ints
    parts: list[Part]
    lanes: int

    @classmethod
    def of(cls, history: History, group: Group, seen: int, lanes: int) -> "Design":
        """The columns as they are chosen and scaled by the first `seen` rows alone."""
        days, day_of_row = np.unique(history.days, return_inverse=True)
        rows = np.arange(len(day_of_row))
        row_blocks = [
            Block(TREND, 3 * rows[:, None] / seen),
            *_season(rows, group, seen, lanes),
            *_inputs(history, group, seen, lanes),
        ]
        span = (history.days[seen - 1] - history.days[0] + 1) * DAY
        day_blocks = list(_calendar(days, group, span, _is_weekly_year(group, seen, lanes)))
        if group.holidays is not None:
            day_blocks += [Block("holidays", part) for part in days_off.columns(days, group)]
        blocks = row_blocks + day_blocks
        widths = [block.columns.shape[1] for block in blocks]
        return cls(
            by_row=_side_by_side(row_blocks, len(rows)),
            by_day=_side_by_side(day_blocks, len(days)),
            day_of_row=day_of_row,
            owners=np.arange(len(blocks)).repeat(widths),
            parts=[block.part for block in blocks],
            lanes=lanes,
        )

    def until(self, rows: int) -> "Design":
        """The first so many rows."""
        day_of_row = self.day_of_row[:rows]
        by_day = self.by_day[: day_of_row.max() + 1]
        return self._replace(by_row=self.by_row[:rows], by_day=by_day, day_of_row=day_of_row)

    def varies(self) -> Bools:
        """Whether each column ever changes."""
        tables = self.by_row, self.by_day
        return np.concatenate([(table != table[0]).any(axis=0) for table in tables])

    def is_daily(self) -> Bools:
        """Whether each column depends on the date alone."""
        return np.arange(len(self.owners)) >= self.by_row.shape[1]

    def only(self, kept: Bools) -> "Design":
        """Without the other columns."""
        of_rows, of_days = kept[: self.by_row.shape[1]], kept[self.by_row.shape[1] :]
        return self._replace(
            by_row=self.by_row if of_rows.all() else self.by_row[:, of_rows],
            by_day=self.by_day.compress(of_days, axis=1),
            owners=self.owners[kept],
        )

    def table(self, lane: int, targets: Floats) -> Floats:
        """All the columns at the rows of one lane, and then the columns of its `targets`."""
        rows = slice(lane, None, self.lanes)
        first_daily, first_target = self.by_row.shape[1], len(self.owners)
        table = np.empty((len(targets), first_target + targets.shape[1]))
        table[:, :first_daily] = self.by_row[rows]
        table[:, first_daily:first_target] = self.by_day[self.day_of_row[rows]]
        table[:, first_target:] = targets
        return table

    def effects(self, coefficients: Floats) -> dict[Part, Floats]:
        """What each part adds to every row, given the coefficients by lane and column."""
        lane_of_row = np.arange(len(self.by_row)) % self.lanes
        cell_of_row = self.day_of_row * self.lanes + lane_of_row
        first_daily = self.by_row.shape[1]
        effects: dict[Part, Floats] = {}
        for part, start, stop in self._spans():
            lines = coefficients[:, start:stop]
            if start < first_daily:
                effect = _by_lane(self.by_row[:, start:stop], lines)
            else:
                columns = self.by_day[:, start - first_daily : stop - first_daily]
                effect = (columns @ lines.T).take(cell_of_row)
            effects[part] = effects.get(part, 0) + effect
        return effects

    def _spans(self) -> Iterator[tuple[Part, int, int]]:
        """Each run of columns that make one part and are kept together: its start and its stop."""
        edges = self.owners.searchsorted(np.arange(len(self.parts) + 1)).tolist()
        first_daily = self.by_row.shape[1]
        start = 0
        for part, following, stop in zip_longest(self.parts, self.parts[1:], edges[1:]):
            if part != following or stop == first_daily:
                yield part, start, stop
                start = stop


def _by_lane(columns: Floats, lines: Floats) -> Floats:
    """Each row times its own lane's line."""
    lanes, products = len(lines), np.empty(len(columns))
    for lane, line in enumerate(lines):
        products[lane::lanes] = columns[lane::lanes] @ line
    return products


def _side_by_side(blocks: list[Block], rows: int) -> Floats:
    return np.concatenate([np.empty((rows, 0)), *(block.columns for block in blocks)], axis=1)


def _period(group: Group, seen: int, lanes: int) -> int:
    """The rows in the longest season that can be learned."""
    has_recurred = lanes > 1 or seen >= 2 * group.seasons[-1]
    return max(group.seasons) if has_recurred else group.period


def _is_weekly_year(group: Group, seen: int, lanes: int) -> bool:
    """Whether the season is a year, of rows that are a week or more apart."""
    years = _period(group, seen, lanes) * group.pace * DAY / YEAR
    return group.pace > 6 and abs(years - 1) < 0.05


def _season(rows: Ints, group: Group, seen: int, lanes: int) -> list[Block]:
    """With several `lanes`, each time of day has its own regression, so the season is of days."""
    period = _period(group, seen, lanes)
    places = period // lanes
    is_weekly_year = _is_weekly_year(group, seen, lanes)
    if places <= 1 or (is_weekly_year and places > _MOST_PLACES_A_YEAR):
        return []
    place_of_row = rows // lanes % places
    if places <= _MOST_PLACES:
        return [Block(SEASON, np.eye(places)[place_of_row])]
    if seen < 2 * period:
        return []
    return [Block(SEASON, band[place_of_row]) for band in _waves(places)]


def _inputs(history: History, group: Group, seen: int, lanes: int) -> Iterator[Block]:
    for place, categories in enumerate(group.categories):
        values = history.inputs[:, place]
        if categories:
            yield Block(place, (values[:, None] == np.arange(categories)).astype(float))
        else:
            yield from (Block(place, part) for part in _numeric(values, seen, history.days, lanes))


@cache
def _waves(places: int) -> list[Floats]:
    """Sines and cosines over so many places, in bands of frequency."""
    bands = (np.arange(low, high) for low, high in pairwise(SETTINGS.harmonics))
    angles = (2 * np.pi * np.outer(np.arange(places), band) / places for band in bands)
    return [np.hstack([np.sin(angle), np.cos(angle)]) for angle in angles]


def _calendar(days: Ints, group: Group, span: float, is_weekly_year: bool) -> Iterator[Block]:
    """The year and the month, if the `span` of time that was seen is long enough for them."""
    has_year = 0 < group.pace < 14 and span >= SETTINGS.fewest_years * YEAR
    has_month = 0 < group.pace < 3 and span >= SETTINGS.fewest_months * MONTH - 3 * DAY
    if not (has_year or has_month):
        return
    date = date_parts(days)
    if has_year:
        year = SEASON if is_weekly_year else "year"
        yield from (Block(year, band[date.day_of_year]) for band in _waves(365))
        yield Block(year, np.eye(12)[date.month])
    if has_month:
        yield Block("month", np.column_stack([np.eye(31)[date.day], date.last]))


def _numeric(values: Floats, seen: int, days: Ints, lanes: int) -> Iterator[Floats]:
    """An input as a line; as bends in that line; and a row or a day before, and over its day."""
    past = values[:seen]
    if past.min() == past.max():
        return
    scaled = (values - past.mean()) / past.std()
    yield scaled[:, None]
    ordered = np.sort(scaled[:seen])
    hinges = np.unique(ordered[(_HINGES * (seen - 1)).astype(int)])
    hinges = hinges[(ordered[0] < hinges) & (hinges < ordered[-1])]
    yield np.maximum(scaled - hinges[:, None], 0).T
    nearby = [np.append(scaled[:lag], scaled[:-lag]) for lag in sorted({1, lanes})]
    if lanes > 1:
        day = days - days[0]
        nearby.append(np.bincount(day, scaled)[day] / np.bincount(day)[day])
    yield np.column_stack(nearby)
