"""The alarms of any detector or monitor, gathered into events."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks

#: The quiet rows that a monitor's event may hold.
QUIET = 10
#: The rows for which an event is new, so that others may join its incident.
NEW = 24


@dataclass
class Event:
    """One row of `events`, and what it takes to carry the event into later rows."""

    start: Any
    end: Any = None
    peak: float = -np.inf
    peak_at: Any = None
    row: int = -1  # of its start, if that is among the rows last gathered
    alarms: int = 0
    quiet: int = 0  # rows since its end
    open: bool = True
    kind: str | None = None
    scale: int | None = None
    fault: str | None = None
    value: float = np.nan  # this and the next are those of its first row
    usual: float = np.nan
    votes: dict[Any, float] = field(default_factory=dict)  # 1 for a first place, 1/2 for a second

    @property
    def sensors(self) -> tuple[Any, ...]:
        """Up to three, the most blamed first."""
        best = Counter(self.votes).most_common(3)
        return tuple(name for name, votes in best if votes >= best[0][1] / 5)


def events(
    outputs: pd.DataFrame | Mapping[Any, pd.DataFrame], merge: int | None = None
) -> pd.DataFrame:
    """Sum up what any detector or monitor has said, as one row an event.

    An event is a run of alarms. If the detector names a ``kind``, it lasts while that is filled.

    Parameters
    ----------
    outputs : DataFrame, or a dict of them
        What ``run`` returned, for one series or by series. Rows without a score break no event.
    merge : int, optional
        Join events that are at most so many quiet rows apart: by default 10 for a monitor, else 0.

    Returns
    -------
    DataFrame
        The labels of each event's ``start`` and ``end``, its ``peak`` score, and whether it is
        ``open``, so that the next row could join it. Then, if `outputs` has them, its last ``kind``
        and ``scale``; or else its ``kind`` at its peak, its most blamed ``sensors`` and the last
        ``fault`` that it was taken for. Then the ``value`` and ``usual`` value at its start. Given
        a dict, each event also has its ``series`` and an ``incident``: a number that events share
        if they open together.

    Examples
    --------
    >>> outputs = pd.DataFrame({"score": [1, 6, 8, 2, 7]})
    >>> events(outputs.assign(alarm=outputs["score"] > 5))
       start  end  peak   open
    0      1    2     8  False
    1      4    4     7   True
    """
    if isinstance(outputs, Mapping) and outputs:
        return across(outputs, merge).drop(columns=["row", "alarms"])
    return table(gather(outputs, merge), outputs, _columns(outputs))


def across(outputs: Mapping[Any, pd.DataFrame], merge: int | None = None) -> pd.DataFrame:
    """The `events` of several series, by start, with the ``row`` of that and their ``alarms``.

    An event joins an incident if it opens while an earlier one of it is open, and new. So a sensor
    that has been frozen for a week does not swallow all that happens meanwhile.
    """
    tables = []
    for name, one in outputs.items():
        found = table(gather(one, merge), one, ["row", "alarms", *_columns(one)])
        scored = np.flatnonzero(one["score"].notna())
        later = scored[np.minimum(scored.searchsorted(found["row"]) + NEW, len(scored) - 1)]
        reach = found["end"].where(found["end"] < one.index[later], one.index[later])
        tables.append(found.assign(series=name, reach=reach))
    every = pd.concat(tables).sort_values("start", kind="stable", ignore_index=True)
    apart = every["start"] > every.pop("reach").cummax().shift()
    return every.assign(incident=1 + apart.cumsum())


def _columns(outputs: Any) -> list[str]:
    details = ("kind", "scale", "sensors", "fault", "value", "usual")
    return ["start", "end", "peak", "open", *(name for name in details if name in outputs)]


def table(found: list[Event], outputs: Any, columns: list[str]) -> pd.DataFrame:
    """Some attributes of the events that were `found` in `outputs`, typed even if there is none."""
    types = dict.fromkeys(["start", "end", "peak_at"], outputs.index.dtype)
    types |= {"peak": outputs["score"].dtype, "open": bool, "row": int, "alarms": int, "scale": int}
    types |= {"value": float, "usual": float}
    values = {name: [getattr(event, name) for event in found] for name in columns}
    return pd.DataFrame(
        {name: pd.Series(values[name], dtype=types.get(name, object)) for name in columns}
    )


def gather(outputs: Any, merge: int | None = None, carried: Event | None = None) -> list[Event]:
    """The events in these rows, beginning with one that was `carried` over, still open."""
    if not isinstance(outputs, pd.DataFrame) or not {"score", "alarm"} <= set(outputs):
        raise ValueError("outputs needs the columns score and alarm. Pass what run() returned.")
    if merge is None:
        merge = QUIET if "sensors" in outputs else 0
    scored = outputs["score"].notna().to_numpy()
    inside = alarms = outputs["alarm"].to_numpy(bool)
    if once := "kind" in outputs and "sensors" not in outputs:  # it alarms once, not throughout
        inside = alarms | outputs["kind"].notna().to_numpy()
    rows = np.flatnonzero(inside & scored)
    # The count of scored rows at the carried event's end, at each row of an event, and after all.
    counts = [-carried.quiet if carried else -np.inf], scored.cumsum()[rows], [scored.sum() + 1]
    quiet = np.diff(np.concatenate(counts)) - 1
    opens = quiet[:-1] > checks.integer("merge", merge, 0)
    if once and not merge:
        opens |= alarms[rows]
    edges = [0, *np.flatnonzero(opens).tolist(), len(rows)]
    columns = {name: part.to_numpy() for name, part in outputs.iloc[rows].items()}
    labels, found = outputs.index[rows], []
    for place, (first, stop) in enumerate(pairwise(edges)):
        if place:
            opening = {k: columns[k][first] for k in ("value", "usual") if k in columns}
            event = Event(labels[first], row=int(rows[first]), **opening)
        elif carried:
            event = replace(carried, row=-1, votes=dict(carried.votes))
        else:
            continue
        if stop > first:
            _extend(event, labels[first:stop], {k: v[first:stop] for k, v in columns.items()})
        event.quiet = int(quiet[stop])
        event.open = stop == len(rows) and event.quiet <= merge
        found.append(event)
    return found


def _extend(event: Event, labels: pd.Index, rows: dict[Any, Any]) -> None:
    event.end, event.alarms = labels[-1], event.alarms + int(rows["alarm"].sum())
    if rows["score"][top := rows["score"].argmax()] > event.peak:
        event.peak, event.peak_at = rows["score"][top].item(), labels[top]
        if "sensors" in rows and "kind" in rows:
            event.kind = rows["kind"][top]
    for name in ("fault",) if "sensors" in rows else ("kind", "scale"):
        if name in rows and len(known := rows[name][pd.notna(rows[name])]):
            setattr(event, name, known[-1:].tolist()[0])
    for sensors in rows.get("sensors", ()):
        for place, sensor in enumerate(sensors, 1):
            event.votes[sensor] = event.votes.get(sensor, 0.0) + 1 / place
