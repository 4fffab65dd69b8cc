"""From log-odds to alarms, and to the loud and standing rows that `tsnotes.core.events` reads.

The first row over the threshold after a rest is an alarm. Until the next rest the channels ring
with its echo, so then only the level itself can bring news: by leaving again, or by going further.
"""

from typing import Any

import numpy as np

from tsnotes.core import departures
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.tables import Ints
from tsnotes.wavelets.anomaly_detector import episodes, kinds
from tsnotes.wavelets.anomaly_detector.channels import SCALE
from tsnotes.wavelets.anomaly_detector.kinds import FROZEN, NONE, SHIFT, SILENT, SPIKE
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

ROW = np.dtype([("score", "f8"), ("alarm", "?"), ("scale", "i2"), ("kind", "i1"), ("usual", "f8")])
#: The `side` to tell, or 0; the `least` change that is worth telling; and the rows of a `rest`.
Wanted = tuple[int, float, int]
_GAP = -2  # a pause that is a silent row with a value, because it ends a gap


def decide(scored: Any, fits: Any, pauses: Any, ticks: Ints, wanted: Wanted, state: Any) -> Any:
    """A `ROW` for each row of the predictor's `fits`.

    `scored` has the rows' log-odds, thresholds, ratios and noise, and their `channels.ROW`.
    """
    out = np.zeros(len(fits), ROW)
    _decide(scored, fits, pauses, ticks, wanted, state, np.zeros(1, episodes.READING), out)
    return out


@inlined
def _score(units: float) -> float:
    """The score that is so many units above 1. Log-odds grow as a root, so it squares them."""
    return float((1 + units / 2) ** 2 if units > 0 else np.exp(units))


@in_place_kernel
def _decide(
    scored: Any,
    fits: Any,
    pauses: Any,
    ticks: Ints,
    wanted: Wanted,
    state: Any,
    room: Any,
    out: Any,
) -> None:
    odds, thresholds, ratios, noise, context = scored
    episode, stack, now = state.episode[0], state.departures, room[0]
    for t in range(len(out)):
        row, fit, pause = out[t], fits[t], pauses[t]
        has_value = not np.isnan(fit.value)
        units = (odds[t] - SETTINGS.noise_odds) / SETTINGS.odds_a_unit
        row.score = _score(units) if has_value else np.nan
        if has_value and np.isnan(odds[t]):  # it is warming up
            row.score = 0.0
        row.usual = fit.usual if has_value else np.nan
        row.kind = NONE
        ends_told_silence = episode.pause == SILENT and pause.repeats > 0
        if pause.silent > 1 and not ends_told_silence:
            _name_silence(row, pause, episode)
        elif pause.frozen > 1:
            _name_freeze(row, pause, episode, stack)
        elif has_value:
            now.tick = ticks[t]
            now.odds = odds[t]
            now.is_over = odds[t] > thresholds[t]
            now.lead = kinds.leader(ratios, t) if now.is_over else 0
            episode.rows += 1
            if episode.rows < SETTINGS.learning and kinds.of_channel(now.lead) == kinds.QUIETER:
                now.is_over = False  # residuals shrink as the predictor learns
            now.level = fit.value - fit.swing
            now.median = context[t].median
            now.noise = noise[t] * context[t].spread
            now.is_sudden = abs(fit.residual) > now.noise
            _judge(row, fit, now, episode, stack, wanted)
        elif pause.repeats:  # a counter has restarted
            episode.pause = NONE


@pasted
def _judge(row: Any, fit: Any, now: Any, episode: Any, stack: Any, wanted: Wanted) -> None:
    """Take a row that has a value."""
    has_rested = episode.calm >= wanted[2]
    episode.pause = NONE
    episode.calm += 1
    episode.age += 1
    episode.since_jump += 1
    if now.is_sudden and episode.since_jump > SETTINGS.brief:
        episode.since_jump = 0
        episode.before_jump = _origin(episode, fit, now)
    came_back = False
    if episode.depth == 1 and stack[0].stands and _is_further_trouble(stack[0], fit, now, episode):
        stack[0].rows += 1
        _depart_again(episode, stack, fit.usual - fit.swing, fit, now, has_rested)
    elif episode.depth:
        came_back = episodes.comes_back(episode, stack, now)
        if not came_back:
            _go_on(episode, stack[episode.depth - 1], fit, now)
        elif not episode.depth and _has_left_again(episode, fit, now):
            _depart_again(episode, stack, episode.home, fit, now, False)
        if came_back:
            episode.value = fit.value
    elif now.is_over and (has_rested or _is_new_shift(episode, now)):
        _begin(episode, stack, fit, now)
    elif not has_rested and _has_left_again(episode, fit, now):
        origin = episode.home if episode.returns else _origin(episode, fit, now)
        _depart_again(episode, stack, origin, fit, now, False)

    if now.is_over or (now.odds > SETTINGS.ringing and not has_rested):
        episode.calm = 0
    may_alarm = now.is_over and episode.is_news and not came_back
    if may_alarm and _is_wanted(episode, stack, fit, wanted):
        _raise_alarm(row, episode, stack, now)
    _name(row, episode, stack, now, came_back)
    if episode.depth and has_rested and not (stack[episode.depth - 1].is_told or episode.is_news):
        episode.depth -= 1  # it never passed the threshold
    episode.level += (now.level - episode.level) / SETTINGS.brief
    episode.value += (fit.value - episode.value) / SETTINGS.brief


