"""The clock that a plan's times are on, as a reader is told of it."""

from dataclasses import dataclass, field

import pandas as pd

from tsnotes.core.clock import zones


@dataclass(frozen=True)
class Clock:
    """A clock's short `name`, and `notes` on it for a reader. Both are empty without a zone.

    One that `is_inferred` comes from a file's offsets, so CSV and Parquet give its times in UTC.
    """

    name: str = ""
    notes: list[str] = field(default_factory=list)
    is_inferred: bool = False

    @classmethod
    def of(cls, times: pd.Index, *, is_named: bool) -> "Clock":
        """The clock of a table's times, whose zone the user may have named."""
        if (zone := getattr(times, "tz", None)) is None:
            return cls()
        if is_named or str(zone) == "UTC":
            return cls(str(zone), [f"Times are in {zone}."])
        minutes = zones.offsets(times.unique().sort_values())
        last = str(zones.fixed(minutes[-1]))
        note = (
            f"Times are on the file's own clock, which ends at {last}. If the clocks change "
            "during the forecast, name the zone with --zone."
        )
        return cls(last if str(zone) == last else "the file's clock", [note], is_inferred=True)

    def exported(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with its times as CSV and Parquet state them."""
        return zones.in_utc(table) if self.is_inferred else table
