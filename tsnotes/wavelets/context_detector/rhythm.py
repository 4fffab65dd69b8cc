"""The daily and weekly rhythm of a series' volatility."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.clock.steps import usual_step
from tsnotes.core.clock.times import DAY, MINUTE
from tsnotes.core.tables import Bools, Floats, Ints

_FINEST = 5 * MINUTE
_SHRINK = 8.0  # a slot's own average counts as much as its prior after this many days or weeks
_CAP = 99.9  # the percentile at which squared changes are capped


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
    if span < 3 or (pace := usual_step(wall)) > 1.5 * DAY:
        return None
    calendar = Calendar(7 if span >= 21 else 1, max(1, round(DAY / max(pace, _FINEST))))
    return None if calendar == (1, 1) else calendar


def estimate(calendar: Calendar, slots: Ints, squares: Floats, used: Bools, window: int) -> Rhythm:
    """Estimate the rhythm from the `used` squared changes: a daily shape, then each weekday's own.

    The hours of business are read from all the `slots`.
    """
    days, width = calendar
    traffic = np.bincount(slots, minlength=days * width).astype(float)
    cycles = max(1, np.count_nonzero(np.diff(slots) < 0)) * used.mean()
    slots, squares = slots[used], np.minimum(squares[used], np.percentile(squares, _CAP))
    if not squares.any():
        return Rhythm(np.ones(days * width), np.ones(days * width))
    counts = np.bincount(slots, minlength=days * width).reshape(days, width)
    sums = np.bincount(slots, squares / squares.mean(), days * width).reshape(days, width)
    a_visit = counts.max() / cycles  # the samples that one pass through a slot brings

    def blend(total: Floats, weight: Floats, prior: Floats | float, visits: float) -> Floats:
        strength = _SHRINK * a_visit * visits
        return (total + strength * prior) / (weight + strength)

    def smooth(values: Floats | Ints, hours: float) -> Floats:
        spread = hours * width / 24
        return np.asarray(ndimage.gaussian_filter1d(values.ravel() * 1.0, spread, mode="wrap"))

    broad = blend(smooth(sums.sum(0), 0.5), smooth(counts.sum(0), 0.5), 1.0, 0.1)
    daily = np.tile(blend(sums.sum(0), counts.sum(0), broad, 1.0), days)
    weekly = blend(smooth(sums.ravel() / daily, 1.5), smooth(counts, 1.5), 1.0, 1.0)
    now = daily * weekly
    return Rhythm(now, _ahead(now, traffic / max(cycles / used.mean(), 1), window))


def _ahead(now: Floats, traffic: Floats, window: int) -> Floats:
    """The mean of `now` over the next `window` samples, with `traffic` of them in each slot."""
    samples, energy = np.cumsum([0, *traffic]), np.cumsum([0, *(traffic * now)])

    def reached(position: Floats) -> Floats:
        laps, rest = np.divmod(position, samples[-1])
        return np.asarray(laps * energy[-1] + np.interp(rest, samples, energy))

    start = samples[:-1] + (traffic + np.minimum(traffic, 1)) / 2
    return (reached(start + window) - reached(start)) / window
