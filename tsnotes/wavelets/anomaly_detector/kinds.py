"""What an event is called. The channel that stands highest above its own past decides."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.wavelets.anomaly_detector import channels
from tsnotes.wavelets.anomaly_detector.channels import COUNT, MEASURE, SCALE
from tsnotes.wavelets.anomaly_detector.ratios import HIGH
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

KINDS = (
    *("spike", "level shift", "louder", "quieter", "frozen"),
    *("wrong for the time of day", "wrong for the day of the week", "new pattern", "silent"),
)
SPIKE, SHIFT, LOUDER, QUIETER, FROZEN, DAILY, WEEKLY, NEW_PATTERN, SILENT = range(9)
NONE = -1
#: These have no departure, so their rows are loud for as long as they are over the threshold.
RESTLESS = LOUDER, QUIETER, NEW_PATTERN
_OF_CHANNEL = np.select(
    [MEASURE == channels.LOUDER, MEASURE == channels.QUIETER, MEASURE >= channels.NOVELTY],
    [LOUDER, QUIETER, NEW_PATTERN],
    np.where(SETTINGS.brief > SCALE, SPIKE, SHIFT),
)


@inlined
def leader(ratios: Any, t: int) -> int:
    """The channel that is furthest above its 95th percentile in a row."""
    lead = 0
    for c in range(COUNT):
        if ratios[t, HIGH, c] > ratios[t, HIGH, lead]:
            lead = c
    return lead


@inlined
def of_channel(lead: int) -> int:
    """The kind of event that a channel finds."""
    return int(_OF_CHANNEL[lead])


@inlined
def of_departure(fit: Any, change: float, is_sudden: bool) -> int:
    """The kind of a departure in its first row."""
    if fit.is_seasonal and change:
        return WEEKLY if fit.weekly / change < -0.5 else DAILY
    return SPIKE if is_sudden else SHIFT
