"""From scores to events: when one opens, worsens and ends, its kind, and whether it is told."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats
from tsnotes.wavelets.anomaly_detector.measures import LEVEL, MEASURE, PATTERN, SCALE, SIDE, SPREAD
from tsnotes.wavelets.anomaly_detector.settings import Settings

KINDS = (
    *("spike", "level shift", "louder", "quieter", "frozen"),
    *("wrong for the time of day", "wrong for the day of the week", "new pattern", "silent"),
)
_SPIKE, _SHIFT, _LOUDER, _QUIETER, _FROZEN, _DAILY, _WEEKLY, _PATTERN, _SILENT = range(9)
_BRIEF = 8  # rows; a longer departure is no spike
#: The latest event. It began with a `change` from `usual`, and is `away` until half of that is
#: undone. `first` is its peak until then. `calm` counts the rows since any threshold was passed,
#: and `smooth` those since a single row passed one.
STATE = np.dtype(
    [(name, "i8") for name in ("age", "calm", "smooth", "kind", "scale")]
    + [(name, "f8") for name in ("usual", "swing", "change", "peak", "first")]
    + [(name, "?") for name in ("open", "told", "sudden", "away")]
)
ROW = np.dtype([("score", "f8"), ("alarm", "?"), ("scale", "i2"), ("kind", "i1"), ("usual", "f8")])


def decide(scored: Any, fits: Any, pauses: Any, wanted: Any, state: Any, settings: Settings) -> Any:
    """A `ROW` for each row. `wanted` has the side to tell, or 0, and the smallest change."""
    out = np.zeros(len(fits), ROW)
    _decide(scored, fits, pauses, wanted, state, settings, out)
    return out


@in_place_kernel
def _decide(
    scored: Any, fits: Any, pauses: Any, wanted: Any, state: Any, settings: Settings, out: Any
) -> None:
    (scores, excess), event = scored, state[0]
    for t in range(len(out)):
        row, fit, pause, blank = out[t], fits[t], pauses[t], np.isnan(fits[t].value)
        score, lead, sharp = _leader(scores[t], excess[t], event, settings)
        frozen, silent = pause.frozen > 1, event.open and event.kind == _SILENT
        row.score = np.nan if blank else max(score, pause.frozen if frozen else 0.0)
        row.kind, row.usual = -1, fit.usual if not blank else np.nan
        if pause.silent > 1 and (blank or not silent):  # or the first row after a gap in time
            row.score, row.alarm = max(score, pause.silent), not silent
            row.kind, row.scale, event.kind, event.open = _SILENT, 1, _SILENT, blank
        if blank or row.alarm:
            continue
        event.open &= not silent
        change = fit.value - event.usual - (fit.swing - event.swing)
        back, beyond = event.away and change / event.change < 0.5, lead >= 0 or frozen
        side = SIDE[lead] if MEASURE[lead] <= LEVEL else 0
        if event.away:  # much further, or far to the other side
            worse = sharp > 2 and not -0.5 < change / event.change < 3
        else:
            worse = sharp > 1 and scores[t, lead] > 2 * event.first
        another = sharp > 1 and event.smooth >= settings.quiet and not back
        another |= frozen and event.kind != _FROZEN and event.age > pause.repeats + 1
        if beyond and (worse or another or not event.open):
            # The forecast follows a slow departure, so then the seasonal baseline is what is usual.
            slow = MEASURE[lead] == LEVEL or (MEASURE[lead] < LEVEL and fit.reach > 0)
            slow &= side * (fit.value - fit.mean - fit.swing) > 2 * abs(fit.value - fit.usual)
            event.usual, event.swing = fit.mean + fit.swing if slow else fit.usual, fit.swing
            event.change = change = fit.value - event.usual
            event.age, event.kind, event.scale, event.peak, event.first = 0, _SPIKE, 1, 0.0, score
            event.open, event.told, event.sudden, event.smooth = True, False, sharp > 1, 0
            event.away, back = sharp > 1 or side * change > 0, False
        event.age, event.calm = event.age + 1, 0 if beyond or back else event.calm + 1
        event.smooth = 0 if sharp > 1 or back else event.smooth + 1
        event.open &= event.calm <= settings.quiet or (event.away and event.age < settings.hold)
        event.away &= event.open and not back
        if event.open:
            _name(event, lead, scores[t, lead], frozen, fit)
            if beyond and not event.told:
                right = wanted[0] * side >= 0 and wanted[0] * change >= 0
                big = abs(change) >= max(wanted[1], abs(event.change) / 2)
                row.alarm = event.told = event.kind == _FROZEN or (right and big)
            if event.told:
                row.kind, row.scale, row.usual = event.kind, event.scale, event.usual
        row.usual = (
            max(row.usual, 0.0) if pause.unsigned and fit.value == pause.value else row.usual
        )


@inlined
def _leader(scores: Floats, excess: Floats, event: Any, settings: Settings) -> Any:
    """The highest score; the highest channel beyond its threshold, or -1; this one row's excess."""
    lead, sharp, highest = -1, 0.0, 0.0
    for c in range(len(scores)):
        score = scores[c]
        highest = max(highest, score)
        if MEASURE[c] <= LEVEL and SCALE[c] == 1:
            sharp = max(sharp, excess[c])
        # Any event leaves a new pattern behind, for as long as a sequence holds it.
        pattern = MEASURE[c] == PATTERN
        echo = pattern and event.kind != _PATTERN
        echo &= event.calm < settings.sequence * SCALE[c] + 2 * settings.stride
        if excess[c] > 1 and not echo and (lead < 0 or (score > scores[lead] and not pattern)):
            lead = c
    return highest, lead, sharp


@inlined
def _name(event: Any, lead: int, score: float, frozen: bool, fit: Any) -> None:
    """Revise the event's kind and scale. The channel that has gone furthest decides."""
    filling = MEASURE[lead] == SPREAD and event.age < 1.5 * SCALE[lead]  # so it counts for more
    if lead >= 0 and score > event.peak / (1.6 if filling else 1):
        event.peak, event.scale = max(score, event.peak), SCALE[lead]
        usual_at_times = fit.trough - fit.reach / 10 < fit.value - fit.mean < fit.reach
        if event.kind in (_FROZEN, _DAILY, _WEEKLY):
            pass
        elif MEASURE[lead] == PATTERN:
            event.kind = _PATTERN
        elif MEASURE[lead] == SPREAD:
            event.kind = _LOUDER if SIDE[lead] > 0 else _QUIETER
        elif event.age == 1 and fit.reach and usual_at_times:
            event.kind = _WEEKLY if fit.weekly / event.change < -0.5 else _DAILY
        else:
            event.kind = _SPIKE if SCALE[lead] < _BRIEF or (event.sudden and event.away) else _SHIFT
    if event.away and (event.sudden or not frozen):
        event.first = event.peak
        if event.age > _BRIEF and event.kind not in (_DAILY, _WEEKLY):
            event.kind = _SHIFT
    elif frozen:
        event.kind = _FROZEN
