"""The rows of a silence or a freeze, which are loud until a fresh value comes."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.wavelets.anomaly_detector import course, kinds
from tsnotes.wavelets.anomaly_detector.kinds import FROZEN, GAP, SHIFT, SILENT
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS


@inlined
def is_silent(pause: Any, stream: Any) -> bool:
    """Whether it is a blank row of a silence, or the row after a gap that no row has shown."""
    ends_told_silence = stream.pause == SILENT and pause.repeats > 0
    return bool(pause.silent > 1 and not ends_told_silence)


@inlined
def tell_silence(row: Any, pause: Any, episode: Any, stream: Any, latest: Any) -> None:
    """Name a row of a silence. Its first row alarms, and so does the first of a run of gaps."""
    row.score = pause.silent if np.isnan(row.score) else max(row.score, pause.silent)
    row.alarm = stream.pause not in (SILENT, GAP)
    row.kind = SILENT
    row.scale = 1
    stream.pause = GAP if pause.repeats else SILENT
    if pause.repeats and not latest.away:
        course.settle(stream, stream.centre, pause.steps)
    episode.open &= latest.away


@inlined
def tell_freeze(row: Any, pause: Any, episode: Any, stream: Any, latest: Any) -> None:
    """A freeze is an event of its own, unless its first rows have already raised an alarm."""
    if stream.pause not in (FROZEN, SHIFT):
        is_told = episode.open and episode.told and stream.unnamed <= SETTINGS.quiet
        is_same = is_told and episode.age <= pause.repeats + 1
        row.alarm = not is_same
        # A value that jumps and stays, such as an outage at 0, is a shift first of all.
        is_shift = is_same and episode.sudden and latest.away
        stream.pause = SHIFT if is_shift else FROZEN
        if is_same and not is_shift:
            latest.away = False
        if is_shift and episode.kind == kinds.SPIKE:
            episode.kind = SHIFT
        episode.open &= latest.away
    row.score = pause.frozen
    row.kind = FROZEN
    row.scale = 1
    if stream.pause == SHIFT:
        row.kind = episode.kind
        row.scale = episode.scale
        row.usual = episode.usual
        latest.rows += 1


@inlined
def end_pause(fit: Any, pause: Any, episode: Any, stream: Any, standing: Any) -> None:
    """The channels stumble over the rows that were lost, so treat that as an echo."""
    course.settle(stream, fit.mean, pause.steps)
    course.expect_echo(episode, stream.level if standing.away else fit.mean)
    course.forget_return(stream)
