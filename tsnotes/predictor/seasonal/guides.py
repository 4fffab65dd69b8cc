"""The regression's inputs: six guides to what a row will be, and how far off each has just been.

Call a period a day, and seven of them a week. The guides to a row are: its hour yesterday; a fast
and a slow average of its hour over the days; the same two over the weeks; and the slow weekly one,
corrected by its miss yesterday.
"""

from typing import NamedTuple

from tsnotes.core.compiled import inlined
from tsnotes.core.tables import Floats

_GUIDES = 6
_YESTERDAY, _DAILY, _SLOW_DAILY, _WEEKLY, _SLOW_WEEKLY, _CORRECTED, _LAST_WEEK = range(_GUIDES + 1)
# A row's summary: the last day's mean; how to stretch the daily shape; and the inputs that all
#: horizons share, which begin with the row's own value.
_MEAN, _STRETCH, _LAST = range(3)
_MISSES, _MEANS = _LAST + 1, _LAST + 1 + _GUIDES  # each guide's last miss, and its mean miss
_BEFORE, _SMOOTHED = _MEANS + _GUIDES, _MEANS + _GUIDES + 1  # of the slow weekly guide's misses
_SUMMARY = _SMOOTHED + 1
INPUTS = _GUIDES + 1 + _SUMMARY - _LAST
_RATES = (0.25, 0.04, 0.4, 0.1)  # of the two daily averages, and the two weekly ones


class State(NamedTuple):
    """One series. All but `swing` are rings, indexed by the row's number."""

    days: Floats  # by hour of the day: the two averages, and the values in them
    weeks: Floats  # by hour of the week: the same, and the last value
    ahead: Floats  # the guides to a row, made one day before it, two days before it, ...
    misses: Floats  # over the last day: each guide's miss, and then the value
    summaries: Floats
    swing: Floats  # recent moments of the value and the daily shape


def shapes(period: int, horizon: int) -> list[tuple[int, ...]]:
    """Those of the state's arrays."""
    days = -(-horizon // period)
    rings = (days * period, days, _GUIDES + 1), (period, _GUIDES + 1), (horizon + 1, _SUMMARY)
    return [(period, 3), (7 * period, 4), *rings, (3,)]


@inlined
def take(state: State, t: int, age: int, value: float, real: bool) -> None:
    """Take row `t`, which is row `age` since the start. A made-up value enters no average."""
    days, weeks, ahead, misses, summaries, swing = state
    period, now, before = (
        len(days),
        summaries[t % len(summaries)],
        summaries[(t - 1) % len(summaries)],
    )
    day, week, miss = days[t % period], weeks[t % len(weeks)], misses[t % period]
    for g in range(_GUIDES):
        miss[g] = value - ahead[t % len(ahead), 0, g] if age >= period else 0.0
    miss[_GUIDES], week[3] = value, value
    for first, averages in ((0, day), (2, week)):
        averages[2] += real
        for k in range(2):
            if real or not averages[2]:
                rate = max(_RATES[first + k], 1 / max(averages[2], 1))
                averages[k] = value if rate == 1 else averages[k] + rate * (value - averages[k])
    for k in range(ahead.shape[1]):
        then = t + (k + 1) * period
        guide, slot = ahead[then % len(ahead), k], weeks[then % len(weeks)]
        guide[_YESTERDAY], guide[_DAILY], guide[_SLOW_DAILY] = value, day[0], day[1]
        guide[_WEEKLY], guide[_SLOW_WEEKLY] = (slot[0], slot[1]) if slot[2] else (day[0], day[1])
        guide[_CORRECTED] = guide[_SLOW_WEEKLY] + miss[_SLOW_WEEKLY]
        guide[_LAST_WEEK] = slot[3] if slot[2] else value
    rows = min(age + 1, period)
    now[_MEAN] = 0.0
    for g in range(_GUIDES):
        now[_MISSES + g], now[_MEANS + g] = miss[g], 0.0
    for back in range(rows):
        row = (t - back) % period
        now[_MEAN] += (misses[row, _GUIDES] - value) / rows
        for g in range(_GUIDES):
            now[_MEANS + g] += misses[row, g] / rows
    now[_LAST], now[_MEAN] = -now[_MEAN], now[_MEAN] + value
    rate = 1 / (1 + period / 6)
    now[_BEFORE] = before[_MISSES + _SLOW_WEEKLY] if age else 0.0
    now[_SMOOTHED] = (1 - rate) * before[_SMOOTHED] + rate * miss[_SLOW_WEEKLY] if age else 0.0
    # A cloud or a holiday scales the day's shape, which no sum of the other inputs can do.
    off = miss[_DAILY] - now[_MEANS + _DAILY]
    shape = now[_LAST] - off
    swing[0] += rate * (off * shape - swing[0])
    swing[1] += rate * (shape * shape - swing[1])
    swing[2] += (shape * shape - swing[2]) / period
    now[_STRETCH] = min(max(swing[0] / (swing[1] + 0.2 * swing[2] + 1e-300), -1), 1)


@inlined
def inputs(state: State, t: int, due: bool, rows: Floats, naive: Floats) -> None:
    """Fill in each horizon's (column's) inputs, and the forecasts that need no regression.

    They are for the forecasts made at row `t`, or else for those of it that are `due`. Row 0 of
    `naive` is the daily average, which the regression corrects.
    """
    ahead, summaries, period = state.ahead, state.summaries, len(state.days)
    for h in range(rows.shape[1]):
        origin = t - h - 1 if due else t
        o, a, k = origin % len(summaries), (origin + h + 1) % len(ahead), h // period
        mean, daily = summaries[o, _MEAN], ahead[a, k, _DAILY]
        for g in range(_GUIDES):
            rows[g, h] = daily - mean if g == _DAILY else ahead[a, k, g] - daily
        rows[_GUIDES, h] = summaries[o, _STRETCH] * (daily - mean + summaries[o, _MEANS + _DAILY])
        for s in range(_LAST, _SUMMARY):
            rows[_GUIDES + 1 + s - _LAST, h] = summaries[o, s]
        naive[0, h], naive[1, h] = daily, mean + summaries[o, _LAST]
        naive[2, h], naive[3, h] = ahead[a, k, _YESTERDAY], ahead[a, k, _LAST_WEEK]
