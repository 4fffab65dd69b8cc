"""Sort a table's series into groups that can learn from each other, and clean each one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.display import counted
from tsnotes.core.parallel import chunked_map
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting import borrowing, cleaning, closures, episodes, holidays
from tsnotes.forecasting.chances import Chance
from tsnotes.forecasting.effects import regression
from tsnotes.forecasting.episodes import Episode
from tsnotes.forecasting.history import Group, History, Status, is_slow
from tsnotes.forecasting.members.adaptive import Adaptive
from tsnotes.forecasting.members.base import Member
from tsnotes.forecasting.members.last_value import LastValue
from tsnotes.forecasting.members.regression import Regression
from tsnotes.forecasting.members.rules import Rules
from tsnotes.forecasting.members.smoothing import Smoothing
from tsnotes.forecasting.members.trees import Trees
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.tables import inputs, periods
from tsnotes.forecasting.tables.layouts import Raw, Table
from tsnotes.forecasting.tables.timelines import Placed

Members = tuple[type[Member], ...]
#: Who forecasts a series: as a rule; if it has days and weeks; and if it cannot be modelled.
USUAL: Members = Smoothing, Rules, Regression, Trees
WEEKS: Members = Adaptive, Regression, Trees
PLAIN: Members = (LastValue,)


class Cleaned(NamedTuple):
    """A series without what would mislead, its effects, its `closed` rows, and what was done.

    Its values have been divided by the factors that it has `borrowed`, if any. Its `silence`
    is an unusual run of zeros at its end.
    """

    series: regression.Explained
    closures: closures.Closures
    remarks: tuple[str, ...]
    borrowed: Floats | None = None
    silence: int = 0
    episodes: tuple[Episode, ...] = ()
    chances: tuple[Chance, ...] = ()

    @property
    def closed(self) -> Bools:
        """The rows, past and coming, on which the series is shut."""
        return self.closures.rows(self.series.history.inputs)


def status(one: Placed) -> Status:
    """Whether a series can be modelled."""
    known = one.values[~np.isnan(one.values)]
    if len(known) < SETTINGS.shortest:
        return Status.SHORT if len(known) else Status.EMPTY
    return Status.MODELLED if np.ptp(known) else Status.CONSTANT


def groups(
    table: Table,
    series: Sequence[Placed],
    steps: int,
    period: int | None,
    days_off: holidays.Sources | None,
) -> Iterator[tuple[Group, Members, list[int]]]:
    """Each group, its members, and the positions of its series. Empty series are in none."""
    alike: dict[Any, list[int]] = defaultdict(list)
    # By name, so that the samples taken of a large table do not depend on its order.
    for row in sorted(range(len(series)), key=lambda row: str(series[row].name)):
        one = series[row]
        if status(one) is Status.MODELLED:
            seasons, pace = one.timeline.seasons, one.timeline.pace
            if days_off is None and (period == 1 or pace >= 14):
                pace = 0
            elif days_off is not None and not pace:
                raise ValueError(f"holidays needs regular dates, which series {one.name!r} lacks.")
            seasons = seasons if period is None or period in seasons else (period,)
            members = WEEKS if Adaptive.suits(one.values, seasons, steps) else USUAL
            rough_pace = 2.0 ** round(np.log2(pace)) if pace else 0
            alike[members, seasons, rough_pace].append(row)
        elif len(one.values):
            alike[PLAIN, (1,), 0].append(row)
    kinds = ((key, some) for key, rows in alike.items() for some in _by_pace_of_sale(series, rows))
    for (members, seasons, dated), rows in kinds:
        if members is WEEKS:
            chosen = seasons[-1]
        elif members is USUAL and period:
            chosen = period
        else:
            chosen = periods.choose([series[row].values for row in rows], seasons)
        pace = float(np.median([series[row].timeline.pace for row in rows])) if dated else 0.0
        group = Group(chosen, seasons or (chosen,), pace, steps)
        if members is not PLAIN:
            group = replace(group, categories=tuple(len(one.categories) for one in table.inputs))
        if dated and days_off is not None:
            ends = np.array([series[row].timeline.days[[0, -1]] for row in rows])
            today = max(series[row].timeline.days[series[row].stop - 1] for row in rows)
            holidays.warn_if_spent(days_off, today)
            kept = holidays.between(days_off, ends.min(), ends.max(), [series[row] for row in rows])
            group = replace(group, holidays=kept)
        yield group, members, rows


def _by_pace_of_sale(series: Sequence[Placed], rows: list[int]) -> list[list[int]]:
    """Slow movers go apart if they are the fewer. The others' robust loss would forecast them 0."""
    slow = [row for row in rows if is_slow(series[row].values)]
    if not 0 < len(slow) <= len(rows) / 2:
        return [rows]
    apart = set(slow)
    return [[row for row in rows if row not in apart], slow]


