"""An *episode* runs from a row over the threshold until there has been a rest under it.

If the level leaves where it was, that is a *departure*, which may outlast the episode. One that has
lasted *stands*, and there is then room for a second on top of it.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import inlined
from tsnotes.core.stored import Part, Typed
from tsnotes.wavelets.anomaly_detector import kinds
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

EPISODE = np.dtype(
    [
        ("rows", "i8"),  # of the stream
        ("calm", "i8"),  # rows since one was over the threshold, or came back
        ("age", "i8"),  # rows since its last alarm
        ("is_news", "?"),  # something has happened that has had no alarm yet
        ("is_told", "?"),
        ("kind", "i8"),
        ("scale", "i8"),
        ("peak", "f8"),  # the log-odds at which it took that scale
        ("usual", "f8"),  # the value that was expected when it began
        ("home", "f8"),  # the level that its last departure came back to
        ("largest", "f8"),  # of its departures that came back
        ("returns", "i8"),  # the count of those
        ("was_clear", "?"),  # one of its departures began well beyond the noise
        ("jolts", "i8"),  # sudden rows away from home, between its departures
        ("was_lasting", "?"),  # the last of them
        ("level", "f8"),  # averages of the last few rows
        ("value", "f8"),
        ("since_jump", "i8"),  # rows since a sudden one, and the level that was expected there
        ("before_jump", "f8"),
        ("depth", "i8"),  # the departures that are away
        ("pause", "i8"),  # the kind that the last row had as part of a silence or a freeze
        ("owes_break", "?"),  # a departure was accepted, and a row with no kind must say so
    ]
)
DEPARTURE = np.dtype(
    [
        *departures.STATE.descr,
        ("is_sudden", "?"),
        ("is_told", "?"),
        ("stands", "?"),
    ]
)
#: What is known of the present row.
READING = np.dtype(
    [
        ("tick", "i8"),
        ("odds", "f8"),
        ("is_over", "?"),
        ("lead", "i8"),  # the channel that stands out most, if it is over the threshold
        ("level", "f8"),
        ("median", "f8"),
        ("noise", "f8"),  # what one healthy value may show at this time of day
        ("is_sudden", "?"),  # its residual is beyond that
    ]
)


class State(NamedTuple):
    """The latest `episode`, and room for two `departures`."""

    episode: Any
    departures: Any


STORED = Part(
    State,
    episode=Typed(
        EPISODE,
        "rows calm age is_news is_told kind scale peak usual home largest returns was_clear jolts "
        "was_lasting level value since_jump before_jump depth pause owes_break",
    ),
    departures=Typed(
        DEPARTURE, "away tick rows origin size recent evidence is_sudden is_told stands"
    ),
)


def new_state() -> State:
    """The state before any data."""
    episode = np.zeros(1, EPISODE)
    episode["calm"] = episode["since_jump"] = SETTINGS.rest
    episode["pause"] = kinds.NONE
    return State(episode, np.zeros(2, DEPARTURE))


@inlined
def begin(episode: Any, fit: Any, now: Any) -> None:
    """Begin an episode at a row that is over the threshold."""
    episode.is_news = True
    episode.is_told = False
    episode.kind = kinds.of_channel(now.lead)
    episode.usual = fit.usual
    episode.peak = -np.inf
    forget_returns(episode)


@inlined
def forget_returns(episode: Any) -> None:
    """Let the next departure be judged afresh."""
    episode.largest = 0.0
    episode.returns = 0
    episode.was_clear = False
    episode.jolts = 0
    episode.was_lasting = False


@inlined
def depart(episode: Any, stack: Any, origin: float, level: float, fit: Any, now: Any) -> None:
    """Begin to follow a `level` that has left its `origin`."""
    departure = stack[episode.depth]
    departures.begin(departure, origin, level, now.tick)
    departure.is_sudden = episode.since_jump < SETTINGS.brief
    departure.is_told = False
    departure.stands = False
    episode.depth += 1
    episode.was_clear |= abs(level - origin) > 1.5 * now.noise
    episode.level = level
    episode.value = fit.value


@inlined
def rename(episode: Any, departure: Any, fit: Any, is_sudden: bool) -> None:
    """Make a departure the episode's news."""
    episode.is_news = True
    episode.kind = kinds.of_departure(fit, departure.size, is_sudden)
    episode.usual = departure.origin + fit.swing
    episode.peak = -np.inf


@inlined
def comes_back(episode: Any, stack: Any, now: Any) -> bool:
    """Follow the latest departure by one row, and end it if the level is back."""
    departure = stack[episode.depth - 1]
    is_lasting = departure.rows >= SETTINGS.brief
    size = max(abs(departure.size), departure.recent)
    is_clear = departure.recent > 1.25 * now.noise
    limit = now.noise if is_clear else 2.5 * now.noise  # so that a faint one does not end by chance
    departure.recent = max(departure.recent, SETTINGS.faintest * now.noise)
    near = max(now.noise, min(departure.recent, abs(departure.size)) / 4)
    departures.follow(departure, now.level, limit, near)
    if episode.depth == 2:
        stack[0].rows += 1
    if departure.away:
        return False
    episode.depth -= 1
    episode.calm = 0
    episode.is_news = False
    episode.home = departure.origin
    episode.level = now.level
    episode.largest = max(episode.largest, size)
    episode.returns += 1
    episode.was_clear |= is_clear
    episode.was_lasting = is_lasting and is_clear
    return True


@inlined
def accept(episode: Any, stack: Any) -> None:
    """Let go of the oldest departure. Its level is home from now on."""
    episode.home = episode.level
    episode.largest = abs(stack[0].size)
    episode.returns = 1
    episode.was_clear = True
    episode.owes_break = stack[0].is_told
    episode.depth -= 1
    stack[0] = stack[1]
    if not episode.depth:
        episode.is_news = False
        episode.is_told = False
