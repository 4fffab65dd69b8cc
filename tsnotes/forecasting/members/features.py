"""What the trees know when they forecast one step of one series from one origin.

Each sample is centred on its series' recent level and divided by its recent change, so that a shop
and a nation look alike.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsnotes.core.clock.times import date_parts
from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS

_LIMIT = 10.0  # recent changes; a larger feature is cut off here
EVER = 1e9  # rows; a memory that forgets nothing


class Samples(NamedTuple):
    """A column a sample, and a row a feature. The ridge sees the `numbers`, the trees all.

    A value on the series' scale is ``level + change * target``. `change` is NaN for a flat past,
    and `target` is NaN for a row that is missing or still to come.
    """

    numbers: Floats
    traits: Floats
    level: Floats
    change: Floats
    target: Floats
    steps: Ints


def with_targets(batches: list[Samples]) -> Samples:
    """The samples of all the batches that have a target to learn."""
    joined = batches[0]
    if len(batches) > 1:
        joined = Samples(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))
    if (usable := np.isfinite(joined.target)).all():
        return joined
    return Samples(*(field.compress(usable, axis=-1) for field in joined))


def smoothed(values: Floats, ages: Ints, memory: float, lag: int) -> Floats:
    """The exponential mean of the values at every `lag`-th row, up to and including each.

    It skips NaN, and starts afresh where a series does: `ages` counts the rows of each.
    """
    means = np.empty(len(values))
    _smooth(values, ages, 1 - 1 / memory + 1e-12, lag, means, np.empty(len(values)))
    return means


@in_place_kernel
def _smooth(
    values: Floats, ages: Ints, keep: float, lag: int, means: Floats, weights: Floats
) -> None:
    mean, weight = np.nan, 0.0
    for t in range(len(values)):
        if ages[t] < lag:
            mean, weight = np.nan, 0.0
        elif lag > 1:  # or else they are still at hand
            mean, weight = means[t - lag], weights[t - lag]
        weight *= keep
        if not np.isnan(values[t]):
            rate = 1 / (weight + 1)  # apart, so that the mean need not wait for the division
            mean = mean + rate * (values[t] - mean) if weight else values[t]
            weight += 1
        means[t], weights[t] = mean, weight


class _Stack:
    """Several series end to end, each with its future rows, and some samples of them."""

    def __init__(self, lengths: list[int], which: Ints, origins: Ints, steps: Ints) -> None:
        starts = np.cumsum([0, *lengths])
        self.ages = np.arange(starts[-1]) - starts[:-1].repeat(lengths)
        self.rows, self.steps = np.arange(starts[-1]), steps
        self.now = starts[which] + origins - 1
        self.then = self.now + steps
        self._phases: dict[tuple[int, int], tuple[Ints, Ints]] = {}

    def mean(self, values: Floats, memory: float, lag: int = 1) -> Floats:
        return smoothed(values, self.ages, memory, lag)

    def before(self, values: Floats, rows: Ints, back: Ints | int) -> Floats:
        return np.where(self.ages[rows] >= back, values.take(rows - back, mode="clip"), np.nan)

    def lagged(self, values: Floats, back: int) -> Floats:
        shifted = np.roll(values, back)
        shifted[self.ages < back] = np.nan
        return shifted

    def in_phase(self, values: Floats, period: int, seasons_ago: int = 0) -> Floats:
        """At the latest seen row that has the target's place in the season, or an earlier one."""
        if (period, seasons_ago) not in self._phases:
            back = period * (seasons_ago - (-self.steps // period))
            too_early = np.flatnonzero(self.ages[self.then] < back)
            self._phases[period, seasons_ago] = self.then - back, too_early
        rows, too_early = self._phases[period, seasons_ago]
        phased = values.take(rows, mode="clip")
        phased[too_early] = np.nan
        return phased

    def window(self, values: Floats, width: int) -> Floats:
        sums = np.append(0, np.nan_to_num(values).cumsum())
        counts = np.minimum(self.ages + 1, width)
        return np.asarray((sums[1:] - sums[self.rows + 1 - counts]) / counts)


def samples(
    series: Sequence[Explained], group: Group, which: Ints, origins: Ints, steps: Ints
) -> Samples:
    """The samples that forecast series `which`, after `origins` rows, `steps` ahead (from 1)."""
    histories = [explained.history for explained in series]
    lengths = [len(history.days) for history in histories]
    stack = _Stack(lengths, which, origins, steps)
    now, then, period = stack.now, stack.then, group.seasons[0]
    cycle = period if group.day > 1 or 4 <= period <= 24 else 4
    values, firsts, units = _stacked(series)
    level = stack.mean(values, 2 * cycle)[now]
    moves = _moves(stack, values, period, cycle)
    change = stack.mean(moves, 8 * cycle)[now] + 0.3 * stack.mean(moves, EVER)[now]
    change[~(change > 1e-9)] = np.nan

    numbers = _of_the_past(stack, values, level, group, cycle)
    if any(explained.effects for explained in series):
        outside = np.concatenate([explained.outside for explained in series])
        numbers += _news(stack, outside / units.repeat(lengths), group, cycle)
    numbers = [_measured(feature, change) for feature in numbers]
    zeros = np.where(np.isnan(values), np.nan, values == -(firsts / units).repeat(lengths))
    traits = [
        steps,
        (level + (firsts / units)[which]) / change,
        stack.mean(moves, cycle)[now] / change,
        stack.mean(zeros, 4 * cycle)[now],
        *_calendar(np.concatenate([history.days for history in histories])[then], group),
    ]
    if group.day > 1:
        hours = [_row_of_day(history.days, group.day) for history in histories]
        traits.append(np.concatenate(hours)[then])
    for place, categories in enumerate(group.categories):
        column = np.concatenate([history.inputs[:, place] for history in histories])
        if categories:
            traits.append(column[then])
            continue
        mean, size = _mean_and_size(stack, column)
        numbers += [_measured(feature, size) for feature in _news(stack, column, group, cycle)]
        traits.append((column[then] - mean) / size)
    return Samples(
        numbers=np.array(numbers),
        traits=np.nan_to_num(np.array(traits), copy=False),
        level=firsts[which] + units[which] * level,
        change=units[which] * change,
        target=(values[then] - level) / change,
        steps=steps,
    )


def _measured(feature: Floats, unit: Floats) -> Floats:
    """A feature in this `unit`, cut off at the limit, and 0 where either is unknown."""
    ratio = feature / unit
    ratio[np.isnan(ratio)] = 0
    return np.asarray(ratio.clip(-_LIMIT, _LIMIT, out=ratio))


def _mean_and_size(stack: _Stack, column: Floats) -> tuple[Floats, Floats]:
    """An input's mean and deviation up to each origin. The latter is NaN while it is flat."""
    mean = stack.mean(column, EVER)
    size = stack.mean(np.abs(column - mean), EVER)[stack.now] * np.sqrt(np.pi / 2)
    size[~(size > 1e-9 * np.abs(mean[stack.now]))] = np.nan
    return mean[stack.now], size


def _stacked(series: Sequence[Explained]) -> tuple[Floats, Floats, Floats]:
    """All rows end to end, measured from each series' first value in its first change; and those.

    Neither can depend on a later row, as a mean or a deviation would.
    """
    parts, firsts, units = [], [], []
    for explained in series:
        values = explained.scale.to(explained.history.values)
        known = values[~np.isnan(values)]
        firsts.append(known[0])
        units.append(abs(known[(known != known[0]).argmax()] - known[0]) or 1.0)
        parts.append((values - firsts[-1]) / units[-1])
        parts.append(np.full(len(explained.history.days) - len(values), np.nan))
    return np.concatenate(parts), np.array(firsts), np.array(units)


def _moves(stack: _Stack, values: Floats, period: int, cycle: int) -> Floats:
    """How far each value is from the last, and from what is usual at its place in the season."""
    moves = np.abs(values - stack.lagged(stack.mean(values, 1), 1))
    if cycle != period:
        return np.asarray(moves)
    unusual = np.abs(values - stack.lagged(stack.mean(values, 3, period), period))
    return np.asarray(moves + np.nan_to_num(unusual)) / 2


def _of_the_past(
    stack: _Stack, values: Floats, level: Floats, group: Group, cycle: int
) -> list[Floats]:
    """Recent means; the target's place in past seasons; and how far off those have just been."""
    now, latest = stack.now, stack.mean(values, 1)
    window = stack.window(latest, cycle)
    memories = 2, (cycle + 1) / 2, 8 * cycle, 40 * cycle
    means = [latest[now], *(stack.mean(values, memory)[now] for memory in memories)]
    means += [window[now], stack.before(window, now, cycle)]
    changes = []
    for period in group.seasons:
        last, usual = stack.mean(values, 1, period), stack.mean(values, 4, period)
        lags = [stack.in_phase(last, period, ago) for ago in range(5)]
        means += [*lags[:2], _median_of_five(*lags), stack.in_phase(usual, period)]
        changes += [
            stack.in_phase(stack.mean(values - window, m, period), period) for m in (2.5, 12)
        ]
        misses = values - stack.lagged(usual, period)
        changes += [stack.mean(misses, memory)[now] for memory in (1, 3, cycle)]
        if period > cycle and group.day == 1:  # a long season: how the level moved last time
            changes.append(stack.in_phase(window, period) - stack.before(window, now, period))
    if 0 < group.pace < 3:  # how unusual the same weekday was in past years
        week = group.seasons[-1]  # the last `misses` are of this season
        year = week * round(364 / group.pace / week)
        changes.append(stack.in_phase(stack.mean(misses, 3, year), year))
    return [mean - level for mean in means] + changes


def _median_of_five(a: Floats, b: Floats, c: Floats, d: Floats, e: Floats) -> Floats:
    """The third smallest, where NaN is the largest. Sorting so few is many times slower."""
    low = np.maximum(np.fmin(a, b), np.fmin(c, d))
    high = np.fmin(np.maximum(a, b), np.maximum(c, d))
    return np.asarray(np.maximum(np.fmin(low, high), np.fmin(np.maximum(low, high), e)))


def _news(stack: _Stack, known: Floats, group: Group, cycle: int) -> list[Floats]:
    """Something that is known ahead, less its recent values and those at the same phase."""
    pasts = [known[stack.now], stack.mean(known, 2 * cycle)[stack.now]]
    for period in group.seasons:
        pasts += [stack.in_phase(part, period) for part in (known, stack.mean(known, 4, period))]
    return [known[stack.then] - past for past in pasts]


def _calendar(days: Ints, group: Group) -> list[Ints]:
    """The date, and the days to the next holiday and since the last, up to a week."""
    if not group.pace:
        return []
    first = days.min()
    every = np.arange(first, days.max() + 1)
    if len(every) < len(days):  # many samples share a day
        return [trait[days - first] for trait in _calendar(every, group)]
    date = date_parts(days)
    traits = [date.day_of_year, date.day, date.weekday]
    if group.holidays is not None:
        far = (2 * SETTINGS.days_around + 2) * max(round(group.pace), 1)
        marks = np.sort(np.r_[first - far, group.holidays.days, days.max() + far])
        traits.append(np.minimum(marks[marks.searchsorted(days)] - days, far))
        traits.append(np.minimum(days - marks[marks.searchsorted(days, "right") - 1], far))
    return traits


def _row_of_day(days: Ints, rows: int) -> Ints:
    return np.asarray((np.arange(len(days)) - (days != days[0]).argmax()) % rows)
