"""From scores to the rows that `tsnotes.core.events` reads: alarms, and loud and standing rows.

A row is loud, with a kind and a scale, while its episode's values are away. Once the channels have
adopted the new level it is standing, at scale 0, until the values are back or a week has passed.
Only one departure stands. A later one stays loud for as long as the earlier one does.

`episodes` has the state, and `readings` what is known of a row. `triggers` says whether the row is
news, `course` carries the episode on, and `kinds` names it. `stops` takes silences and freezes.
"""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Ints
from tsnotes.wavelets.anomaly_detector import course, kinds, readings, stops, triggers
from tsnotes.wavelets.anomaly_detector.episodes import LATEST, READING, STANDING, State
from tsnotes.wavelets.anomaly_detector.kinds import FROZEN, NONE, SHIFT, SILENT
from tsnotes.wavelets.anomaly_detector.measures import MEASURE, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

KINDS = kinds.KINDS
ROW = np.dtype([("score", "f8"), ("alarm", "?"), ("scale", "i2"), ("kind", "i1"), ("usual", "f8")])


def decide(
    scored: Any, fits: Any, pauses: Any, ticks: Ints, walls: Ints, wanted: Any, state: State
) -> Any:
    """A `ROW` for each row. `wanted` has the side to tell, or 0, and the smallest change."""
    out = np.zeros(len(fits), ROW)
    _decide(scored, fits, pauses, ticks, walls, wanted, state, np.zeros(1, READING), out)
    return out


@in_place_kernel
def _decide(
    scored: Any,
    fits: Any,
    pauses: Any,
    ticks: Ints,
    walls: Ints,
    wanted: Any,
    state: State,
    reading: Any,
    out: Any,
) -> None:
    scores, excess, noise = scored
    episode, stream, now = state.episode[0], state.stream[0], reading[0]
    latest, standing = state.departures[LATEST], state.departures[STANDING]
    for t in range(len(out)):
        row, fit, pause = out[t], fits[t], pauses[t]
        has_value = not np.isnan(fit.value)
        readings.read_channels(now, scores[t], excess[t], episode)
        now.tick = ticks[t]
        now.noise = noise[t]
        row.score = now.score if has_value else np.nan
        row.usual = fit.usual if has_value else np.nan
        row.kind = NONE
        if stops.is_silent(pause, stream):
            stops.tell_silence(row, pause, episode, stream, latest)
        elif pause.frozen > 1:
            stops.tell_freeze(row, pause, episode, stream, latest)
        elif has_value:
            if stream.pause != NONE and not latest.away:
                stops.end_pause(fit, pause, episode, stream, standing)
            is_disturbed = latest.away or standing.away or stream.settling > 0
            now.swing = readings.healthy_swing(fit, walls[t], state.swings, stream, is_disturbed)
            now.level = fit.value - now.swing
            now.range = max(now.noise, SETTINGS.margin * stream.wander)
            if is_disturbed or episode.open or now.lead >= 0 or stream.owes_break:
                _judge(row, fit, now, episode, stream, latest, standing, wanted)
            episode.calm = 0 if now.lead >= 0 else episode.calm + 1
            stream.pause = NONE
            readings.average(stream, fit, now, latest.away or standing.away)
        else:
            continue
        if row.kind in (SILENT, FROZEN):
            episode.calm = 0
        is_loud = row.scale > 0
        stream.unbroken = is_loud and (stream.unbroken or row.alarm)
        stream.unnamed = 0 if is_loud else stream.unnamed + 1
        if pause.unsigned and (fit.value == pause.value or not has_value) and row.usual < 0:
            row.usual = 0.0


