"""Whether a row is news: the conditions on which the policy begins an episode."""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import inlined
from tsnotes.wavelets.anomaly_detector.measures import LEVEL, MEASURE, RESIDUAL, SCALE, SIDE, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS


@inlined
def is_news(episode: Any, stream: Any, latest: Any, standing: Any, now: Any, fit: Any) -> bool:
    """Whether a row that is beyond a threshold is more than the trouble that is already known."""
    if episode.flipped:
        return True
    if latest.away and episode.open:
        return has_worsened(episode, stream, latest, now, fit)
    if latest.away:
        return _is_further_trouble(episode, stream, latest, now, fit)
    if episode.open and not _is_second_blow(episode, stream, now):
        return False
    if standing.away:
        return _is_further_trouble(episode, stream, standing, now, fit)
    level = now.level if now.sharp > 1 else stream.level
    is_home = min(abs(level - stream.home), abs(level - stream.centre)) < now.noise
    return not (stream.settling and is_home)


@inlined
def has_worsened(episode: Any, stream: Any, latest: Any, now: Any, fit: Any) -> bool:
    """Whether a departure that is still loud has gone much further."""
    if episode.resumed:
        return bool(_has_outgrown(episode, now) or latest.rows >= SETTINGS.brief)
    if now.sharp <= 1:
        return False
    distance = departures.distance(latest, now.level)
    first = departures.distance(latest, episode.origin + episode.change)
    if now.sharp > SETTINGS.far and distance > SETTINGS.worse * first:
        return True
    step = move(stream, now, fit, np.sign(latest.size))
    is_marked = step > max(now.noise, SETTINGS.step * departures.distance(latest, stream.level))
    is_fresh = episode.smooth >= SETTINGS.quiet and (step > now.noise or has_flipped(latest, now))
    return bool(is_fresh or (is_marked and episode.age >= SETTINGS.quiet))


@inlined
def has_flipped(departure: Any, now: Any) -> bool:
    """Whether this one row has crossed the departure's origin, and is far out on the other side."""
    beyond = -departures.distance(departure, now.level)
    return bool(now.sharp > 1 and beyond > now.noise + SETTINGS.flip * departure.recent)


@inlined
def is_out_again(episode: Any, stream: Any, now: Any) -> bool:
    """Whether the value itself is out, after its departure came back. Else it is only an echo."""
    is_out = abs(now.level - episode.origin) > now.noise and _is_abnormal(stream, now)
    return bool(now.sharp > 1 and is_out)


@inlined
def is_lost_in_wander(stream: Any, departure: Any, now: Any) -> bool:
    """Whether the level moves by much more in health, so that it cannot be said to be away."""
    is_small = 2 * max(abs(departure.size), now.noise) < stream.wander
    return bool(is_small and not _is_abnormal(stream, now))


@inlined
def is_healthy_again(stream: Any, departure: Any, now: Any) -> bool:
    """Whether the level is as before all trouble, though this departure began elsewhere."""
    is_steady = stream.wander <= 2 * now.noise
    began_elsewhere = abs(departure.origin - stream.centre) > now.range
    is_centred = abs(stream.level - stream.centre) < now.noise / 2
    return bool(is_steady and began_elsewhere and is_centred and not _is_abnormal(stream, now))


@inlined
def _is_abnormal(stream: Any, now: Any) -> bool:
    return bool(abs(now.level - stream.centre) > now.range)


@inlined
def has_relapsed(stream: Any, latest: Any, now: Any) -> bool:
    """Whether a lasting departure has left again. If it was long, no channel need see it."""
    if not stream.left:
        return False
    distance = np.sign(stream.left) * (now.level - stream.home)
    stream.relapse = max(stream.relapse + distance - abs(stream.left) / 2, 0.0)
    is_seen = now.lead >= 0 or latest.rows >= SETTINGS.quiet
    return bool(is_seen and stream.relapse > now.range and _is_abnormal(stream, now))


@inlined
def _is_second_blow(episode: Any, stream: Any, now: Any) -> bool:
    """Whether one row stands out from an episode that is still open."""
    if now.sharp <= 1 or (episode.departed and not is_out_again(episode, stream, now)):
        return False
    return bool(episode.smooth >= SETTINGS.quiet or _has_outgrown(episode, now))


@inlined
def _has_outgrown(episode: Any, now: Any) -> bool:
    return bool(now.sharp > 1 and now.lead_score > SETTINGS.outgrown * episode.first_peak)


@inlined
def _is_further_trouble(episode: Any, stream: Any, departure: Any, now: Any, fit: Any) -> bool:
    """Whether the lead channel shows more than a departure, its lost cycle, or its way back."""
    if MEASURE[now.lead] > LEVEL:
        return not (MEASURE[now.lead] == SPREAD and SIDE[now.lead] < 0)
    if now.side * departure.size < 0 and not has_flipped(departure, now):
        return False
    is_fresh = MEASURE[now.lead] == RESIDUAL and episode.calm >= SETTINGS.quiet
    if is_fresh and not fit.reach:  # there is no cycle to lose
        return True
    share = SETTINGS.moved if is_fresh and SCALE[now.lead] < SETTINGS.brief else 1.0
    return bool(move(stream, now, fit, now.side) > share * now.noise)


@inlined
def move(stream: Any, now: Any, fit: Any, side: float) -> float:
    """How far both the value and the level are from the last few rows, towards this side."""
    return float(min(side * (fit.value - stream.value), side * (now.level - stream.level)))
