"""One run of ``tsnotes monitor``: a plant's monitor, on the rows that are new to it."""

from typing import NamedTuple

import pandas as pd

from tsnotes.core.events import Event, gather
from tsnotes.core.progress import working
from tsnotes.jobs import teaching
from tsnotes.jobs.feeding import Feed
from tsnotes.jobs.notices import Notice, news_among, notice
from tsnotes.jobs.state import State


class Findings(NamedTuple):
    """The `readings` that a run judged, and what the monitor made of them."""

    readings: pd.DataFrame
    outputs: pd.DataFrame | None
    blame: pd.DataFrame | None
    events: list[Event]
    news: list[Notice]


def judge(feed: Feed, lessons: teaching.Lessons, state: State, *, reported: bool) -> Findings:
    """Teach the state's monitor, and run it. Only a run that is `reported` finds the blame."""
    readings = _new_readings(feed, lessons, state)
    if not len(readings):
        return Findings(readings, None, None, [], [])
    with working("watching"):
        blame = state.method.blame(readings) if reported else None
        outputs = state.method.run(readings, explain=True)
    events = gather(outputs, carried=Event(**state.event) if state.event else None)
    state.event = vars(events[-1]) if events and events[-1].open else None
    news = news_among([notice("plant", event) for event in events], state)
    return Findings(readings, outputs, blame, events, news)


def _new_readings(feed: Feed, lessons: teaching.Lessons, state: State) -> pd.DataFrame:
    """The rows to judge. Which columns they need is known only once the monitor is taught."""
    if not feed.read(teaching.columns_of(state.method) if state.method else []):
        return pd.DataFrame()
    learns_from_log = state.method is None or lessons.tolerate
    log = feed.whole() if learns_from_log else pd.DataFrame()
    monitor = teaching.taught(feed.job, lessons, log, state)
    ready = feed.together(teaching.columns_of(monitor))
    return teaching.readings(ready, monitor, "the file", bool(feed.job.columns))
