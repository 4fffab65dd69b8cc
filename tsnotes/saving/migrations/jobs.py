"""The state files of formats 2 and 3, whose methods stood at the last row that they had judged.

Each method becomes a checkpoint there, and the rows that waited become the ledger.
"""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.clock.times import MINUTE, ticks
from tsnotes.saving import snapshots

_SETTLED = 100  # the rows for which an open event is taken to have lasted
_COPIED = "start", "end", "peak", "kind", "scale", "fault", "value", "usual", "votes"


def upgrade(contents: dict[str, Any]) -> dict[str, Any]:
    """The contents of any file. Those of a state file have ``checkpoints``."""
    if "command" not in contents or "checkpoints" in contents:
        return contents
    place = contents.get("place") or _place(contents.get("label"), contents.get("values"))
    history, command = place["history"], contents["command"]
    rows = history["recent"]
    if rows is not None and history.get("aside") is not None:
        rows = rows.combine_first(history["aside"])
    if command == "detect":
        methods = contents["method"] or {}
        rows = _on_own_clock(rows, methods, contents.get("offset"), history.get("offset"))
    else:
        methods = {"plant": contents["method"]} if contents["method"] else {}
    events = _open_events(contents)
    checkpoints = {}
    for name, method in methods.items():
        last = max(place["judged"].values(), default=None)
        through = place["judged"].get(name) if command == "detect" else last
        checkpoints[name] = {
            "method": snapshots.pack(method),
            "tracker": _tracker(events.get(name)),
            "flags": method.get_params() if command == "detect" else _corrections(contents),
            "through": through,
            "reached": through,
        }
    return {
        "command": command,
        "checkpoints": checkpoints,
        "ledger": _ledger(rows, history),
        "told": _told(contents, events),
        "rhythm": {"grown": [place["grown"]] if place.get("grown") else []},
        "tolerated": contents.get("tolerated") or {},
    } | {key: place[key] for key in ("ended", "aliases", "labelled") if key in place}


def _place(label: Any, values: dict[str, float] | None) -> dict[str, Any]:
    """That of a file which kept one position for all series: the last row seen, and its values.

    It may have taken a mistyped year for that. Its methods then judge the whole file again.
    """
    is_dated = isinstance(label, pd.Timestamp)
    if values is None or (is_dated and label > pd.Timestamp.now(label.tz) + pd.Timedelta(days=1)):
        return {"history": {"recent": None}, "judged": {}}
    recent = pd.DataFrame([values], [label], dtype=float)
    return {"history": {"recent": recent}, "judged": dict.fromkeys(values, label)}


def _ledger(rows: Any, history: dict[str, Any]) -> dict[str, Any]:
    if rows is None:
        return {}
    first = rows.index[:1]
    since = ticks(first) if isinstance(first, pd.DatetimeIndex) else first
    present = history["recent"].index[-1:].tolist()[0]
    return {"rows": rows, "present": present, "digest": {"since": int(since[0])}}


def _on_own_clock(rows: Any, detectors: dict[str, Any], base: int | None, last: int | None) -> Any:
    """The rows, which were kept in UTC, at the log's `last` offset.

    The detectors' days were counted from its first offset, the `base`, and now follow its wall
    clock. But steps of over an hour were cut in UTC, so a job that has such steps stays there.
    """
    stages = [detector._stages for detector in detectors.values()]
    is_slow = any(one.pauses.series["pace"][0] > 61 * MINUTE for one in stages)
    if rows is None or base is None or is_slow or rows.index.tz != datetime.UTC:
        return rows
    for one in stages:
        predictor, half_hours = one.learned.predictor, one.learned.channels.roots
        predictor.now["minute"] += base
        for ring in (predictor.errors, predictor.swings):
            ring[:] = np.roll(ring, base)
        half_hours[:] = np.roll(half_hours, base // 30, axis=0)
    return rows.tz_convert(zones.fixed(base if last is None else last))


def _corrections(contents: dict[str, Any]) -> dict[str, list[str]]:
    """The last run's ``--retire`` and ``--add``."""
    pairs = [text.split(" ", 1) for text in contents.get("exchanged") or ()]
    return {flag: [text for own, text in pairs if own == flag] for flag in ("retire", "add")}


def _open_events(contents: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The open event of each series, or of the plant."""
    old = {
        name: going["event"] | going["notice"] for name, going in contents.get("going", {}).items()
    }
    if contents["command"] == "monitor" and contents.get("event"):
        old["plant"] = contents["event"]
    return {name: _event(event) for name, event in old.items()}


def _event(old: dict[str, Any]) -> dict[str, Any]:
    start = pd.Index([old["start"]])
    return {key: old[key] for key in _COPIED if key in old} | {
        "alarms": max(old.get("alarms", 0), 1),
        "reach": old["start"],
        "stage_peak": old["peak"],
        "loud_row": _SETTLED - old.get("quiet", 0),
        "end_row": _SETTLED - old.get("quiet", 0),
        "members": dict.fromkeys(old.get("votes", ()), 0),
        "start_place": int(ticks(start)[0]) if isinstance(start, pd.DatetimeIndex) else 0,
    }


def _tracker(event: dict[str, Any] | None) -> dict[str, Any]:
    return {"rows": _SETTLED + 1, "open": [event] if event else []}


def _told(contents: dict[str, Any], events: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The notices of the open events, and that of a stale file."""
    old = contents.get("told", {})
    told = {
        key: {"source": "stale", "series": notice.get("series"), "event": _event(notice)}
        for key, notice in old.items()
        if notice["kind"] == "stale"
    }
    for source, event in events.items():
        start = event["start"]
        key = f"{source}@{start.isoformat() if isinstance(start, pd.Timestamp) else start}"
        told[key] = {
            "source": source,
            "series": source if contents["command"] == "detect" else None,
            "incident": old.get(key, {}).get("incident", start),
            "event": event,
        }
    return told
