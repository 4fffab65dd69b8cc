"""What each series may teach: its past without closed rows, episodes and a borrowed calendar."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tsnotes.core.display import counted
from tsnotes.core.parallel import chunked_map
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting import borrowing, cleaning, closures
from tsnotes.forecasting.chances import Chance
from tsnotes.forecasting.closures import Closures
from tsnotes.forecasting.effects import regression
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.episodes import FORMER, RISE, SPIKE, Episode, Past
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS

_RECURRED = 2.0  # years, after which a series can tell its own season from its episodes
_BRIEF = 3  # rows or days; the robust regression has already discounted so short an episode


class Cleaned(NamedTuple):
    """A series without what would mislead, and what was taken out of it.

    `Past` explains the `episodes`, `chances` and `doubt`. The values have been divided by the
    factors that the series has `borrowed`, if any.
    """

    series: Explained
    closures: Closures
    episodes: Sequence[Episode] = ()
    chances: Sequence[Chance] = ()
    doubt: float = 0.0
    borrowed: Floats | None = None

    @property
    def closed(self) -> Bools:
        """The rows, past and coming, on which the series is shut."""
        return self.closures.rows(self.series.history.inputs)

    @property
    def silence(self) -> int:
        """The rows of an unusual run of zeros at the series' end; 0 if there is none."""
        rows = len(self.series.history.values)
        return sum(e.stop - e.start for e in self.episodes if e.stop == rows and e.actual == 0)

    def in_total(self) -> Floats:
        """The past values as they join a total: in their own units, and 0 where shut.

        Rises that have ended are put back, since what is rare in one series may be usual in many.
        """
        values = self.series.history.values.copy()
        level_starts = max((e.stop for e in self.episodes if e.kind == FORMER), default=0)
        for start, stop, kind, actual, _ in self.episodes:
            if kind in (SPIKE, RISE) and level_starts <= start and stop < len(values):
                values[start:stop] = actual
        if self.borrowed is not None:
            values = values * self.borrowed[: len(values)]
        return np.where(self.closed[: len(values)], 0, values)

    def remarks(self) -> list[str]:
        """What was done, in words."""
        counts, remarks = Counter(episode.kind for episode in self.episodes), []
        if shifts := counts.pop(FORMER, 0):
            remarks.append(f"{counted(shifts, 'shift')} of level")
        if counts:
            kinds = " and ".join(counted(count, kind) for kind, count in sorted(counts.items()))
            remarks.append(f"{kinds} set aside")
        if self.silence:
            remarks.append(f"0 for the last {counted(self.silence, 'row')}")
        if self.borrowed is not None:
            remarks.append("calendar of older series")
        return remarks


def clean_all(
    groups: Sequence[tuple[Group, list[History]]], n_jobs: int, progress: str | None
) -> list[list[Cleaned]]:
    """Clean each group's series. Young ones that cannot be negative borrow the others' calendar."""
    cleaned = [
        chunked_map(partial(_clean, group=group), histories, n_jobs, progress)
        for group, histories in groups
    ]
    calendars = _calendars(groups, cleaned)
    for (group, histories), own in zip(groups, cleaned, strict=True):
        loans = {k: loan for k, one in enumerate(histories) if (loan := _loan(one, calendars))}
        redone = chunked_map(partial(_borrow, group=group), list(loans.values()), n_jobs)
        for place, borrower in zip(loans, redone, strict=True):
            own[place] = borrower
    return cleaned


def _calendars(
    groups: Sequence[tuple[Group, list[History]]], cleaned: list[list[Cleaned]]
) -> dict[float, tuple[float, borrowing.Calendar]]:
    """For each pace of rows, the age in years below which a series borrows, and what it borrows."""
    by_pace = defaultdict(list)
    for (group, histories), own in zip(groups, cleaned, strict=True):
        for history, one in zip(histories, own, strict=True):
            if history.floor == 0 and (pace := borrowing.pace(history)):
                lender = borrowing.Lender(one.series, one.closed, group)
                by_pace[pace].append((borrowing.years(history), lender))
    calendars = {}
    for pace, series in by_pace.items():
        ages = [age for age, _ in series]
        old = _RECURRED if max(ages) >= _RECURRED else SETTINGS.fewest_years
        if min(ages) < old <= max(ages):
            lenders = [lender for age, lender in series if age >= old]
            calendars[pace] = old, borrowing.Calendar.of(lenders)
    return calendars


def _loan(
    history: History, calendars: dict[float, tuple[float, borrowing.Calendar]]
) -> tuple[Floats, History] | None:
    """The factors that a series borrows, and the series without them; None if it borrows none."""
    if not calendars or history.floor != 0 or (pace := borrowing.pace(history)) not in calendars:
        return None
    old, calendar = calendars[pace]
    known = history.values[~np.isnan(history.values)]
    is_constant = len(known) >= SETTINGS.shortest and not np.ptp(known)
    if borrowing.years(history) >= old or is_constant or cleaning.is_running_total(known):
        return None
    return calendar.lent(history)


def _borrow(loan: tuple[Floats, History], group: Group) -> Cleaned:
    factors, history = loan
    cleaned = _clean(history, group)
    shut = cleaned.closures._replace(calendar=cleaned.closures.calendar | (factors == 0))
    return cleaned._replace(closures=shut, borrowed=factors)


def _clean(history: History, group: Group) -> Cleaned:
    """Set closed rows aside, and then the episodes that no effect explains."""
    shut = closures.find(history, group)
    closed = shut.rows(history.inputs)[: len(history.values)]
    history = history._replace(values=np.where(closed, np.nan, history.values))
    series = regression.explain(history, group)
    past = Past(series, group)
    if series.effects and (wild := past.wild()).any():  # so large that they may have bent it
        tame = regression.explain_again(series, np.where(wild, np.nan, history.values), group)
        series = replace(tame, history=history)
        past = Past(series, group)
    if not past.episodes or np.isnan(past.lasting).all():
        return Cleaned(series, shut)
    if all(e.stop - e.start <= _BRIEF * group.day and e.kind != FORMER for e in past.episodes):
        series = replace(series, history=history._replace(values=past.lasting))
    else:
        series = regression.explain_again(series, past.lasting, group)
    return Cleaned(series, shut, past.episodes, past.chances, past.doubt)
