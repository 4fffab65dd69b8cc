"""The options `zone` and `every`: local times made unambiguous, and times cut into even steps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.clock.grids import Step
from tsnotes.core.clock.times import furthest
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError

_DAY = pd.Timedelta(days=1)
_CALENDAR = {
    name: unit
    for unit, known in {
        "W": "w week",
        "M": "month",
        "Q": "q qs qe quarter",
        "Y": "y ys ye a year",
    }.items()
    for name in known.split()
} | dict.fromkeys(["M", "MS", "ME"], "M")
_UNITS = {"t": "min", "minute": "min", "hour": "h", "day": "D", "d": "D", "second": "s"}
_MOST_NEW_ROWS, _MOST_CELLS = 5_000_000, 200_000_000


def checked_zone(zone: str | None) -> str | None:
    """The name of a time zone, if it is one."""
    try:
        return None if zone is None else str(ZoneInfo(str(zone)))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ReadError(f"zone must be a name such as 'Europe/Warsaw', not {zone!r}.") from None


def in_zone(name: str, times: pd.Series, series: np.ndarray, zone: str) -> pd.Series:
    """The times, indexed by line, in a zone. `series` numbers the series that each row is of.

    Within the hour that comes twice, a series is in its second pass once it repeats or steps back.
    """
    if times.dt.tz is not None:
        return times.dt.tz_convert(zone)
    first, second = (
        times.dt.tz_localize(zone, ambiguous=np.full(len(times), summer), nonexistent="NaT")
        for summer in (True, False)
    )
    if len(lost := times[first.isna().to_numpy()]):
        raise ReadError.at(
            name,
            lost.index[0],
            f"{lost.iloc[0]} never happened in {zone}, as the clocks "
            "went forward. Remove the row, or check that the file follows that zone.",
        )
    steps = np.diff(times.to_numpy())[series[1:] == series[:-1] if series.any() else slice(None)]
    steps = steps if len(steps) else np.diff(times.to_numpy())
    way = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    rows, later = np.flatnonzero(first != second)[::way], np.zeros(len(times), bool)
    twice = pd.DataFrame({"time": times.to_numpy()[rows], "series": series[rows]}, rows)
    for _, night in twice.groupby(["series", twice["time"].dt.normalize()]):
        back = (night["time"].diff() < pd.Timedelta(0)).cummax()
        later[night.index] = back | night["time"].duplicated()
    return first.mask(later, second.array)


def on_one_clock(bodies: Sequence[Body]) -> list[Body]:
    """Several files' bodies on one clock, so that all their steps are cut alike."""
    columns = zones.on_one_clock([body.times for body in bodies])
    return [body._replace(times=times) for body, times in zip(bodies, columns, strict=True)]


@dataclass(frozen=True)
class Every(Step):
    """The step that the option `every` names."""

    @classmethod
    def parse(cls, text: str) -> "Every":
        """From a text such as 15min, h, D, W, M, Q or Y."""
        if found := re.fullmatch(r"([1-9]\d{0,5})? ?([A-Za-z]+)", str(text)):
            count, word = int(found[1] or 1), found[2]
            if unit := _CALENDAR.get(word) or _CALENDAR.get(word.lower()):
                if count == 1:
                    return cls(None, unit)
            elif (unit := _UNITS.get(word.lower(), word.lower())) in ("ms", "s", "min", "h", "D"):
                return cls(pd.Timedelta(count, unit), None)
        raise ReadError(
            f"every must be a step such as '15min', 'h', 'D', 'W' or 'M', not {text!r}."
        )

    def refuse_gaps(
        self, starts: pd.DatetimeIndex, width: int, name: str = "", lines: Any = ()
    ) -> None:
        """Refuse to make too many empty rows, and blame the row beyond the widest gap."""
        step, most = self.length or _DAY, min(_MOST_NEW_ROWS, _MOST_CELLS // max(width, 1))
        if len(starts) < 2 or (starts.max() - starts.min()) / step <= most:
            return
        times = starts.unique().sort_values()
        if (times[-1] - times[0]) / step - len(times) > most:
            stray = furthest(times)
            problem = (
                f"{stray} is so far from the other rows that every would pass its limit of "
                f"{most:,} empty rows. Correct that time, or make the step longer."
            )
            if not name:
                raise ReadError(problem)
            raise ReadError.at(name, lines[(starts == stray).argmax()], problem)

    def filled(self, frame: pd.DataFrame, zeros: bool) -> pd.DataFrame:
        """A row for every step. With `zeros`, a new row is 0 in each series that has begun."""
        self.refuse_gaps(frame.index, frame.shape[1])
        whole = frame.reindex(self.grid(frame.index).rename("time"))
        if not zeros:
            return whole
        return whole.mask(whole.notna().cummax() & ~whole.index.isin(frame.index)[:, None], 0.0)
