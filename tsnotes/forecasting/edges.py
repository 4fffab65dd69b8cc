"""The sudden changes of a series, each measured against its other changes and its other years.

The *jump* at a row is the mean of so many rows from there on, less the mean of as many before it.
Its *surprise* is what is left after the jump that other years had at that place. Its *evidence* is
the surprise over the spread of all the series' surprises of that width.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.settings import SETTINGS

_OTHER_YEARS = -3, -2, -1, 1, 2, 3
_BELIEFS = np.array([0.0, 0.5, 1.0])  # the shares of the other years' jump that may be expected
_NEIGHBOURS = 12  # the fewest rows, on each side of an edge, that show a stormy spell
_ROUNDING = 1e-6  # as a share
_SOFT_ROWS = 4  # that an episode may take to start and to end


class Edge(NamedTuple):
    """A surprise of a signed `size` and `evidence`, across `width` rows on each side of a `row`."""

    row: int
    width: int
    size: float
    evidence: float


class Edges:
    """The jumps of `values`, which have NaN for gaps, and a year of `cycle` rows; 0 for none.

    A change of one `grain` is never a surprise.

    Attributes
    ----------
    widths, spreads : ndarray
        Each width, and the deviation of its surprises.
    flank : int
        The width that measures a level best: wide in a noisy series, and 1 in a random walk.
    """

    def __init__(self, values: Floats, cycle: int, widths: Ints, grain: float) -> None:
        self.rows, self._cycle = len(values), cycle
        self.widths = widths
        self._lags = [year * cycle for year in _OTHER_YEARS if 0 < abs(year * cycle) < self.rows]
        self._slope = _slope(values)
        # The series without its trend; and then less each other year, which takes out its season.
        detrended = values - self._slope * np.arange(self.rows)
        self._paths = np.array([detrended, *(values - _later(values, lag) for lag in self._lags)])

        jumps, precision = _jumps(self._paths, self.widths)
        self._jumps = jumps[0]
        seasonal = self._jumps - _middle(jumps[1:])
        beliefs = _BELIEFS if self._lags else _BELIEFS[:1]
        surprises = self._jumps - beliefs[:, None, None] * _or_zero(seasonal)
        spreads = _spreads(surprises * precision, self.widths, grain + _ROUNDING * _range(values))
        belief, each_width = spreads.argmin(axis=0), np.arange(len(self.widths))
        self._has_season = bool(belief.any())
        self._surprises = _or_zero(surprises[belief, each_width])
        self.spreads = spreads[belief, each_width]
        self.flank = int(self.widths[self.spreads.argmin()])

        # A season is never the same twice, and a row that no other year has is harder to judge.
        doubt = np.hypot(self.spreads[:, None], SETTINGS.seasonal_doubt * seasonal)
        doubt = np.where(np.isnan(seasonal), spreads[0][:, None], doubt)
        self._evidence = self._surprises * precision / doubt

    def strongest(self, least: float) -> Iterator[Edge]:
        """The edges with at least this evidence, the strongest first. Each row has one at most."""
        strengths = np.abs(self._evidence)
        best = strengths.max(axis=0)
        rows = np.flatnonzero(best >= least)
        for row in rows[np.argsort(-best[rows], kind="stable")].tolist():
            place = strengths[:, row].argmax(), row
            yield Edge(
                row, int(self.widths[place[0]]), self._surprises[place], self._evidence[place]
            )

    def of_both(self, start: int, stop: int, sign: float) -> float:
        """The best evidence for a jump of this sign at `start`, and for one back at `stop`."""
        narrow = self.widths <= stop - start
        total = sign * (self._evidence[narrow, start] - self._evidence[narrow, stop])
        correlation = np.maximum(1 - (stop - start) / (2 * self.widths[narrow]), 0)  # shared rows
        return float((total / np.sqrt(2 + 2 * correlation)).max())

    def has_recurred(self, edge: Edge) -> bool:
        """Whether another year had much of this jump or of its surprise, at about that place."""
        jumps = np.sign(edge.size) * self._jumps[self.widths.searchsorted(edge.width)]
        slack = self._cycle // SETTINGS.places_a_year
        places = (edge.row + lag for lag in self._lags)
        years = (jumps[max(at - slack, 0) : max(at + slack + 1, 0)] for at in places)
        largest = (np.fmax.reduce(year, initial=np.nan) for year in years)
        others = [jump for jump in largest if not np.isnan(jump)]
        if len(others) < 2:  # one other year cannot say which is odd, so it is the one that jumped
            others.append(0.0)
        own, shared = jumps[edge.row], max(others)
        return bool(own - shared < abs(edge.size) / 2 or shared > SETTINGS.recurred * own > 0)

    def storminess(self, edge: Edge) -> float:
        """How many times too large the changes near an edge are for an ordinary spell, or 1."""
        reach = max(2 * edge.width, _NEIGHBOURS)
        near = np.abs(self._surprises[0, max(edge.row - reach, 0) : edge.row + reach])
        deviation = np.sort(near)[len(near) * 2 // 3]  # two thirds of normal values lie within one
        return float(max(deviation / (SETTINGS.stormy * self.spreads[0]), 1))

    def departure(self, rows: slice, base: slice) -> Floats:
        """How far these `rows` lie from the level of the `base` rows, apart from the season."""
        away = self._paths[:, rows] - known_mean(self._paths[:, base], axis=1)[:, None]
        if not self._has_season:
            return np.asarray(away[0])
        against_years = _middle(away[1:])
        return np.where(np.isnan(against_years), away[0], against_years)

    def distance(self, rows: slice, base: slice) -> float:
        """The mean `departure`."""
        return float(known_mean(self.departure(rows, base)))

    def spread(self, width: int) -> float:
        """The spread of a surprise of any width. Beyond the widest, it grows as a random walk's."""
        measured = np.interp(width, self.widths, self.spreads)
        return float(measured * np.sqrt(max(width / self.widths[-1], 1)))

    @cached_property
    def persistence(self) -> float:
        """The share of the series' ordinary changes that last: 0 for noise, 1 for a random walk."""
        width, sizes = self.widths[-1], np.hypot(self.spreads, self._slope * self.widths)
        # The variance of the widest jump over that of the narrowest, as seen and in both extremes.
        seen = (sizes[-1] / sizes[0]) ** 2
        noise, walk = 1 / width, (2 * width**2 + 1) / (3 * width)
        return float(np.clip((seen - noise) / (walk - noise), 0, 1))