def history(one: Placed, raw: Raw, table: Table, group: Group, floor: float | None) -> History:
    """A series as the models see it. Until the coming inputs are given, the last ones stand."""
    values = one.values[-SETTINGS.longest :]
    start, rows = one.stop - len(values), len(values) + group.steps
    known = np.zeros((rows, 0))
    if group.categories and raw.known:
        known = inputs.past(raw.known, one.timeline.labels[start : one.stop], table.inputs)
        known = np.pad(known, ((0, group.steps), (0, 0)), "edge")
    days = one.timeline.days[start : start + rows] if group.pace else np.zeros(rows, np.int64)
    if floor is None:
        floor = -np.inf if (values < 0).any() else 0.0
    return History(values, known, days, floor)


def clean_all(
    histories: Sequence[History], group: Group, n_jobs: int, progress: str | None
) -> list[Cleaned]:
    """Clean a group's series. Young ones that cannot be negative borrow the others' calendar."""
    found = chunked_map(partial(_clean, group=group), histories, n_jobs, progress)
    sizes = [k for k, one in enumerate(histories) if group.pace and one.floor == 0]
    young = {k for k in sizes if borrowing.is_young(histories[k], group)}
    elders = [(found[k].series, found[k].closed) for k in sizes if k not in young and found[k].series.effects]
    if young and elders:
        again = partial(_borrow, group=group, calendar=borrowing.Calendar.of(elders, group))
        rows = [k for k in sorted(young) if not cleaning.is_running_total(histories[k].values)]
        redone = chunked_map(again, [histories[k] for k in rows], n_jobs)
        for row, one in zip(rows, redone, strict=True):
            found[row] = one or found[row]
    return found


def _borrow(history: History, group: Group, calendar: borrowing.Calendar) -> Cleaned | None:
    factors = calendar.at(history)
    past = factors[: len(history.values)]
    values = history.values / np.where(past > 0.1, past, np.nan)  # a quiet day says too little
    if (factors == 1).all() or np.isfinite(values).sum() < SETTINGS.shortest:
        return None
    found = _clean(history._replace(values=values), group)
    closed = found.closures._replace(calendar=found.closures.calendar | (factors == 0))
    remarks = (*found.remarks, "calendar of older series")
    return found._replace(closures=closed, remarks=remarks, borrowed=factors)


def _clean(history: History, group: Group) -> Cleaned:
    """Set closed rows aside, and then the episodes that no effect explains."""
    shut = closures.find(history, group)
    closed = shut.rows(history.inputs)[: len(history.values)]
    history = history._replace(values=np.where(closed, np.nan, history.values))
    series = regression.explain(history, group)
    past = episodes.separate(series, group)
    if past.episodes:
        series = regression.explain(history._replace(values=past.lasting), group)
    remarks = tuple(f"{e.kind} {e.start}-{e.stop}" for e in past.episodes)
    return Cleaned(series, shut, remarks, episodes=past.episodes, chances=past.chances)
