"""The daily and weekly rhythm of a series' volatility."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.clock.steps import usual_step
from tsnotes.core.clock.times import DAY, MINUTE
from tsnotes.core.tables import Bools, Floats, Ints

_FINEST = 5 * MINUTE  # the shortest slot
_COARSEST = 1.5 * DAY  # samples farther apart than this have no calendar
_FEWEST_CYCLES = 3  # days or weeks, before their rhythm is used
_WEEK = 7
_SHRINK = 8.0  # a slot's own average counts as much as its prior after this many days or weeks
_CAP = 99.9  # the percentile at which squared changes are capped
_BROAD_SHRINK = 0.1  # the share of `_SHRINK` that pulls the day's broad shape towards flat
_DAY_SMOOTHING, _WEEK_SMOOTHING = 0.5, 1.5  # standard deviations of Gaussian kernels, in hours


class Calendar(NamedTuple):
    """A day or a week, cut into slots."""

    days: int
    slots_a_day: int

    def slot(self, wall: Ints) -> Ints:
        """The slot of each wall-clock time, given in microseconds."""
        return wall % (self.days * DAY) * self.slots_a_day // DAY


class Rhythm(NamedTuple):
    """The usual squared change, as a multiple of the overall average, for each slot."""

    now: Floats  # of a sample in the slot
    ahead: Floats  # of the next window of samples, skipping the hours when none come


#: The rhythm of a series that has no calendar.
FLAT = Rhythm(np.ones(1), np.ones(1))


def find_calendar(wall: Ints) -> Calendar | None:
    """The finest calendar that the timestamps support: a week needs three, and so does a day."""
    span = (wall[-1] - wall[0]) / DAY
    if span < _FEWEST_CYCLES:
        return None
    step = usual_step(wall)
    if step > _COARSEST:
        return None
    days = _WEEK if span >= _FEWEST_CYCLES * _WEEK else 1
    slots_a_day = max(1, round(DAY / max(step, _FINEST)))
    return Calendar(days, slots_a_day) if days * slots_a_day > 1 else None


def estimate(calendar: Calendar, slots: Ints, squares: Floats, used: Bools, window: int) -> Rhythm:
    """Estimate the rhythm from the `used` squared changes: a daily shape, then each weekday's own.

    The hours of business are read from all the `slots`.
    """
    size = calendar.days * calendar.slots_a_day
    capped = np.minimum(squares[used], np.percentile(squares, _CAP))
    if not capped.any():
        return Rhythm(np.ones(size), np.ones(size))
    new_cycles = np.count_nonzero(np.diff(slots) < 0)  # each day or week starts the slots anew
    used_cycles = max(1, new_cycles) * used.mean()
    all_cycles = max(used_cycles / used.mean(), 1)
    counts = np.bincount(slots[used], minlength=size).reshape(calendar)
    sums = np.bincount(slots[used], capped / capped.mean(), size).reshape(calendar)
    samples_a_visit = counts.max() / used_cycles  # of one pass through a busy slot
    now = _usual_squares(sums.astype(float), counts, prior_samples=_SHRINK * samples_a_visit)
    samples_a_slot = np.bincount(slots, minlength=size) / all_cycles
    return Rhythm(now, _ahead(now, samples_a_slot, window))


def _usual_squares(sums: Floats, counts: Ints, prior_samples: float) -> Floats:
    """Each slot's mean square, from the sums and counts by day and slot, in three stages.

    The day's broad shape is shrunk towards flat, and each slot of the day towards that shape. Each
    weekday's departure from the result is smoothed, and shrunk towards none.
    """
    days, slots_a_day = sums.shape

    def smooth(values: Floats | Ints, hours: float) -> Floats:
        spread = hours * slots_a_day / 24
        flat = values.ravel().astype(float)
        return np.asarray(ndimage.gaussian_filter1d(flat, spread, mode="wrap"))

    day_sums, day_counts = sums.sum(axis=0), counts.sum(axis=0)
    broad = _shrunk_mean(
        smooth(day_sums, _DAY_SMOOTHING),
        smooth(day_counts, _DAY_SMOOTHING),
        prior=1.0,
        prior_samples=prior_samples * _BROAD_SHRINK,
    )
    daily = np.tile(_shrunk_mean(day_sums, day_counts, broad, prior_samples), days)
    weekly = _shrunk_mean(
        smooth(sums.ravel() / daily, _WEEK_SMOOTHING),
        smooth(counts, _WEEK_SMOOTHING),
        prior=1.0,
        prior_samples=prior_samples,
    )
    return daily * weekly


def _shrunk_mean(
    sums: Floats, counts: Floats, prior: Floats | float, prior_samples: float
) -> Floats:
    """The mean, as if there had also been `prior_samples` at the `prior`."""
    return (sums + prior_samples * prior) / (counts + prior_samples)


def _ahead(now: Floats, samples_a_slot: Floats, window: int) -> Floats:
    """For each slot, the mean of `now` over the `window` samples after its middle one.

    `samples_a_slot` is how many samples a slot has in an average cycle (day or week), so a closed
    hour takes up none of the window. Energy is `now` summed over samples, cycle after cycle.
    """
    samples_before = np.cumsum([0, *samples_a_slot])
    energy_before = np.cumsum([0, *(samples_a_slot * now)])

    def energy_until(samples: Floats) -> Floats:
        cycles, rest = np.divmod(samples, samples_before[-1])
        in_last_cycle = np.interp(rest, samples_before, energy_before)
        return np.asarray(cycles * energy_before[-1] + in_last_cycle)

    # Of n samples, the middle one is number (n + 1) / 2. A slot with less than one is passed whole.
    middle = (samples_a_slot + np.minimum(samples_a_slot, 1)) / 2
    start = samples_before[:-1] + middle
    return (energy_until(start + window) - energy_until(start)) / window
