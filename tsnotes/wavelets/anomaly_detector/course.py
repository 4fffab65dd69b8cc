"""The course of an episode and its departure: begun, followed, back, standing or accepted."""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.clock.times import UNDATED
from tsnotes.core.compiled import inlined
from tsnotes.wavelets.anomaly_detector import kinds, triggers
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS


@inlined
def begin(fit: Any, now: Any, episode: Any, stream: Any, latest: Any, origin: float) -> None:
    """Begin an episode. A departure that has been told goes on through it."""
    is_relapse = stream.left != 0 and stream.relapse > now.range
    goes_on = latest.away and latest.told and not episode.resumed
    episode.open = True
    episode.told = False
    episode.sudden = now.sharp > 1 or is_relapse
    episode.kind = kinds.SPIKE
    episode.scale = 1
    episode.age = 0
    episode.calm = 0
    episode.smooth = 0
    episode.peak = 0.0
    episode.first_peak = now.score
    episode.origin = latest.origin if latest.away and episode.resumed else origin
    episode.change = now.level - episode.origin
    episode.usual = fit.value - episode.change
    episode.departed = goes_on
    episode.resumed = False
    episode.flipped = False
    forget_return(stream)
    if goes_on:
        if latest.rows > SETTINGS.brief:
            latest.settled = min(latest.settled, latest.recent)
        return
    latest.away = False
    if episode.sudden:
        _depart(now, now.level, episode, latest)
    else:
        depart_late(now, episode, stream, latest)


@inlined
def flip_if_crossed(fit: Any, now: Any, episode: Any, stream: Any, latest: Any) -> None:
    """A value that comes back and goes far to the other side is a new event."""
    if now.sharp <= SETTINGS.far or not triggers.has_flipped(latest, now):
        return
    if latest.told:  # this row must end one event, so the next row opens the other
        episode.flipped = True
    else:
        begin(fit, now, episode, stream, latest, episode.origin)


@inlined
def grow_older(now: Any, episode: Any, stream: Any, latest: Any, came_back: bool) -> None:
    """Count a row, and close the episode if the channels have been calm for long enough."""
    episode.age += 1
    episode.smooth += 1
    if came_back or _is_rough(episode, stream, latest, now):
        episode.smooth = 0
    episode.open &= now.lead >= 0 or episode.calm < SETTINGS.quiet
    if not episode.open:
        forget_return(stream)


@inlined
def depart_late(now: Any, episode: Any, stream: Any, latest: Any) -> None:
    """Begin the departure of an episode that has had none, or resume one that was brief."""
    if not episode.departed:
        level = now.level if now.sharp > 1 else stream.level
        if now.side * (level - episode.origin) <= 0:
            level = now.level
        if now.side * (level - episode.origin) > 0:
            _depart(now, level, episode, latest)
        return
    offset = now.level - stream.home
    is_on_its_way_back = stream.left != 0 and offset / stream.left > -SETTINGS.flip
    if triggers.is_out_again(episode, stream, now) and not is_on_its_way_back:
        _depart(now, now.level, episode, latest)
        episode.resumed = True


@inlined
def follow(fit: Any, now: Any, episode: Any, stream: Any, latest: Any, standing: Any) -> bool:
    """Follow the departures. Return whether one came back, which is then the `latest`."""
    came_back = False
    if latest.away:
        _step(latest, fit, now, stream)
        if departures.is_due(latest, now.tick) and is_in_doubt(latest, now):
            latest.away = False
        came_back = not latest.away
    if standing.away and (latest.away or triggers.has_flipped(standing, now)):
        standing.rows += 1  # the later trouble hides where its level is
    elif standing.away:
        _step(standing, fit, now, stream)
        if not standing.away:
            came_back = True
            _copy(standing, latest)
            stream.owes_break |= standing.told
    if came_back:
        episode.open = True
        episode.departed = True
        episode.calm = 0
        episode.origin = latest.origin
        if latest.rows > SETTINGS.brief:
            settle(stream, latest.origin, latest.rows if latest.recent > now.noise else 0)
            stream.left = np.sign(latest.size) * latest.recent
            stream.relapse = 0.0
    return came_back


