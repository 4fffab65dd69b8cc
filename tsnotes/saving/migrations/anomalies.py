"""The `AnomalyDetector` of format 2, which held Haar sums against their own records.

It has no predictor to hand over. So a new detector is run over its last 128 values, and is given
its usual days and weeks. Its records are lent as peaks, until the new one has had time to learn.
"""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import limits, measures
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_MINUTE, _DAY, _SLOTS, _BLOCK = 60_000_000, 86_400_000_000, 48, 64
#: The old channels began with so many scales of the departure from each of three contexts: the
#: recent median, the day and the week. The step and the value came near the end.
_SCALES, _STEP, _VALUE = 7, 29, 30
_RESIDUAL, _LEVEL = range(2)


def succeed(old: tuple[Any, ...]) -> AnomalyDetector:
    """A new detector that has been brought to where the `old` state was."""
    new = AnomalyDetector()
    (recent, means, visits, errors, _), (_, _, now), records, (_, event), _ = old
    rows, tick, pace = (int(now[name][0]) for name in ("rows", "tick", "pace"))
    dated = tick != np.iinfo(np.int64).min
    values = np.roll(recent, -rows)[len(recent) - min(rows, len(recent)) :]
    ticks = tick - pace * np.arange(len(values))[::-1]
    if rows:
        new.run(pd.Series(values, pd.DatetimeIndex(ticks.astype("M8[us]")) if dated else None))
    pauses, present = new._stages.pauses[0], new._stages.policy[0]
    # That tick was the wall clock's, so the time until the next row cannot be told from it.
    pauses["rows"], pauses["tick"] = rows, np.iinfo(np.int64).min
    if np.isfinite(twice := records[-1]["pause"][0]):
        pauses["longest_repeat"] = max(pauses["longest_repeat"], twice / 2)
    if dated:
        pauses["longest_silence"] += _longest_absence(visits) * _DAY / _SLOTS
    if (quiet := event["quiet"][0]) <= 24 and not present["open"]:  # it has been told
        present["open"] = present["told"] = True
        present["calm"] = present["smooth"] = quiet
        present["first"] = event["peak"][0]
        present["usual"] = event["before"][0]
    if rows > len(recent):
        weekly = errors[2] < 0.9 * errors[:2].min()
        context = 2 if weekly else int(errors[1] < 0.9 * min(errors[0], 0.9 * errors[3]))
        if dated and context:
            _seed_swings(means, visits, new._stages.predictor, tick // _MINUTE, weekly)
        _lend(records, new, context, (15 if weekly else 4) * _DAY // pace if pace else 0)
    blocks_done = new._stages.limits.rows[0] // SETTINGS.block
    limits.learn(new.false_alarms, blocks_done, 0.0, new._stages.limits, SETTINGS)
    return new


def _seed_swings(means: Any, visits: Any, predictor: Any, minute: int, weekly: bool) -> None:
    """Fill the calendar of swings as if each earlier half hour had had its usual mean."""
    usual = pd.DataFrame(means).where(np.arange(5) < visits[:, None]).median(axis=1).to_numpy()
    predictor.inputs[-1] = mean = np.nanmean(usual[_SLOTS:] if weekly else usual[:_SLOTS])
    day, week = usual[:_SLOTS] - mean, usual[_SLOTS:] - np.tile(usual[:_SLOTS], 7)
    predictor.now["reach"] = reach = np.nanmax(np.abs(day))
    predictor.now["gain"], predictor.now["trough"] = reach**2 / _SLOTS, np.nanmin(day)
    for ring, slots in zip(predictor.swings, (day, week * weekly), strict=True):
        minutes = minute - np.arange(len(ring))
        ring[minutes % len(ring)] = slots[minutes // 30 % len(slots)]


def _longest_absence(visits: Any) -> int:
    """The most half hours on end that never had a row: of the week, if one has passed."""
    week = visits[_SLOTS:].max() > 1
    seen = np.flatnonzero(slots := visits[_SLOTS:] if week else visits[:_SLOTS])
    return int(np.diff([*seen, seen[0] + len(slots)]).max() - 1) if slots.max() > 1 else 0


def _lend(records: tuple[Any, ...], new: Any, context: int, rows: int) -> None:
    """Put the old blocks where the ring of new ones will overwrite them after so many `rows`."""
    (highs, lows, totals, counts, *_), blocks = records, new._stages.limits.blocks
    used = np.flatnonzero(counts[:, _VALUE])
    first = min(3 + max(rows // _BLOCK, 32), blocks.shape[2] - len(used))
    for c, (measure, scale, side) in enumerate(measures.CHANNELS):
        if measure > _LEVEL:
            continue
        old = scale.bit_length() - 1
        if measure == _LEVEL:
            old = _VALUE if scale == 1 else old + _SCALES * context
        some = used[counts[used, old] > 0]
        peaks = side * (highs if side > 0 else lows)[some, old]
        if measure == _RESIDUAL:  # a smooth cycle is far better known than its range says
            peaks = np.minimum(peaks, np.maximum(highs, -lows)[some, _STEP])
        places = first + np.arange(len(some))
        blocks[0, c, places] = np.maximum(peaks, np.roll(peaks, 1))  # a block was half a day
        blocks[1, c, places] = side * totals[some, old] / counts[some, old] if old == _VALUE else 0
