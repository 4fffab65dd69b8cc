"""Where a file's times begin and end: rows dated far from the rest, and steps cut short."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import strays
from tsnotes.core.tables import Bools
from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, warn

_USUAL, _SLACK = 0.9, 0.01  # a quantile of the other steps' silences; and a share of a step


def refuse_strays(name: str, times: pd.Series, early: bool) -> None:
    """Refuse a row that is dated far after the others or, if `early`, far before."""
    distinct = pd.DatetimeIndex(times.unique()).sort_values()
    sides = strays(distinct.asi8)
    if len(far := distinct[(sides > 0) | ((sides < 0) & early)]):
        row = times[times.isin(far)]
        raise ReadError.at(
            name,
            row.index[0],
            f"{row.iloc[0]} is far from all the other dates. Correct it, or remove the row.",
        )


def times_in(columns: Iterable[pd.Series | None], zone: str | None) -> pd.DatetimeIndex:
    """The distinct times of some files, so that their wall clock is that of the `zone`."""
    times = pd.DatetimeIndex(pd.concat(columns).unique())
    return times.tz_convert(zone) if zone and times.tz else times


def starts_among(labels: pd.DatetimeIndex, steps: list[pd.Timestamp]) -> Bools:
    """Whether each label is one of these `steps`, by the wall clock."""
    return np.asarray(labels.tz_localize(None).isin([step.tz_localize(None) for step in steps]))


def unfinished(times: pd.DatetimeIndex, every: Every, first: bool = True) -> list[pd.Timestamp]:
    """The `first` and the last step, if the rows start or stop well inside it. Each is told of.

    Nights and weekends are silent too, so a silence is judged by those of the other steps.
    """
    wall = pd.DatetimeIndex(times.tz_localize(None).unique())
    spans = pd.Series(wall).groupby(every.starts(wall)).agg(["min", "max"])
    if len(spans) < 3:
        return []
    starts, found = spans.index, []
    ends = starts + every.length if every.length else (starts.to_period(every.unit) + 1).start_time
    silences = {"first": spans["min"] - starts, "last": ends - spans["max"]}
    for place, (which, silence) in zip((0, -1), silences.items(), strict=True):
        if which == "first" and not first:
            continue
        # Months differ in length, so it must be long both in time and as a share.
        sizes = np.array([silence / (ends - starts)[0], silence / (ends - starts)])
        if (sizes[:, place] > np.quantile(sizes[:, 1:-1], _USUAL, axis=1) + _SLACK).all():
            edge = times[[times.argmax() if place else times.argmin()]]
            found.append(every.starts(edge)[0])
            text = f"The {which} step, from {starts[place]}, is unfinished and is left out: the "
            text += f"rows {'end' if place else 'begin'} at {edge[0].tz_localize(None)}."
            warn(text.replace(" 00:00:00", ""))
    return found
