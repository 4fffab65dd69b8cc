"""When something is due: a vote for each half hour of the day, and of the week.

A slot's vote is positive if rows come in it, negative if a long pause usually touches it,
and 0 until it has been seen. The week's slot decides once it has been seen, and until then the
day's. A slot that neither has seen is due.
"""

from typing import Any

from tsnotes.core.clock.times import DAY, MINUTE, WEEK
from tsnotes.core.compiled import inlined

SLOT = 30 * MINUTE
DAILY, WEEKLY = DAY // SLOT, WEEK // SLOT
#: A timetable is an array of so many small integers: the day's slots, and then the week's.
SIZE = DAILY + WEEKLY
#: The first visit counts for three, so one exception does not overturn it. Later, a visit with rows
#: counts for two and one without for one, so a slot that has rows every other time is due.
FIRST_VOTE, _WITH_ROWS, _WITHOUT = 3, 2, -1
#: A settled slot stops being due after eight empty visits, and starts after four with rows.
MOST, LEAST = 8, -7


@inlined
def is_due(timetable: Any, slot: int) -> bool:
    """Whether rows are expected in this slot, which is counted from 1970."""
    weekly = timetable[DAILY + slot % WEEKLY]
    return bool(weekly > 0 if weekly else timetable[slot % DAILY] >= 0)


@inlined
def due_time(timetable: Any, start: int, end: int) -> float:
    """How much of the time between two ticks of the wall clock was due."""
    weeks = (end - start) // WEEK
    due = 0.0
    if weeks:
        for slot in range(WEEKLY):
            due += is_due(timetable, slot) * float(weeks * SLOT)
        start += weeks * WEEK
    for slot in range(start // SLOT, (end - 1) // SLOT + 1):
        if is_due(timetable, slot):
            due += min(end, (slot + 1) * SLOT) - max(start, slot * SLOT)
    return due


@inlined
def vote(timetable: Any, first: int, last: int, sign: int) -> None:
    """Count a visit to these slots, with rows (1) or without (-1). No slot is counted twice."""
    for slot in range(first, min(last + 1, first + WEEKLY)):
        _count(timetable, DAILY + slot % WEEKLY, sign)
        if slot < first + DAILY:
            _count(timetable, slot % DAILY, sign)


@inlined
def _count(timetable: Any, place: int, sign: int) -> None:
    votes = sign * FIRST_VOTE
    if timetable[place]:
        votes = timetable[place] + (_WITH_ROWS if sign > 0 else _WITHOUT)
    timetable[place] = min(max(votes, LEAST), MOST) if votes else sign