@inlined
def _judge(
    row: Any,
    fit: Any,
    now: Any,
    episode: Any,
    stream: Any,
    latest: Any,
    standing: Any,
    wanted: Any,
) -> None:
    """Take a row that has a value, when something is or may be going on."""
    stream.settling = max(stream.settling - 1, 0)
    came_back = course.follow(fit, now, episode, stream, latest, standing)
    now.on_top = standing.away
    is_relapse = not (came_back or latest.away) and triggers.has_relapsed(stream, latest, now)
    if came_back:
        course.flip_if_crossed(fit, now, episode, stream, latest)
    elif is_relapse:
        course.begin(fit, now, episode, stream, latest, stream.home)
    elif now.lead >= 0 and triggers.is_news(episode, stream, latest, standing, now, fit):
        origin = episode.origin if episode.flipped else readings.expected_level(fit, now, stream)
        course.begin(fit, now, episode, stream, latest, origin)
    else:
        episode.flipped = False
        if episode.open and not (latest.away or standing.away):
            course.depart_late(now, episode, stream, latest)
    course.grow_older(now, episode, stream, latest, came_back)

    if episode.open and (latest.away or (_is_loud(episode, now) and not came_back)):
        kinds.revise(episode, now, fit, latest.away, course.is_lasting(latest, now))
        may_alarm = (now.lead >= 0 or is_relapse) and not episode.told
        if may_alarm and _is_wanted(episode, now, wanted):
            _raise_alarm(row, now, episode, stream, latest)
    if latest.away and not (row.alarm or stream.owes_break):
        course.adopt(now, episode, stream, latest, standing)
    _name(row, now, episode, stream, latest, standing, came_back)


@inlined
def _is_wanted(episode: Any, now: Any, wanted: Any) -> bool:
    side, least = wanted
    change = now.level - episode.origin
    is_on_side = side * now.side >= 0 and side * change >= 0
    return bool(is_on_side and abs(change) >= max(least, abs(episode.change) / 2))


@inlined
def _raise_alarm(row: Any, now: Any, episode: Any, stream: Any, latest: Any) -> None:
    row.alarm = True
    episode.told = True
    if not (latest.told and stream.unbroken):  # it opens an event, whose week begins now
        latest.tick = now.tick
        latest.rows = 0
    latest.told = True


@inlined
def _name(
    row: Any, now: Any, episode: Any, stream: Any, latest: Any, standing: Any, came_back: bool
) -> None:
    """Make the row loud, standing or neither. The last row of an accepted level is standing."""
    stands = standing.away and standing.told
    if latest.away:
        is_loud = latest.told and not _may_be_over(stream, latest, now)
    else:
        is_active = episode.open and episode.told and stream.unnamed <= SETTINGS.quiet
        is_loud = is_active and not came_back and _is_loud(episode, now)
    if row.alarm:
        _name_loud(row, episode)
    elif stream.owes_break:
        stream.owes_break = False
    elif standing.away and departures.is_due(standing, now.tick):
        course.accept(now, episode, stream, latest, standing)
        if stands:
            _name_standing(row)
    elif is_loud:
        _name_loud(row, episode)
    elif stands:
        _name_standing(row)


@inlined
def _is_loud(episode: Any, now: Any) -> bool:
    """Whether a row stands out, in an episode that has no departure now."""
    if not episode.departed or episode.age <= 1:
        return bool(now.lead >= 0)
    is_restless = episode.kind in (kinds.LOUDER, kinds.QUIETER, kinds.NEW_PATTERN)
    is_restless |= episode.resumed and MEASURE[now.lead] == SPREAD
    return bool(is_restless and now.lead >= 0)


@inlined
def _may_be_over(stream: Any, latest: Any, now: Any) -> bool:
    """A row in doubt is left out of its event, unless that would let the event close."""
    can_wait = stream.unnamed < SETTINGS.brief and stream.pause in (NONE, SHIFT)
    is_plain = latest.rows < SETTINGS.brief or latest.recent > now.noise
    return bool(can_wait and is_plain and latest.evidence > 0 and course.is_in_doubt(latest, now))


@inlined
def _name_loud(row: Any, episode: Any) -> None:
    row.kind = episode.kind
    row.scale = episode.scale
    row.usual = episode.usual


@inlined
def _name_standing(row: Any) -> None:
    row.kind = SHIFT
    row.scale = 0
