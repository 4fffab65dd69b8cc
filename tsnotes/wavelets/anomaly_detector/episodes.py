"""What the policy remembers from row to row, and what it knows of the present row.

An *episode* runs from a row that passes a threshold until the channels have been calm for a while.
If it moves the level it has a departure, which may outlast it. The level is the value less its
seasonal swing.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import departures
from tsnotes.core.clock.timetable import DAILY
from tsnotes.core.stored import Part, Typed
from tsnotes.core.tables import Floats

EPISODE = np.dtype(
    [
        ("open", "?"),
        ("told", "?"),  # it has had its alarm
        ("sudden", "?"),  # it began with one row beyond a threshold
        ("departed", "?"),  # it has had a departure
        ("resumed", "?"),  # its departure came back, and has left again without an alarm
        ("flipped", "?"),  # the last row crossed to the other side
        ("kind", "i8"),
        ("scale", "i8"),
        ("age", "i8"),
        ("calm", "i8"),  # rows since any channel passed its threshold
        ("smooth", "i8"),  # rows since a single row passed one
        ("usual", "f8"),  # the value that was expected when it began
        ("origin", "f8"),  # the level that was expected
        ("change", "f8"),  # of the level, in its first row
        ("peak", "f8"),
        ("first_peak", "f8"),  # its peak until its departure came back
    ]
)
STREAM = np.dtype(
    [
        ("unbroken", "?"),  # every row since the last alarm was loud
        ("owes_break", "?"),  # an event that stood is over, and no row has said so yet
        ("pause", "i8"),  # the kind of the silence or freeze in the last row, or `NONE`
        ("unnamed", "i8"),  # rows since the last loud one
        ("settling", "i8"),  # rows for which the predictor may still expect a level that has gone
        ("slot", "i8"),  # the last row's half hour
        ("home", "f8"),  # the origin of the last lasting departure that came back
        ("left", "f8"),  # how far it had been, with its sign
        ("relapse", "f8"),  # the evidence that it has left again
        ("value", "f8"),  # averages of the last few rows
        ("level", "f8"),
        ("centre", "f8"),  # the slowest mean before the trouble
        ("wander", "f8"),  # how far from it a healthy level has lately been
    ]
)
DEPARTURE = np.dtype(
    [
        *departures.STATE.descr,
        ("told", "?"),  # it has had an alarm
        ("settled", "f8"),  # its distance before it worsened, or infinity
        ("first_swing", "f8"),  # the seasonal swing when it began on top of another, or NaN
    ]
)
#: What is known of the present row.
READING = np.dtype(
    [
        ("tick", "i8"),
        ("swing", "f8"),
        ("level", "f8"),
        ("noise", "f8"),  # what one healthy value may show
        ("range", "f8"),  # how far a healthy level may be from its centre
        ("score", "f8"),  # the highest of any channel
        ("sharp", "f8"),  # how far this one row is beyond a threshold, or 0
        ("lead", "i8"),  # the highest channel that is beyond its threshold, or -1
        ("lead_score", "f8"),
        ("side", "i8"),  # that channel's, or 0 if it measures no residual or level
        ("on_top", "?"),  # of a departure that stands
    ]
)
#: The departure of the latest episode, whose rows are loud, and an earlier one that stands.
LATEST, STANDING = range(2)


class State(NamedTuple):
    """The policy's state. `swings` has the lowest and highest daily swing of each half hour."""

    episode: Any
    stream: Any
    departures: Any
    swings: Floats


STORED = Part(
    State,
    "swings",
    episode=Typed(
        EPISODE,
        "open told sudden departed resumed flipped kind scale age calm smooth usual origin change "
        "peak first_peak",
    ),
    stream=Typed(
        STREAM,
        "unbroken owes_break pause unnamed settling slot home left relapse value level centre "
        "wander",
    ),
    departures=Typed(
        DEPARTURE, "away tick rows origin size recent evidence told settled first_swing"
    ),
)


def new_state() -> State:
    """The state before any data."""
    stream = np.zeros(1, STREAM)
    stream["pause"] = -1
    stream["value"] = stream["level"] = np.nan
    swings: Any = np.zeros((DAILY, 2), np.float32)
    return State(np.zeros(1, EPISODE), stream, np.zeros(2, DEPARTURE), swings)
