"""Events as records for other programs, and the event of a file that has stopped growing.

A notice is printed when its event opens, when it worsens, and when it ends, always with one id.
"""

import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands.progress import say
from tsnotes.commands.reports import files
from tsnotes.commands.state import State
from tsnotes.core.events import Event

Notice = dict[str, Any]
_SHARED = ("start", "end", "open", "kind", "peak")
_FIELDS = {
    "detect": ("id", "series", *_SHARED, "scale", "value", "usual", "incident"),
    "monitor": ("id", "sensors", *_SHARED, "fault"),
}
_WORSE = 1.25  # times the peak that was last told
_STALE = "stale"


def notice(source: str, event: Event, **more: Any) -> Notice:
    """An event's record. Its id is made of its `source` and its start."""
    known = {"id": f"{source}@{_plain(event.start)}", "sensors": list(event.sensors)}
    fields = known | vars(event) | more
    return {key: fields[key] for key in fields if any(key in some for some in _FIELDS.values())}


def begin(arguments: Namespace) -> None:
    """Print what comes before any event."""
    if arguments.format == "csv":
        _write([",".join(_FIELDS[arguments.command]) + "\n"])


def tell(arguments: Namespace, kept: State, lines: list[str], notices: Iterable[Notice]) -> bool:
    """Print the `lines` of text, or else those `notices` that are news. Return whether any is."""
    news = []
    for one in notices:
        last = kept.told.get(one["id"])
        if not (last and one["open"]) or _has_worsened(one, last):
            news.append(one)
            kept.told[one["id"]] = one
        if not one["open"]:
            del kept.told[one["id"]]
    fields = _FIELDS[arguments.command]
    records = [{key: _plain(one.get(key)) for key in fields} for one in news]
    if arguments.format == "json":
        lines = [json.dumps(record, ensure_ascii=False) + "\n" for record in records]
    elif arguments.format == "csv":
        rows = [[tuple(v) if isinstance(v, list) else v for v in r.values()] for r in records]
        lines = [_as_row(row) for row in rows]
    _write(lines)
    return bool(news)


def tell_if_stale(arguments: Namespace, kept: State, last: Any) -> None:
    """Tell once that no row has come after the `last` for ``--stale``, and again when one has."""
    told = next((one for one in kept.told.values() if one["kind"] == _STALE), None)
    age = time.time() - (kept.place.grown or time.time())
    stale = bool(arguments.stale) and age > arguments.stale
    last = (
        pd.Timestamp(kept.place.grown or 0, unit="s", tz="UTC").floor("s") if last is None else last
    )
    if told and not stale:
        tell(arguments, kept, [], [told | {"open": False, "end": last}])
    elif stale:
        name = shared.input_paths(arguments)[-1].name
        event = Event(last, last, age / arguments.stale, kind=_STALE)
        when = last if isinstance(last, pd.Timestamp) else f"row {last}"
        line = f"{when}  {name}  stale  no new row for {pd.Timedelta(seconds=round(age))}\n"
        shared.note_events(arguments, lines := [] if told else [line])
        one = told | {"peak": event.peak} if told else notice(_STALE, event, series=name)
        tell(arguments, kept, lines, [one])


def report_no_rows(paths: list[Path], kept: State, notes: list[str]) -> None:
    """Replace the last report, so that it does not pass for this run's."""
    last = kept.place.history.newest
    body = "<p><b>No new row was judged in this run.</b>"
    body += "</p>" if last is None else f" The last one that has come is {last}.</p>"
    going = (
        f"{one.get('series') or ', '.join(one['sensors'])}: {one['kind']}, from {one['start']}"
        for one in kept.told.values()
    )
    if items := "".join(f"<li>{escape(text)}</li>" for text in going):
        body += f"<p>Still open:</p><ul>{items}</ul>"
    header = paths[0].read_bytes().splitlines(keepends=True)[:1] if paths[0].exists() else []
    files.save(
        paths, [b"".join(header), files.page(f"{kept.command}: no new rows", notes, body, {})]
    )
    say(f"wrote {paths[0]} and {paths[1]}")


def _has_worsened(now: Notice, last: Notice) -> bool:
    changed = any(now.get(key) != last.get(key) for key in ("kind", "fault"))
    return (
        changed or now["sensors"][:1] != last["sensors"][:1] or now["peak"] > _WORSE * last["peak"]
    )


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return float(f"{value:.10g}") if np.isfinite(value) else None
    return value


def _as_row(cells: list[Any]) -> str:
    row = pd.DataFrame([cells]).infer_objects()
    return files.as_csv(row, index=False).partition("\n")[2]


def _write(lines: list[str]) -> None:
    sys.stdout.buffer.write("".join(lines).encode())
    sys.stdout.flush()
