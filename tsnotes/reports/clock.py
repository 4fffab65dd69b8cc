"""The clock that a file's times were written on, by which a plan's times are shown."""

import datetime
from dataclasses import dataclass, field

import pandas as pd

from tsnotes.core.clock.times import wall
from tsnotes.reading.offsets import Offsets


@dataclass(frozen=True)
class Clock:
    """A clock's short `name`, and `notes` on it for a reader. Both are empty without a zone.

    If the times were read into UTC from a file that states `offsets`, those lead back to its clock.
    """

    name: str = ""
    notes: list[str] = field(default_factory=list)
    offsets: Offsets | None = None

    @classmethod
    def of(cls, times: pd.Index, offsets: Offsets | None) -> "Clock":
        """The clock of a table's times, given the offsets that their file stated."""
        if (zone := getattr(times, "tz", None)) is None:
            return cls()
        minutes = [] if offsets is None else offsets.at(times.unique().sort_values()).tolist()
        if str(zone) != "UTC" or not any(minutes):
            return cls(str(zone), [f"Times are in {zone}."])
        last = str(datetime.timezone(datetime.timedelta(minutes=minutes[-1])))
        note = (
            f"Times are on the file's own clock, which ends at {last}. If the clocks change "
            "during the forecast, name the zone with --zone."
        )
        return cls(last if len(set(minutes)) == 1 else "the file's clock", [note], offsets)

    def wall(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """What the clock showed at some of the table's times."""
        if self.offsets is None:
            return wall(times)
        return wall(times) + pd.to_timedelta(self.offsets.at(times), "min")

    def instant(self, shown: pd.Timestamp) -> pd.Timestamp:
        """The time at which a clock with `offsets` showed this. One with a zone stays as it is."""
        if shown.tz is not None:
            return shown
        utc = shown
        for _ in range(2):  # the first guess may lie across a change of the clocks
            utc -= self.wall(pd.DatetimeIndex([utc]))[0] - shown
        return shown.tz_localize(datetime.timezone(shown - utc))
