"""Which events are news, and the event of a file that has stopped growing.

A notice is news when its event opens, when it worsens, and when it ends, always with one id.
"""

import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.core.events import Event
from tsnotes.jobs.feeding import Feed
from tsnotes.jobs.state import State

Notice = dict[str, Any]
_SHARED = ("start", "end", "open", "kind", "peak")
#: What each job's notices tell, in order.
FIELDS = {
    "detect": ("id", "series", *_SHARED, "scale", "value", "usual", "incident"),
    "monitor": ("id", "sensors", *_SHARED, "fault"),
}
_KEPT_FIELDS = {field for fields in FIELDS.values() for field in fields}
_WORSE = 1.25  # times the peak that was last told
_STALE = "stale"


class Stale(NamedTuple):
    """A `file` that has had no row after its `last` for so many `seconds`."""

    file: str
    last: Any
    seconds: float


def notice(source: str, event: Event, **more: Any) -> Notice:
    """An event's record. Its id is made of its `source` and its start."""
    start = event.start.isoformat() if isinstance(event.start, pd.Timestamp) else event.start
    fields = {"id": f"{source}@{start}", "sensors": list(event.sensors)} | vars(event) | more
    return {key: value for key, value in fields.items() if key in _KEPT_FIELDS}


def news_among(notices: Iterable[Notice], state: State) -> list[Notice]:
    """Those of the notices that are news. The state takes them as told."""
    news = []
    for latest in notices:
        earlier = state.told.get(latest["id"])
        if not earlier or not latest["open"] or _has_worsened(latest, earlier):
            news.append(latest)
            state.told[latest["id"]] = latest
        if not latest["open"]:
            del state.told[latest["id"]]
    return news


def staleness(feed: Feed, state: State) -> tuple[Stale | None, list[Notice]]:
    """The file, if it has just become stale; and the news of that, or of its growing again."""
    earlier = next((told for told in state.told.values() if told["kind"] == _STALE), None)
    limit = feed.job.stale
    age = time.time() - (state.place.grown or time.time())
    last = feed.last
    if last is None:
        last = pd.Timestamp(state.place.grown or 0, unit="s", tz="UTC").floor("s")
    if not limit or age <= limit:
        ended = [earlier | {"open": False, "end": last}] if earlier else []
        return None, news_among(ended, state)
    if earlier:
        return None, news_among([earlier | {"peak": age / limit}], state)
    name = feed.job.files.paths()[-1].name
    opened = notice(_STALE, Event(last, last, age / limit, kind=_STALE), series=name)
    return Stale(name, last, age), news_among([opened], state)


def _has_worsened(latest: Notice, earlier: Notice) -> bool:
    has_changed = any(latest.get(key) != earlier.get(key) for key in ("kind", "fault"))
    blames_another = latest["sensors"][:1] != earlier["sensors"][:1]
    return has_changed or blames_another or latest["peak"] > _WORSE * earlier["peak"]
