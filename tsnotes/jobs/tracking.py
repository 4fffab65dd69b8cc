"""The detectors' events and incidents, followed from one run to the next."""

from operator import itemgetter

import pandas as pd

from tsnotes.core.events import NEW, Event, across, gather
from tsnotes.jobs.notices import Notice, notice
from tsnotes.jobs.state import State


def opened(outputs: dict[str, pd.DataFrame], state: State) -> pd.DataFrame:
    """The events that open in these rows, oldest first, and `since` when each one's incident is.

    An incident may have begun in earlier rows. Then the event `joins` it.
    """
    alarmed = {name: rows for name, rows in outputs.items() if rows["alarm"].any()}
    every = across(alarmed) if alarmed else pd.DataFrame(columns=["incident", "alarms"])
    parts: list[pd.DataFrame] = []
    earlier, size = state.event, max(map(len, outputs.values()), default=0)
    for _, some in every[every["alarms"] > 0].groupby("incident"):
        joins = bool(earlier and not parts and some["row"].iloc[0] <= earlier["until"])
        start = earlier["start"] if earlier and joins else some["start"].iloc[0]
        parts.append(some.assign(since=start, joins=joins))
        earlier = {"start": start, "until": int(some["row"].max()) + NEW}
    state.event = earlier and earlier | {"until": earlier["until"] - size}
    return pd.concat(parts) if parts else every[:0]


def under_way(outputs: dict[str, pd.DataFrame], events: pd.DataFrame, state: State) -> list[Notice]:
    """A notice of each event that is under way in these rows. `events` are those that `opened`.

    An alarm that interrupts an event of its series is that event, grown worse.
    """
    incidents = {(event.series, event.start): event.since for event in events.itertuples()}
    notices = []
    for name, rows in outputs.items():
        going = state.going.pop(name, None)
        if not going and not rows["kind"].notna().any():
            continue
        parts = gather(rows, carried=Event(**going["event"]) if going else None)
        whole = going["notice"] if going else None
        for part in parts:
            incident = incidents.get((name, part.start), part.start)
            now = notice(name, part, series=name, incident=incident)
            now["open"] = part.open or (part.quiet == 0 and part is not parts[-1])
            if whole:
                later = {key: now[key] for key in ("end", "open", "kind", "scale")}
                now = whole | later | {"peak": max(whole["peak"], now["peak"])}
            notices.append(now)
            whole = now if now["open"] else None
        if whole:
            state.going[name] = {"event": vars(parts[-1]), "notice": whole}
    return sorted(notices, key=itemgetter("start"))
