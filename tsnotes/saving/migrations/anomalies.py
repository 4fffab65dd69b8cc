"""The `AnomalyDetector` of formats 2 and 3.

That of format 2 held Haar sums against their own records, and has no predictor to hand over. So a
new detector is run over its last 128 values, and is given its usual days and weeks. Its records are
lent as peaks, until the new one has had time to learn.
"""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import pauses, timetable, waits
from tsnotes.core.clock.times import UNDATED
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import episodes, kinds, limits, measures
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
    watched = new._stages.pauses
    # That tick was the wall clock's, so the time until the next row cannot be told from it.
    watched.clock[0] = rows, UNDATED, UNDATED
    if np.isfinite(twice := records[-1]["pause"][0]):
        _lend_wait(watched.changes, max(watched.changes["usual"][0], twice / 2), 1.0)
    if dated and pace < _DAY / 2 and visits[:_SLOTS].max() > 1:
        _seed_timetable(watched.arrivals, visits > 0, visits[_SLOTS:].max() > 1)
    if (quiet := event["quiet"][0]) <= 24 and not new._stages.policy.episode["open"][0]:
        _resume(new._stages.policy, quiet, event["peak"][0], event["before"][0])
    if rows > len(recent):
        weekly = errors[2] < 0.9 * errors[:2].min()
        context = 2 if weekly else int(errors[1] < 0.9 * min(errors[0], 0.9 * errors[3]))
        if dated and context:
            _seed_swings(means, visits, new._stages.predictor, tick // _MINUTE, weekly)
            new._stages.policy.swings[:] = -np.inf, np.inf  # those of its short run were 0
        _lend(records, new, context, (15 if weekly else 4) * _DAY // pace if pace else 0)
    blocks_done = new._stages.limits.rows[0] // SETTINGS.block
    limits.learn(new.false_alarms, blocks_done, 0.0, new._stages.limits, SETTINGS)
    return new


def from_format_3(stages: dict[str, Any]) -> dict[str, Any]:
    """The stored stages of format 3, whose pauses were judged against the longest so far."""
    return stages | {
        "pauses": pauses.STORED.plain(_watched(stages)),
        "policy": episodes.STORED.plain(_policy(stages)),
    }


def _policy(stages: dict[str, Any]) -> episodes.State:
    """The old event as an episode, and as a departure whose week begins now if it was away."""
    old = {name: column[0] for name, column in stages["policy"].items()}
    new, tick = episodes.new_state(), stages["pauses"]["tick"][0]
    episode, stream, latest = new.episode[0], new.stream[0], new.departures[episodes.LATEST]
    for name in ("open", "told", "sudden", "kind", "scale", "age", "calm", "smooth"):
        episode[name] = old[name]
    for name in ("usual", "change", "peak"):
        episode[name] = old[name]
    episode["origin"] = old["usual"] - old["swing"]
    episode["first_peak"] = old["first"]
    episode["departed"] = old["away"] or old["sudden"]
    stream["centre"] = stages["predictor"]["inputs"][-1]
    stream["unbroken"] = old["open"] and old["told"]
    new.swings[:] = -np.inf, np.inf  # it kept none, so the calendar's are taken as they come
    if old["open"] and old["kind"] in (kinds.FROZEN, kinds.SILENT):
        stream["pause"] = old["kind"]
        episode["open"] = False
    elif old["open"] and old["away"]:
        latest["away"] = True
        latest["told"] = old["told"]
        latest["tick"] = tick
        latest["rows"] = old["age"]
        latest["origin"] = episode["origin"]
        latest["size"] = old["change"]
        latest["recent"] = abs(old["change"])
        latest["settled"] = np.inf
        latest["first_swing"] = np.nan
    return new


def _resume(policy: episodes.State, quiet: int, peak: float, usual: float) -> None:
    """Carry on an event that has been told, so that it is not told again."""
    episode = policy.episode[0]
    episode["open"] = episode["told"] = True
    episode["calm"] = episode["smooth"] = quiet
    episode["first_peak"] = peak
    episode["usual"] = episode["origin"] = usual


def _watched(stages: dict[str, Any]) -> pauses.State:
    old = {name: column[0] for name, column in stages["pauses"].items()}
    new = pauses.new_state()
    if not old["values"]:
        new.clock["rows"] = old["rows"]
        return new
    new.clock[0] = old["rows"], old["tick"], old["tick"]
    for name in ("values", "negatives", "value", "resolution", "pace", "gap"):
        new.series[name] = old[name]
    new.series["gaps"] = old["values"] - 1 if old["pace"] else 0
    new.series["lowest"] = old["value"]
    _lend_wait(new.arrivals, old["longest_silence"], old["pace"] or 1.0)
    new.arrivals["count"] = old["values"] - 1
    new.arrivals["length"] = new.arrivals["due"] = old["silence"]
    _lend_wait(new.changes, old["longest_repeat"], 1.0)
    new.changes["count"] = old["changes"]
    new.changes["length"] = new.changes["due"] = old["repeats"]
    if 0 < old["pace"] < _DAY / 2:
        _recall_timetable(new.arrivals, stages["predictor"])
    return new


def _recall_timetable(wait: Any, predictor: dict[str, Any]) -> None:
    """Vote on each half hour of the last weeks, by whether the calendar of swings has its rows."""
    ring, latest = predictor["swings"]["weekly"], int(predictor["now"]["minute"][0])
    length = timetable.SLOT // _MINUTE
    slots = np.arange((latest - len(ring)) // length + 2, latest // length)
    has_rows = np.isfinite(ring[(slots[:, None] * length + np.arange(length)) % len(ring)])
    is_full = has_rows.all(axis=1)
    begun = np.maximum.accumulate(is_full)
    for slot, full in zip(slots[begun], is_full[begun], strict=True):
        timetable.vote(wait["timetable"][0], slot, slot, 1 if full else -1)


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


def _seed_timetable(wait: Any, has_rows: Any, weekly: bool) -> None:
    """Mark the half hours of the day, and perhaps of the week, by whether rows come in them."""
    for slots in (slice(_SLOTS), slice(_SLOTS, None))[: 1 + weekly]:
        seen = has_rows[slots]
        spanned = int(wait["step"][0] // timetable.SLOT)
        if spanned > 1:  # a slow row stands for the slots before it
            due = np.any([np.roll(seen, -ahead - 1) for ahead in range(spanned)], axis=0)
        else:  # the slots at the edges may be half empty
            due = seen & np.roll(seen, 1) & np.roll(seen, -1)
        wait["timetable"][0, slots] = np.where(due, timetable.FIRST_VOTE, -timetable.FIRST_VOTE)


def _lend_wait(wait: Any, longest: float, step: float) -> None:
    """Let an old record stand for the usual wait, until new blocks have outvoted it."""
    wait["usual"] = wait["peaks"] = max(longest, step)
    wait["mean"] = wait["step"] = step
    wait["blocks"] = waits.YOUNG_BLOCKS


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
