"""The `AnomalyDetector` of formats 2 and 3, which scored by other channels.

A new detector is given the old one's days and weeks, and is run over the last values that it kept,
so that each channel has a past. A *history* is a signal by day and minute, up to the last row.
"""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import calendar, pauses, timetable, waits
from tsnotes.core.clock.times import DAY, MINUTE, UNDATED, Stamps
from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector import episodes, kinds
from tsnotes.wavelets.anomaly_detector.detector import AnomalyDetector, Stages, feed
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

_SLOTS = 48  # of a day
_QUIET = 24  # rows that closed an event
_REHEARSALS = 30
_PARAMETERS = "false_alarms", "direction", "min_change", "wrap", "recurring"


def from_format_2(old: tuple[Any, ...]) -> AnomalyDetector:
    """A new detector in place of one that kept 128 values, and a few means of each half hour."""
    new = AnomalyDetector()
    (recent, means, visits, errors, _), (_, _, now), records, (_, event), _ = old
    rows, tick, pace = (int(now[name][0]) for name in ("rows", "tick", "pace"))
    values, is_dated = _last(recent, rows), tick != np.iinfo(np.int64).min
    ticks = _ticks(tick if is_dated else UNDATED, pace, len(values))
    is_weekly = errors[2] < 0.9 * errors[:2].min()
    is_daily = errors[1] < 0.9 * min(errors[0], 0.9 * errors[3])
    histories = {}
    if is_dated and rows > len(recent) and (is_daily or is_weekly):
        usual = pd.DataFrame(means).where(np.arange(5) < visits[:, None]).median(axis=1).to_numpy()
        history = _as_usual(usual[_SLOTS:] if is_weekly else usual[:_SLOTS], tick, pace)
        histories["swings"] = history - history.mean()
    is_open = event["quiet"][0] <= _QUIET
    healthy = values[: -SETTINGS.block] if is_open else values
    # Among so few peaks, one outage would set what is usual for weeks. So they count many times.
    for _ in range(min(rows // len(recent) - 1, _REHEARSALS)):
        rehearsal = AnomalyDetector()
        learned = rehearsal._stages.learned
        rehearsal._stages.learned = learned._replace(ratios=new._stages.learned.ratios)
        _replay(rehearsal, healthy, ticks, **histories)
    if rows:
        _replay(new, values, ticks, **histories)
    if histories:
        new._stages.learned.predictor.inputs[-1] = history.mean()
    _resume(new._stages, is_open=is_open, is_told=True)
    watched = new._stages.pauses
    # That tick was the wall clock's, so the time until the next row cannot be told from it.
    watched.clock[0] = rows, UNDATED, UNDATED
    if np.isfinite(twice := records[-1]["pause"][0]):
        _lend_wait(watched.changes, max(watched.changes["usual"][0], twice / 2), 1.0)
    if is_dated and pace < DAY / 2 and visits[:_SLOTS].max() > 1:
        _seed_timetable(watched.arrivals, visits > 0, visits[_SLOTS:].max() > 1)
    return new


def from_format_3(attributes: dict[str, Any]) -> Stages:
    """New stages for one that kept today's regression, and 1,024 values less their swings."""
    new = AnomalyDetector(**{name: attributes[name] for name in _PARAMETERS})
    stages = attributes["_stages"]
    old, event = stages["predictor"], stages["policy"]
    rows, minute = int(old["now"]["rows"][0]), int(old["now"]["minute"][0])
    if rows:
        levels, pace = _last(old["recent"], rows), stages["pauses"]["pace"][0]
        swings, errors = _history(old["swings"], minute), _history(old["errors"], minute)
        tick = minute * MINUTE if stages["pauses"]["tick"][0] > UNDATED else UNDATED
        ticks = _ticks_with_rows(swings, tick, pace, len(levels))
        values = levels + np.nan_to_num(_at(_expected(swings, old["swings"], minute), ticks, pace))
        predictor = new._stages.learned.predictor
        predictor.moments[:], predictor.weights[:] = old["moments"], old["weights"]
        predictor.inputs[:-1], predictor.inputs[-1] = values[0], np.median(levels[:32])
        predictor.recent[:] = levels[0]
        for name in ("rows", "energy", "reach", "trough", "gain"):
            predictor.now[name] = old["now"][name]
        _replay(new, values, ticks, swings=swings, errors=errors)
        new._stages.learned.predictor.inputs[:] = old["inputs"]
    is_pause = event["open"][0] and event["kind"][0] in (kinds.FROZEN, kinds.SILENT)
    _resume(new._stages, is_open=event["open"][0], is_told=event["told"][0])
    new._stages.learned.policy.episode["pause"] = event["kind"] if is_pause else kinds.NONE
    new._stages.pauses = _watched(stages)
    return new._stages


def _replay(new: AnomalyDetector, values: Floats, ticks: Ints, **histories: Floats) -> None:
    """Run a detector over some values, with the `histories` in the calendars of those names."""
    new._stages.counter["falls"] = 2**60  # no counter, for a switch to rates would forget it all
    predictor = new._stages.learned.predictor
    first, last = ticks[0] // MINUTE, ticks[-1] // MINUTE
    minutes = _minutes(last)
    if first < last:
        predictor.now["minute"] = first - 1
        new._stages.pauses.series["pace"] = np.diff(ticks).min()
    for name, history in histories.items():
        earlier = np.where(minutes < first, history, np.nan)
        getattr(predictor, name)[minutes % minutes.size] = earlier
    feed(new, values, Stamps(ticks, ticks, None)[: len(values)])
    for name, history in histories.items():
        getattr(new._stages.learned.predictor, name)[minutes % minutes.size] = history
    now = new._stages.learned.predictor.now
    now["minute"], now["shift"] = last, 0


def _resume(stages: Stages, *, is_open: bool, is_told: bool) -> None:
    """Keep the replay's episode only if the old event was open, and do not tell that one again."""
    episode, departures = stages.learned.policy.episode, stages.learned.policy.departures
    if not is_open:
        level, value = episode["level"][0], episode["value"][0]
        episode[:] = episodes.new_state().episode
        episode["level"], episode["value"] = level, value
    elif is_told:
        episode["is_told"] = departures["is_told"] = True
        episode["is_news"] = False
        episode["calm"] = 0


def _last(ring: Floats, rows: int) -> Floats:
    """The values in a ring that has taken so many `rows`, oldest first."""
    return np.roll(ring, -rows)[len(ring) - min(rows, len(ring)) :]


def _ticks(last: int, pace: float, count: int) -> Ints:
    """Of so many rows at a steady pace. Gaps stretch a mean pace, so it is rounded to minutes."""
    step = round(pace / MINUTE) * MINUTE if pace > MINUTE else int(pace)
    return last - (last > UNDATED) * step * np.arange(count)[::-1]


def _ticks_with_rows(history: Floats, last: int, pace: float, count: int) -> Ints:
    """The same, but for the times at which the history is blank, if that leaves enough."""
    ticks = _ticks(last, pace, 8 * count)
    has_row = np.isfinite(_at(history, ticks, pace)) | (ticks == last)
    return (ticks[has_row] if has_row.sum() >= count else ticks)[-count:]


def _minutes(last: int) -> Ints:
    """Those of a history."""
    days = calendar.DAYS + 1
    return (last - np.arange(days * calendar.MINUTES)[::-1]).reshape(days, -1)


def _at(history: Floats, ticks: Ints, pace: float) -> Floats:
    """A history in the middle of each row's time. Its four weeks stand for earlier ones too."""
    back = ticks[-1] // MINUTE - ticks // MINUTE + int(min(pace, DAY) // MINUTE) // 2
    return history.ravel()[-1 - back % (calendar.DAYS * calendar.MINUTES)]


def _as_usual(usual: Floats, tick: int, pace: int) -> Floats:
    """A history in which each half hour of the day, or of the week, has had its `usual` mean."""
    slots, length = np.flatnonzero(np.isfinite(usual)), pace // MINUTE
    middles = 30 * slots + max(30 - length, 0) / 2 - length // 2
    return np.interp(_minutes(tick // MINUTE), middles, usual[slots], period=30 * len(usual))


def _history(rings: dict[str, Any], minute: int) -> Floats:
    """That of an old calendar: eight days of a signal, and 29 of what the day's part left over."""
    minutes = _minutes(minute)
    days = rings["daily"][minutes[-8:] % len(rings["daily"])]
    left = rings["weekly"][minutes % minutes.size]
    was_young = (np.isfinite(left).cumsum(axis=0) <= 2) & np.isnan(left[0])  # so it had no part
    return np.concatenate([np.where(was_young, left, left + _agreed(days))[:-8], days])


def _expected(history: Floats, rings: dict[str, Any], minute: int) -> Floats:
    """The history of what an old calendar expected: the day's part and the week's."""
    left = rings["weekly"][_minutes(minute) % history.size]
    weeks = np.concatenate([np.full((7, calendar.MINUTES), np.nan), left])
    weekly = [_agreed(weeks[day::-7][:4]) for day in range(len(left))]
    return history - left + np.array(weekly)


def _agreed(votes: Floats) -> Floats:
    """By minute, how far from 0 two thirds of the votes went, and at least two of them."""
    ranked, count, minutes = np.sort(votes, axis=0), np.isfinite(votes).sum(axis=0), np.arange(1440)
    low, high = ranked[count // 3, minutes], ranked[count - 1 - count // 3, minutes]
    return np.where(count > 1, np.clip(0, low, high), 0)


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
    if 0 < old["pace"] < DAY / 2:
        _recall_timetable(new.arrivals, stages["predictor"])
    return new


def _recall_timetable(wait: Any, predictor: dict[str, Any]) -> None:
    """Vote on each half hour of the last weeks, by whether the calendar of swings has its rows."""
    ring, latest = predictor["swings"]["weekly"], int(predictor["now"]["minute"][0])
    length = timetable.SLOT // MINUTE
    slots = np.arange((latest - len(ring)) // length + 2, latest // length)
    has_rows = np.isfinite(ring[(slots[:, None] * length + np.arange(length)) % len(ring)])
    is_full = has_rows.all(axis=1)
    begun = np.maximum.accumulate(is_full)
    for slot, full in zip(slots[begun], is_full[begun], strict=True):
        timetable.vote(wait["timetable"][0], slot, slot, 1 if full else -1)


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
