"""Sort a table's series into groups that can learn from each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsnotes.forecasting import holidays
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
        if dated:
            group = replace(group, holidays=_holidays([series[row] for row in rows], days_off))
        yield group, members, rows


def _holidays(series: list[Placed], days_off: holidays.Sources | None) -> holidays.Holidays | None:
    """Those that were asked for, and those that the series show by themselves."""
    ends = np.array([one.timeline.days[[0, -1]] for one in series])
    named = None
    if days_off is not None:
        holidays.warn_if_spent(days_off, max(one.timeline.days[one.stop - 1] for one in series))
        named = holidays.between(days_off, ends.min(), ends.max(), series)
    return holidays.with_anniversaries(named, ends.min(), ends.max(), series)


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
    days = one.timeline.days[start : start + rows] * bool(one.timeline.pace)
    if floor is None:
        floor = -np.inf if (values < 0).any() else 0.0
    return History(values, known, days, floor)