@pasted
def _begin(episode: Any, stack: Any, fit: Any, now: Any) -> None:
    """Begin an episode, and its departure if the level has moved."""
    episodes.begin(episode, fit, now)
    has_jumped = episode.since_jump < SETTINGS.brief
    if has_jumped or episode.kind == SPIKE:
        origin = episode.before_jump if has_jumped else _origin(episode, fit, now)
        episodes.depart(episode, stack, origin, now.level, fit, now)
        episodes.rename(episode, stack[0], fit, True)
    elif episode.kind == SHIFT:  # the forecast follows a slow departure, but the median does not
        episodes.depart(episode, stack, now.median, episode.level, fit, now)
        episodes.rename(episode, stack[0], fit, False)


@inlined
def _origin(episode: Any, fit: Any, now: Any) -> float:
    """The level that a row has left: its forecast, or the last few rows if that is a poor one."""
    forecast = fit.usual - fit.swing
    share = (now.level - episode.level) / (now.level - forecast)
    return float(episode.level if 0 < share < 0.75 else forecast)


@inlined
def _is_new_shift(episode: Any, now: Any) -> bool:
    """Whether the level is plainly away, in an episode that has had no clear departure."""
    is_shift = kinds.of_channel(now.lead) == SHIFT and now.odds > SETTINGS.high_ceiling
    return bool(is_shift and not episode.was_clear and episode.age > SETTINGS.brief)


@inlined
def _has_left_again(episode: Any, fit: Any, now: Any) -> bool:
    """Whether a sudden row is far from home. If it is not, it is an echo."""
    far = max(1.5 * now.noise, episode.largest / 4)
    is_out = abs(now.level - episode.home) > far
    has_moved = abs(fit.value - episode.value) > now.noise
    return bool(now.is_sudden and has_moved and (is_out or not episode.returns))


@inlined
def _depart_again(
    episode: Any, stack: Any, origin: float, fit: Any, now: Any, has_rested: bool
) -> None:
    """A later departure is news at once if it is a relapse, or dwarfs those before it."""
    if has_rested:
        episodes.forget_returns(episode)
    is_news = episode.was_lasting or abs(now.level - origin) > 2 * episode.largest
    episode.since_jump = 0
    episodes.depart(episode, stack, origin, now.level, fit, now)
    is_part_of_noise = episode.is_told and episode.kind == kinds.LOUDER and not episode.returns
    if (is_news or not episode.is_told) and not is_part_of_noise:
        episodes.rename(episode, stack[episode.depth - 1], fit, True)


@inlined
def _step(departure: Any, fit: Any, now: Any, episode: Any) -> float:
    """How far both the value and the level have moved from the last few rows, away from home."""
    side = np.sign(departure.size)
    return float(min(side * (now.level - episode.level), side * (fit.value - episode.value)))


@pasted
def _is_further_trouble(standing: Any, fit: Any, now: Any, episode: Any) -> bool:
    """Whether a row has jumped from the level that stands, and not back to its origin."""
    has_crossed = departures.distance(standing, now.level) < -max(now.noise, standing.recent / 2)
    has_jumped = has_crossed or _step(standing, fit, now, episode) > 2 * now.noise
    return bool(now.is_over and now.is_sudden and has_jumped)


@pasted
def _go_on(episode: Any, departure: Any, fit: Any, now: Any) -> None:
    """Carry on a departure that is still away. It is news if it goes much further, or lasts."""
    is_lasting = departure.rows >= SETTINGS.brief
    marked = max(now.noise, departure.recent * (SETTINGS.worse if is_lasting else 2.0))
    if departure.stands:
        return
    if now.is_over and now.is_sudden and _step(departure, fit, now, episode) > marked:
        episode.is_news = True
        episode.usual = departure.origin + fit.swing
        episode.level = now.level
        episode.value = fit.value
    is_steady = departure.evidence == 0 and departure.recent > 0.75 * abs(departure.size)
    if departure.rows == SETTINGS.brief - 1 and is_steady and not departure.is_told:
        episodes.rename(episode, departure, fit, False)
    is_shift = (is_lasting and is_steady) or departure.rows >= 3 * SETTINGS.brief
    if is_shift and episode.kind == SPIKE:
        episode.kind = SHIFT


