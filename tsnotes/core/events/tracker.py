"""When an event opens, worsens and ends.

An alarm opens an event, and it is open for as long as the values are away: while rows are loud, and
then while standing rows hold it. An alarm after a pause is a new event, even on top of one that
stands. An alarm with no pause, a much higher score, or another sensor, is the same event grown
worse.
"""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.events.event import NAMED, Event
from tsnotes.core.events.rows import QUIET, Rows

#: The rows for which an event is new, so that others may join its incident.
NEW = 24
_WORSE = 1.5  # times the peak that a monitor's event had settled at
_JOINING = 9  # rows on end that name a sensor, before it has joined an event
_CLEAR = 1.5  # a fainter alarm cannot say which sensors it is owed to
_LEAVING = 24  # rows that have room to name it and do not, before it has left
_PAUSES = ("silent", "frozen")  # these are over with the first value that comes


@dataclass
class Tracker:
    """The events of one method's rows, which may come in any number of pieces.

    Attributes
    ----------
    merge : int or None
        The quiet rows that an event may hold, as in `tsnotes.events`.
    rows : int
        Those with a score so far.
    open : list of Event
        Oldest first.
    """

    merge: int | None = None
    rows: int = 0
    open: list[Event] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.merge is not None:
            checks.integer("merge", self.merge, 0)

    def feed(self, outputs: Any) -> list[Event]:
        """Take a method's next rows, and return every event that was open in them, oldest first.

        One that has worsened is also there as it stood just before: an earlier `stage`, still open.
        """
        rows, found = Rows(outputs, self.rows), list(self.open)
        for spell in rows.spells():
            if rows.loud[spell.start]:
                found += self._take_loud(rows, spell)
            else:
                self._take_quiet(rows, spell)
        self.rows += len(rows)
        for event in found:
            self._set_reach(event, rows)
        self.open = deepcopy(self.open)  # so that later rows leave those returned as they are
        return sorted(found, key=lambda event: (event.first_row, event.stage))

    def skip(self, count: int) -> None:
        """Take so many rows that have a score but no alarm, while no event is open."""
        self.rows += count

    def accept(self) -> None:
        """Accept the open events if they end now, as the user has called their rows normal."""
        for event in self.open:
            event.is_due = True
            event.is_overdue = False

    def _patience(self, event: Event, rows: Rows) -> int:
        """The quiet rows after which the event is no longer active."""
        if not rows.alarms_once:
            return rows.quiet if self.merge is None else self.merge
        return (self.merge or 0) + (0 if event.kind in _PAUSES else rows.quiet)

    def _active(self, rows: Rows, row: int) -> Event | None:
        """The event that was loud a short while before this row, if there is one."""
        for event in self.open[-1:]:
            if rows.before + row - 1 - event.loud_row <= self._patience(event, rows):
                return event
        return None

    def _take_loud(self, rows: Rows, spell: slice) -> list[Event]:
        """Open, worsen or extend an event. Return the new event, or the stage that is over."""
        row, news = spell.start, []
        event = self._active(rows, row)
        if event and rows.alarms_once and rows.alarm[row] and not (event.is_unbroken or self.merge):
            event = None  # a relapse
        # The first rows of all may be in the midst of an event.
        if not event and (rows.alarm[row] or rows.before + row == 0):
            self._end_all(but=None)
            event = _opened(rows, row)
            self.open.append(event)
            news.append(event)
        elif event and _worsens(event, rows, row):
            news.append(replace(event, votes=dict(event.votes)))
            _begin_stage(event, rows, row)
        if event:
            _extend_loud(event, rows, spell)
        for other in self.open:  # those that stand are taken to be away meanwhile
            _extend(other, rows, spell)
        return news

    def _take_quiet(self, rows: Rows, spell: slice) -> None:
        """Give what the rows hold to the oldest event that held it, or else to the active one."""
        unclaimed = list(rows.held(spell.start))
        active = self._active(rows, spell.start)
        for event in self.open:
            event.is_unbroken = False
            event.holds = [name for name in unclaimed if event is active or name in event.holds]
            unclaimed = [name for name in unclaimed if name not in event.holds]
            if event.holds:
                _extend_standing(event, rows, spell)
        self._end_all(but=self._active(rows, spell.stop))

    def _end_all(self, but: Event | None) -> None:
        """End the events that nothing holds."""
        for event in self.open:
            if not event.holds and event is not but:
                is_adopted = event.is_due and not event.is_overdue
                event.outcome = "accepted" if is_adopted else "recovered"
        self.open = [event for event in self.open if event.open]

    def _set_reach(self, event: Event, rows: Rows) -> None:
        last_open = event.end_row + self._patience(event, rows)
        row = min(event.first_row + NEW, last_open, self.rows - 1) - rows.before
        if row >= 0:
            event.reach = rows.labels[row]


