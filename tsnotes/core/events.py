"""The alarms of any detector or monitor, gathered into events."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks

#: The quiet rows that a monitor's event may hold.
QUIET = 10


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
    votes: dict[Any, float] = field(default_factory=dict)  # 1 for a first place, 1/2 for a second

    @property
    def sensors(self) -> tuple[Any, ...]:
        """Up to three, the most blamed first."""
        best = Counter(self.votes).most_common(3)
        return tuple(name for name, votes in best if votes >= best[0][1] / 5)


def events(outputs: pd.DataFrame, merge: int | None = None) -> pd.DataFrame:
    """Sum up what any detector or monitor has said, as one row an event.

    An event is a run of alarms. If the detector names a ``kind``, it lasts while that is filled.

    Parameters
    ----------
    outputs : DataFrame
        What ``run`` returned. Rows without a score do not break an event.
    merge : int, optional
        Join events that are at most so many quiet rows apart: by default 10 for a monitor, else 0.

    Returns
    -------
    DataFrame
        The labels of each event's ``start`` and ``end``, its ``peak`` score, and whether it is
        ``open``, so that the next row could join it. Then, if `outputs` has them, its last ``kind``
        and ``scale``, or its most blamed ``sensors`` and the last ``fault`` that it was taken for.

    Examples
    --------
    >>> outputs = pd.DataFrame({"score": [1, 6, 8, 2, 7]})
    >>> events(outputs.assign(alarm=outputs["score"] > 5))
       start  end  peak   open
    0      1    2     8  False
    1      4    4     7   True
    """
    found = gather(outputs, merge)
    details = [name for name in ("kind", "scale", "sensors", "fault") if name in outputs]
    return table(found, outputs, ["start", "end", "peak", "open", *details])


def onsets(series: pd.Series, outputs: pd.DataFrame) -> pd.DataFrame:
    """The events that open in a detector's `outputs`, by start, with the series' value there."""
    found = [event for event in gather(outputs) if event.alarms]
    rows = table(found, outputs, ["row", "kind", "scale", "peak", "open"])
    rows.insert(4, "value", series.to_numpy()[rows["row"]])
    return rows.set_axis(outputs.index[rows["row"]])


def table(found: list[Event], outputs: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Some attributes of the events that were `found` in `outputs`, typed even if there is none."""
    types = dict.fromkeys(["start", "end", "peak_at"], outputs.index.dtype)
    types |= {"peak": outputs["score"].dtype, "open": bool, "row": int, "alarms": int, "scale": int}
    values = {name: [getattr(event, name) for event in found] for name in columns}
    return pd.DataFrame(
        {name: pd.Series(values[name], dtype=types.get(name, object)) for name in columns}
    )


def gather(
    outputs: pd.DataFrame, merge: int | None = None, carried: Event | None = None
) -> list[Event]:
    """The events in these rows, beginning with one that was `carried` over, still open."""
    if not isinstance(outputs, pd.DataFrame) or not {"score", "alarm"} <= set(outputs):
        raise ValueError("outputs needs the columns score and alarm. Pass what run() returned.")
    if merge is None:
        merge = QUIET if "sensors" in outputs else 0
    scored = outputs["score"].notna().to_numpy()
    inside = alarms = outputs["alarm"].to_numpy(bool)
    if "kind" in outputs:
        inside = alarms | outputs["kind"].notna().to_numpy()
    rows = np.flatnonzero(inside & scored)
    # The count of scored rows at the carried event's end, at each row of an event, and after all.
    counts = [-carried.quiet if carried else -np.inf], scored.cumsum()[rows], [scored.sum() + 1]
    quiet = np.diff(np.concatenate(counts)) - 1
    opens = quiet[:-1] > checks.integer("merge", merge, 0)
    if "kind" in outputs and not merge:
        opens |= alarms[rows]
    edges = [0, *np.flatnonzero(opens).tolist(), len(rows)]
    columns = {name: part.to_numpy() for name, part in outputs.iloc[rows].items()}
    labels, found = outputs.index[rows], []
    for place, (first, stop) in enumerate(pairwise(edges)):
        if place:
            event = Event(labels[first], row=int(rows[first]))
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
    for name in ("kind", "scale", "fault"):
        if name in rows and len(known := rows[name][pd.notna(rows[name])]):
            setattr(event, name, known[-1:].tolist()[0])
    for sensors in rows.get("sensors", ()):
        for place, sensor in enumerate(sensors, 1):
            event.votes[sensor] = event.votes.get(sensor, 0.0) + 1 / place