@pasted
def _is_wanted(episode: Any, stack: Any, fit: Any, wanted: Wanted) -> bool:
    side, least, _ = wanted
    change = fit.value - episode.usual
    if episode.depth:
        departure = stack[episode.depth - 1]
        change = fit.value - fit.swing - departure.origin
        if departures.distance(departure, fit.value - fit.swing) < departure.recent / 2:
            return False
    return bool(side * change >= 0 and abs(change) >= least)


@pasted
def _raise_alarm(row: Any, episode: Any, stack: Any, now: Any) -> None:
    row.alarm = True
    episode.is_news = False
    episode.is_told = True
    episode.age = 0
    if episode.depth and not stack[episode.depth - 1].is_told:  # its week begins now
        departure = stack[episode.depth - 1]
        departure.is_told = True
        departure.stands = False
        departure.tick = now.tick
        departure.rows = 0


@pasted
def _name(row: Any, episode: Any, stack: Any, now: Any, came_back: bool) -> None:
    """Make the row loud, standing or neither. The last row of an accepted level is standing."""
    is_jolt = now.is_sudden and abs(now.level - episode.home) > now.noise
    episode.jolts += is_jolt and episode.returns > 0 and not episode.was_lasting
    if episode.jolts >= SETTINGS.restless and episode.kind == SPIKE:
        episode.kind = kinds.LOUDER
    is_loud = now.is_over and not came_back and episode.kind in kinds.RESTLESS
    is_due = False
    if episode.depth:
        latest = stack[episode.depth - 1]
        may_be_back = _may_be_back(latest, now)
        is_due = departures.is_due(stack[0], now.tick) and not may_be_back
        has_lasted = is_due or (latest.rows >= SETTINGS.rest and not may_be_back)
        if episode.depth == 1 and has_lasted and not latest.stands:
            latest.stands = True
            episodes.forget_returns(episode)
        is_loud = not (latest.stands or may_be_back or came_back)
    if row.alarm or (is_loud and episode.is_told and not (is_due or episode.owes_break)):
        if now.is_over and now.odds > episode.peak:
            episode.peak = now.odds
            episode.scale = SCALE[now.lead]
        row.kind = episode.kind
        row.scale = episode.scale
        row.usual = episode.usual
    elif episode.owes_break:
        episode.owes_break = False
    elif episode.depth and stack[0].stands:
        row.kind = SHIFT if stack[0].is_told else NONE
        if is_due:
            episodes.accept(episode, stack)


@inlined
def _may_be_back(departure: Any, now: Any) -> bool:
    """Whether a row looks as if it were back. A faint departure often does, and is not."""
    if departure.rows < SETTINGS.brief:
        return bool(departure.evidence > 0)
    return bool(departure.evidence > now.noise / 4 and departure.recent > now.noise)


@pasted
def _name_silence(row: Any, pause: Any, episode: Any) -> None:
    """The first row of a silence alarms, and so does the first of a run of gaps."""
    row.score = np.fmax(row.score, _score(np.log(pause.silent)))
    row.alarm = episode.pause not in (SILENT, _GAP)
    row.kind = SILENT
    row.scale = 1
    episode.pause = _GAP if pause.repeats else SILENT


@pasted
def _name_freeze(row: Any, pause: Any, episode: Any, stack: Any) -> None:
    """A freeze alarms, unless its first rows have. One that began with a jump is a level shift."""
    if episode.pause not in (FROZEN, SHIFT):
        row.alarm = not (episode.is_told and episode.age < pause.repeats)
        latest = stack[max(episode.depth - 1, 0)]
        is_its_own = episode.depth > 0 and not row.alarm and not latest.stands
        episode.pause = SHIFT if is_its_own and latest.is_sudden else FROZEN
        if is_its_own and not latest.is_sudden:
            episode.depth -= 1
        if episode.kind == SPIKE:
            episode.kind = SHIFT
    if episode.pause == SHIFT:
        stack[episode.depth - 1].rows += 1
    episode.calm = 0
    row.score = _score(np.log(pause.frozen))
    row.kind = episode.kind if episode.pause == SHIFT else FROZEN
    row.scale = episode.scale if episode.pause == SHIFT else 1
    row.usual = episode.usual if episode.pause == SHIFT else episode.value
