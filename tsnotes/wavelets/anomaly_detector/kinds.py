"""What an episode is called."""

from typing import Any

from tsnotes.core.compiled import inlined
from tsnotes.wavelets.anomaly_detector.measures import MEASURE, PATTERN, SCALE, SIDE, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

KINDS = (
    *("spike", "level shift", "louder", "quieter", "frozen"),
    *("wrong for the time of day", "wrong for the day of the week", "new pattern", "silent"),
)
SPIKE, SHIFT, LOUDER, QUIETER, FROZEN, DAILY, WEEKLY, NEW_PATTERN, SILENT = range(9)
#: No kind; and, in the state alone, a silent row that has a value, because it ends a gap.
NONE, GAP = -1, -2
_FILLING, _FILLING_WEIGHT = 1.5, 1.6  # a spread counts for more, until its window is well filled


@inlined
def revise(episode: Any, now: Any, fit: Any, away: bool, lasting: bool) -> None:
    """Revise the episode's kind and scale. The channel that has gone furthest decides."""
    if now.lead >= 0:
        is_filling = MEASURE[now.lead] == SPREAD and episode.age < _FILLING * SCALE[now.lead]
        if now.lead_score * (_FILLING_WEIGHT if is_filling else 1.0) > episode.peak:
            episode.peak = max(now.lead_score, episode.peak)
            episode.scale = SCALE[now.lead]
            if episode.kind not in (DAILY, WEEKLY):
                episode.kind = _by_channel(episode, now.lead, fit, away)
    if away and not episode.resumed:
        episode.first_peak = episode.peak
    if away and lasting and episode.kind not in (DAILY, WEEKLY):
        episode.kind = SHIFT


@inlined
def _by_channel(episode: Any, lead: int, fit: Any, away: bool) -> int:
    if MEASURE[lead] == PATTERN:
        return NEW_PATTERN
    if MEASURE[lead] == SPREAD:
        return LOUDER if SIDE[lead] > 0 else QUIETER
    is_usual_at_times = fit.trough - fit.reach / 10 < fit.value - fit.mean < fit.reach
    if episode.age == 1 and fit.reach and is_usual_at_times:
        return WEEKLY if fit.weekly / episode.change < -0.5 else DAILY
    is_brief = SCALE[lead] < SETTINGS.brief or (episode.sudden and away)
    return SPIKE if is_brief else SHIFT
