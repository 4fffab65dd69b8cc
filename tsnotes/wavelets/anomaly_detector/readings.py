"""What the policy reads from a row: the leading channel, and the level less its swing."""

from typing import Any

import numpy as np

from tsnotes.core.clock.times import UNDATED
from tsnotes.core.clock.timetable import DAILY, SLOT
from tsnotes.core.compiled import inlined, pasted
from tsnotes.core.tables import Floats
from tsnotes.wavelets.anomaly_detector import kinds
from tsnotes.wavelets.anomaly_detector.measures import LEVEL, MEASURE, PATTERN, SCALE, SIDE
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS


@pasted
def read_channels(now: Any, scores: Floats, excess: Floats, episode: Any) -> None:
    """Fill in what the channels say of the present row."""
    lead, sharp, highest = -1, 0.0, 0.0
    for c in range(len(scores)):
        highest = max(highest, scores[c])
        if excess[c] <= 1:
            continue
        if MEASURE[c] <= LEVEL and SCALE[c] == 1:
            sharp = max(sharp, excess[c])
        if MEASURE[c] == PATTERN:
            # Any episode leaves a new pattern behind, for as long as a sequence holds it.
            is_recent = episode.calm < SETTINGS.sequence * SCALE[c] + 2 * SETTINGS.stride
            is_echo = is_recent and episode.kind != kinds.NEW_PATTERN
            if lead < 0 and not is_echo:
                lead = c
        elif lead < 0 or scores[c] > scores[lead]:
            lead = c
    now.score = highest
    now.sharp = sharp
    now.lead = lead
    now.lead_score = scores[lead] if lead >= 0 else 0.0
    now.side = SIDE[lead] if lead >= 0 and MEASURE[lead] <= LEVEL else 0


@pasted
def healthy_swing(fit: Any, wall: int, swings: Any, stream: Any, is_disturbed: bool) -> float:
    """The seasonal swing as it was before the trouble, which the calendar soon learns."""
    if wall == UNDATED:
        return float(fit.swing)
    slot, daily = wall // SLOT, fit.swing - fit.weekly
    place = slot % DAILY
    if is_disturbed:
        return float(min(max(daily, swings[place, 0]), swings[place, 1]) + fit.weekly)
    is_new = slot != stream.slot
    swings[place, 0] = daily if is_new else min(swings[place, 0], daily)
    swings[place, 1] = daily if is_new else max(swings[place, 1], daily)
    stream.slot = slot
    return float(fit.swing)


@inlined
def average(stream: Any, fit: Any, now: Any, is_away: bool) -> None:
    """Keep the recent value and level, and in health their centre and their range."""
    if np.isnan(stream.value):
        stream.value = fit.value
        stream.level = now.level
    stream.value += (fit.value - stream.value) / SETTINGS.brief
    stream.level += (now.level - stream.level) / SETTINGS.brief
    if not (is_away or stream.settling):
        stream.centre = fit.mean
    if not (is_away or stream.relapse) and now.lead < 0:
        faded = stream.wander * (1 - 1 / SETTINGS.wander)
        stream.wander = max(abs(now.level - stream.centre), faded)


@inlined
def expected_level(fit: Any, now: Any, stream: Any) -> float:
    """The forecast less its swing, unless that has followed a slow departure, or mere noise."""
    forecast = fit.usual - now.swing
    if now.on_top:
        return float(forecast if abs(fit.value - fit.usual) > now.noise else stream.level)
    if stream.settling:  # the forecast and the mean may both expect a level that has gone
        recent = stream.home if stream.left else stream.level
        return float(forecast if abs(forecast - recent) < SETTINGS.faintest * now.noise else recent)
    is_steady = stream.wander <= now.noise and abs(forecast - fit.mean) < now.noise / 2
    has_baseline = MEASURE[now.lead] == LEVEL or (MEASURE[now.lead] < LEVEL and fit.reach > 0)
    is_followed = now.side * (now.level - fit.mean) > 2 * abs(fit.value - fit.usual)
    return float(fit.mean if is_steady or (has_baseline and is_followed) else forecast)
