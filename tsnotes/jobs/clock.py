"""A job prints and stores its times in UTC, but its days and steps follow the log's own clock."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.reading.clocks import Every


@dataclass(frozen=True, kw_only=True)
class Steps(Every):
    """Steps that are cut on a `clock`, and labelled in the zone of the given times."""

    clock: datetime.tzinfo

    def starts(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The start of the step that holds each time."""
        return super().starts(times.tz_convert(self.clock)).tz_convert(times.tz)


def followed(clock: datetime.tzinfo, times: pd.DatetimeIndex) -> datetime.tzinfo:
    """The `clock` of the earlier rows if it agrees with these times too, and else their own."""
    agrees = np.array_equal(zones.offsets(times, clock), zones.offsets(times))
    return clock if agrees else times.tz


def of_steps(every: Every, times: pd.DatetimeIndex, judged: Any) -> datetime.tzinfo | None:
    """A clock that agrees with these times, and on which a step starts at the last `judged` label.

    That label is all that a state file keeps of the clock before these rows. There is no such clock
    if the job began by cutting its steps in UTC.
    """
    if judged is None:
        return times.tz
    for clock in zones.fitting(times, zones.offsets(times)):
        if every.starts(pd.DatetimeIndex([judged]).tz_convert(clock))[0] == judged:
            return clock
    return None