def _opened(rows: Rows, row: int) -> Event:
    return Event(
        start=rows.labels[row],
        value=rows.detail("value", row, np.nan),
        usual=rows.detail("usual", row, np.nan),
        first_row=rows.before + row,
        stage_row=rows.before + row,
        start_place=int(rows.places[row]),
    )


def _worsens(event: Event, rows: Rows, row: int) -> bool:
    """Whether this loud row is news. A monitor's event first has a few rows to settle."""
    if rows.alarms_once:
        return bool(rows.alarm[row])
    if not rows.names_sensors or rows.before + row - event.stage_row <= QUIET:
        return False
    is_joined = rows.score[row] > _CLEAR and _joining(event, rows, row)
    return bool(is_joined or rows.score[row] > _WORSE * event.stage_peak)


def _joining(event: Event, rows: Rows, row: int) -> list[Any]:
    """The sensors that this row makes part of the event.

    Each stage asks for a longer streak, so that a fault that roams the whole plant is no flood.
    """
    needed = _JOINING * (1 + event.stage)
    return [
        sensor
        for sensor in rows.detail("sensors", row, ())
        if event.streaks.get(sensor, 0) + 1 >= needed and sensor not in event.members
    ]


def _begin_stage(event: Event, rows: Rows, row: int) -> None:
    joining = [name for name in rows.detail("sensors", row, ()) if name not in event.members]
    event.members |= dict.fromkeys(joining, 0)
    event.joined = list(dict.fromkeys([*joining, *event.joined]))
    event.stage += 1
    event.stage_row = rows.before + row
    event.worse_at = rows.labels[row]
    event.worse_value = rows.detail("value", row, np.nan)
    event.worse_usual = rows.detail("usual", row, np.nan)


def _extend(event: Event, rows: Rows, spell: slice) -> None:
    """Make these rows part of the event."""
    event.end = rows.labels[spell.stop - 1]
    event.end_row = rows.before + spell.stop - 1
    if event.stood_place is not None:
        event.is_due = bool(rows.places[spell.stop - 1] - event.start_place >= rows.hold)


def _extend_loud(event: Event, rows: Rows, spell: slice) -> None:
    last = spell.stop - 1
    event.loud_row = rows.before + last
    event.alarms += int(rows.alarm[spell].sum())
    event.is_unbroken |= bool(rows.alarm[spell.start])
    event.stood_place = None
    event.is_due = False
    top = spell.start + int(rows.score[spell].argmax())
    if rows.score[top] > event.peak:
        event.peak = rows.score[top].item()
        event.peak_at = rows.labels[top]
        event.kind = rows.detail("kind", top)
    if event.loud_row - event.stage_row <= QUIET:
        event.stage_peak = event.peak
    if rows.alarms_once:  # it revises its kind and scale as the event unfolds
        event.kind = rows.detail("kind", last, event.kind)
        event.scale = rows.detail("scale", last)
    if rows.names_sensors:
        event.fault = rows.detail("fault", last, event.fault)
        _blame(event, rows, last)


def _blame(event: Event, rows: Rows, row: int) -> None:
    """Count a row's sensors, and keep track of those that are part of the event."""
    sensors = rows.detail("sensors", row, ())
    for place, sensor in enumerate(sensors, 1):
        event.votes[sensor] = event.votes.get(sensor, 0.0) + 1 / place
    if rows.before + row - event.first_row <= QUIET:  # they are part of its opening
        event.members |= dict.fromkeys(sensors, 0)
    for member in list(event.members):
        if member in sensors:
            event.members[member] = 0
        elif len(sensors) < NAMED:  # else it may only have been crowded out
            event.members[member] += 1
        if event.members[member] >= _LEAVING:
            del event.members[member]
    event.streaks = {sensor: event.streaks.get(sensor, 0) + 1 for sensor in sensors}


def _extend_standing(event: Event, rows: Rows, spell: slice) -> None:
    """A method lets go of an adopted level on the first row that is due. Else it has adopted none.

    So a sensor that returns after a fortnight's silence has recovered, and was not accepted.
    """
    places = rows.places[spell]
    if event.stood_place is None:
        event.stood_place = event.held_place = int(places[0])
    last_but_one = places[-2] if len(places) > 1 else event.held_place
    event.is_overdue = bool(last_but_one - event.stood_place >= rows.hold)
    event.held_place = int(places[-1])
    _extend(event, rows, spell)
