"""Events as tables, and the incidents that those of several series make up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from tsnotes.core.events.event import Event
from tsnotes.core.events.rows import DETAILS
from tsnotes.core.events.tracker import Tracker

_TYPES = {"open": bool, "alarms": int, "scale": int, "value": float, "usual": float}


def events(
    outputs: pd.DataFrame | Mapping[Any, pd.DataFrame], merge: int | None = None
) -> pd.DataFrame:
    """Sum up what any detector or monitor has said, as one row an event.

    An alarm opens an event, and it is open for as long as the values are away: while a detector
    names a ``kind``, or a monitor names ``sensors``. A relapse is a new event, and so is further
    trouble after a method has adopted a new level. So events may overlap.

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
        still ``open``. Then, if `outputs` has them, its last ``kind`` and ``scale``; or else its
        ``kind`` at its peak, its most blamed ``sensors`` and the last ``fault`` that it was taken
        for. Then the ``value`` and ``usual`` value at its start. Its ``outcome`` is "recovered", or
        "accepted" if a new level has lasted a week (2,000 rows without times), or None if it is
        open. Given a dict, each event also has its ``series`` and an ``incident``: a number that
        events share if they open together.

    Examples
    --------
    >>> outputs = pd.DataFrame({"score": [1, 6, 8, 2, 7]})
    >>> events(outputs.assign(alarm=outputs["score"] > 5))
       start  end  peak   open    outcome
    0      1    2     8  False  recovered
    1      4    4     7   True       None
    """
    if isinstance(outputs, Mapping) and outputs:
        return across({name: gather(rows, merge) for name, rows in outputs.items()}, outputs)
    return table(gather(outputs, merge), outputs, _columns(outputs))


def gather(outputs: Any, merge: int | None = None) -> list[Event]:
    """The events of a whole run, each as it last stood."""
    return latest(Tracker(merge).feed(outputs))


def latest(stages: Iterable[Event]) -> list[Event]:
    """Each event once, from the stages that one tracker has returned."""
    return list({event.first_row: event for event in stages}.values())


def each_stage(found: Iterable[Event]) -> list[Event]:
    """Each stage once, from what one tracker has returned for several pieces."""
    stages = {(event.first_row, event.stage): event for event in found}
    return [stages[key] for key in sorted(stages)]


def across(found: Mapping[Any, list[Event]], outputs: Mapping[Any, pd.DataFrame]) -> pd.DataFrame:
    """The events that were `found` in several series, by start, and the number of each incident."""
    tables = [
        table(own, outputs[name], [*_columns(outputs[name]), "reach"]).assign(series=name)
        for name, own in found.items()
    ]
    every = pd.concat(tables).sort_values("start", kind="stable", ignore_index=True)
    begins = list(begin_incidents(every["start"], every.pop("reach")))
    return every.assign(incident=pd.Series(begins, dtype=int).cumsum())


def begin_incidents(starts: Iterable[Any], reaches: Iterable[Any]) -> Iterator[bool]:
    """Whether each of some events, which are in the order of their starts, begins an incident.

    An event joins an incident if it opens while an earlier one of it is open, and new. So a sensor
    that has been frozen for a week does not swallow all that happens meanwhile.
    """
    furthest = None
    for start, reach in zip(starts, reaches, strict=True):
        yield furthest is None or bool(start > furthest)
        furthest = reach if furthest is None else max(furthest, reach)


def table(found: Sequence[Event], outputs: Any, columns: list[str]) -> pd.DataFrame:
    """Some attributes of the events that were `found` in `outputs`, typed even if there is none."""
    types = _TYPES | dict.fromkeys(["start", "end", "peak_at", "reach"], outputs.index.dtype)
    types["peak"] = outputs["score"].dtype
    values = {name: [getattr(event, name) for event in found] for name in columns}
    return pd.DataFrame(
        {name: pd.Series(values[name], dtype=types.get(name, object)) for name in columns}
    )


def _columns(outputs: Any) -> list[str]:
    details = [name for name in DETAILS if name in outputs]
    return ["start", "end", "peak", "open", *details, "outcome"]
