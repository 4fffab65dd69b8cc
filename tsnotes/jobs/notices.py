"""Which events are news. Every format prints from this one list.

A replay finds the same events again, so each is compared with what was last told of it.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.core.events import Event
from tsnotes.core.events.tracker import NEW

_SHARED = ("start", "end", "open", "kind", "peak")
#: What each job's records tell, in order.
FIELDS = {
    "detect": ("id", "series", *_SHARED, "scale", "value", "usual", "incident", "outcome"),
    "monitor": ("id", "sensors", *_SHARED, "fault", "outcome"),
}
#: Why a notice is news: its event has opened or worsened; it has ended, or is described better; or
#: it has alarmed again, and that is all.
ALERT, UPDATE, ONGOING = "alert", "update", "ongoing"
_HIGHER = 1.25  # times the peak that was last told


@dataclass
class Notice:
    """An `event` of a `source`: a series, "plant" or "stale". It began an `incident`, or joined it.

    A stale file's event gives the file's name as its `series`, and the `seconds` since it grew.
    Its id has the start that it was `first_told` with, which late rows may since have moved.
    """

    source: str
    event: Event
    series: str | None = None
    incident: Any = None
    seconds: float | None = None
    first_told: Any = None

    def __post_init__(self) -> None:
        if self.first_told is None:
            self.first_told = self.event.start

    @property
    def id(self) -> str:
        """The same in every line of one event."""
        start = self.first_told
        return f"{self.source}@{start.isoformat() if isinstance(start, pd.Timestamp) else start}"

    def record(self, command: str) -> dict[str, Any]:
        """The `FIELDS` of a command."""
        own = {"id": self.id, "series": self.series, "incident": self.incident}
        own["sensors"] = list(self.event.sensors)
        return {
            key: own[key] if key in own else getattr(self.event, key) for key in FIELDS[command]
        }


class News(NamedTuple):
    """A `notice`, and `why` it is told."""

    notice: Notice
    why: str


def news_among(found: Iterable[Notice], told: dict[str, Notice]) -> list[News]:
    """Those of the notices that are news. They are added to those `told`, by id.

    An event that has worsened is `found` once for each stage, in order.
    """
    found, news = list(found), []
    latest = {notice.id: notice for notice in found}
    for notice in found:
        earlier = told.get(notice.id)
        if why := _why(
            notice.event, earlier.event if earlier else None, notice is latest[notice.id]
        ):
            news.append(News(notice, why))
        if earlier and why == ONGOING:
            earlier.event = replace(earlier.event, alarms=notice.event.alarms, end=notice.event.end)
        elif why:
            told[notice.id] = notice
    return news


def recognise(
    found: list[Notice], replayed: Iterable[str], told: dict[str, Notice]
) -> list[Notice]:
    """Give each notice that was `found` again its first id. Return the ends of those undone.

    An event is known by its start, or else by its rows and its looks. One that was told as open,
    and that the replay of its source has not found, was undone by late rows.
    """
    by_start = {(earlier.source, earlier.first_told): earlier for earlier in told.values()}
    latest = {(notice.source, notice.event.start): notice.event for notice in found}
    missing = defaultdict(list)
    for key, earlier in by_start.items():
        if key not in latest:
            missing[earlier.source].append(earlier)
    for (source, start), event in latest.items():
        if (source, start) in by_start:
            continue
        if moved := [one for one in missing[source] if _is_alike(event, one.event)]:
            by_start[source, start] = moved[0]
            missing[source].remove(moved[0])
    for notice in found:
        notice.first_told = by_start.get((notice.source, notice.event.start), notice).first_told
    return [
        replace(earlier, event=replace(earlier.event, outcome="recovered"))
        for source in replayed
        for earlier in missing[source]
        if earlier.event.open
    ]


def _is_alike(event: Event, earlier: Event) -> bool:
    overlaps = event.start <= earlier.end and earlier.start <= event.end
    return overlaps and (event.kind, event.sensors[:1]) == (earlier.kind, earlier.sensors[:1])


def _why(event: Event, earlier: Event | None, is_latest: bool) -> str | None:
    if earlier is None or event.stage > earlier.stage:
        return ALERT
    if not is_latest:
        return None
    if event.open and not earlier.open:  # late rows show that it goes on
        return ALERT
    has_gained = (event.members.keys() & event.sensors) - {*earlier.sensors}
    was_young = earlier.end_row - earlier.stage_row < NEW  # later, only a worsening is news
    has_risen = (was_young or not event.open) and event.peak > _HIGHER * earlier.peak
    if _outline(event) != _outline(earlier) or has_gained or has_risen:
        return UPDATE
    return ONGOING if event.open and event.alarms > earlier.alarms else None


def _outline(event: Event) -> tuple[Any, ...]:
    """What is news whenever it changes. Any late row moves the scores a little, so they are not."""
    end = None if event.open else event.end
    return event.start, end, event.outcome, event.kind, event.fault, event.sensors[:1]