def known_mean(values: Floats, axis: int = 0) -> Floats:
    """The mean of the values that are known; NaN, without a warning, where none is."""
    return np.asarray(_or_zero(values).sum(axis) / _or_nan((~np.isnan(values)).sum(axis)))


def _jumps(paths: Floats, widths: Ints) -> tuple[Floats, Floats]:
    """The jumps, by path, width and row; and the first path's precision, 1 where no row lacks."""
    known, rows = ~np.isnan(paths), np.arange(paths.shape[1])
    totals = np.zeros((2, len(paths), len(rows) + 1))  # running sums of the values, and counts
    np.cumsum([_or_zero(paths), known], axis=2, out=totals[..., 1:])
    here = totals[..., None, :-1]
    sums_before, before = here - totals.take(rows - widths[:, None], axis=2, mode="clip")
    sums_after, after = totals.take(rows + widths[:, None], axis=2, mode="clip") - here
    before, after = _or_nan(before), _or_nan(after * known[:, None])
    precision = np.sqrt(2 / widths[:, None] / (1 / before[0] + 1 / after[0]))
    return sums_after / after - sums_before / before, _or_zero(precision)


def _spreads(surprises: Floats, widths: Ints, least: float) -> Floats:
    """Deviations by belief and width, from the size that a tenth of the surprises exceed.

    At least as many are passed over as one episode makes. Only the rows that changed count, so a
    slow mover's ordinary sale is no surprise, unless it is the only change that there is.
    """
    known = (~np.isnan(surprises[0])).sum(axis=1)
    sizes = np.sort(_or_zero(np.abs(surprises)), axis=2)
    changed = (sizes[0] > _ROUNDING * sizes[0, :, -1:]).sum(axis=1)
    of_one_episode = np.minimum(2 * widths + _SOFT_ROWS, known // 4)
    if changed[0] > 2:
        of_one_episode = np.minimum(of_one_episode, changed // 2)
    passed_over = np.maximum(changed // 10, of_one_episode)
    spreads = sizes[:, np.arange(len(widths)), -1 - passed_over] / special.ndtri(0.95)
    white_noise = np.maximum(spreads[:, :1], least) / np.sqrt(widths)
    return np.asarray(np.maximum(spreads, white_noise))


def _middle(values: Floats) -> Floats:
    """The mean along the first axis, without NaN; and without both extremes, of three or more."""
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    counts = (~np.isnan(values)).sum(axis=0)
    total = _or_zero(values).sum(axis=0)
    lowest, highest = (end.reduce(values, axis=0) for end in (np.fmin, np.fmax))
    trimmed = (total - lowest - highest) / _or_nan(counts - 2)
    return np.where(counts > 2, trimmed, total / _or_nan(counts))


def _slope(values: Floats) -> float:
    """The median change a row, over a tenth of the series, which one step does not sway."""
    lag = max(len(values) // 10, 1)
    changes = values[lag:] - values[:-lag]
    changes = changes[~np.isnan(changes)]
    return float(np.median(changes)) / lag if len(changes) else 0.0


def _later(values: Floats, lag: int) -> Floats:
    """The value so many rows later, or NaN."""
    gap = np.full(abs(lag), np.nan)
    return np.concatenate([values[lag:], gap] if lag > 0 else [gap, values[:lag]])


def _range(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values)) or 1.0


def _or_nan(counts: Floats) -> Floats:
    return np.where(counts > 0, counts, np.nan)


def _or_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)