@inlined
def adopt(now: Any, episode: Any, stream: Any, latest: Any, standing: Any) -> None:
    """Let the latest departure stand once its episode is over, unless an earlier one does."""
    if episode.open and not departures.is_due(latest, now.tick):
        return
    has_room = not standing.away or (latest.told and not standing.told)
    is_lost = triggers.is_lost_in_wander(stream, latest, now)
    if has_room and not is_lost:
        _copy(latest, standing)
    if has_room or is_lost or not latest.told:
        latest.away = False


@inlined
def accept(now: Any, episode: Any, stream: Any, latest: Any, standing: Any) -> None:
    """Let go of the departure that stands. Its level is the usual one from now on."""
    standing.away = False
    stream.owes_break = standing.told
    if episode.open and not latest.away:
        expect_echo(episode, now.level)


@inlined
def settle(stream: Any, home: float, rows: float) -> None:
    """Expect the level to be at `home`, while the predictor gets over so many rows of trouble."""
    stream.home = home
    stream.settling = max(stream.settling, min(int(SETTINGS.settling * rows), SETTINGS.horizon))


@inlined
def expect_echo(episode: Any, level: float) -> None:
    """While the channels stay beyond, only a value that leaves this level is news."""
    episode.open = True
    episode.told = False
    episode.departed = True
    episode.resumed = False
    episode.kind = kinds.SPIKE
    episode.age = SETTINGS.brief
    episode.first_peak = 0.0
    episode.origin = level


@inlined
def forget_return(stream: Any) -> None:
    """Stop watching for a relapse."""
    stream.left = 0.0
    stream.relapse = 0.0


@inlined
def is_lasting(departure: Any, now: Any) -> bool:
    """Whether a departure has gone on for too long to be a spike."""
    is_dated = min(now.tick, departure.tick) > UNDATED
    is_old = is_dated and now.tick - departure.tick > departures.HOLD // 2
    return bool(departure.rows >= SETTINGS.brief or is_old)


@inlined
def is_in_doubt(departure: Any, now: Any) -> bool:
    """Whether this row looks as if it were back, though that is not yet certain."""
    return bool(departures.distance(departure, now.level) < departure.recent / 2)


@inlined
def _depart(now: Any, level: float, episode: Any, latest: Any) -> None:
    departures.begin(latest, episode.origin, level, now.tick)
    episode.departed = True
    latest.told = episode.told
    latest.settled = np.inf
    latest.first_swing = now.swing if now.on_top else np.nan


@inlined
def _step(departure: Any, fit: Any, now: Any, stream: Any) -> None:
    """Follow a departure by one row. One within the noise needs more evidence of its return."""
    is_faint = departure.rows >= SETTINGS.brief and departure.recent < now.noise
    departure.recent = max(departure.recent, SETTINGS.faintest * now.noise)
    level = _level_for(departure, fit, now, stream)
    departures.follow(departure, level, 2 * now.noise if is_faint else now.noise)
    departure.recent = min(departure.recent, departure.settled)
    if triggers.is_healthy_again(stream, departure, now):
        departure.away = False
        departure.origin = stream.centre


@inlined
def _level_for(departure: Any, fit: Any, now: Any, stream: Any) -> float:
    """The level by which a departure is judged.

    If it began on top of another, that one may have changed the size of the cycle. So unless it
    jumps back, it is away while it is so either with the cycle or without.
    """
    unadjusted = fit.value - departure.first_swing
    is_further = np.sign(departure.size) * (unadjusted - now.level) > 0
    jumps_back = triggers.move(stream, now, fit, -np.sign(departure.size)) > now.noise / 2
    return float(unadjusted if is_further and not jumps_back else now.level)


@inlined
def _is_rough(episode: Any, stream: Any, latest: Any, now: Any) -> bool:
    """Whether this one row is beyond a threshold, and is no echo."""
    if episode.departed and not latest.away:
        return triggers.is_out_again(episode, stream, now)
    return bool(now.sharp > 1)


@inlined
def _copy(source: Any, target: Any) -> None:
    target.away = source.away
    target.tick = source.tick
    target.rows = source.rows
    target.origin = source.origin
    target.size = source.size
    target.recent = source.recent
    target.evidence = source.evidence
    target.told = source.told
    target.settled = source.settled
    target.first_swing = source.first_swing
