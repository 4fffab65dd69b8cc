"""Which events are news. Every format prints from this one list.

A replay finds the same events again, so each is compared with what was last told of it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import isclose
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
    """

    source: str
    event: Event
    series: str | None = None
    incident: Any = None
    seconds: float | None = None

    @property
    def id(self) -> str:
        """The same in every line of one event."""
        start = self.event.start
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


def withdrawn(
    replayed: Iterable[str], found: list[Notice], told: dict[str, Notice]
) -> list[Notice]:
    """The events told as open that a replay of their source has not found: late rows undid them."""
    sources, ids = set(replayed), {notice.id for notice in found}
    return [
        replace(notice, event=replace(notice.event, outcome="recovered"))
        for key, notice in told.items()
        if notice.event.open and notice.source in sources and key not in ids
    ]


def _why(event: Event, earlier: Event | None, is_latest: bool) -> str | None:
    if earlier is None or event.stage > earlier.stage:
        return ALERT
    if not is_latest:
        return None
    if event.open and not earlier.open:  # late rows show that it goes on
        return ALERT
    if not event.open:
        is_same = _ending(event) == _ending(earlier) and isclose(event.peak, earlier.peak)
        return None if is_same else UPDATE
    is_renamed = (event.kind, event.fault) != (earlier.kind, earlier.fault)
    blames_another = event.sensors[:1] != earlier.sensors[:1]
    has_gained = (event.members.keys() & event.sensors) - {*earlier.sensors}
    was_young = earlier.end_row - earlier.stage_row < NEW  # later, only a worsening is news
    has_risen = was_young and event.peak > _HIGHER * earlier.peak
    if is_renamed or blames_another or has_gained or has_risen:
        return UPDATE
    return ONGOING if event.alarms > earlier.alarms else None


def _ending(event: Event) -> tuple[Any, ...]:
    return event.outcome, event.end, event.kind, event.sensors
